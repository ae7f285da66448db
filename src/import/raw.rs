//! Bare 16- or 32-bit samples in rows from the north, as game engines exchange them.
//!
//! There is no header. The grid is square unless the user gives its size, and the width of a sample
//! follows from the file's extension and length. 32-bit samples are floats. The byte order, and
//! whether 16-bit samples are signed, are found by trying each.

use glam::UVec2;

use super::layers::Standing;
use super::sample::{SampleKind, SampleType};
use super::{Content, Format, ImportError, Input, Raster, refuse, smoothness};
use crate::terrain::checked_size;

pub const FORMAT: Format = Format {
    name: "raw r16 and r32",
    standing: Standing::Fallback,
    recognises,
    read,
};

const EXTENSIONS: [&str; 7] = ["r16", "r32", "raw", "bil", "flt", "f32", "bin"];

/// This format is tried last, so with a size from the user it takes any file that is left.
fn recognises(input: Input) -> bool {
    input.options.size.is_some() || EXTENSIONS.contains(&input.file.extension().as_str())
}

fn read(input: Input) -> Result<Content, ImportError> {
    let bytes = input.file.bytes;
    let RawLayout { size, sample_bytes } = RawLayout::find(input)?;
    let kinds: &[SampleKind] = match sample_bytes {
        2 => &[SampleKind::Unsigned, SampleKind::Signed],
        _ => &[SampleKind::Float],
    };
    let types = SampleType::all(kinds, sample_bytes, &[false, true]);
    let sample = smoothness::smoothest(&types, bytes);
    let values = sample.read(bytes).collect();
    let mut raster = Raster::new(size, values, sample.kind != SampleKind::Float);

    raster.notes.push(format!(
        "read as {} by {} {sample} samples; --size and --z-scale say otherwise",
        size.x, size.y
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
