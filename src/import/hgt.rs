//! SRTM `.hgt`: one degree square of big-endian 16-bit metres. The name is its only header.

use glam::UVec2;

use super::{Content, Format, ImportError, Input, Raster};
use crate::terrain::{GeoKeys, Georeference, checked_size};

pub const FORMAT: Format = Format {
    name: "SRTM .hgt",
    recognises,
    read,
};

fn recognises(Input { file, .. }: Input) -> bool {
    file.name.to_lowercase().ends_with(".hgt")
        || corner(file.base_name()).is_some()
            && [1201, 3601]
                .iter()
                .any(|side| file.bytes.len() == 2 * side * side)
}

/// The south-west corner in a name that holds something like `N36W113`.
fn corner(name: &str) -> Option<[f64; 2]> {
    let degrees = |text: &[u8], signs: &[u8; 2], limit: f64| {
        let sign = [1.0, -1.0][signs
            .iter()
            .position(|sign| sign.eq_ignore_ascii_case(&text[0]))?];
        let value = text[1..].iter().try_fold(0, |value, &digit| {
            Some(value * 10 + char::from(digit).to_digit(10)?)
        })?;
        Some(sign * f64::from(value)).filter(|degrees| (-limit..limit).contains(degrees))
    };
    name.as_bytes().windows(7).find_map(|text| {
        Some([
            degrees(&text[3..], b"EW", 180.0)?,
            degrees(&text[..3], b"NS", 90.0)?,
        ])
    })
}

fn read(Input { file, options, .. }: Input) -> Result<Content, ImportError> {
    let samples = file.bytes.len() as u64 / 2;
    // Some one-second tiles above 50 degrees have half as many columns.
    let usual = if samples == 1801 * 3601 {
        UVec2::new(1801, 3601)
    } else {
        UVec2::splat(samples.isqrt() as u32)
    };
    let [width, height] = options.size.unwrap_or(usual).to_array().map(u64::from);
    let size = checked_size(width, height)?;
    if file.bytes.len() as u64 != 2 * width * height {
        let length = file.bytes.len();
        return Err(ImportError::Invalid(format!(
            "{length} bytes are not a {width} by {height} grid of 16-bit heights; it may be cut short, or need --size"
        )));
    }
    let values = file
        .bytes
        .as_chunks()
        .0
        .iter()
        .map(|&bytes| i16::from_be_bytes(bytes).into())
        .collect();
    let mut raster = Raster::new(size, values, true);
    raster.nodata = Some(i16::MIN.into());
    let cell = (size - 1).as_dvec2().recip().into();
    raster.georeference = corner(file.base_name()).map(|origin| Georeference {
        origin,
        cell,
        keys: GeoKeys::wgs84(),
    });
    if raster.georeference.is_none() && options.spacing.is_none() {
        return Err(ImportError::Invalid(
            "the name does not say where this tile lies; name it like N36W113.hgt, or give --spacing".into(),
        ));
    }
    Ok(Content::Grid(raster))
}
