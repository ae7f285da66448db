//! GeoTIFF, BigTIFF and COG: the first image's first band.

mod chunks;

use std::io::{Cursor, Read, Seek, SeekFrom};

use glam::{BVec2, DVec2, UVec2};
use tiff::decoder::Decoder;
use tiff::tags::Tag;

use super::raster::{Kind, Lowest};
use super::{Content, Format, ImportError, Input, Options, Raster};
use crate::terrain::epsg_feet::{FOOT, US_SURVEY_FOOT};
use crate::terrain::{GeoKeys, HeightStats, TerrainInfo};
use chunks::Chunks;

pub const FORMAT: Format = Format {
    name: "GeoTIFF",
    recognises: |input| is_tiff(input.file.bytes),
    read,
};

const GDAL_METADATA: Tag = Tag::Unknown(42112);
/// In NewSubfileType.
const FULL_SIZE_MASK: u32 = 4;
/// Rows decoded at once, so that a file of thin strips keeps all the cores busy.
const ROWS_AT_ONCE: u32 = 128;

fn is_tiff(bytes: &[u8]) -> bool {
    [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"]
        .iter()
        .any(|magic| bytes.starts_with(*magic))
}

/// A TIFF that is read a few rows at a time, so that it need not fit in memory.
pub struct TiffRows<R: Read + Seek> {
    tiff: Decoder<R>,
    chunks: Chunks,
    mask: Option<Chunks>,
    /// All but the values.
    raster: Raster,
    /// Whether the file runs east to west, and south to north.
    is_flipped: BVec2,
}

fn read(input: Input) -> Result<Content, ImportError> {
    let (mut file, mut values) = (
        TiffRows::new(Cursor::new(input.file.bytes), input.options)?,
        Vec::new(),
    );
    file.for_each_row(|_, row| values.extend_from_slice(row))?;
    file.raster.values = values;
    if file.is_flipped.y {
        file.raster.reverse_rows();
    }
    Ok(Content::Grid(file.raster))
}

impl<R: Read + Seek> TiffRows<R> {
    pub fn new(mut file: R, options: &Options) -> Result<Self, ImportError> {
        let length = file
            .seek(SeekFrom::End(0))
            .and_then(|length| file.rewind().map(|()| length))
            .map_err(ImportError::damaged("TIFF"))?;
        let mut tiff = Decoder::new(file).map_err(ImportError::damaged("TIFF"))?;
        let chunks = Chunks::new(&mut tiff, length)?;
        let mut raster = Raster::new(chunks.size, Vec::new(), chunks.sample.kind != Kind::Float);
        let mut text = |tag| tiff.get_tag_ascii_string(tag).unwrap_or_default();
        (raster.nodata, raster.credit) = (
            text(Tag::GdalNodata).trim().parse().ok(),
            text(Tag::Copyright),
        );
        let metadata = text(GDAL_METADATA);
        let mut keys = GeoKeys {
            ascii: text(Tag::GeoAsciiParamsTag),
            directory: tiff
                .get_tag_u16_vec(Tag::GeoKeyDirectoryTag)
                .unwrap_or_default(),
            doubles: tiff
                .get_tag_f64_vec(Tag::GeoDoubleParamsTag)
                .unwrap_or_default()
                .into_iter()
                .map(finite_or_zero)
                .collect(),
        };
        if let (None, Some(unit)) = (
            keys.vertical_unit(),
            item(&metadata, "unittype").and_then(named_unit),
        ) {
            keys = keys.with_vertical_unit(unit);
        }
        let (unit, number) = (keys.vertical_unit().unwrap_or(1.0), |role| {
            item(&metadata, role).and_then(|value| value.parse::<f64>().ok())
        });
        (raster.scale, raster.offset) = (
            number("scale").unwrap_or(1.0) * unit,
            number("offset").unwrap_or(0.0) * unit,
        );
        let is_flipped = place(&mut tiff, keys, &mut raster, options);

        // A mask comes next, before any overviews.
        let has_mask = tiff.more_images()
            && tiff.next_image().is_ok()
            && tiff.get_tag_u32(Tag::NewSubfileType).ok() == Some(FULL_SIZE_MASK);
        let mask = has_mask
            .then(|| Chunks::new(&mut tiff, length))
            .transpose()?;
        let mask = mask.filter(|mask| mask.size == chunks.size);
        Ok(Self {
            tiff,
            chunks,
            mask,
            raster,
            is_flipped,
        })
    }

    pub fn size(&self) -> UVec2 {
        self.chunks.size
    }

    /// Gives every row as stored, west to east and in the file's order, with its number from the south.
    fn for_each_row(&mut self, mut visit: impl FnMut(u32, &mut [f32])) -> Result<(), ImportError> {
        let (size, absent) = (self.chunks.size, self.raster.nodata.unwrap_or(0.0) as f32);
        // For the image and its mask: the rows at hand, and the number of the first.
        let mut held = [(Vec::new(), 0), (Vec::new(), 0)];
        for y in 0..size.y {
            for ((values, first), (chunks, absent)) in held
                .iter_mut()
                .zip([(Some(&self.chunks), absent), (self.mask.as_ref(), 0.0)])
            {
                if let Some(chunks) =
                    chunks.filter(|_| ((y - *first) * size.x) as usize == values.len())
                {
                    let height = chunks.band_height();
                    (*values, *first) = (
                        chunks.read(
                            self.tiff.inner(),
                            y / height,
                            ROWS_AT_ONCE.div_ceil(height),
                            absent,
                        )?,
                        y,
                    );
                }
            }
            let [row, mask] = held.each_mut().map(|(values, first)| {
                values
                    .chunks_exact_mut(size.x as usize)
                    .nth((y - *first) as usize)
                    .unwrap_or_default()
            });
            row.iter_mut()
                .zip(mask)
                .filter(|(_, mask)| **mask == 0.0)
                .for_each(|(value, _)| *value = f32::NAN);
            if self.is_flipped.x {
                row.reverse();
            }
            visit(if self.is_flipped.y { y } else { size.y - 1 - y }, row);
        }
        Ok(())
    }

    /// Gives every row in metres, with its number from the south, and returns what it makes up and what was assumed.
    /// If the file turns out to hold an untagged sentinel, every row is given a second time.
    pub fn read_metres(
        mut self,
        options: &Options,
        mut visit: impl FnMut(u32, &[f32]),
    ) -> Result<(TerrainInfo, Vec<String>), ImportError> {
        let mut raster = Raster {
            nodata: self.raster.nodata,
            ..Raster::new(self.size(), Vec::new(), false)
        };
        std::mem::swap(&mut raster, &mut self.raster);
        raster.override_units(options);
        let mut pass = |raster: &Raster, sentinel| {
            let (mut lowest, mut survey) = (Lowest::NONE, HeightStats::default());
            self.for_each_row(|y, row| {
                raster.mark_named(row, options);
                lowest = lowest.with(row);
                raster.to_metres(row, sentinel);
                survey.add(row);
                visit(y, row);
            })?;
            Ok::<_, ImportError>((lowest, survey))
        };
        let (lowest, mut survey) = pass(&raster, None)?;
        if let Some(sentinel) = options
            .nodata
            .is_none()
            .then(|| lowest.sentinel(&mut raster.notes))
            .flatten()
        {
            survey = pass(&raster, Some(sentinel))?.1;
        }
        let facts = TerrainInfo::new(raster.size, raster.settle_spacing(options), &survey)?;
        Ok((
            TerrainInfo {
                quantisation: raster.quantisation().or(facts.quantisation),
                georeference: raster.georeference,
                credit: raster.credit,
                ..facts
            },
            raster.notes,
        ))
    }
}

/// The manifest is JSON, which has no infinity.
fn finite_or_zero(value: f64) -> f64 {
    if value.is_finite() { value } else { 0.0 }
}

/// The text of GDAL's `<Item ... role="ROLE">text</Item>`.
fn item<'a>(metadata: &'a str, role: &str) -> Option<&'a str> {
    let (_, rest) = metadata.split_once(&format!("role=\"{role}\""))?;
    Some(rest.split_once('>')?.1.split_once('<')?.0.trim())
}

fn named_unit(name: &str) -> Option<f64> {
    match name.to_lowercase().as_str() {
        "ft" | "foot" | "feet" => Some(FOOT),
        "m" | "metre" | "meter" | "metres" | "meters" => Some(1.0),
        "us survey foot" | "ftus" | "us-ft" => Some(US_SURVEY_FOOT),
        _ => None,
    }
}

/// Sets the georeference. Returns whether the file runs east to west, and south to north.
fn place<R: Read + Seek>(
    tiff: &mut Decoder<R>,
    keys: GeoKeys,
    raster: &mut Raster,
    options: &Options,
) -> BVec2 {
    let mut numbers = |tag| tiff.get_tag_f64_vec(tag).unwrap_or_default();
    let (scale, tie, matrix) = (
        numbers(Tag::ModelPixelScaleTag),
        numbers(Tag::ModelTiepointTag),
        numbers(Tag::ModelTransformationTag),
    );
    let (corner, step) = match (&scale[..], &tie[..], &matrix[..]) {
        (&[dx, dy, ..], &[column, row, _, x, y, ..], _) => (
            DVec2::new(x - column * dx, y + row * dy),
            DVec2::new(dx, -dy),
        ),
        (_, _, &[dx, 0.0, _, x, 0.0, dy, _, y, ..]) => (DVec2::new(x, y), DVec2::new(dx, dy)),
        (_, _, &[a, b, _, x, c, d, _, y, ..]) => {
            raster.notes.push(
                "the grid is rotated in its coordinate system; its first row is shown as north"
                    .into(),
            );
            (DVec2::new(x, y), DVec2::new(a.hypot(c), -b.hypot(d)))
        }
        (&[dx, dy, ..], ..) => (DVec2::ZERO, DVec2::new(dx, -dy)),
        _ => return BVec2::FALSE,
    };
    let first = corner + step * if keys.pixel_is_point() { 0.0 } else { 0.5 };
    let last = first + step * (raster.size - 1).as_dvec2();
    raster.place_in(first.min(last), step.abs(), keys, options);
    BVec2::new(step.x < 0.0, step.y > 0.0)
}
