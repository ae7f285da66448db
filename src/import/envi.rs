//! ENVI: bare samples, with a `.hdr` sidecar that starts with `ENVI`. The first band is read.
//!
//! The sidecar has `key = value` lines, in which a list stands in braces and may run over lines:
//!
//! ```text
//! map info = {UTM, 1, 1, 500000, 5200000, 10, 10, 32, North, WGS-84, units=Meters}
//!                  `--'  `-------------'  `----'
//!    a column and a row  their coordinates  the cell     counted from 1 at the outer corner
//! ```

use glam::{DAffine2, DVec2};

use super::bands::{FirstBand, MAX_BANDS};
use super::layers::Standing;
use super::sample::{SampleKind, SampleType};
use super::{Content, Format, ImportError, Input, Raster, bil, refuse};
use crate::crs::{Declaration, unit};
use crate::terrain::checked_size;

pub const FORMAT: Format = Format {
    name: "ENVI",
    standing: Standing::Preferred,
    recognises,
    read,
};

fn recognises(input: Input) -> bool {
    let is_envi = |text: String| text.trim_start().starts_with("ENVI");
    input.sidecar("hdr").is_some_and(is_envi)
        && (bil::recognises(input)
            || ["img", "dat", "envi", ""].contains(&&*input.file.extension()))
}

fn read(input: Input) -> Result<Content, ImportError> {
    let sidecar = input.sidecar("hdr").unwrap_or_default();
    let header = EnviHeader::parse(&sidecar);
    let count = |key| {
        header
            .number(key)
            .map_or(0, |number| u64::from(number as u32))
    };
    let size = checked_size(count("samples"), count("lines"))?;
    let (kind, bytes) = match count("data type") {
        1 => (SampleKind::Unsigned, 1),
        2 => (SampleKind::Signed, 2),
        3 => (SampleKind::Signed, 4),
        4 => (SampleKind::Float, 4),
        5 => (SampleKind::Float, 8),
        12 => (SampleKind::Unsigned, 2),
        13 => (SampleKind::Unsigned, 4),
        14 => (SampleKind::Signed, 8),
        15 => (SampleKind::Unsigned, 8),
        other => refuse!("ENVI's data type {other} cannot hold heights"),
    };
    if count("file compression") != 0 {
        refuse!("this ENVI file is compressed; convert it first with gdal_translate");
    }
    let sample = SampleType {
        kind,
        bytes,
        is_big_endian: count("byte order") == 1,
    };

    let layout = header.value("interleave").unwrap_or("bsq").to_lowercase();
    let bands = count("bands").clamp(1, MAX_BANDS);
    let band = FirstBand::new(size, &layout, bands, count("header offset"), bytes as u64);
    let mut raster = band.read(input.file.bytes, sample)?;
    raster.nodata.extend(header.number("data ignore value"));
    raster.scale = header.number("data gain values").unwrap_or(1.0);
    raster.offset = header.number("data offset values").unwrap_or(0.0);
    if let Some(name) = header.value("data units") {
        raster.name_height_unit(name);
    }

    if let Some(map_info) = header.value("map info") {
        place(&mut raster, map_info)?;
    }
    if let Some(text) = header.value("coordinate system string") {
        raster.declare(text, "the .hdr");
    }
    Ok(Content::Grid(raster))
}

fn place(raster: &mut Raster, map_info: &str) -> Result<(), ImportError> {
    let fields: Vec<&str> = map_info.split(',').map(str::trim).collect();
    let numbers: Vec<f64> = fields[1..]
        .iter()
        .map_while(|field| field.parse().ok())
        .collect();
    let [column, row, x, y, cell_x, cell_y, ..] = numbers[..] else {
        refuse!("the .hdr's map info does not have six numbers after its name");
    };
    let named = |key: &str| {
        let mut pairs = fields.iter().filter_map(|field| field.split_once('='));
        let (_, value) = pairs.find(|(name, _)| name.trim().eq_ignore_ascii_case(key))?;
        Some(value.trim())
    };

    // GDAL writes a grid whose rows run from the south as one that is turned by 180°.
    let degrees: f64 = named("rotation")
        .and_then(|text| text.parse().ok())
        .unwrap_or(0.0);
    let steps = if degrees.abs() == 180.0 {
        DAffine2::from_scale(DVec2::new(cell_x, cell_y))
    } else {
        DAffine2::from_angle(degrees.to_radians())
            * DAffine2::from_scale(DVec2::new(cell_x, -cell_y))
    };
    let from_tie_point = DAffine2::from_translation(1.5 - DVec2::new(column, row));
    raster.transform = Some(DAffine2::from_translation(DVec2::new(x, y)) * steps * from_tie_point);

    let unit = named("units").and_then(unit::length_named);
    let base = fields[7..].iter().find_map(|field| datum(field));
    let name = fields[0].to_lowercase();
    raster.crs = match (numbers.get(6), base) {
        (Some(&zone), Some(base)) if name == "utm" => {
            let is_south = fields
                .iter()
                .any(|field| field.eq_ignore_ascii_case("south"));
            let zone = if is_south { -zone } else { zone };
            Declaration::utm(zone as i16, base, unit.unwrap_or(1.0))
        }
        _ if name.starts_with("geographic") => {
            base.map_or_else(Declaration::wgs84, Declaration::geographic)
        }
        _ if name == "arbitrary" => unit.map(Declaration::local).unwrap_or_default(),
        _ => Declaration::unknown_projection(fields[0], unit.unwrap_or(1.0)),
    };
    Ok(())
}

/// The EPSG code of the geographic system on a datum, which ENVI calls `North America 1983`.
fn datum(name: &str) -> Option<u16> {
    Declaration::datum_named(&name.replace("America ", "American "))
}

/// Each key in lower case, with its value, less any braces.
struct EnviHeader<'a>(Vec<(String, &'a str)>);

impl<'a> EnviHeader<'a> {
    fn parse(mut text: &'a str) -> Self {
        let mut entries = Vec::new();
        while let Some((before, after)) = text.split_once('=') {
            let line_start = before.rsplit(['\n', '\r']).next().unwrap_or_default();
            let after = after.trim_start_matches([' ', '\t']);
            let (value, rest) = match after.strip_prefix('{') {
                Some(list) => list.split_once('}').unwrap_or((list, "")),
                None => after.split_once(['\n', '\r']).unwrap_or((after, "")),
            };
            entries.push((line_start.trim().to_lowercase(), value.trim()));
            text = rest;
        }
        Self(entries)
    }

    fn value(&self, key: &str) -> Option<&'a str> {
        let (_, value) = self.0.iter().find(|(other, _)| other == key)?;
        Some(value)
    }

    /// A number, or the first in a list.
    fn number(&self, key: &str) -> Option<f64> {
        self.value(key)?.split(',').next()?.trim().parse().ok()
    }
}
