//! GeoTIFF: one band of heights in metres, in deflated strips from the north.
//!
//! The heights are 16-bit integers where that is exact, and 32-bit floats otherwise. The source's
//! coordinate system is written back as it was read, and nodata is named in GDAL's tag.

use std::borrow::Cow;
use std::io::{self, Seek, Write};

use glam::{DAffine2, DVec2};
use tiff::TiffResult;
use tiff::encoder::colortype::{ColorType, Gray32Float, GrayI16};
use tiff::encoder::{
    Compression, DeflateLevel, DirectoryEncoder, TiffEncoder, TiffKindStandard, TiffValue,
};
use tiff::tags::{Tag, Type};

use crate::terrain::{GeoKeys, Georeference, Terrain};

pub fn write(terrain: &Terrain, out: impl Write + Seek) -> io::Result<()> {
    // Nodata is the lowest 16-bit integer, unless the ground reaches down to that.
    let [low, high] = terrain.range();
    let is_above_nodata = low > f32::from(i16::MIN);
    let nodata = if is_above_nodata {
        f32::from(i16::MIN)
    } else {
        f32::NAN
    };

    let is_whole_metres = terrain.quantisation.is_some_and(|quantisation| {
        quantisation.step.fract() == 0.0 && quantisation.offset.fract() == 0.0
    });
    let fits_16_bits = is_above_nodata && high <= f32::from(i16::MAX);
    let written = if is_whole_metres && fits_16_bits {
        write_as::<GrayI16>(terrain, out, nodata, |height| height as i16)
    } else {
        write_as::<Gray32Float>(terrain, out, nodata, |height| height)
    };
    written.map_err(io::Error::other)
}

/// Writes the terrain with samples of the type `C`, which `to_sample` makes from metres.
fn write_as<C: ColorType>(
    terrain: &Terrain,
    out: impl Write + Seek,
    nodata: f32,
    to_sample: fn(f32) -> C::Inner,
) -> TiffResult<()>
where
    [C::Inner]: TiffValue,
{
    let size = terrain.size();
    let mut encoder =
        TiffEncoder::new(out)?.with_compression(Compression::Deflate(DeflateLevel::Fast));
    let mut image = encoder.new_image::<C>(size.x, size.y)?;

    let tags = image.encoder();
    write_georeference(tags, terrain)?;
    write_text(tags, Tag::Copyright, &terrain.credit)?;
    if terrain.nodata_count() > 0 {
        // GDAL spells NaN in lower case.
        write_text(tags, Tag::GdalNodata, &nodata.to_string().to_lowercase())?;
    }

    let from_north = (0..size.y).rev().flat_map(|y| terrain.row(y));
    let samples: Vec<C::Inner> = from_north
        .map(|&height| to_sample(if height.is_nan() { nodata } else { height }))
        .collect();
    image.write_data(&samples)
}

/// Writes where the grid lies. A terrain without a georeference keeps its spacing, with its
/// south-west sample at the origin of no named system.
fn write_georeference(
    tags: &mut DirectoryEncoder<impl Write + Seek, TiffKindStandard>,
    terrain: &Terrain,
) -> TiffResult<()> {
    let plain_metres = DAffine2::from_scale(terrain.spacing());
    let local = Georeference::new(plain_metres, GeoKeys::local_metres());
    let georeference = terrain.georeference.as_ref().unwrap_or(&local);
    let keys = &georeference.keys;

    // The tags give the coordinates of column 0 and row 0. That is the north-west sample itself if
    // pixels are points, and otherwise the outer corner of its pixel.
    let margin = if keys.pixel_is_point() { 0.0 } else { 0.5 };
    let last_row = f64::from(terrain.size().y - 1);
    let transform = georeference.transform();
    let start = transform.transform_point2(DVec2::new(-margin, last_row + margin));
    if georeference.axes.is_none() {
        let [cell_x, cell_y] = georeference.cell;
        let tie_point = [0.0, 0.0, 0.0, start.x, start.y, 0.0];
        tags.write_tag(Tag::ModelPixelScaleTag, [cell_x, cell_y, 0.0].as_slice())?;
        tags.write_tag(Tag::ModelTiepointTag, tie_point.as_slice())?;
    } else {
        let by_column = transform.matrix2.x_axis;
        let by_row = -transform.matrix2.y_axis;
        let matrix = [
            [by_column.x, by_row.x, 0.0, start.x],
            [by_column.y, by_row.y, 0.0, start.y],
            [0.0; 4],
            [0.0, 0.0, 0.0, 1.0],
        ];
        tags.write_tag(Tag::ModelTransformationTag, matrix.as_flattened())?;
    }

    if !keys.directory.is_empty() {
        tags.write_tag(Tag::GeoKeyDirectoryTag, keys.directory.as_slice())?;
    }
    if !keys.doubles.is_empty() {
        tags.write_tag(Tag::GeoDoubleParamsTag, keys.doubles.as_slice())?;
    }
    write_text(tags, Tag::GeoAsciiParamsTag, &keys.ascii)
}

/// Writes a tag of text, unless the text is empty.
fn write_text(
    tags: &mut DirectoryEncoder<impl Write + Seek, TiffKindStandard>,
    tag: Tag,
    text: &str,
) -> TiffResult<()> {
    if text.is_empty() {
        return Ok(());
    }
    tags.write_tag(tag, Utf8Text(text.replace('\0', " ") + "\0"))
}

/// TIFF's text should be ASCII, and the library allows no other. But GDAL reads and writes UTF-8.
struct Utf8Text(String);

impl TiffValue for Utf8Text {
    const BYTE_LEN: u8 = 1;
    const FIELD_TYPE: Type = Type::ASCII;

    fn count(&self) -> usize {
        self.0.len()
    }

    fn data(&self) -> Cow<'_, [u8]> {
        self.0.as_bytes().into()
    }
}
