//! Bare 16- or 32-bit samples, as game engines exchange them. What the file cannot say is told from how smooth it is.

use glam::UVec2;

use super::raster::{Kind, SampleType};
use super::{Content, Format, ImportError, Input, Raster, refuse};
use crate::terrain::checked_size;

pub const FORMAT: Format = Format {
    name: "raw r16 and r32",
    recognises,
    read,
};

fn recognises(input: Input) -> bool {
    input.options.size.is_some()
        || ["r16", "r32", "raw", "bil", "flt", "f32", "bin"]
            .contains(&input.file.stem_and_extension().1.as_str())
}

/// The mean size, in bits, of the step from one value to the next: least for the right reading.
fn roughness(sample: SampleType, bytes: &[u8]) -> f64 {
    let middle = bytes.len().saturating_sub(1 << 20) / 8 * 4;
    let values: Vec<f32> = sample.read(&bytes[middle..]).take(1 << 18).collect();
    // Floats of the wrong byte order are mostly absurd, large or small.
    let is_absurd =
        |value: f32| value.abs() > 1e7 && value > -1e38 || value != 0.0 && value.abs() < 1e-12;
    let cost = |pair: &[f32]| {
        if is_absurd(pair[1]) {
            30.0
        } else {
            f64::from((pair[1] - pair[0]).abs()).ln_1p().min(12.0)
        }
    };
    values.windows(2).map(cost).sum()
}

fn read(input: Input) -> Result<Content, ImportError> {
    let (bytes, length) = (input.file.bytes, input.file.bytes.len() as u64);
    let depths: &[u64] = match input.file.stem_and_extension().1.as_str() {
        "r16" => &[2],
        "r32" | "f32" | "flt" => &[4],
        _ => &[2, 4],
    };
    let size_for = |depth: u64| {
        input
            .options
            .size
            .unwrap_or(UVec2::splat((length / depth).isqrt() as u32))
    };
    let Some(&depth) = depths.iter().find(|&&depth| {
        size_for(depth)
            .as_u64vec2()
            .element_product()
            .checked_mul(depth)
            == Some(length)
    }) else {
        match input.options.size {
            Some(size) => refuse!(
                "{length} bytes are not {} by {} samples of 16 or 32 bits; check --size",
                size.x,
                size.y
            ),
            None => refuse!(
                "{length} bytes are not a square of 16- or 32-bit samples; give --size, or put the .hdr beside the file"
            ),
        }
    };
    let size = checked_size(size_for(depth).x.into(), size_for(depth).y.into())?;
    let kinds: &[Kind] = if depth == 2 {
        &[Kind::Unsigned, Kind::Signed]
    } else {
        &[Kind::Float]
    };
    let readings = [false, true].into_iter().flat_map(|is_big_endian| {
        kinds.iter().map(move |&kind| SampleType {
            kind,
            bytes: depth as usize,
            is_big_endian,
        })
    });
    // The usual reading comes first, and another must be clearly smoother.
    let pick = |best: (SampleType, f64), next: (SampleType, f64)| {
        if next.1
            < best.1
                * if next.0.is_big_endian == best.0.is_big_endian {
                    0.999
                } else {
                    0.7
                }
        {
            next
        } else {
            best
        }
    };
    let (sample, _) = readings
        .map(|sample| (sample, roughness(sample, bytes)))
        .reduce(pick)
        .expect("there are readings");
    let mut raster = Raster::new(size, sample.read(bytes).collect(), depth == 2);
    let (order, kind) = (
        if sample.is_big_endian {
            "big"
        } else {
            "little"
        },
        format!("{:?}", sample.kind).to_lowercase(),
    );
    raster.notes.push(format!(
        "read as {} by {} {order}-endian {kind} {}-bit samples; --size and --z-scale say otherwise",
        size.x,
        size.y,
        8 * depth
    ));
    Ok(Content::Grid(raster))
}
