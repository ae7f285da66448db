//! Decides which of a table's columns are x, y and z: by its heading, or else by their positions.
//! Columns are counted from zero.

use super::fields::{is_number, words};
use crate::import::{ImportError, refuse};

/// What a heading may call x, y and z. Of two names that it has, the earlier is taken.
#[rustfmt::skip]
const AXIS_NAMES: [&[&str]; 3] = [
    &["x", "e", "easting", "east", "eastings", "rechtswert", "lon", "long", "lng", "longitude"],
    &["y", "n", "northing", "north", "northings", "hochwert", "lat", "latitude"],
    &["z", "elevation", "elev", "el", "height", "h", "altitude", "alt", "level", "rl", "höhe",
      "hoehe"],
];

/// Whether a line's fields name at least two of the axes.
pub fn is_heading(fields: &[&str]) -> bool {
    named_columns(fields).iter().flatten().count() >= 2
}

/// The columns that the heading names. An axis that it does not name takes the one column of
/// numbers that is left, if there is just one.
pub fn by_name(heading: &[&str], first_row: &[&str]) -> Result<[usize; 3], ImportError> {
    let named = named_columns(heading);
    let unnamed: Vec<usize> = (0..first_row.len())
        .filter(|&column| is_number(first_row[column]) && !named.contains(&Some(column)))
        .collect();
    let spare = match unnamed[..] {
        [only] => Some(only),
        _ => None,
    };
    match named.map(|column| column.or(spare)) {
        [Some(x), Some(y), Some(z)] if x != y && y != z && x != z => Ok([x, y, z]),
        _ => refuse!(
            "the heading \"{:.80}\" does not say which columns are x, y and z; \
             give their numbers with --columns",
            heading.join(", ")
        ),
    }
}

/// The column that the heading names for each axis.
fn named_columns(heading: &[&str]) -> [Option<usize>; 3] {
    let titles: Vec<Vec<String>> = heading.iter().map(|field| words(field)).collect();
    AXIS_NAMES.map(|names| column_with_name(&titles, names))
}

/// The column whose title is one of `names`, or else starts with one, or else has one as any word.
/// `titles` holds the words of each column's title.
fn column_with_name(titles: &[Vec<String>], names: &[&str]) -> Option<usize> {
    let tests: [fn(&[String], &str) -> bool; 3] = [
        |title, name| title == [name],
        |title, name| title.first().is_some_and(|word| word == name),
        |title, name| title.iter().any(|word| word == name),
    ];
    for matches in tests {
        for name in names {
            if let Some(column) = titles.iter().position(|title| matches(title, name)) {
                return Some(column);
            }
        }
    }
    None
}

/// The columns of a table without a heading. Its first three numbers are x, y and z, unless they
/// follow a point's name or number. Then they are in a surveyor's order: northing, easting, height.
pub fn by_position(rows: &[Vec<&str>], notes: &mut Vec<String>) -> Result<[usize; 3], ImportError> {
    let first = rows[0]
        .iter()
        .position(|field| !field.is_empty())
        .unwrap_or(0);
    let is_first_numeric = is_numeric(rows, first);
    let has_labels = !is_first_numeric || holds_point_numbers(rows, first);
    let other_numeric: Vec<usize> = (0..rows[0].len())
        .filter(|&column| column != first && is_numeric(rows, column))
        .collect();

    match other_numeric[..] {
        [northing, easting, height, ..] if has_labels => {
            let note = "the file has no heading, so its columns are taken as point, northing, \
                        easting, height, in metres; --columns, --spacing and --z-scale say \
                        otherwise";
            notes.push(note.into());
            Ok([easting, northing, height])
        }
        [y, z, ref unused @ ..] if is_first_numeric => {
            if !unused.is_empty() {
                let note = "the file has no heading, so its first three columns are taken as \
                            x, y and z; --columns names others";
                notes.push(note.into());
            }
            Ok([first, y, z])
        }
        _ => refuse!(
            "the lines do not have their numbers in the same columns; \
             name those of x, y and z with --columns"
        ),
    }
}

/// Whether more than half of the rows have a number in this column.
fn is_numeric(rows: &[Vec<&str>], column: usize) -> bool {
    let fields = rows.iter().filter_map(|row| row.get(column));
    2 * fields.filter(|field| is_number(field)).count() > rows.len()
}

/// Whether a column numbers the points: it goes up by one in at least half of the rows, and unlike
/// the x of a grid it never repeats.
fn holds_point_numbers(rows: &[Vec<&str>], column: usize) -> bool {
    let mut labels: Vec<&str> = rows
        .iter()
        .filter_map(|row| row.get(column).copied())
        .collect();
    let increments = labels
        .windows(2)
        .filter(|pair| is_increment(pair[0], pair[1]))
        .count();

    labels.sort_unstable();
    let are_distinct = labels.windows(2).all(|pair| pair[0] != pair[1]);
    2 * increments >= rows.len() && are_distinct
}

fn is_increment(label: &str, next: &str) -> bool {
    match (label.parse::<u32>(), next.parse::<u32>()) {
        (Ok(label), Ok(next)) => next == label.wrapping_add(1),
        _ => false,
    }
}
