//! Tables of x, y and z as text: XYZ, CSV, and the point lists of surveyors.
//!
//! ```text
//! Survey of the north field          any title or comments
//! Easting;Northing;Height (ft)       a heading, which may be missing
//! 500010,5;4100020,0;812,25          a line for each point
//! ```
//!
//! There is no standard, so `table.rs` works out from the first lines how the file is written.
//! Points that lie in even rows and columns become a grid, and any others a point set. A bare
//! matrix of heights is a grid too.

mod columns;
mod fields;
mod grid;
mod matrix;
mod table;
mod vocabulary;

use glam::DVec3;

use super::layers::Standing;
use super::text::{self, Decimal};
use super::{Cloud, Content, Format, ImportError, Input, sidecars, units};
use crate::crs::Declaration;
use grid::PointGrid;
use table::TableLayout;

pub const FORMAT: Format = Format {
    name: "XYZ and CSV",
    standing: Standing::Fallback,
    recognises,
    read,
};

fn recognises(input: Input) -> bool {
    let is_table =
        |text: &str| table::find_separator(text).is_some() || table::opens_with_heading(text);
    text::opening(input.file.bytes).is_some_and(|text| is_table(&text))
}

fn read(input: Input) -> Result<Content, ImportError> {
    let text = text::decode(input.file.bytes);
    let mut notes = Vec::new();
    let table = TableLayout::find(&text, input.options.columns, &mut notes)?;
    if table.is_matrix {
        return matrix::read(&text, table.separator, table.decimal).map(Content::Grid);
    }
    let points = read_points(&text, &table, &mut notes)?;

    let below_zero = points.iter().filter(|point| point.z < 0.0).count();
    let is_depth = table.names_depth && 2 * below_zero < points.len();
    if table.names_depth && input.options.z_scale.is_none() {
        notes.push(units::depth_note(is_depth).into());
    }

    // For x and y, a sidecar outranks the heading. For heights, the heading outranks the sidecar.
    let mut crs = Declaration::default();
    sidecars::complete_system(&mut crs, input, &mut notes);
    if crs == Declaration::default() {
        crs = heading_system(&table);
    }

    if let Some(grid) = PointGrid::find(&points) {
        let mut raster = grid.rasterise(&points);
        raster.place(grid.origin, grid.cell);
        raster.crs = crs;
        raster.height_unit = table.height_unit;
        raster.is_depth = is_depth;
        raster.notes = notes;
        return Ok(Content::Grid(raster));
    }
    Ok(Content::Points(Cloud {
        points,
        crs,
        height_unit: table.height_unit,
        is_depth,
        notes,
    }))
}

/// As much of a coordinate system as the heading gives.
fn heading_system(table: &TableLayout) -> Declaration {
    match table.horizontal_unit {
        Some(unit) => Declaration::local(unit),
        None if table.is_in_degrees => Declaration::wgs84(),
        None => Declaration::default(),
    }
}

/// The table's points. One without an x or a y is dropped, and a missing height is NaN.
fn read_points(
    text: &str,
    table: &TableLayout,
    notes: &mut Vec<String>,
) -> Result<Vec<DVec3>, ImportError> {
    let mut points = Vec::new();
    let mut dropped_lines = Vec::new();
    for line in text::lines(text).filter(|line| !fields::is_comment(line.text)) {
        let row = fields::split(line.text, table.separator);
        let is_above_table = line.number < table.first_line;
        match read_point(&row, table) {
            Ok(point) if point.truncate().is_finite() => points.push(point),
            // Above the table, only a line with several numbers is a row, and not a title.
            _ if is_above_table && count_numbers(&row, table.decimal) < 2 => {}
            Err(column) if !is_above_table && count_numbers(&row, table.decimal) > 0 => {
                return Err(unreadable_column(line.number, &row, column));
            }
            // A line without numbers is a footer, or the heading again.
            _ => dropped_lines.push(line.number),
        }
    }
    if let Some(first) = dropped_lines.first() {
        let count = dropped_lines.len();
        let total = count + points.len();
        notes.push(format!(
            "dropped {count} of the {total} rows, which lack a coordinate; \
             the first is line {first}"
        ));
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
            None if fields::is_blank(field) => f64::NAN,
            None => return Err(column),
        };
    }
    Ok(point.into())
}

fn count_numbers(row: &[&str], decimal: Decimal) -> usize {
    row.iter()
        .filter_map(|field| text::number(field, decimal))
        .count()
}

fn unreadable_column(line: usize, row: &[&str], column: usize) -> ImportError {
    let number = column + 1;
    ImportError::Invalid(match row.get(column) {
        Some(field) => format!("line {line}, column {number}: \"{field:.40}\" is not a number"),
        None => format!("line {line} has no column {number}; the file may be cut short"),
    })
}
