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

use std::ops::Range;

use glam::DVec2;

use super::layers::Standing;
use super::{Content, Format, ImportError, Input, Raster, refuse};
use crate::crs::Declaration;
use crate::crs::unit::{FOOT, US_SURVEY_FOOT};
use crate::terrain::checked_size;

pub const FORMAT: Format = Format {
    name: "USGS .dem",
    standing: Standing::Preferred,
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
const VERTICAL_DATUM: Range<usize> = 888..890;
const HORIZONTAL_DATUM: Range<usize> = 890..892;

// Codes in those fields. Every field is read as a float.
const SYSTEM_UTM: f64 = 1.0;
const UNIT_FEET: f64 = 1.0;
const UNIT_ARC_SECONDS: f64 = 3.0;
const SYSTEM_STATE_PLANE: f64 = 2.0;
const UNIT_RADIANS: f64 = 0.0;

/// The EPSG codes for the horizontal datums from 1 on: NAD27, WGS 72, WGS 84, NAD83, Old Hawaiian
/// and Puerto Rico. An older file has no such field, and is on the first.
const HORIZONTAL_DATUMS: [u16; 6] = [4267, 4322, 4326, 4269, 4135, 4139];
/// The vertical datums NGVD29 and NAVD88, each with EPSG's code. The number 1 is a local sea level.
const VERTICAL_DATUMS: [(f64, u16); 2] = [(2.0, 7968), (3.0, 5703)];

/// Where the first profile starts, in the format's several versions.
const PROFILE_STARTS: [usize; 4] = [1024, 864, 893, 918];
/// A stored height at or below this is nodata.
const VOID: f64 = -32767.0;
/// A corner that lies less than this many rows beyond a row adds no further row.
const ROW_TOLERANCE: f64 = 1e-3;
/// A grid with more samples than this for each byte of the file comes of a damaged header.
const MAX_SAMPLES_PER_BYTE: usize = 8;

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
    raster.scale = step;
    raster.height_unit = Some(match field(bytes, HEIGHT_UNIT) {
        Some(UNIT_FEET) => FOOT,
        _ => 1.0,
    });

    let origin = rows.first_sample + DVec2::Y * rows.south * cell_y;
    let cell = DVec2::new(cell_x, cell_y);
    let (per_degree, crs) = coordinate_system(bytes);
    raster.place(origin / per_degree, cell / per_degree);
    raster.crs = crs;
    let datum = field(bytes, VERTICAL_DATUM);
    if let Some(&(_, code)) = VERTICAL_DATUMS
        .iter()
        .find(|(number, _)| Some(*number) == datum)
    {
        raster.crs = raster.crs.with_vertical_code(code);
    }
    Ok(Content::Grid(raster))
}

/// The system, after the number of the file's ground units in one of the system's.
fn coordinate_system(bytes: &[u8]) -> (f64, Declaration) {
    let datum = field(bytes, HORIZONTAL_DATUM).unwrap_or(1.0) - 1.0;
    let base = *HORIZONTAL_DATUMS
        .get(datum as usize)
        .unwrap_or(&HORIZONTAL_DATUMS[0]);
    let unit = match field(bytes, GROUND_UNIT) {
        Some(UNIT_ARC_SECONDS) => return (3600.0, Declaration::geographic(base)),
        Some(UNIT_RADIANS) if field(bytes, REFERENCE_SYSTEM) == Some(0.0) => {
            return (1f64.to_radians(), Declaration::geographic(base));
        }
        Some(UNIT_FEET) => US_SURVEY_FOOT,
        _ => 1.0,
    };
    let zone = field(bytes, ZONE).unwrap_or(0.0) as i16;
    let crs = match field(bytes, REFERENCE_SYSTEM) {
        Some(SYSTEM_UTM) if (1..=60).contains(&zone.unsigned_abs()) => {
            Declaration::utm(zone, base, unit)
        }
        Some(SYSTEM_STATE_PLANE) => {
            Declaration::unknown_projection(&format!("State Plane zone {zone}"), unit)
        }
        _ => Declaration::unknown_projection("", unit),
    };
    (1.0, crs)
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
