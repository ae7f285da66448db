//! GeoTIFF: one band of heights in metres, in deflated strips from the north.
//!
//! The heights are 16-bit integers where that is exact, and 32-bit floats otherwise. The source's
//! coordinate system is written back as it was read, and nodata is named in GDAL's tag.

use std::io::{self, Seek, Write};

use tiff::encoder::colortype::{ColorType, Gray32Float, GrayI16};
use tiff::encoder::{
    Compression, DeflateLevel, DirectoryEncoder, TiffEncoder, TiffKindStandard, TiffValue,
};
use tiff::{TiffResult, tags::Tag};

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
    let local = Georeference {
        origin: [0.0; 2],
        cell: terrain.spacing().into(),
        keys: GeoKeys::default(),
    };
    let georeference = terrain.georeference.as_ref().unwrap_or(&local);
    let [origin_x, origin_y] = georeference.origin;
    let [cell_x, cell_y] = georeference.cell;
    let keys = &georeference.keys;

    // The tie point gives the coordinates of column 0 and row 0. That is the north-west sample
    // itself if pixels are points, and otherwise the outer corner of its pixel.
    let margin = if keys.pixel_is_point() { 0.0 } else { 0.5 };
    let last_row = f64::from(terrain.size().y - 1);
    let west = origin_x - margin * cell_x;
    let north = origin_y + (last_row + margin) * cell_y;
    let pixel_scale = [cell_x, cell_y, 0.0];
    let tie_point = [0.0, 0.0, 0.0, west, north, 0.0];
    tags.write_tag(Tag::ModelPixelScaleTag, pixel_scale.as_slice())?;
    tags.write_tag(Tag::ModelTiepointTag, tie_point.as_slice())?;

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
    // TIFF text is ASCII without zeros. Other bytes are replaced one for one, because the keys of a
    // coordinate system hold offsets into its text.
    let to_ascii = |byte: u8| match byte {
        1..=127 => char::from(byte),
        _ => '?',
    };
    let ascii: String = text.bytes().map(to_ascii).collect();
    tags.write_tag(tag, ascii.as_str())
}
