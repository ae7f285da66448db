//! A terrain's heights in a temporary file, for one that does not fit in memory.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

pub struct Spill {
    file: File,
    row_bytes: u64,
}

impl Spill {
    /// In `folder`, as the usual temporary one is often held in memory. The file has no name, so none is left behind.
    pub fn new(folder: &Path, width: u32) -> io::Result<Self> {
        Ok(Self {
            file: tempfile::tempfile_in(folder)?,
            row_bytes: u64::from(width) * size_of::<f32>() as u64,
        })
    }

    pub fn write(&mut self, y: u32, row: &[f32]) -> io::Result<()> {
        self.file
            .seek(SeekFrom::Start(u64::from(y) * self.row_bytes))?;
        self.file.write_all(bytemuck::cast_slice(row))
    }

    pub fn read(&mut self, rows: Range<u32>) -> io::Result<Vec<f32>> {
        let mut heights = vec![0.0; rows.len() * self.row_bytes as usize / size_of::<f32>()];
        self.file
            .seek(SeekFrom::Start(u64::from(rows.start) * self.row_bytes))?;
        self.file
            .read_exact(bytemuck::cast_slice_mut(&mut heights))?;
        Ok(heights)
    }
}
