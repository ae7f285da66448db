//! A TIFF image's strips or tiles, decoded one row of them at a time.
//!
//! The `tiff` crate reads the tags. Its own decoder has no LERC, and needs a C library for zstd.

use std::io::{self, Read, Seek, SeekFrom};

use glam::UVec2;
use tiff::decoder::Decoder;
use tiff::tags::{ByteOrder, Tag};

use crate::import::raster::{Kind, SampleType};
use crate::import::{ImportError, refuse};
use crate::parallel;
use crate::terrain::checked_size;

const LERC_PARAMETERS: Tag = Tag::Unknown(50674);
/// Sparse files leave out empty chunks, but not to this degree.
const MOST_SAMPLES_PER_BYTE: u64 = 50_000;

#[derive(Clone, Copy, PartialEq)]
enum Compression {
    None,
    Lzw,
    Deflate,
    PackBits,
    Zstd,
}

pub struct Chunks {
    pub size: UVec2,
    pub sample: SampleType,
    /// A mask has one bit a sample.
    is_bitmap: bool,
    chunk: UVec2,
    /// The samples that are stored together for each pixel.
    interleaved: usize,
    /// Whether the second of those is alpha.
    has_alpha: bool,
    compression: Compression,
    is_lerc: bool,
    predictor: u16,
    places: Vec<(u64, u64)>,
}

impl Chunks {
    /// Of the decoder's current image, in a file of `length` bytes.
    pub fn new<R: Read + Seek>(tiff: &mut Decoder<R>, length: u64) -> Result<Self, ImportError> {
        let (width, height) = tiff.dimensions().map_err(ImportError::damaged("TIFF"))?;
        let (size, is_big_endian) = (
            checked_size(width.into(), height.into())?,
            tiff.byte_order() == ByteOrder::BigEndian,
        );
        let mut list = |tag| {
            tiff.get_tag_u64_vec(tag)
                .or_else(|_| tiff.get_tag_u64(tag).map(|value| vec![value]))
                .unwrap_or_default()
        };
        let is_tiled = !list(Tag::TileWidth).is_empty();
        let [offsets, counts] = if is_tiled {
            [Tag::TileOffsets, Tag::TileByteCounts]
        } else {
            [Tag::StripOffsets, Tag::StripByteCounts]
        }
        .map(&mut list);
        let second_stage = list(LERC_PARAMETERS).get(1).copied();
        let mut first = |tag, usual: u32| {
            list(tag)
                .first()
                .map_or(usual, |&value| value.min(u32::MAX.into()) as u32)
        };
        let chunk = if is_tiled {
            UVec2::new(first(Tag::TileWidth, 0), first(Tag::TileLength, 0))
        } else {
            UVec2::new(width, first(Tag::RowsPerStrip, height).min(height))
        };
        let (bands, bits) = (
            first(Tag::SamplesPerPixel, 1) as usize,
            first(Tag::BitsPerSample, 1),
        );
        if bands >= 3 && bits == 8 {
            refuse!("this TIFF is a colour picture, not a grid of heights");
        }
        let kind = [Kind::Signed, Kind::Float]
            .get((first(Tag::SampleFormat, 1) as usize).wrapping_sub(2))
            .copied()
            .unwrap_or(Kind::Unsigned);
        let sample = SampleType {
            kind,
            bytes: bits.div_ceil(8) as usize,
            is_big_endian,
        };
        if !sample.is_supported()
            || bits % 8 != 0 && (bits, bands) != (1, 1)
            || !(1..=64).contains(&bands)
        {
            refuse!("this TIFF's {bands} bands of {bits}-bit samples cannot be read");
        }
        let method = first(Tag::Compression, 1);
        let compression = match (method, second_stage) {
            (1, _) | (34887, None | Some(0)) => Compression::None,
            (5, _) => Compression::Lzw,
            (8 | 32946, _) | (34887, Some(1)) => Compression::Deflate,
            (32773, _) => Compression::PackBits,
            (50000, _) | (34887, _) => Compression::Zstd,
            _ => refuse!(
                "this TIFF's compression, number {method}, cannot be read; LZW, deflate, zstd, LERC and PackBits can"
            ),
        };
        let interleaved = if first(Tag::PlanarConfiguration, 1) == 1 {
            bands
        } else {
            1
        };
        let (has_alpha, predictor) = (
            interleaved == 2 && first(Tag::ExtraSamples, 0) != 0,
            first(Tag::Predictor, 1) as u16,
        );
        let places: Vec<_> = offsets.into_iter().zip(counts).collect();

        let samples = chunk.as_u64vec2().element_product();
        let is_absurd = samples == 0
            || samples > (4 * u64::from(size.element_product())).max(1 << 22)
            || u64::from(size.element_product()) > length * MOST_SAMPLES_PER_BYTE;
        if is_absurd
            || places.len() < (size.x.div_ceil(chunk.x) * size.y.div_ceil(chunk.y)) as usize
        {
            refuse!("this TIFF's strips or tiles do not make up its {width} by {height} samples");
        } else if let Some(index) = places
            .iter()
            .position(|&(offset, count)| offset.saturating_add(count) > length)
        {
            refuse!(
                "block {} of {} lies past the end of this TIFF; it may be cut short",
                index + 1,
                places.len()
            );
        }
        let mut chunks = Self {
            size,
            sample,
            is_bitmap: bits == 1,
            chunk,
            interleaved,
            has_alpha,
            compression,
            is_lerc: method == 34887,
            predictor,
            places,
        };
        if method == 1 && !is_tiled {
            chunks.split_into_rows();
        }
        Ok(chunks)
    }

    /// The bytes of one row of a chunk, once it is expanded.
    fn pitch(&self) -> usize {
        let width = self.chunk.x as usize;
        if self.is_bitmap {
            width.div_ceil(8)
        } else {
            width * self.interleaved * self.sample.bytes
        }
    }

    /// Many programs write a whole image as one plain strip, which need not fit in memory.
    fn split_into_rows(&mut self) {
        let pitch = self.pitch() as u64;
        let place = |y: u32| {
            let ((offset, count), start) = (
                self.places[(y / self.chunk.y) as usize],
                u64::from(y % self.chunk.y) * pitch,
            );
            (start + pitch <= count).then_some((offset + start, pitch))
        };
        if let Some(places) = (0..self.size.y).map(place).collect() {
            (self.places, self.chunk.y) = (places, 1);
        }
    }

    /// The rows of the image that one row of chunks holds.
    pub fn band_height(&self) -> u32 {
        self.chunk.y
    }

    /// The first band of `count` rows of chunks, from row `first` on. What a sparse file leaves out is `absent`.
    pub fn read(
        &self,
        file: &mut (impl Read + Seek),
        first: u32,
        count: u32,
        absent: f32,
    ) -> Result<Vec<f32>, ImportError> {
        let (across, end) = (
            self.size.x.div_ceil(self.chunk.x) as usize,
            (first + count).min(self.size.y.div_ceil(self.chunk.y)),
        );
        let mut fetch = |&(offset, count): &(u64, u64)| {
            let mut bytes = vec![0; count as usize];
            file.seek(SeekFrom::Start(offset))
                .and_then(|_| file.read_exact(&mut bytes))
                .map(|()| bytes)
                .map_err(ImportError::damaged("TIFF"))
        };
        let stored: Vec<Vec<u8>> = self.places[first as usize * across..end as usize * across]
            .iter()
            .map(&mut fetch)
            .collect::<Result<_, _>>()?;
        let rows_of = |index: usize| {
            (self.size.y - (first + (index / across) as u32) * self.chunk.y).min(self.chunk.y)
                as usize
        };
        let decode = |index: usize| {
            let broken = |cause| {
                ImportError::Invalid(format!(
                    "block {} of this TIFF is damaged: {cause}",
                    first as usize * across + index + 1
                ))
            };
            if stored[index].is_empty() {
                Ok(vec![absent; self.chunk.x as usize * rows_of(index)])
            } else {
                self.decode(&stored[index], rows_of(index)).map_err(broken)
            }
        };
        let chunks: Vec<Vec<f32>> = parallel::map(stored.len(), decode)
            .into_iter()
            .collect::<Result<_, _>>()?;
        let (width, mut values) = (self.size.x as usize, Vec::new());
        for (band, chunks) in chunks.chunks(across).enumerate() {
            for row in 0..rows_of(band * across) {
                let end = values.len() + width;
                chunks.iter().for_each(|chunk| {
                    values.extend(&chunk[row * self.chunk.x as usize..][..self.chunk.x as usize])
                });
                values.truncate(end);
            }
        }
        Ok(values)
    }

    fn expand(&self, stored: &[u8], most: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        match self.compression {
            Compression::None => bytes.extend(stored),
            Compression::Deflate => {
                _ = flate2::read::ZlibDecoder::new(stored)
                    .take(most as u64)
                    .read_to_end(&mut bytes)?;
            }
            Compression::Zstd => {
                _ = ruzstd::decoding::StreamingDecoder::new(stored)
                    .map_err(io::Error::other)?
                    .take(most as u64)
                    .read_to_end(&mut bytes)?
            }
            Compression::Lzw => {
                let (mut decoder, mut rest, mut part) = (
                    weezl::decode::Decoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8),
                    stored,
                    [0; 1 << 14],
                );
                while bytes.len() < most {
                    let step = decoder.decode_bytes(rest, &mut part);
                    bytes.extend(&part[..step.consumed_out]);
                    rest = &rest[step.consumed_in..];
                    if !matches!(step.status, Ok(weezl::LzwStatus::Ok)) {
                        break;
                    }
                }
            }
            Compression::PackBits => {
                let mut rest = stored;
                while let (Some(&code), true) = (rest.split_off_first(), bytes.len() < most) {
                    match code as i8 {
                        0.. => bytes.extend(
                            rest.split_off(..rest.len().min(usize::from(code) + 1))
                                .unwrap_or_default(),
                        ),
                        -128 => {}
                        run => bytes.extend(
                            rest.split_off_first()
                                .into_iter()
                                .cycle()
                                .take((1 - i16::from(run)) as usize),
                        ),
                    }
                }
            }
        }
        Ok(bytes)
    }

    /// At least `rows` rows of a chunk.
    fn decode(&self, stored: &[u8], rows: usize) -> io::Result<Vec<f32>> {
        let (width, sample, pitch) = (self.chunk.x as usize, self.sample, self.pitch());
        if self.is_lerc {
            return self.decode_lerc(
                &self.expand(stored, 2 * pitch * self.chunk.y as usize + 4096)?,
                rows,
            );
        }
        let mut bytes = self.expand(stored, pitch * rows)?;
        let bytes = bytes
            .get_mut(..pitch * rows)
            .ok_or_else(|| io::Error::other("it ends too soon"))?;
        let (mut values, mut bits) = (Vec::with_capacity(width * rows), Vec::new());
        for row in bytes.chunks_exact_mut(pitch) {
            bits.clear();
            if self.is_bitmap {
                bits.extend((0..width).map(|x| u64::from(row[x / 8] >> (7 - x % 8) & 1)));
            } else if self.predictor == 3 {
                // Bytes are differenced, and stored by significance: all the samples' first, then all their second.
                (self.interleaved..pitch)
                    .for_each(|at| row[at] = row[at].wrapping_add(row[at - self.interleaved]));
                let count = pitch / sample.bytes;
                bits.extend((0..count).map(|at| {
                    (0..sample.bytes).fold(0, |bits, plane| {
                        bits << 8 | u64::from(row[plane * count + at])
                    })
                }));
            } else {
                bits.extend(
                    row.chunks_exact(sample.bytes)
                        .map(|bytes| sample.bits(bytes)),
                );
                (self.interleaved..if self.predictor == 2 { bits.len() } else { 0 })
                    .for_each(|at| bits[at] = bits[at].wrapping_add(bits[at - self.interleaved]));
            }
            let value = |pixel: &[u64]| {
                if self.has_alpha && sample.value(pixel[1]) == 0.0 {
                    f32::NAN
                } else {
                    sample.value(pixel[0])
                }
            };
            values.extend(bits.chunks_exact(self.interleaved).map(value));
        }
        Ok(values)
    }

    fn decode_lerc(&self, blob: &[u8], rows: usize) -> io::Result<Vec<f32>> {
        let info = lerc_reader::inspect_first(blob).map_err(io::Error::other)?;
        if info.width != self.chunk.x
            || !(rows as u32..=self.chunk.y).contains(&info.height)
            || info.depth as usize > self.interleaved
        {
            return Err(io::Error::other("it is not the size that the tags say"));
        }
        let decoded = lerc_reader::decode_first_to_f64(blob).map_err(io::Error::other)?;
        let is_valid = |index: usize| decoded.mask.as_ref().is_none_or(|mask| mask[index] != 0);
        let values = decoded
            .pixels
            .iter()
            .step_by(info.depth.max(1) as usize)
            .enumerate();
        Ok(values
            .map(|(index, &value)| {
                if is_valid(index) {
                    value as f32
                } else {
                    f32::NAN
                }
            })
            .collect())
    }
}
