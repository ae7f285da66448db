//! Decides which of a table's columns are x, y and z: by its heading, or else by their positions.
//! Columns are counted from zero.

use super::fields::{is_number, words};
use super::vocabulary::{ANGLE_NAMES, AXIS_NAMES, DEPTH_NAMES, LABELS, QUALIFIERS, SECOND_CHOICES};
use crate::import::{ImportError, refuse};

/// Whether a line's fields name at least two of the axes.
pub fn is_heading(fields: &[&str]) -> bool {
    named_columns(fields, |_| true).iter().flatten().count() >= 2
}

/// Whether a title has one of these words.
pub fn has_word(title: &str, names: &[&str]) -> bool {
    words(title)
        .iter()
        .any(|word| names.contains(&word.as_str()))
}

/// The columns that the heading names. An axis that it does not name takes the one column of
/// numbers that is left, if there is just one and it is not named as something else.
pub fn by_name(
    heading: &[&str],
    rows: &[Vec<&str>],
    notes: &mut Vec<String>,
) -> Result<[usize; 3], ImportError> {
    let has_numbers = |column: usize| {
        let mut fields = rows.iter().filter_map(|row| row.get(column));
        fields.any(|field| is_number(field))
    };
    let named = named_columns(heading, has_numbers);
    let title = |column: usize| heading.get(column).copied().unwrap_or("");
    let is_spare = |&column: &usize| {
        has_numbers(column)
            && !named.contains(&Some(column))
            && !has_word(title(column), LABELS)
            && !has_word(title(column), QUALIFIERS)
            && !holds_point_numbers(rows, column)
    };
    let spare: Vec<usize> = (0..rows[0].len()).filter(is_spare).collect();

    match (named, &spare[..]) {
        ([Some(x), Some(y), Some(z)], _) => Ok([x, y, z]),
        ([Some(_), Some(_), None], []) => refuse!(
            "the heading \"{:.80}\" has no column of heights; if one is, name it with --columns",
            heading.join(", ")
        ),
        (_, &[only]) if named.iter().flatten().count() == 2 => {
            let axis = if named[2].is_none() {
                "the heights"
            } else {
                "a coordinate"
            };
            let title = title(only);
            notes.push(format!(
                "took the column \"{title:.40}\" as {axis}; --columns names others"
            ));
            Ok(named.map(|column| column.unwrap_or(only)))
        }
        _ => refuse!(
            "the heading \"{:.80}\" does not say which columns are x, y and z; \
             give their numbers with --columns",
            heading.join(", ")
        ),
    }
}

/// The column that the heading names for each axis, among those that `may_be` allows.
fn named_columns(heading: &[&str], may_be: impl Fn(usize) -> bool) -> [Option<usize>; 3] {
    let mut titles: Vec<(usize, Vec<String>)> = (0..heading.len())
        .filter(|&column| may_be(column) && !has_word(heading[column], QUALIFIERS))
        .map(|column| (column, words(heading[column])))
        .collect();
    let mut take = |names: &[&str]| {
        let column = column_with_name(&titles, names)?;
        titles.retain(|(other, _)| *other != column);
        Some(column)
    };

    // A height's title may name its datum, as in `Höhe ü. N.N.`, so it is taken out first.
    let z = take(AXIS_NAMES[2]).or_else(|| take(DEPTH_NAMES));
    let lengths = [take(AXIS_NAMES[0]), take(AXIS_NAMES[1])];
    let angles = ANGLE_NAMES.map(take);
    let [x, y] = match (lengths, angles) {
        ([Some(_), Some(_)], _) => lengths,
        (_, [Some(_), Some(_)]) => angles,
        _ => [lengths[0].or(angles[0]), lengths[1].or(angles[1])],
    };
    [x, y, z]
}

/// The column whose title fits best: one that is just a name, or else one that has a name among its
/// words. Of two names, the earlier is the better.
fn column_with_name(titles: &[(usize, Vec<String>)], names: &[&str]) -> Option<usize> {
    let fit = |(column, title): &(usize, Vec<String>)| {
        let place = names
            .iter()
            .position(|name| title.iter().any(|word| word == name))?;
        let is_second_choice = title
            .iter()
            .any(|word| SECOND_CHOICES.contains(&word.as_str()));
        Some((is_second_choice, title.len() > 1, place, *column))
    };
    titles
        .iter()
        .filter_map(fit)
        .min()
        .map(|(.., column)| column)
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
