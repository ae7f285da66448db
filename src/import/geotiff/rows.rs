//! Reads a TIFF's rows one after another, with its mask applied, holding only a few at a time.

use std::io::{Read, Seek};

use tiff::decoder::Decoder;
use tiff::tags::Tag;

use super::chunks::Chunks;
use super::metadata::StorageOrder;
use crate::import::ImportError;

/// The `NewSubfileType` of an image that is a transparency mask, and not an overview of one.
const FULL_SIZE_MASK: u32 = 4;
/// The least number of rows that are decoded at once, so that thin strips keep all the cores busy.
const ROWS_PER_BATCH: u32 = 128;

/// The rows of a TIFF's first image, as stored values.
pub struct StoredRows<R: Read + Seek> {
    tiff: Decoder<R>,
    image: Chunks,
    /// An image of the same size that is zero where there is no data.
    mask: Option<Chunks>,
    pub order: StorageOrder,
    /// The value of the samples in a chunk that a sparse file leaves out.
    absent: f32,
}

impl<R: Read + Seek> StoredRows<R> {
    /// `image` must be the decoder's current image, and `nodata` is the value that its tags name.
    pub fn new(
        mut tiff: Decoder<R>,
        file_length: u64,
        image: Chunks,
        order: StorageOrder,
        nodata: Option<f64>,
    ) -> Result<Self, ImportError> {
        // A mask is looked for only in the next image, before any overviews.
        let is_mask_next = tiff.more_images()
            && tiff.next_image().is_ok()
            && tiff.get_tag_u32(Tag::NewSubfileType).ok() == Some(FULL_SIZE_MASK);
        let mut mask = None;
        if is_mask_next {
            let next = Chunks::new(&mut tiff, file_length)?;
            if next.size == image.size {
                mask = Some(next);
            }
        }
        Ok(Self {
            tiff,
            image,
            mask,
            order,
            absent: nodata.unwrap_or(0.0) as f32,
        })
    }

    /// Gives `visit` every row, in the file's order, with its number from the south. A row runs
    /// from west to east, and has NaN where it is masked.
    pub fn for_each_row(
        &mut self,
        mut visit: impl FnMut(u32, &mut [f32]),
    ) -> Result<(), ImportError> {
        let height = self.image.size.y;
        let file = self.tiff.inner();
        let mut image = RowBatch::new(&self.image, self.absent);
        let mut mask = self.mask.as_ref().map(|mask| RowBatch::new(mask, 0.0));

        for y in 0..height {
            let row = image.row(file, y)?;
            if let Some(mask) = &mut mask {
                for (value, opacity) in row.iter_mut().zip(mask.row(file, y)?) {
                    if *opacity == 0.0 {
                        *value = f32::NAN;
                    }
                }
            }
            if self.order.is_east_first {
                row.reverse();
            }
            let from_south = if self.order.is_south_first {
                y
            } else {
                height - 1 - y
            };
            visit(from_south, row);
        }
        Ok(())
    }
}

/// The rows of one image that were decoded last.
struct RowBatch<'a> {
    chunks: &'a Chunks,
    /// The value of the samples in a chunk that a sparse file leaves out.
    absent: f32,
    /// The number of the first row in `values`.
    first_row: u32,
    values: Vec<f32>,
}

impl<'a> RowBatch<'a> {
    fn new(chunks: &'a Chunks, absent: f32) -> Self {
        Self {
            chunks,
            absent,
            first_row: 0,
            values: Vec::new(),
        }
    }

    /// Row `y` of the image, which is decoded with the next batch if this one is used up. Rows must
    /// be asked for in order, from 0.
    fn row(&mut self, file: &mut (impl Read + Seek), y: u32) -> Result<&mut [f32], ImportError> {
        let width = self.chunks.size.x as usize;
        let mut start = (y - self.first_row) as usize * width;
        if start == self.values.len() {
            let chunk_height = self.chunks.chunk_height();
            let first = y / chunk_height;
            let count = ROWS_PER_BATCH.div_ceil(chunk_height);
            self.values = self.chunks.read(file, first, count, self.absent)?;
            self.first_row = y;
            start = 0;
        }
        Ok(&mut self.values[start..][..width])
    }
}
