//! SRTM `.hgt`: a square of one degree, as big-endian 16-bit metres in rows from the north.
//!
//! There is no header. The file's length gives its size, and its name gives the south-west sample:
//! `N36W113.hgt` runs from 36° to 37° north and from 113° to 112° west. The outer samples lie on
//! those lines, so neighbouring tiles share them. NASADEM's `.hgts` is the same with 32-bit floats.

use glam::UVec2;

use super::layers::Standing;
use super::sample::{SampleKind, SampleType};
use super::{Content, Format, ImportError, Input, Raster, refuse};
use crate::crs::Declaration;
use crate::terrain::checked_size;

pub const FORMAT: Format = Format {
    name: "SRTM .hgt",
    standing: Standing::Preferred,
    recognises,
    read,
};

/// The samples along a side, at three seconds of arc and at one.
const USUAL_SIDES: [usize; 2] = [1201, 3601];
/// Some one-second tiles above 50 degrees have half as many columns.
const NARROW_TILE: UVec2 = UVec2::new(1801, 3601);
const VOID: i16 = i16::MIN;

/// Without the extension, a tile is known by a corner in its name together with a usual length.
fn recognises(Input { file, .. }: Input) -> bool {
    let has_usual_length = USUAL_SIDES
        .iter()
        .any(|side| file.bytes.len() == 2 * side * side);
    ["hgt", "hgts"].contains(&file.extension().as_str())
        || (has_usual_length && corner_in(file.base_name()).is_some())
}

fn read(Input { file, options, .. }: Input) -> Result<Content, ImportError> {
    let length = file.bytes.len() as u64;
    let (kind, bytes) = match file.extension().as_str() {
        "hgts" => (SampleKind::Float, 4),
        _ => (SampleKind::Signed, 2),
    };
    let sample = SampleType {
        kind,
        bytes,
        is_big_endian: true,
    };
    let size = options.size.unwrap_or(size_of_tile(length / bytes as u64));
    let width = u64::from(size.x);
    let height = u64::from(size.y);
    checked_size(width, height)?;
    if length != bytes as u64 * width * height {
        refuse!(
            "{length} bytes are not a {width} by {height} grid of {}-bit heights; \
             it may be cut short, or need --size",
            8 * bytes
        );
    }

    let values = sample.read(file.bytes).collect();
    let mut raster = Raster::new(size, values, kind != SampleKind::Float);
    raster.nodata.push(VOID.into());

    if let Some(origin) = corner_in(file.base_name()) {
        raster.place(origin.into(), (size - 1).as_dvec2().recip());
        raster.crs = Declaration::wgs84();
    } else if options.spacing.is_none() {
        refuse!(
            "the name does not say where this tile lies; \
             name it like N36W113.hgt, or give --spacing"
        );
    }
    Ok(Content::Grid(raster))
}

/// The size that a tile of so many samples would have.
fn size_of_tile(samples: u64) -> UVec2 {
    if samples == u64::from(NARROW_TILE.element_product()) {
        NARROW_TILE
    } else {
        UVec2::splat(samples.isqrt() as u32)
    }
}

/// The longitude and latitude in a name that has something like `N36W113` anywhere in it.
fn corner_in(name: &str) -> Option<[f64; 2]> {
    name.as_bytes().windows("N36W113".len()).find_map(|text| {
        let (latitude, longitude) = text.split_at("N36".len());
        let latitude = degrees(latitude, b'N', b'S', 90.0)?;
        let longitude = degrees(longitude, b'E', b'W', 180.0)?;
        Some([longitude, latitude])
    })
}

/// Reads the letter of a hemisphere and then digits, as an angle within `-limit..limit`.
fn degrees(text: &[u8], positive: u8, negative: u8, limit: f64) -> Option<f64> {
    let (letter, digits) = text.split_first()?;
    let mut magnitude = 0;
    for &digit in digits {
        magnitude = magnitude * 10 + char::from(digit).to_digit(10)?;
    }
    let angle = match letter.to_ascii_uppercase() {
        letter if letter == positive => f64::from(magnitude),
        letter if letter == negative => -f64::from(magnitude),
        _ => return None,
    };
    (-limit..limit).contains(&angle).then_some(angle)
}
