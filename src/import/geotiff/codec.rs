//! Turns one chunk's bytes into the values of its first band.
//!
//! ```text
//! stored bytes --> expand --> undo the predictor, row by row --> take each pixel's first sample
//!                         `-> or decode LERC, which has its own sample types and mask
//! ```
//!
//! A predictor replaces each sample with its difference from the pixel before, which compresses
//! better.

use std::io::{self, Read, Seek};

use glam::UVec2;
use tiff::decoder::Decoder;
use tiff::tags::{ByteOrder, Tag};

use super::compression::{self, Compression};
use super::tags;
use crate::import::sample::{SampleKind, SampleType};
use crate::import::{ImportError, refuse};

// Values of the tag `SampleFormat`. Any other is taken as unsigned.
const SIGNED_FORMAT: u32 = 2;
const FLOAT_FORMAT: u32 = 3;

/// The value of `PlanarConfiguration` for bands that are stored together, pixel by pixel.
const INTERLEAVED_BANDS: u32 = 1;

// Values of the tag `Predictor`.
const NO_PREDICTOR: u16 = 1;
const HORIZONTAL_PREDICTOR: u16 = 2;
const FLOAT_PREDICTOR: u16 = 3;

const MAX_BANDS: usize = 64;
/// Room for the headers of a LERC blob, beyond twice the size of its samples.
const LERC_HEADER_ALLOWANCE: usize = 4096;

/// How all the chunks of one image are encoded.
pub struct ChunkCodec {
    /// The size of a chunk in pixels, with any part that overhangs the image.
    pub size: UVec2,
    pub sample: SampleType,
    /// Whether a sample is one bit, as in a mask.
    is_bitmap: bool,
    /// The number of samples that are stored together for each pixel.
    interleaved: usize,
    /// Whether a pixel is a height and an alpha, which is zero for nodata.
    has_alpha: bool,
    /// For LERC, this is the compression that is applied to the LERC blob.
    compression: Compression,
    is_lerc: bool,
    predictor: u16,
}

impl ChunkCodec {
    /// Reads the encoding of the decoder's current image, whose chunks have this size.
    pub fn new(tiff: &mut Decoder<impl Read + Seek>, size: UVec2) -> Result<Self, ImportError> {
        let bands = tags::integer(tiff, Tag::SamplesPerPixel).unwrap_or(1) as usize;
        let bits = tags::integer(tiff, Tag::BitsPerSample).unwrap_or(1);
        let sample = sample_type(tiff, bands, bits)?;

        let method = tags::integer(tiff, Tag::Compression).unwrap_or(compression::UNCOMPRESSED);
        let compression = Compression::of_method(method, tiff)?;

        let interleaved = match tags::integer(tiff, Tag::PlanarConfiguration) {
            None | Some(INTERLEAVED_BANDS) => bands,
            Some(_) => 1,
        };
        // An extra sample of kind 0 has no stated meaning. The other kinds are alpha.
        let extra_sample = tags::integer(tiff, Tag::ExtraSamples).unwrap_or(0);
        let predictor = tags::integer(tiff, Tag::Predictor);
        Ok(Self {
            size,
            sample,
            is_bitmap: bits == 1,
            interleaved,
            has_alpha: interleaved == 2 && extra_sample != 0,
            compression,
            is_lerc: method == compression::LERC,
            predictor: predictor.map_or(NO_PREDICTOR, |predictor| predictor as u16),
        })
    }

    pub fn is_uncompressed(&self) -> bool {
        self.compression == Compression::None && !self.is_lerc
    }

    /// The length of one row of a chunk, once it is expanded.
    pub fn row_bytes(&self) -> usize {
        let width = self.size.x as usize;
        if self.is_bitmap {
            width.div_ceil(8)
        } else {
            width * self.interleaved * self.sample.bytes
        }
    }

    /// Decodes at least the first `rows` rows of a chunk, each at the chunk's full width.
    pub fn decode(&self, stored: &[u8], rows: usize) -> io::Result<Vec<f32>> {
        let row_bytes = self.row_bytes();
        if self.is_lerc {
            let limit = 2 * row_bytes * self.size.y as usize + LERC_HEADER_ALLOWANCE;
            let blob = self.compression.expand(stored, limit)?;
            return self.decode_lerc(&blob, rows);
        }

        let mut expanded = self.compression.expand(stored, row_bytes * rows)?;
        let Some(expanded) = expanded.get_mut(..row_bytes * rows) else {
            return Err(io::Error::other("it ends too soon"));
        };

        let mut values = Vec::with_capacity(self.size.x as usize * rows);
        // The bits of each sample in one row. The buffer is used again for every row.
        let mut samples = Vec::new();
        for row in expanded.chunks_exact_mut(row_bytes) {
            samples.clear();
            if self.is_bitmap {
                self.unpack_bitmap(row, &mut samples);
            } else if self.predictor == FLOAT_PREDICTOR {
                self.unpack_byte_planes(row, &mut samples);
            } else {
                self.unpack_samples(row, &mut samples);
            }
            let pixels = samples.chunks_exact(self.interleaved);
            values.extend(pixels.map(|pixel| self.pixel_value(pixel)));
        }
        Ok(values)
    }

    /// Unpacks a row of one-bit samples. The first is a byte's most significant bit.
    #[inline]
    fn unpack_bitmap(&self, row: &[u8], samples: &mut Vec<u64>) {
        let bit = |x: usize| (row[x / 8] >> (7 - x % 8)) & 1;
        samples.extend((0..self.size.x as usize).map(|x| u64::from(bit(x))));
    }

    /// Unpacks a row of whole samples, and undoes the horizontal predictor if there is one.
    #[inline]
    fn unpack_samples(&self, row: &[u8], samples: &mut Vec<u64>) {
        let sample = self.sample;
        let stored = row.chunks_exact(sample.bytes);
        samples.extend(stored.map(|bytes| sample.bits(bytes)));
        if self.predictor == HORIZONTAL_PREDICTOR {
            let pixel = self.interleaved;
            for index in pixel..samples.len() {
                samples[index] = samples[index].wrapping_add(samples[index - pixel]);
            }
        }
    }

    /// Unpacks a row under the floating-point predictor (Adobe's TIFF Technical Note 3). That sorts
    /// the row's bytes into planes, most significant first, and then stores the differences between
    /// bytes. For three floats `A`, `B` and `C`:
    ///
    /// ```text
    /// A3 B3 C3 | A2 B2 C2 | A1 B1 C1 | A0 B0 C0
    /// ```
    #[inline]
    fn unpack_byte_planes(&self, row: &mut [u8], samples: &mut Vec<u64>) {
        let pixel = self.interleaved;
        for index in pixel..row.len() {
            row[index] = row[index].wrapping_add(row[index - pixel]);
        }

        let planes = self.sample.bytes;
        let plane_length = row.len() / planes;
        samples.extend((0..plane_length).map(|index| {
            let mut bits = 0;
            for plane in 0..planes {
                bits = (bits << 8) | u64::from(row[plane * plane_length + index]);
            }
            bits
        }));
    }

    /// The value of a pixel's first sample, or NaN if the pixel is transparent.
    #[inline]
    fn pixel_value(&self, pixel: &[u64]) -> f32 {
        if self.has_alpha && self.sample.value(pixel[1]) == 0.0 {
            f32::NAN
        } else {
            self.sample.value(pixel[0])
        }
    }

    /// Decodes a blob of Esri's Limited Error Raster Compression that has at least `rows` rows.
    fn decode_lerc(&self, blob: &[u8], rows: usize) -> io::Result<Vec<f32>> {
        // The blob states its own size, which is checked before anything is allocated for it.
        let info = lerc_reader::inspect_first(blob).map_err(io::Error::other)?;
        let matches_tags = info.width == self.size.x
            && (rows as u32..=self.size.y).contains(&info.height)
            && info.depth as usize <= self.interleaved;
        if !matches_tags {
            return Err(io::Error::other("it is not the size that the tags say"));
        }

        let decoded = lerc_reader::decode_first_to_f64(blob).map_err(io::Error::other)?;
        let first_band = decoded.pixels.iter().step_by(info.depth.max(1) as usize);
        let masked = |(index, &value): (usize, &f64)| match &decoded.mask {
            Some(mask) if mask[index] == 0 => f32::NAN,
            _ => value as f32,
        };
        Ok(first_band.enumerate().map(masked).collect())
    }
}

/// The type of the current image's samples, if they can be heights or a mask.
fn sample_type(
    tiff: &mut Decoder<impl Read + Seek>,
    bands: usize,
    bits: u32,
) -> Result<SampleType, ImportError> {
    if bands >= 3 && bits == 8 {
        refuse!("this TIFF is a colour picture, not a grid of heights");
    }
    let sample = SampleType {
        kind: match tags::integer(tiff, Tag::SampleFormat) {
            Some(SIGNED_FORMAT) => SampleKind::Signed,
            Some(FLOAT_FORMAT) => SampleKind::Float,
            _ => SampleKind::Unsigned,
        },
        bytes: bits.div_ceil(8) as usize,
        is_big_endian: tiff.byte_order() == ByteOrder::BigEndian,
    };

    let is_one_bitmap = bits == 1 && bands == 1;
    let can_be_read = sample.is_supported()
        && (bits.is_multiple_of(8) || is_one_bitmap)
        && (1..=MAX_BANDS).contains(&bands);
    if !can_be_read {
        refuse!("this TIFF's {bands} bands of {bits}-bit samples cannot be read");
    }
    Ok(sample)
}
