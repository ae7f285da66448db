//! GeoTIFF (TIFF 6.0 with OGC GeoTIFF 1.1), BigTIFF and COG. The first image's first band is read.
//!
//! A TIFF is a chain of images. Each has a directory of numbered tags, which point to its samples.
//! Those are cut into strips or tiles, here both called *chunks*, which are compressed one by one.
//!
//! ```text
//! header --> heights --> mask, if any --> overviews, which are not read
//!              |-- tags for the coordinates, units and nodata      metadata.rs
//!              |-- tags for where each chunk is                    chunks.rs
//!              `-- tags for how a chunk is encoded                 codec.rs, compression.rs
//! ```
//!
//! The `tiff` crate reads the tags. The chunks are decoded here, because its decoder has no LERC
//! and needs a C library for zstd.

mod chunks;
mod codec;
mod compression;
mod metadata;
mod rows;
mod tags;

use std::io::{Cursor, Read, Seek, SeekFrom};

use glam::UVec2;
use tiff::decoder::Decoder;

use super::guess::LowestValues;
use super::sample::SampleKind;
use super::{Content, Format, ImportError, Input, Options, Raster};
use crate::terrain::{HeightStats, TerrainInfo};
use chunks::Chunks;
use rows::StoredRows;

pub const FORMAT: Format = Format {
    name: "GeoTIFF",
    recognises,
    read,
};

/// `II` for little-endian or `MM` for big-endian, and then 42 for TIFF or 43 for BigTIFF.
const SIGNATURES: [&[u8]; 4] = [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"];

fn recognises(input: Input) -> bool {
    SIGNATURES
        .iter()
        .any(|signature| input.file.bytes.starts_with(signature))
}

fn read(input: Input) -> Result<Content, ImportError> {
    let file = Cursor::new(input.file.bytes);
    let TiffRows {
        mut rows,
        mut raster,
    } = TiffRows::new(file, input.options)?;
    rows.for_each_row(|_, row| raster.values.extend_from_slice(row))?;
    if rows.order.is_south_first {
        raster.reverse_rows();
    }
    Ok(Content::Grid(raster))
}

/// A TIFF that is read a few rows at a time, so that it need not fit in memory.
pub struct TiffRows<R: Read + Seek> {
    rows: StoredRows<R>,
    /// All that the tags say. Its values are empty.
    raster: Raster,
}

/// What one pass over all the rows has found.
struct PassSummary {
    /// The lowest of the stored values that are not named as nodata.
    lowest: LowestValues,
    /// The statistics of the heights in metres.
    stats: HeightStats,
}

impl<R: Read + Seek> TiffRows<R> {
    /// Reads and checks the tags, but no samples yet.
    pub fn new(mut file: R, options: &Options) -> Result<Self, ImportError> {
        let file_length = file
            .seek(SeekFrom::End(0))
            .map_err(ImportError::damaged("TIFF"))?;
        file.rewind().map_err(ImportError::damaged("TIFF"))?;
        let mut tiff = Decoder::new(file).map_err(ImportError::damaged("TIFF"))?;
        let image = Chunks::new(&mut tiff, file_length)?;

        let is_whole = image.sample_kind() != SampleKind::Float;
        let mut raster = Raster::new(image.size, Vec::new(), is_whole);
        let order = metadata::describe(&mut tiff, &mut raster, options);

        let rows = StoredRows::new(tiff, file_length, image, order, raster.nodata)?;
        Ok(Self { rows, raster })
    }

    /// The number of columns and rows.
    pub fn size(&self) -> UVec2 {
        self.raster.size
    }

    /// Gives `visit` every row in metres, with its number from the south, in the file's order.
    /// Returns the description of the terrain, and notes on what was assumed.
    ///
    /// A sentinel that the file does not name shows only once all the rows have been seen. If there
    /// is one, every row is given a second time, with the sentinel as nodata.
    pub fn read_metres(
        mut self,
        options: &Options,
        mut visit: impl FnMut(u32, &[f32]),
    ) -> Result<(TerrainInfo, Vec<String>), ImportError> {
        self.raster.override_units(options);
        let mut summary = self.pass(options, None, &mut visit)?;
        if options.nodata.is_none()
            && let Some(sentinel) = summary.lowest.sentinel(&mut self.raster.notes)
        {
            summary = self.pass(options, Some(sentinel), &mut visit)?;
        }

        let mut raster = self.raster;
        let spacing = raster.resolve_spacing(options);
        let mut info = TerrainInfo::new(raster.size, spacing, &summary.stats)?;
        info.quantisation = raster.quantisation().or(info.quantisation);
        info.georeference = raster.georeference;
        info.credit = raster.credit;
        Ok((info, raster.notes))
    }

    /// Takes each row through the steps of [`Raster::convert_to_metres`], and gives it to `visit`.
    fn pass(
        &mut self,
        options: &Options,
        sentinel: Option<f32>,
        visit: &mut impl FnMut(u32, &[f32]),
    ) -> Result<PassSummary, ImportError> {
        let mut lowest = LowestValues::NONE;
        let mut stats = HeightStats::default();
        self.rows.for_each_row(|y, row| {
            self.raster.mark_nodata(row, options);
            lowest = lowest.with(row);
            self.raster.scale_to_metres(row, sentinel);
            stats.add(row);
            visit(y, row);
        })?;
        Ok(PassSummary { lowest, stats })
    }
}
