//! The heights of a terrain that does not fit in memory, row by row in a temporary file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

pub struct Spill {
    file: File,
    /// The samples in a row.
    width: usize,
}

impl Spill {
    /// Makes the file in `folder`, since the system's temporary folder is often held in memory. The
    /// file has no name, so it cannot be left behind.
    pub fn new(folder: &Path, width: u32) -> io::Result<Self> {
        Ok(Self {
            file: tempfile::tempfile_in(folder)?,
            width: width as usize,
        })
    }

    /// Rows may be written in any order.
    pub fn write(&mut self, y: u32, row: &[f32]) -> io::Result<()> {
        self.seek_row(y)?;
        self.file.write_all(bytemuck::cast_slice(row))
    }

    pub fn read(&mut self, rows: Range<u32>) -> io::Result<Vec<f32>> {
        let mut heights = vec![0.0; rows.len() * self.width];
        self.seek_row(rows.start)?;
        self.file
            .read_exact(bytemuck::cast_slice_mut(&mut heights))?;
        Ok(heights)
    }

    fn seek_row(&mut self, y: u32) -> io::Result<()> {
        let row_bytes = (self.width * size_of::<f32>()) as u64;
        self.file.seek(SeekFrom::Start(u64::from(y) * row_bytes))?;
        Ok(())
    }
}
