//! Tables of x, y and z as text: XYZ, CSV, and the point lists of surveyors.
//!
//! ```text
//! Survey of the north field          any title or comments
//! Easting;Northing;Height (ft)       a heading, which may be missing
//! 500010,5;4100020,0;812,25          a line for each point
//! ```
//!
//! There is no standard, so `table.rs` works out from the first lines how the file is written.
//! Points that lie in even rows and columns become a grid, and any others a point set.

mod columns;
mod fields;
mod grid;
mod table;

use glam::DVec3;

use super::guess::{DEGREES_NOTE, looks_like_degrees};
use super::text::{self, Decimal};
use super::{Cloud, Content, Format, ImportError, Input, wkt};
use crate::terrain::GeoKeys;
use grid::PointGrid;
use table::TableLayout;

pub const FORMAT: Format = Format {
    name: "XYZ and CSV",
    recognises,
    read,
};

/// What spreadsheets and scripts write for no value.
const BLANKS: [&str; 8] = ["", "-", "na", "n/a", "#n/a", "null", "none", "nodata"];
/// Once there are this many notes, further lines are passed over without one.
const MAX_NOTES: usize = 5;
/// Points that are this many times as high as they are wide are steeper than any cliff, so their x
/// and y cannot be in metres.
const MAX_STEEPNESS: f64 = 10.0;

fn recognises(input: Input) -> bool {
    text::opening(input.file.bytes).is_some_and(|text| table::find_separator(&text).is_some())
}

fn read(input: Input) -> Result<Content, ImportError> {
    let text = text::decode(input.file.bytes);
    let mut notes = Vec::new();
    let table = TableLayout::find(&text, input.options.columns, &mut notes)?;
    let points = read_points(&text, &table, &mut notes)?;

    // For x and y, a sidecar outranks the heading. For heights, the heading outranks the sidecar.
    let mut keys = wkt::sidecar_keys(input).unwrap_or_else(|| heading_keys(&table));
    let scale = table.height_unit.or(keys.vertical_unit()).unwrap_or(1.0);
    if table.height_unit.is_some() {
        keys = keys.with_vertical_unit(scale);
    }

    if let Some(grid) = PointGrid::find(&points) {
        let mut raster = grid.rasterise(&points);
        raster.scale = scale;
        raster.notes = notes;
        raster.place_in(grid.origin, grid.cell, keys, input.options);
        return Ok(Content::Grid(raster));
    }

    if !keys.is_known() && input.options.spacing.is_none() && must_be_degrees(&points) {
        notes.push(DEGREES_NOTE.into());
        keys = GeoKeys::wgs84();
    }
    Ok(Content::Points(Cloud {
        points,
        keys,
        scale,
        notes,
    }))
}

/// As much of a coordinate system as the heading gives.
fn heading_keys(table: &TableLayout) -> GeoKeys {
    match table.horizontal_unit {
        Some(unit) => GeoKeys::projected(None, unit),
        None if table.is_in_degrees => GeoKeys::wgs84(),
        None => GeoKeys::default(),
    }
}

/// Whether scattered points make sense only as longitude and latitude.
fn must_be_degrees(points: &[DVec3]) -> bool {
    let all = || points.iter().copied();
    let low = all().reduce(DVec3::min).unwrap_or_default();
    let high = all().reduce(DVec3::max).unwrap_or_default();
    let extent = high - low;
    let is_too_steep = extent.z > MAX_STEEPNESS * extent.truncate().max_element();
    is_too_steep && looks_like_degrees(low.truncate(), high.truncate(), 0.0)
}

/// The table's points. One without an x or a y is dropped, and a missing height is NaN.
fn read_points(
    text: &str,
    table: &TableLayout,
    notes: &mut Vec<String>,
) -> Result<Vec<DVec3>, ImportError> {
    let mut points = Vec::new();
    for line in text::lines(text) {
        if line.number < table.first_line || fields::is_comment(line.text) {
            continue;
        }
        let row = fields::split(line.text, table.separator);
        match read_point(&row, table) {
            Ok(point) => {
                if point.truncate().is_finite() {
                    points.push(point);
                }
            }
            Err(column) => {
                if has_a_number(&row, table.decimal) {
                    return Err(unreadable_column(line.number, &row, column));
                }
                // A line without numbers is a footer, or the heading again.
                if notes.len() < MAX_NOTES {
                    let number = line.number;
                    notes.push(format!("passed over line {number}, which has no numbers"));
                }
            }
        }
    }
    Ok(points)
}

/// The point in a row of fields. The error is the first column, of x, y and z, that cannot be read.
fn read_point(row: &[&str], table: &TableLayout) -> Result<DVec3, usize> {
    let mut point = [0.0; 3];
    for (coordinate, column) in point.iter_mut().zip(table.columns) {
        let field = row.get(column).ok_or(column)?;
        *coordinate = match text::number(field, table.decimal) {
            Some(number) => number,
            None if is_blank(field) => f64::NAN,
            None => return Err(column),
        };
    }
    Ok(point.into())
}

fn is_blank(field: &str) -> bool {
    BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(field))
}

fn has_a_number(row: &[&str], decimal: Decimal) -> bool {
    row.iter()
        .any(|field| text::number(field, decimal).is_some())
}

fn unreadable_column(line: usize, row: &[&str], column: usize) -> ImportError {
    let number = column + 1;
    ImportError::Invalid(match row.get(column) {
        Some(field) => format!("line {line}, column {number}: \"{field:.40}\" is not a number"),
        None => format!("line {line} has no column {number}; the file may be cut short"),
    })
}
