//! Works out how a table is written, from its first lines: its separator, its heading, its columns,
//! its decimal mark and its units.

use super::vocabulary::{ANGLE_NAMES, DEPTH_NAMES};
use super::{columns, fields, matrix};
use crate::crs::unit;
use crate::import::text::{self, Decimal, TextLine};
use crate::import::{ImportError, refuse};

/// Enough lines to get past any title, and to see how the numbers are written.
const LINES_TO_INSPECT: usize = 200;

/// Of separators that do equally well, the later wins: a comma may also be a decimal mark, and a
/// space may stand beside any other.
const SEPARATORS: [char; 5] = [' ', ',', '|', '\t', ';'];

const MAX_HEADING_WORDS: usize = 8;
const DEGREES: [&str; 4] = ["deg", "degree", "degrees", "grad"];

pub struct TableLayout {
    /// A space stands for any run of white space.
    pub separator: char,
    pub decimal: Decimal,
    /// The number of the first line of data.
    pub first_line: usize,
    /// The columns of x, y and z, counted from zero.
    pub columns: [usize; 3],
    /// Metres in the unit that the heading gives for x, which y shares.
    pub horizontal_unit: Option<f64>,
    /// Metres in the unit that the heading gives for z.
    pub height_unit: Option<f64>,
    /// Whether the heading calls x a longitude.
    pub is_in_degrees: bool,
    /// Whether it calls z a depth.
    pub names_depth: bool,
    /// Whether the lines are rows of a grid, and not points. Only the first two fields then count.
    pub is_matrix: bool,
}

impl TableLayout {
    /// `chosen_columns` are the user's, counted from one. What is assumed is added to `notes`.
    pub fn find(
        text: &str,
        chosen_columns: Option<[usize; 3]>,
        notes: &mut Vec<String>,
    ) -> Result<Self, ImportError> {
        let Some(separator) = find_separator(text) else {
            refuse!(
                "the table has no rows with three numbers; it needs x, y and a column of heights"
            );
        };

        // There is at least one line of data, or no separator would have been found.
        let data_lines: Vec<TextLine> = first_lines(text)
            .filter(|line| fields::is_data(line.text, separator))
            .collect();
        let first_line = data_lines[0].number;
        let rows: Vec<Vec<&str>> = data_lines
            .iter()
            .map(|line| fields::split(line.text, separator))
            .collect();
        let heading = find_heading(text, first_line, separator);

        let is_matrix = chosen_columns.is_none() && heading.is_none() && matrix::is_matrix(&rows);
        let columns = match (chosen_columns, &heading) {
            (Some(chosen), _) => chosen.map(|column| column.saturating_sub(1)),
            (None, Some(heading)) => columns::by_name(&heading.titles, &rows, notes)?,
            (None, None) if is_matrix => [1, 2, 3],
            (None, None) => columns::by_position(&rows, notes)?,
        };

        let heading = heading.unwrap_or_default();
        let [x, _, z] = columns;
        Ok(Self {
            separator,
            decimal: decimal_mark(&rows, columns, separator),
            first_line,
            columns,
            horizontal_unit: heading.unit(x),
            height_unit: heading.unit(z),
            is_in_degrees: heading.has_word(x, ANGLE_NAMES[0]) || heading.has_word(x, &DEGREES),
            names_depth: heading.has_word(z, DEPTH_NAMES),
            is_matrix,
        })
    }
}

/// The line that names the columns, and any line under it that gives their units.
#[derive(Default)]
struct TableHeading<'a> {
    titles: Vec<&'a str>,
    units: Vec<&'a str>,
}

impl TableHeading<'_> {
    /// What the two lines say of a column.
    fn texts(&self, column: usize) -> impl Iterator<Item = &str> {
        [&self.units, &self.titles]
            .into_iter()
            .filter_map(move |line| line.get(column).copied())
    }

    fn has_word(&self, column: usize, names: &[&str]) -> bool {
        self.texts(column)
            .any(|text| columns::has_word(text, names))
    }

    fn unit(&self, column: usize) -> Option<f64> {
        self.texts(column).find_map(unit_in)
    }
}

fn first_lines(text: &str) -> impl Iterator<Item = TextLine<'_>> {
    text::lines(text).take(LINES_TO_INSPECT)
}

/// The separator that makes data of the most lines. There is none, and so no table, unless at least
/// half of the lines are data from the first such line on.
pub fn find_separator(text: &str) -> Option<char> {
    let lines: Vec<&str> = first_lines(text)
        .map(|line| line.text)
        .filter(|line| !fields::is_comment(line))
        .collect();
    let count_data = |separator: char| {
        let is_data = |line: &&&str| fields::is_data(line, separator);
        lines.iter().filter(is_data).count()
    };
    let best = SEPARATORS
        .into_iter()
        .max_by_key(|&separator| count_data(separator))?;

    let title_lines = lines.iter().position(|line| fields::is_data(line, best))?;
    let table_lines = lines.len() - title_lines;
    (2 * count_data(best) >= table_lines).then_some(best)
}

/// Whether the first line names axes, and is too short to be prose.
pub fn opens_with_heading(text: &str) -> bool {
    text::lines(text).next().is_some_and(|line| {
        let mut splits = SEPARATORS
            .iter()
            .map(|&separator| fields::split(line.text, separator));
        line.text.split_whitespace().count() <= MAX_HEADING_WORDS
            && splits.any(|titles| columns::is_heading(&titles))
    })
}

/// The last line above the data that names axes. It may be written as a comment.
fn find_heading(text: &str, first_line: usize, separator: char) -> Option<TableHeading<'_>> {
    let mut heading: Option<TableHeading> = None;
    for line in first_lines(text).take_while(|line| line.number < first_line) {
        let uncommented = line.text.trim_start_matches(['#', '/', '%', ' ']);
        let mut fields = fields::split(uncommented, separator);
        if separator == ' ' {
            fields = with_units_attached(uncommented, fields);
        }

        let names_unit = |field: &&str| unit_in(field).is_some() && fields::words(field).len() <= 3;
        match &mut heading {
            Some(above) if fields.iter().any(names_unit) && !columns::is_heading(&fields) => {
                above.units = fields;
            }
            _ if columns::is_heading(&fields) => {
                heading = Some(TableHeading {
                    titles: fields,
                    units: Vec::new(),
                });
            }
            _ => {}
        }
    }
    heading
}

/// Between spaces, `Height (ft)` is two fields for one column. This makes it one again, unless the
/// line has nothing but units. The fields are parts of `line`.
fn with_units_attached<'a>(line: &'a str, fields: Vec<&'a str>) -> Vec<&'a str> {
    let start_of = |field: &str| field.as_ptr().addr() - line.as_ptr().addr();
    let is_bracketed = |field: &str| field.starts_with(['(', '[']);
    let mut titles: Vec<&str> = Vec::new();
    for field in fields {
        match titles.last_mut() {
            Some(title) if is_bracketed(field) && !is_bracketed(title) => {
                *title = &line[start_of(title)..start_of(field) + field.len()];
            }
            _ => titles.push(field),
        }
    }
    titles
}

/// The decimal mark with which all the numbers in `columns` can be read.
fn decimal_mark(rows: &[Vec<&str>], columns: [usize; 3], separator: char) -> Decimal {
    let numbers: Vec<&str> = rows
        .iter()
        .flat_map(|row| columns.iter().filter_map(|&column| row.get(column)))
        .copied()
        .filter(|field| fields::is_number(field))
        .collect();
    let fits = |decimal| {
        let can_be_read = |field: &&str| text::number(field, decimal).is_some();
        numbers.iter().all(can_be_read)
    };
    if !fits(Decimal::Comma) {
        return Decimal::Point;
    }
    if !fits(Decimal::Point) {
        return Decimal::Comma;
    }

    // Either mark would do. Then "1,234" has a fraction, unless commas also separate the fields.
    let has_commas = numbers.iter().any(|field| field.contains(','));
    if has_commas && separator != ',' {
        Decimal::Comma
    } else {
        Decimal::Point
    }
}

/// Metres in the last unit that a column's title names, as in `Height (ft)`.
fn unit_in(title: &str) -> Option<f64> {
    let words = fields::words(title);
    let metres = words
        .iter()
        .rev()
        .find_map(|word| unit::length_named(word))?;
    let is_us = metres == unit::FOOT && columns::has_word(title, &["us", "survey"]);
    Some(if is_us { unit::US_SURVEY_FOOT } else { metres })
}
