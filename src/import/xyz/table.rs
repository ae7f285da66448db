//! Works out how a table is written, from its first lines: its separator, its heading, its columns,
//! its decimal mark and its units.

use super::{columns, fields};
use crate::import::text::{self, Decimal, TextLine};
use crate::import::{ImportError, refuse};
use crate::terrain::epsg_feet::{FOOT, US_SURVEY_FOOT};

/// Enough lines to get past any title, and to see how the numbers are written.
const LINES_TO_INSPECT: usize = 200;

/// Of separators that do equally well, the later wins: a comma may also be a decimal mark, and a
/// space may stand beside any other.
const SEPARATORS: [char; 5] = [' ', ',', '|', '\t', ';'];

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
}

impl TableLayout {
    /// `chosen_columns` are the user's, counted from one. What is assumed is added to `notes`.
    pub fn find(
        text: &str,
        chosen_columns: Option<[usize; 3]>,
        notes: &mut Vec<String>,
    ) -> Result<Self, ImportError> {
        let Some(separator) = find_separator(text) else {
            refuse!("there is no table with three numbers to a line");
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

        let columns = match (chosen_columns, &heading) {
            (Some(chosen), _) => chosen.map(|column| column.saturating_sub(1)),
            (None, Some(heading)) => columns::by_name(heading, &rows[0])?,
            (None, None) => columns::by_position(&rows, notes)?,
        };

        let titles = heading.unwrap_or_default();
        let [x_title, _, z_title] = columns.map(|column| titles.get(column).copied().unwrap_or(""));
        Ok(Self {
            separator,
            decimal: decimal_mark(&rows, columns, separator),
            first_line,
            columns,
            horizontal_unit: unit_in(x_title),
            height_unit: unit_in(z_title),
            is_in_degrees: names_longitude(x_title),
        })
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

/// The fields of the last line above the data that names axes. It may be written as a comment.
fn find_heading(text: &str, first_line: usize, separator: char) -> Option<Vec<&str>> {
    let mut heading = None;
    for line in first_lines(text).take_while(|line| line.number < first_line) {
        let uncommented = line.text.trim_start_matches(['#', '/', '%', ' ']);
        let titles = fields::split(uncommented, separator);
        if columns::is_heading(&titles) {
            heading = Some(titles);
        }
    }
    heading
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

/// Metres in the last unit that a column's title names, as in `Height (ft)`. Metres themselves are
/// not looked for.
fn unit_in(title: &str) -> Option<f64> {
    let words = fields::words(title);
    words.iter().rev().find_map(|word| match word.as_str() {
        "ft" | "feet" | "foot" => Some(FOOT),
        "usft" | "ftus" => Some(US_SURVEY_FOOT),
        "mm" => Some(0.001),
        "cm" => Some(0.01),
        "km" => Some(1000.0),
        _ => None,
    })
}

fn names_longitude(title: &str) -> bool {
    fields::words(title)
        .iter()
        .any(|word| word.starts_with("lon") || word == "lng")
}
