//! Where the first band is in a file of bare samples, for the formats whose sidecar says so.
//!
//! For two bands, `a` and `b`, and two rows of three samples:
//!
//! ```text
//! BIL, by line     BIP, by pixel     BSQ, sequential
//! a a a b b b      a b a b a b       a a a
//! a a a b b b      a b a b a b       a a a
//!                                    b b b
//!                                    b b b
//! ```

use glam::UVec2;

use super::sample::{SampleKind, SampleType};
use super::{ImportError, Raster, refuse};

/// A limit on the number of bands that keeps the sums of bytes from overflowing.
pub const MAX_BANDS: u64 = 1 << 16;

pub struct FirstBand {
    size: UVec2,
    /// The offset of the first row, in bytes.
    start: u64,
    /// Bytes from the start of one row to the start of the next. A header may state more.
    pub row_pitch: u64,
    /// Bytes from the start of a row to the end of its last sample.
    row_span: u64,
    /// The band has one in every so many of a row's samples.
    interleaved: u64,
}

impl FirstBand {
    /// `layout` is `bil`, `bip` or `bsq`. `start` and `sample_bytes` must fit in 32 bits.
    pub fn new(size: UVec2, layout: &str, bands: u64, start: u64, sample_bytes: u64) -> Self {
        let width = u64::from(size.x);
        let interleaved = if layout == "bip" { bands } else { 1 };
        let bands_in_row = if layout == "bsq" { 1 } else { bands };
        Self {
            size,
            start,
            row_pitch: width * bands_in_row * sample_bytes,
            row_span: ((width - 1) * interleaved + 1) * sample_bytes,
            interleaved,
        }
    }

    pub fn read(&self, bytes: &[u8], sample: SampleType) -> Result<Raster, ImportError> {
        let needed = self.start + self.row_pitch * u64::from(self.size.y - 1) + self.row_span;
        if self.row_pitch < self.row_span || (bytes.len() as u64) < needed {
            refuse!(
                "its header needs {needed} bytes and the file has {}; it may be cut short",
                bytes.len()
            );
        }

        let mut values = Vec::with_capacity(self.size.element_product() as usize);
        for y in 0..u64::from(self.size.y) {
            let start = (self.start + y * self.row_pitch) as usize;
            let row = &bytes[start..][..self.row_span as usize];
            values.extend(sample.read(row).step_by(self.interleaved as usize));
        }
        Ok(Raster::new(
            self.size,
            values,
            sample.kind != SampleKind::Float,
        ))
    }
}
