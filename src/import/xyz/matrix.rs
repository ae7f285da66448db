//! Tells a bare matrix of heights, which has a line for each row of a grid, from a list of points.

use super::fields;
use crate::import::text::{self, Decimal};
use crate::import::{ImportError, Raster};
use crate::terrain::checked_size;

/// No list of points without a heading has more numbers than this to a line.
const MAX_POINT_COLUMNS: usize = 24;
/// In a matrix, neighbouring columns differ by less than this share of the range of all its values.
/// In a list, x, y and z are unrelated.
const MAX_COLUMN_DIFFERENCE: f64 = 0.25;
/// From one random point to the next, a coordinate changes by about 0.3 of its range.
const SCATTERED_JUMP: f64 = 0.18;
const MIN_ROWS_FOR_SCATTER: usize = 40;

/// Whether the first rows of a table without a heading are those of a matrix.
pub fn is_matrix(rows: &[Vec<&str>]) -> bool {
    let any_number = |field: &&str| {
        let number = text::number(field, Decimal::Point).or(text::number(field, Decimal::Comma));
        number.filter(|number| number.is_finite())
    };
    let numbers = rows
        .iter()
        .map(|row| row.iter().filter_map(any_number).collect());
    let rows: Vec<Vec<f64>> = numbers.collect();
    let width = median(rows.iter().map(|row| row.len() as f64).collect()) as usize;
    if width > MAX_POINT_COLUMNS {
        return true;
    }

    // The first column may number the rows, and then says nothing of the others.
    let first = usize::from(width > 4 && counts_rows(&rows));
    let full = || rows.iter().filter_map(|row| row.get(first..width));
    let low = full().flatten().copied().fold(f64::MAX, f64::min);
    let high = full().flatten().copied().fold(f64::MIN, f64::max);
    let is_small = |measure: fn(&[f64]) -> f64, span: usize| {
        (0..=width - first - span).all(|column| {
            let measures = full().map(|row| measure(&row[column..]).abs());
            median(measures.collect()) <= MAX_COLUMN_DIFFERENCE * (high - low)
        })
    };
    // A narrow matrix of a slope has large steps, but they are even.
    let step = |values: &[f64]| values[1] - values[0];
    let bend = |values: &[f64]| values[2] - 2.0 * values[1] + values[0];
    let is_smooth = || (is_small(step, 2) || is_small(bend, 3)) && !has_scattered_order(&rows);
    // However rough, ground that is well above the sea has all its values of one size.
    let is_of_one_size = high - low < low.abs().min(high.abs());
    width > 3 && (is_of_one_size || is_smooth())
}

/// Points in a small local box can have alike columns too, but they jump about from line to line.
fn has_scattered_order(rows: &[Vec<f64>]) -> bool {
    let second: Vec<f64> = rows.iter().filter_map(|row| row.get(1).copied()).collect();
    let low = second.iter().copied().fold(f64::MAX, f64::min);
    let high = second.iter().copied().fold(f64::MIN, f64::max);
    let jumps = second.windows(2).map(|pair| (pair[0] - pair[1]).abs());
    rows.len() > MIN_ROWS_FOR_SCATTER && median(jumps.collect()) > SCATTERED_JUMP * (high - low)
}

fn counts_rows(rows: &[Vec<f64>]) -> bool {
    let labels: Vec<f32> = rows
        .iter()
        .filter_map(|row| Some(*row.first()? as f32))
        .collect();
    is_even(&labels)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

/// Reads a matrix, with its first line north. One with labels, or with uneven lines, is refused.
pub fn read(text: &str, separator: char, decimal: Decimal) -> Result<Raster, ImportError> {
    let unclear = |cause: String| {
        ImportError::Invalid(format!(
            "this looks like a matrix of heights, but {cause}; save it with nothing but its \
             values, or name the columns of x, y and z with --columns"
        ))
    };
    let mut values = Vec::new();
    let mut width = 0;
    for line in text::lines(text).filter(|line| !fields::is_comment(line.text)) {
        let mut row = fields::split(line.text, separator);
        // A line may end in a separator that stands for no field.
        if row.len() > width {
            row.pop_if(|last| last.is_empty());
        }
        if width == 0 {
            width = row.len();
        }
        if row.len() != width {
            return Err(unclear(format!("line {} has another length", line.number)));
        }
        for field in row {
            let blank = fields::is_blank(field).then_some(f64::NAN);
            let Some(value) = text::number(field, decimal).or(blank) else {
                return Err(unclear(format!("line {} has \"{field:.40}\"", line.number)));
            };
            values.push(value as f32);
        }
    }

    let size = checked_size(width as u64, (values.len() / width.max(1)) as u64)?;
    let column = |x: usize| {
        values[x..]
            .iter()
            .step_by(width)
            .copied()
            .collect::<Vec<_>>()
    };
    let has_labels = (is_even(&values[..width]) && !is_even(&values[width..2 * width]))
        || (is_even(&column(0)) && !is_even(&column(1)));
    if has_labels {
        return Err(unclear(
            "its first row or column counts up like labels".into(),
        ));
    }
    let mut raster = Raster::from_text(size, values);
    let note = "the file is taken as a matrix of heights, with its first line north; \
                if it lists points, name their columns with --columns";
    raster.notes.push(note.into());
    Ok(raster)
}

/// Whether all values but the first, which may be a corner, change by one step that is not zero.
fn is_even(values: &[f32]) -> bool {
    let [_, first, second, _, ..] = *values else {
        return false;
    };
    let step = second - first;
    let is_step = |pair: &[f32]| (pair[1] - pair[0] - step).abs() < 1e-3 * step.abs();
    values[1..].windows(2).all(is_step)
}
