//! What a TIFF's tags say about its heights: where they lie, their units, nodata and the credit.
//!
//! The coordinates are GeoTIFF's own tags. Nodata, and the scale and offset of the heights, are in
//! two tags of GDAL's.

use std::io::{Read, Seek};

use glam::DVec2;
use tiff::decoder::Decoder;
use tiff::tags::Tag;

use super::tags;
use crate::import::{Options, Raster};
use crate::terrain::GeoKeys;
use crate::terrain::epsg_feet::{FOOT, US_SURVEY_FOOT};

/// XML, with items such as `<Item name="SCALE" sample="0" role="scale">0.1</Item>`.
const GDAL_METADATA: Tag = Tag::Unknown(42112);

/// The directions in which a file stores its samples. Most start at the north-west.
#[derive(Clone, Copy, Default)]
pub struct StorageOrder {
    /// Whether a row runs from east to west.
    pub is_east_first: bool,
    /// Whether the rows run from south to north.
    pub is_south_first: bool,
}

/// Fills in all of `raster` that the current image's tags give, apart from its size and values.
pub fn describe(
    tiff: &mut Decoder<impl Read + Seek>,
    raster: &mut Raster,
    options: &Options,
) -> StorageOrder {
    raster.nodata = tags::ascii(tiff, Tag::GdalNodata).trim().parse().ok();
    raster.credit = tags::ascii(tiff, Tag::Copyright);

    // GDAL's name for the unit of height counts only if the keys give none.
    let gdal = tags::ascii(tiff, GDAL_METADATA);
    let mut keys = geo_keys(tiff);
    if keys.vertical_unit().is_none()
        && let Some(unit) = gdal_item(&gdal, "unittype").and_then(named_unit)
    {
        keys = keys.with_vertical_unit(unit);
    }

    // GDAL's scale and offset give heights in that unit.
    let unit = keys.vertical_unit().unwrap_or(1.0);
    raster.scale = gdal_number(&gdal, "scale").unwrap_or(1.0) * unit;
    raster.offset = gdal_number(&gdal, "offset").unwrap_or(0.0) * unit;

    match PixelTransform::read(tiff, &mut raster.notes) {
        Some(transform) => transform.place(raster, keys, options),
        None => StorageOrder::default(),
    }
}

fn geo_keys(tiff: &mut Decoder<impl Read + Seek>) -> GeoKeys {
    let directory = tiff
        .get_tag_u16_vec(Tag::GeoKeyDirectoryTag)
        .unwrap_or_default();
    let doubles = tags::doubles(tiff, Tag::GeoDoubleParamsTag);
    let ascii = tags::ascii(tiff, Tag::GeoAsciiParamsTag);
    GeoKeys::from_tags(directory, doubles, ascii)
}

/// The text of the first `<Item ... role="ROLE">text</Item>`.
fn gdal_item<'a>(xml: &'a str, role: &str) -> Option<&'a str> {
    let (_, after_role) = xml.split_once(&format!("role=\"{role}\""))?;
    let (_, content) = after_role.split_once('>')?;
    let (text, _) = content.split_once('<')?;
    Some(text.trim())
}

fn gdal_number(xml: &str, role: &str) -> Option<f64> {
    gdal_item(xml, role)?.parse().ok()
}

/// Metres in the unit of this name.
fn named_unit(name: &str) -> Option<f64> {
    match name.to_lowercase().as_str() {
        "ft" | "foot" | "feet" => Some(FOOT),
        "m" | "metre" | "meter" | "metres" | "meters" => Some(1.0),
        "us survey foot" | "ftus" | "us-ft" => Some(US_SURVEY_FOOT),
        _ => None,
    }
}

/// The map from a stored column and row to coordinates: `start + (column, row) * per_pixel`.
struct PixelTransform {
    /// The first pixel's outer corner, or its centre if the keys say that pixels are points.
    start: DVec2,
    /// Its y is negative in the usual file, whose rows run from the north.
    per_pixel: DVec2,
}

impl PixelTransform {
    /// Reads it from a pixel scale with a tie point, or else from a matrix, or else from a pixel
    /// scale alone.
    fn read(tiff: &mut Decoder<impl Read + Seek>, notes: &mut Vec<String>) -> Option<Self> {
        let scale = tags::doubles(tiff, Tag::ModelPixelScaleTag);
        let tie_point = tags::doubles(tiff, Tag::ModelTiepointTag);
        let matrix = tags::doubles(tiff, Tag::ModelTransformationTag);

        // A tie point pairs a place in the image with its coordinates.
        if let [dx, dy, ..] = scale[..]
            && let [column, row, _, x, y, ..] = tie_point[..]
        {
            return Some(Self {
                start: DVec2::new(x - column * dx, y + row * dy),
                per_pixel: DVec2::new(dx, -dy),
            });
        }

        // The matrix is 4 by 4, row by row. Its first two rows give x and y.
        if let [x_by_column, x_by_row, _, x, y_by_column, y_by_row, _, y, ..] = matrix[..] {
            let per_pixel = if x_by_row == 0.0 && y_by_column == 0.0 {
                DVec2::new(x_by_column, y_by_row)
            } else {
                let note = "the grid is rotated in its coordinate system; \
                            its first row is shown as north";
                notes.push(note.into());
                DVec2::new(x_by_column.hypot(y_by_column), -x_by_row.hypot(y_by_row))
            };
            return Some(Self {
                start: DVec2::new(x, y),
                per_pixel,
            });
        }

        let &[dx, dy] = scale.first_chunk()?;
        Some(Self {
            start: DVec2::ZERO,
            per_pixel: DVec2::new(dx, -dy),
        })
    }

    /// Sets the raster's georeference, and returns the directions in which its samples are stored.
    fn place(&self, raster: &mut Raster, keys: GeoKeys, options: &Options) -> StorageOrder {
        let pixels_to_centre = if keys.pixel_is_point() { 0.0 } else { 0.5 };
        let first_sample = self.start + self.per_pixel * pixels_to_centre;
        let last_sample = first_sample + self.per_pixel * (raster.size - 1).as_dvec2();
        let south_west = first_sample.min(last_sample);
        raster.place_in(south_west, self.per_pixel.abs(), keys, options);
        StorageOrder {
            is_east_first: self.per_pixel.x < 0.0,
            is_south_first: self.per_pixel.y > 0.0,
        }
    }
}
