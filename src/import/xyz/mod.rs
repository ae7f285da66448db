//! Tables of x, y and z. Those whose points lie on a lattice are grids.

mod table;

use glam::{DVec2, DVec3};

use super::raster::{DEGREES_NOTE, looks_like_degrees};
use super::{Cloud, Content, Format, ImportError, Input, Raster, refuse, text, wkt};
use crate::terrain::{GeoKeys, checked_size};
use table::Table;

pub const FORMAT: Format = Format {
    name: "XYZ and CSV",
    recognises: |input| {
        text::opening(input.file.bytes).is_some_and(|text| table::separator(&text).is_some())
    },
    read,
};

/// What spreadsheets and scripts write for no value.
const BLANKS: [&str; 8] = ["", "-", "na", "n/a", "#n/a", "null", "none", "nodata"];

fn read_points(text: &str, table: &mut Table) -> Result<Vec<DVec3>, ImportError> {
    let mut points = Vec::new();
    for (number, line) in text::lines(text)
        .filter(|&(number, line)| number >= table.first_line && !table::is_comment(line))
    {
        let fields = table::fields(line, table.separator);
        let values = table.columns.map(|column| {
            let field = fields.get(column)?;
            text::number(field, table.decimal).or(BLANKS
                .iter()
                .any(|blank| blank.eq_ignore_ascii_case(field))
                .then_some(f64::NAN))
        });
        if let [Some(x), Some(y), Some(z)] = values {
            points.extend(Some(DVec3::new(x, y, z)).filter(|point| point.truncate().is_finite()));
        } else if values.iter().flatten().all(|value| value.is_nan())
            && !fields
                .iter()
                .any(|field| text::number(field, table.decimal).is_some())
        {
            // A footer, or the heading again.
            table.notes.extend(
                (table.notes.len() < 5)
                    .then(|| format!("passed over line {number}, which has no numbers")),
            );
        } else {
            let column = table.columns[values.iter().position(Option::is_none).unwrap_or(0)];
            match fields.get(column) {
                Some(field) => {
                    refuse!(
                        "line {number}, column {}: \"{field:.40}\" is not a number",
                        column + 1
                    )
                }
                None => refuse!(
                    "line {number} has no column {}; the file may be cut short",
                    column + 1
                ),
            }
        }
    }
    Ok(points)
}

/// The first coordinate, the step and the count, if the points' coordinates on an axis are evenly spaced.
fn lattice(points: &[DVec3], axis: usize) -> Option<(f64, f64, u64)> {
    let mut values: Vec<f64> = points.iter().map(|point| point[axis]).collect();
    values.sort_unstable_by(f64::total_cmp);
    values.dedup();
    let mut gaps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    gaps.sort_unstable_by(f64::total_cmp);
    // Counted gap by gap, so that coordinates rounded in print do not add up to a miscount.
    let usual = *gaps.get(gaps.len().saturating_sub(1) / 2)?;
    let cells: f64 = gaps.iter().map(|gap| (gap / usual).round()).sum();
    let step = (values[values.len() - 1] - values[0]) / cells;
    let is_on_it = |value: &f64| ((value - values[0]) / step + 0.05).fract() < 0.1;
    values
        .iter()
        .all(is_on_it)
        .then_some((values[0], step, cells as u64 + 1))
}

/// The grid that the points are, with its origin and cell, if they fill half of it.
fn as_grid(points: &[DVec3]) -> Option<(Raster, DVec2, DVec2)> {
    let ((west, dx, width), (south, dy, height)) = (lattice(points, 0)?, lattice(points, 1)?);
    let size = checked_size(width, height)
        .ok()
        .filter(|size| size.element_product() as usize <= 2 * points.len() && points.len() > 8)?;
    let (origin, cell, mut values) = (
        DVec2::new(west, south),
        DVec2::new(dx, dy),
        vec![f32::NAN; size.element_product() as usize],
    );
    for point in points.iter().rev() {
        let at = ((point.truncate() - origin) / cell)
            .round()
            .as_uvec2()
            .min(size - 1);
        values[((size.y - 1 - at.y) * size.x + at.x) as usize] = point.z as f32;
    }
    Some((Raster::from_text(size, values), origin, cell))
}

fn read(input: Input) -> Result<Content, ImportError> {
    let text = text::decode(input.file.bytes);
    let mut table = Table::find(&text, input.options.columns)?;
    let points = read_points(&text, &mut table)?;
    let stated = table.units[0]
        .map(|unit| GeoKeys::projected(None, unit))
        .or(table.is_in_degrees.then(GeoKeys::wgs84));
    let mut keys = input
        .sidecar("prj")
        .and_then(|text| wkt::keys(&text))
        .or(stated)
        .unwrap_or_default();
    let (scale, mut notes) = (
        table.units[1].or(keys.vertical_unit()).unwrap_or(1.0),
        table.notes,
    );
    if table.units[1].is_some() {
        keys = keys.with_vertical_unit(scale);
    }
    if let Some((mut raster, origin, cell)) = as_grid(&points) {
        (raster.scale, raster.notes) = (scale, notes);
        raster.place_in(origin, cell, keys, input.options);
        return Ok(Content::Grid(raster));
    }
    let [low, high] = [DVec3::min, DVec3::max]
        .map(|pick| points.iter().copied().reduce(pick).unwrap_or_default());
    // Ground that is steeper than any cliff cannot have its x and y in metres.
    let is_too_steep = high.z - low.z > 10.0 * (high - low).truncate().max_element();
    if !keys.is_known()
        && input.options.spacing.is_none()
        && is_too_steep
        && looks_like_degrees(low.truncate(), high.truncate(), 0.0)
    {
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
