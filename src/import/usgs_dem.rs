//! USGS `.dem` (Standards for Digital Elevation Models): text, as Fortran writes it.
//!
//! Record A is the header, with fields of fixed width. A record B follows for each column, from the
//! west. It is called a *profile*: nine numbers about the column, and then its heights from the
//! south.
//!
//! A file covers a quadrangle of longitude and latitude. On a projected grid that is slightly
//! turned, so profiles start at different rows and have different lengths:
//!
//! ```text
//! . . # # . .
//! # # # # # .      #  a height in a profile
//! # # # # # #      .  nodata
//! . # # # # #
//! . . # # . .
//! ```

use std::ops::{Range, RangeInclusive};

use glam::DVec2;

use super::{Content, Format, ImportError, Input, Raster, refuse};
use crate::terrain::epsg_feet::FOOT;
use crate::terrain::{GeoKeys, checked_size};

pub const FORMAT: Format = Format {
    name: "USGS .dem",
    recognises,
    read,
};

// The fields of record A.
const REFERENCE_SYSTEM: Range<usize> = 156..162;
const ZONE: Range<usize> = 162..168;
const GROUND_UNIT: Range<usize> = 528..534;
const HEIGHT_UNIT: Range<usize> = 534..540;
const SIDE_COUNT: Range<usize> = 540..546;
const FIRST_CORNER_X: Range<usize> = 546..570;
const CORNER_YS: [Range<usize>; 4] = [570..594, 618..642, 666..690, 714..738];
const RESOLUTION_X: Range<usize> = 816..828;
const RESOLUTION_Y: Range<usize> = 828..840;
const RESOLUTION_Z: Range<usize> = 840..852;
const PROFILE_ROWS: Range<usize> = 852..858;
const PROFILE_COLUMNS: Range<usize> = 858..864;
const HORIZONTAL_DATUM: Range<usize> = 890..892;

// Codes in those fields. Every field is read as a float.
const SYSTEM_UTM: f64 = 1.0;
const UNIT_FEET: f64 = 1.0;
const UNIT_ARC_SECONDS: f64 = 3.0;
const DATUM_WGS84: f64 = 3.0;
const DATUM_NAD83: f64 = 4.0;

/// Where the first profile starts, in the format's several versions.
const PROFILE_STARTS: [usize; 4] = [1024, 864, 893, 918];
/// A stored height at or below this is nodata.
const VOID: f64 = -32767.0;
/// A corner that lies less than this many rows beyond a row adds no further row.
const ROW_TOLERANCE: f64 = 1e-3;
/// A grid with more samples than this for each byte of the file comes of a damaged header.
const MAX_SAMPLES_PER_BYTE: usize = 8;

/// The EPSG codes of the systems on one datum.
struct DatumCodes {
    geographic: u16,
    /// The code of a UTM zone, less the zone's number.
    utm_base: u16,
}

const NAD27: DatumCodes = DatumCodes {
    geographic: 4267,
    utm_base: 26700,
};
const NAD83: DatumCodes = DatumCodes {
    geographic: 4269,
    utm_base: 26900,
};
/// The UTM zones whose codes follow that rule on both datums.
const UTM_ZONES: RangeInclusive<f64> = 1.0..=22.0;

/// There is no signature, but the quadrangle always has four sides and one row of profiles.
fn recognises(input: Input) -> bool {
    let bytes = input.file.bytes;
    field(bytes, SIDE_COUNT) == Some(4.0)
        && field(bytes, PROFILE_ROWS) == Some(1.0)
        && field(bytes, RESOLUTION_X).is_some()
        && field(bytes, FIRST_CORNER_X).is_some()
}

fn read(input: Input) -> Result<Content, ImportError> {
    let bytes = input.file.bytes;
    let resolution = [RESOLUTION_X, RESOLUTION_Y, RESOLUTION_Z]
        .map(|range| field(bytes, range).filter(|&resolution| resolution > 0.0));
    let columns = field(bytes, PROFILE_COLUMNS);
    let ([Some(cell_x), Some(cell_y), Some(step)], Some(columns)) = (resolution, columns) else {
        refuse!("this DEM's header does not give its resolution and its number of columns");
    };

    let profiles = read_profiles(bytes, columns, step)?;
    let rows = RowSpan::covering_corners(bytes, &profiles, cell_y);
    let mut raster = rasterise(&profiles, &rows, bytes.len())?;
    raster.scale = match field(bytes, HEIGHT_UNIT) {
        Some(UNIT_FEET) => step * FOOT,
        _ => step,
    };

    let mut origin = rows.first_sample + DVec2::Y * rows.south * cell_y;
    let mut cell = DVec2::new(cell_x, cell_y);
    if field(bytes, GROUND_UNIT) == Some(UNIT_ARC_SECONDS) {
        origin /= 3600.0;
        cell /= 3600.0;
    }
    // The scale already turns heights into metres.
    let keys = coordinate_system(bytes).with_vertical_unit(1.0);
    raster.place_in(origin, cell, keys, input.options);
    Ok(Content::Grid(raster))
}

fn coordinate_system(bytes: &[u8]) -> GeoKeys {
    // WGS 84 is taken as NAD83, which lies within about two metres of it.
    let datum = match field(bytes, HORIZONTAL_DATUM) {
        Some(DATUM_WGS84 | DATUM_NAD83) => NAD83,
        _ => NAD27,
    };
    let zone = field(bytes, ZONE).unwrap_or(0.0);
    let is_utm = field(bytes, REFERENCE_SYSTEM) == Some(SYSTEM_UTM) && UTM_ZONES.contains(&zone);
    match field(bytes, GROUND_UNIT) {
        Some(UNIT_ARC_SECONDS) => GeoKeys::geographic(Some(datum.geographic)),
        Some(UNIT_FEET) => GeoKeys::projected(None, FOOT),
        _ if is_utm => GeoKeys::projected(Some(datum.utm_base + zone as u16), 1.0),
        _ => GeoKeys::projected(None, 1.0),
    }
}

/// One column of the grid.
struct Profile {
    /// The place of its southernmost sample, in the file's ground unit.
    start: DVec2,
    /// Its heights from the south, in steps of the header's z resolution. NaN is nodata.
    heights: Vec<f32>,
}

impl Profile {
    /// Takes one record B from `numbers`. `step` is the header's z resolution.
    fn take(numbers: &mut impl Iterator<Item = Option<f64>>, step: f64) -> Option<Self> {
        let preamble: [Option<f64>; 9] = std::array::from_fn(|_| numbers.next().flatten());
        let [_row, _column, rows, columns, x, y, base, _min, _max] = preamble;
        if columns != Some(1.0) {
            return None;
        }
        let start = DVec2::new(x?, y?);
        let base_steps = base? / step;

        let mut heights = Vec::new();
        for _ in 0..rows? as usize {
            let stored = numbers.next().flatten()?;
            heights.push(if stored <= VOID {
                f32::NAN
            } else {
                (stored + base_steps) as f32
            });
        }
        Some(Self { start, heights })
    }
}

fn read_profiles(bytes: &[u8], columns: f64, step: f64) -> Result<Vec<Profile>, ImportError> {
    // The header does not give its own length, so find the first start at which a profile parses.
    let body = PROFILE_STARTS
        .iter()
        .filter_map(|&start| bytes.get(start..))
        .find(|body| Profile::take(&mut numbers(body), step).is_some())
        .unwrap_or_default();

    let mut numbers = numbers(body);
    let mut profiles = Vec::new();
    for column in 1..=columns as u32 {
        let Some(profile) = Profile::take(&mut numbers, step) else {
            refuse!("column {column} of {columns} is damaged; the file may be cut short");
        };
        profiles.push(profile);
    }
    Ok(profiles)
}

/// The grid's rows, numbered northwards from the first profile's first sample, which is in row 0.
struct RowSpan {
    /// The place of that sample, in the file's ground unit.
    first_sample: DVec2,
    /// The distance between rows, in the same unit.
    cell_y: f64,
    /// The number of the southernmost row: a whole number, and zero or less.
    south: f64,
    /// The number of the northernmost row: a whole number, and zero or more.
    north: f64,
}

impl RowSpan {
    /// The rows that it takes to reach all four corners of the quadrangle.
    fn covering_corners(bytes: &[u8], profiles: &[Profile], cell_y: f64) -> Self {
        let mut rows = Self {
            first_sample: profiles.first().map_or(DVec2::ZERO, |first| first.start),
            cell_y,
            south: 0.0,
            north: 0.0,
        };
        for corner_y in CORNER_YS {
            if let Some(y) = field(bytes, corner_y) {
                let row = rows.row_at(y);
                rows.south = rows.south.min((row + ROW_TOLERANCE).floor());
                rows.north = rows.north.max((row - ROW_TOLERANCE).ceil());
            }
        }
        rows
    }

    /// The row, with a fraction, at the coordinate `y`.
    fn row_at(&self, y: f64) -> f64 {
        (y - self.first_sample.y) / self.cell_y
    }
}

/// Puts each profile into its column of a grid. Heights outside `rows` are dropped.
fn rasterise(
    profiles: &[Profile],
    rows: &RowSpan,
    file_length: usize,
) -> Result<Raster, ImportError> {
    let size = checked_size(
        profiles.len() as u64,
        (rows.north - rows.south + 1.0) as u64,
    )?;
    let sample_count = size.element_product() as usize;
    if sample_count > MAX_SAMPLES_PER_BYTE * file_length {
        refuse!("this DEM's corners are far outside its profiles");
    }

    let mut values = vec![f32::NAN; sample_count];
    for (x, profile) in profiles.iter().enumerate() {
        let start_from_north = rows.north - rows.row_at(profile.start.y).round();
        for (index, &height) in profile.heights.iter().enumerate() {
            let from_north = start_from_north - index as f64;
            if from_north >= 0.0
                && let Some(value) = values.get_mut(from_north as usize * size.x as usize + x)
            {
                *value = height;
            }
        }
    }
    Ok(Raster::from_text(size, values))
}

/// The number in a field of record A.
fn field(bytes: &[u8], range: Range<usize>) -> Option<f64> {
    fortran_number(bytes.get(range)?)
}

/// Reads a number whose exponent may be written with a D, as in `0.5D+03`.
fn fortran_number(text: &[u8]) -> Option<f64> {
    let text = std::str::from_utf8(text).ok()?;
    text.trim().replace(['D', 'd'], "e").parse().ok()
}

/// The numbers in the profiles, with `None` for a word that is not one. A negative number can fill
/// its field and touch the one before it, as in `412-32767`.
fn numbers(bytes: &[u8]) -> impl Iterator<Item = Option<f64>> + '_ {
    let is_same_number = |before: &u8, next: &u8| !(before.is_ascii_digit() && *next == b'-');
    bytes
        .split(|&byte| byte.is_ascii_whitespace() || byte == 0)
        .flat_map(move |word| word.chunk_by(is_same_number))
        .map(fortran_number)
}
