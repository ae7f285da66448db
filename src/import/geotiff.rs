//! GeoTIFF and BigTIFF: the first image's first band.

use std::io::Cursor;

use glam::{DVec2, UVec2};
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::{File, Format, ImportError, Options, Raster};
use crate::terrain::epsg_feet::{FOOT, US_SURVEY_FOOT};
use crate::terrain::{GeoKeys, Georeference, checked_size};

pub const FORMAT: Format = Format {
    name: "GeoTIFF",
    recognises: |file| {
        [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"].iter().any(|magic| file.bytes.starts_with(*magic))
    },
    read,
};

const GDAL_METADATA: Tag = Tag::Unknown(42112);

type Tiff<'a> = Decoder<Cursor<&'a [u8]>>;

fn read(file: File, _: &Options) -> Result<Raster, ImportError> {
    let damaged = ImportError::damaged("TIFF");
    let mut tiff = Decoder::new(Cursor::new(file.bytes)).map_err(&damaged)?;
    let (width, height) = tiff.dimensions().map_err(&damaged)?;
    let size = checked_size(width.into(), height.into())?;
    let samples = size.element_product() as usize;
    let bands = tiff.get_tag_u32(Tag::SamplesPerPixel).unwrap_or(1) as usize;
    if bands > 2 {
        return Err(ImportError::Invalid(format!(
            "this TIFF has {bands} bands, so it is a picture; heights need one band"
        )));
    }
    let mut limits = Limits::default();
    limits.decoding_buffer_size = limits.decoding_buffer_size.max(samples * bands * 8);
    limits.intermediate_buffer_size = limits.decoding_buffer_size;
    let mut tiff = tiff.with_limits(limits);

    let mut raster = first_band(tiff.read_image().map_err(&damaged)?, size);
    if raster.values.len() != samples {
        return Err(ImportError::Invalid("this TIFF holds fewer samples than its size says".into()));
    }
    let mut text = |tag| tiff.get_tag_ascii_string(tag).unwrap_or_default();
    raster.nodata = text(Tag::GdalNodata).trim().parse().ok();
    raster.credit = text(Tag::Copyright);
    let metadata = text(GDAL_METADATA);
    let keys = GeoKeys {
        ascii: text(Tag::GeoAsciiParamsTag),
        directory: tiff.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default(),
        doubles: tiff
            .get_tag_f64_vec(Tag::GeoDoubleParamsTag)
            .unwrap_or_default()
            .into_iter()
            .map(finite_or_zero)
            .collect(),
    };
    let unit =
        keys.vertical_unit().or_else(|| item(&metadata, "unittype").and_then(named_unit)).unwrap_or(1.0);
    let number = |role| item(&metadata, role).and_then(|value| value.parse::<f64>().ok());
    (raster.scale, raster.offset) =
        (number("scale").unwrap_or(1.0) * unit, number("offset").unwrap_or(0.0) * unit);
    place(&mut tiff, keys.with_heights_in_metres(), &mut raster);
    Ok(raster)
}

/// The manifest is JSON, which has no infinity.
fn finite_or_zero(value: f64) -> f64 {
    if value.is_finite() { value } else { 0.0 }
}

fn first_band(image: DecodingResult, size: UVec2) -> Raster {
    macro_rules! convert {
        ($values:ident, $is_whole:literal, $convert:expr) => {{
            let bands = ($values.len() / size.element_product() as usize).max(1);
            Raster::new(size, $values.into_iter().step_by(bands).map($convert).collect(), $is_whole)
        }};
    }
    match image {
        DecodingResult::U8(values) => convert!(values, true, f32::from),
        DecodingResult::I8(values) => convert!(values, true, f32::from),
        DecodingResult::U16(values) => convert!(values, true, f32::from),
        DecodingResult::I16(values) => convert!(values, true, f32::from),
        DecodingResult::U32(values) => convert!(values, true, |value| value as f32),
        DecodingResult::I32(values) => convert!(values, true, |value| value as f32),
        DecodingResult::U64(values) => convert!(values, true, |value| value as f32),
        DecodingResult::I64(values) => convert!(values, true, |value| value as f32),
        DecodingResult::F16(values) => convert!(values, false, f32::from),
        DecodingResult::F32(values) => convert!(values, false, |value| value),
        DecodingResult::F64(values) => convert!(values, false, |value| value as f32),
    }
}

/// The text of GDAL's `<Item ... role="ROLE">text</Item>`.
fn item<'a>(metadata: &'a str, role: &str) -> Option<&'a str> {
    let (_, rest) = metadata.split_once(&format!("role=\"{role}\""))?;
    Some(rest.split_once('>')?.1.split_once('<')?.0.trim())
}

fn named_unit(name: &str) -> Option<f64> {
    match name.to_lowercase().as_str() {
        "ft" | "foot" | "feet" => Some(FOOT),
        "us survey foot" | "ftus" | "us-ft" => Some(US_SURVEY_FOOT),
        _ => None,
    }
}

/// Sets the georeference, and turns the raster so that it runs north to south and west to east.
fn place(tiff: &mut Tiff, mut keys: GeoKeys, raster: &mut Raster) {
    let mut numbers = |tag| tiff.get_tag_f64_vec(tag).unwrap_or_default();
    let (scale, tie, matrix) = (
        numbers(Tag::ModelPixelScaleTag),
        numbers(Tag::ModelTiepointTag),
        numbers(Tag::ModelTransformationTag),
    );
    let (corner, step) = match (&scale[..], &tie[..], &matrix[..]) {
        (&[dx, dy, ..], &[column, row, _, x, y, ..], _) => {
            (DVec2::new(x - column * dx, y + row * dy), DVec2::new(dx, -dy))
        }
        (_, _, &[dx, 0.0, _, x, 0.0, dy, _, y, ..]) => (DVec2::new(x, y), DVec2::new(dx, dy)),
        (_, _, &[a, b, _, x, c, d, _, y, ..]) => {
            raster
                .notes
                .push("the grid is rotated in its coordinate system; its first row is shown as north".into());
            (DVec2::new(x, y), DVec2::new(a.hypot(c), -b.hypot(d)))
        }
        (&[dx, dy, ..], ..) => (DVec2::ZERO, DVec2::new(dx, -dy)),
        _ => return,
    };
    let first = corner + step * if keys.pixel_is_point() { 0.0 } else { 0.5 };
    let last = first + step * (raster.size - 1).as_dvec2();
    if !first.is_finite() || !last.is_finite() {
        return;
    }
    if step.x < 0.0 {
        raster.values.chunks_exact_mut(raster.size.x as usize).for_each(<[f32]>::reverse);
    }
    if step.y > 0.0 {
        raster.reverse_rows();
    }
    let reach = first.abs().max(last.abs());
    if !keys.is_known() && step.abs().max_element() < 0.009 && reach.cmple(DVec2::new(360.0, 90.0)).all() {
        raster.notes.push("the file names no coordinate system and its numbers look like degrees; if they are not, set --spacing".into());
        keys = GeoKeys::wgs84();
    }
    raster.georeference =
        Some(Georeference { origin: first.min(last).into(), cell: step.abs().into(), keys });
}
