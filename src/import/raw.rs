//! Bare 16- or 32-bit samples in rows from the north, as game engines exchange them.
//!
//! There is no header. The grid is square unless the user gives its size, and the width of a sample
//! follows from the file's extension and length. 32-bit samples are floats. The byte order, and
//! whether 16-bit samples are signed, are found by trying each: ground is smooth, and a wrong
//! reading of it is not.

use glam::UVec2;

use super::sample::{SampleKind, SampleType};
use super::{Content, Format, ImportError, Input, Raster, refuse};
use crate::terrain::checked_size;

pub const FORMAT: Format = Format {
    name: "raw r16 and r32",
    recognises,
    read,
};

const EXTENSIONS: [&str; 7] = ["r16", "r32", "raw", "bil", "flt", "f32", "bin"];

/// Roughness is measured within this many bytes at the middle of the file.
const MEASURED_BYTES: usize = 1 << 20;
/// The most samples that roughness is measured over.
const MEASURED_SAMPLES: usize = 1 << 18;
/// The most roughness that one jump between plausible values adds.
const MAX_JUMP_COST: f64 = 12.0;
/// The roughness that one absurd value adds.
const ABSURD_COST: f64 = 30.0;

/// A less usual sign wins if it leaves less than this share of the roughness.
const OTHER_SIGN_RATIO: f64 = 0.999;
/// A less usual byte order must be far more clearly smoother.
const OTHER_BYTE_ORDER_RATIO: f64 = 0.7;

/// This format is tried last, so with a size from the user it takes any file that is left.
fn recognises(input: Input) -> bool {
    input.options.size.is_some() || EXTENSIONS.contains(&input.file.extension().as_str())
}

fn read(input: Input) -> Result<Content, ImportError> {
    let bytes = input.file.bytes;
    let RawLayout { size, sample_bytes } = RawLayout::find(input)?;
    let sample = smoothest_type(bytes, sample_bytes);
    let values = sample.read(bytes).collect();
    let mut raster = Raster::new(size, values, sample.kind != SampleKind::Float);

    let order = if sample.is_big_endian {
        "big"
    } else {
        "little"
    };
    let kind = match sample.kind {
        SampleKind::Unsigned => "unsigned",
        SampleKind::Signed => "signed",
        SampleKind::Float => "float",
    };
    raster.notes.push(format!(
        "read as {} by {} {order}-endian {kind} {}-bit samples; --size and --z-scale say otherwise",
        size.x,
        size.y,
        8 * sample_bytes
    ));
    Ok(Content::Grid(raster))
}

/// A size of grid and a width of sample that fill the file exactly.
struct RawLayout {
    size: UVec2,
    sample_bytes: usize,
}

impl RawLayout {
    fn find(input: Input) -> Result<Self, ImportError> {
        let length = input.file.bytes.len() as u64;
        let possible_widths: &[u64] = match input.file.extension().as_str() {
            "r16" => &[2],
            "r32" | "f32" | "flt" => &[4],
            _ => &[2, 4],
        };
        for &sample_bytes in possible_widths {
            let square = UVec2::splat((length / sample_bytes).isqrt() as u32);
            let size = input.options.size.unwrap_or(square).as_u64vec2();
            if size.element_product().checked_mul(sample_bytes) == Some(length) {
                return Ok(Self {
                    size: checked_size(size.x, size.y)?,
                    sample_bytes: sample_bytes as usize,
                });
            }
        }

        match input.options.size {
            Some(size) => refuse!(
                "{length} bytes are not {} by {} samples of 16 or 32 bits; check --size",
                size.x,
                size.y
            ),
            None => refuse!(
                "{length} bytes are not a square of 16- or 32-bit samples; \
                 give --size, or put the .hdr beside the file"
            ),
        }
    }
}

/// The types that samples of this width could have, from the most usual to the least.
fn possible_types(sample_bytes: usize) -> Vec<SampleType> {
    let kinds: &[SampleKind] = match sample_bytes {
        2 => &[SampleKind::Unsigned, SampleKind::Signed],
        _ => &[SampleKind::Float],
    };
    let mut types = Vec::new();
    for is_big_endian in [false, true] {
        for &kind in kinds {
            types.push(SampleType {
                kind,
                bytes: sample_bytes,
                is_big_endian,
            });
        }
    }
    types
}

/// The most usual type of sample, unless another makes the file clearly smoother.
fn smoothest_type(bytes: &[u8], sample_bytes: usize) -> SampleType {
    let types = possible_types(sample_bytes);
    let mut best = types[0];
    let mut best_roughness = roughness(best, bytes);
    for &candidate in &types[1..] {
        let ratio = if candidate.is_big_endian == best.is_big_endian {
            OTHER_SIGN_RATIO
        } else {
            OTHER_BYTE_ORDER_RATIO
        };
        let candidate_roughness = roughness(candidate, bytes);
        if candidate_roughness < best_roughness * ratio {
            best = candidate;
            best_roughness = candidate_roughness;
        }
    }
    best
}

/// The sum of the logarithms of the jumps from each value to the next, in the middle of the file.
fn roughness(sample: SampleType, bytes: &[u8]) -> f64 {
    // A multiple of four is the start of a sample of either width.
    let margin = bytes.len().saturating_sub(MEASURED_BYTES) / 2;
    let middle = &bytes[margin / 4 * 4..];
    let values: Vec<f32> = sample.read(middle).take(MEASURED_SAMPLES).collect();
    values
        .windows(2)
        .map(|pair| jump_cost(pair[0], pair[1]))
        .sum()
}

fn jump_cost(from: f32, to: f32) -> f64 {
    // Floats in the wrong byte order are mostly absurdly large or small. The very lowest floats do
    // not count as that, since they are a usual mark for nodata.
    let is_huge = to.abs() > 1e7 && to > -1e38;
    let is_tiny = to != 0.0 && to.abs() < 1e-12;
    if is_huge || is_tiny {
        ABSURD_COST
    } else {
        f64::from((to - from).abs()).ln_1p().min(MAX_JUMP_COST)
    }
}
