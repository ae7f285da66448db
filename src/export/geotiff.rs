//! GeoTIFF: heights in metres, as 16-bit integers where that is exact and as floats otherwise.

use std::io::{self, Seek, Write};

use tiff::encoder::colortype::{ColorType, Gray32Float, GrayI16};
use tiff::encoder::{Compression, DeflateLevel, TiffEncoder, TiffValue};
use tiff::{TiffResult, tags::Tag};

use crate::terrain::{GeoKeys, Georeference, Terrain};

pub fn write(terrain: &Terrain, out: impl Write + Seek) -> io::Result<()> {
    let [low, high] = terrain.range();
    let sentinel = if low > f32::from(i16::MIN) {
        f32::from(i16::MIN)
    } else {
        f32::NAN
    };
    let is_whole = terrain.quantisation.is_some_and(|quantisation| {
        quantisation.step.fract() == 0.0 && quantisation.offset.fract() == 0.0
    });
    let written = if is_whole && low > sentinel && high <= f32::from(i16::MAX) {
        write_as::<GrayI16>(terrain, out, sentinel, |height| height as i16)
    } else {
        write_as::<Gray32Float>(terrain, out, sentinel, |height| height)
    };
    written.map_err(io::Error::other)
}

fn write_as<C: ColorType>(
    terrain: &Terrain,
    out: impl Write + Seek,
    sentinel: f32,
    convert: fn(f32) -> C::Inner,
) -> TiffResult<()>
where
    [C::Inner]: TiffValue,
{
    let size = terrain.size();
    let mut encoder =
        TiffEncoder::new(out)?.with_compression(Compression::Deflate(DeflateLevel::Fast));
    let mut image = encoder.new_image::<C>(size.x, size.y)?;
    let tags = image.encoder();

    let local = Georeference {
        origin: [0.0; 2],
        cell: terrain.spacing().into(),
        keys: GeoKeys::default(),
    };
    let Georeference { origin, cell, keys } = terrain.georeference.as_ref().unwrap_or(&local);
    let inset = if keys.pixel_is_point() { 0.0 } else { 0.5 };
    let north_west = [
        origin[0] - inset * cell[0],
        origin[1] + (f64::from(size.y - 1) + inset) * cell[1],
    ];
    tags.write_tag(Tag::ModelPixelScaleTag, &[cell[0], cell[1], 0.0][..])?;
    tags.write_tag(
        Tag::ModelTiepointTag,
        &[0.0, 0.0, 0.0, north_west[0], north_west[1], 0.0][..],
    )?;
    if !keys.directory.is_empty() {
        tags.write_tag(Tag::GeoKeyDirectoryTag, &keys.directory[..])?;
    }
    if !keys.doubles.is_empty() {
        tags.write_tag(Tag::GeoDoubleParamsTag, &keys.doubles[..])?;
    }
    for (tag, text) in [
        (Tag::GeoAsciiParamsTag, &keys.ascii),
        (Tag::Copyright, &terrain.credit),
    ] {
        // TIFF text is ASCII. Replacing bytes keeps the offsets that the keys hold.
        let ascii: String = text
            .bytes()
            .map(|byte| {
                if (1..128).contains(&byte) {
                    char::from(byte)
                } else {
                    '?'
                }
            })
            .collect();
        if !ascii.is_empty() {
            tags.write_tag(tag, ascii.as_str())?;
        }
    }
    if terrain.nodata_count() > 0 {
        tags.write_tag(
            Tag::GdalNodata,
            sentinel.to_string().to_lowercase().as_str(),
        )?;
    }
    let north_first = (0..size.y).rev().flat_map(|y| terrain.row(y));
    image.write_data(
        &north_first
            .map(|&height| convert(if height.is_nan() { sentinel } else { height }))
            .collect::<Vec<_>>(),
    )
}
