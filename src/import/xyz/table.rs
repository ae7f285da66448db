//! Finding a table of numbers in text: its separator, its decimal mark, its heading and its columns.

use crate::import::text::{self, Decimal};
use crate::import::{ImportError, refuse};
use crate::terrain::epsg_feet::{FOOT, US_SURVEY_FOOT};

/// Enough lines to get past any title, and to see how the numbers are written.
const SAMPLE_LINES: usize = 200;

#[rustfmt::skip]
const NAMES: [&[&str]; 3] = [
    &["x", "e", "easting", "east", "eastings", "rechtswert", "lon", "long", "lng", "longitude"],
    &["y", "n", "northing", "north", "northings", "hochwert", "lat", "latitude"],
    &["z", "elevation", "elev", "el", "height", "h", "altitude", "alt", "level", "rl", "höhe", "hoehe"],
];

/// A line's fields, without their quotes. A space stands for any run of white space.
pub fn fields(line: &str, separator: char) -> Vec<&str> {
    let mut is_quoted = false;
    let parts = line.split(|c: char| {
        is_quoted ^= c == '"';
        !is_quoted
            && if separator == ' ' {
                c.is_ascii_whitespace()
            } else {
                c == separator
            }
    });
    parts
        .filter(|part| separator != ' ' || !part.is_empty())
        .map(|part| part.trim_matches(|c: char| c.is_whitespace() || "\"'".contains(c)))
        .collect()
}

pub fn is_comment(line: &str) -> bool {
    ["#", "//", "%"]
        .iter()
        .any(|mark| line.trim_start().starts_with(mark))
}

pub struct Table {
    pub separator: char,
    pub decimal: Decimal,
    /// The number of the first line of data.
    pub first_line: usize,
    /// Of x, y and z, from zero.
    pub columns: [usize; 3],
    /// Metres in the unit that the heading gives for x and y, and for z.
    pub units: [Option<f64>; 2],
    pub is_in_degrees: bool,
    pub notes: Vec<String>,
}

fn is_number(field: &str) -> bool {
    [Decimal::Point, Decimal::Comma]
        .iter()
        .any(|&decimal| text::number(field, decimal).is_some())
}

fn is_data(line: &str, separator: char) -> bool {
    !is_comment(line)
        && fields(line, separator)
            .into_iter()
            .filter(|field| is_number(field))
            .count()
            >= 3
}

/// The separator that makes data of the most lines, if that is at least half of those from the first on.
pub fn separator(text: &str) -> Option<char> {
    let lines = || {
        text::lines(text)
            .take(SAMPLE_LINES)
            .map(|line| line.1)
            .filter(|line| !is_comment(line))
    };
    let count = |separator: &char| lines().filter(|line| is_data(line, *separator)).count();
    // Of equals the last wins: a comma may be a decimal mark, and a space may stand beside anything.
    let best = [' ', ',', '|', '\t', ';'].into_iter().max_by_key(count)?;
    (count(&best) > 0
        && 2 * count(&best) >= lines().skip_while(|line| !is_data(line, best)).count())
    .then_some(best)
}

/// A heading's words, in lower case.
fn words(heading: &str) -> Vec<String> {
    heading
        .to_lowercase()
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

fn unit_in(heading: &str) -> Option<f64> {
    words(heading)
        .iter()
        .rev()
        .find_map(|word| match word.as_str() {
            "ft" | "feet" | "foot" => Some(FOOT),
            "usft" | "ftus" => Some(US_SURVEY_FOOT),
            "mm" => Some(0.001),
            "cm" => Some(0.01),
            "km" => Some(1000.0),
            _ => None,
        })
}

/// For each axis, the column whose heading is one of its names or, failing that, has one as a word.
fn named_columns(headings: &[&str]) -> [Option<usize>; 3] {
    let find = |names: &[&str], matches: fn(&[String], &str) -> bool| {
        names.iter().find_map(|name| {
            headings
                .iter()
                .position(|heading| matches(&words(heading), name))
        })
    };
    NAMES.map(|names| {
        find(names, |words, name| words == [name])
            .or_else(|| {
                find(names, |words, name| {
                    words.first().is_some_and(|word| word == name)
                })
            })
            .or_else(|| find(names, |words, name| words.iter().any(|word| word == name)))
    })
}

impl Table {
    pub fn find(text: &str, chosen: Option<[usize; 3]>) -> Result<Self, ImportError> {
        let Some(separator) = separator(text) else {
            refuse!("there is no table with three numbers to a line")
        };
        let sample = || text::lines(text).take(SAMPLE_LINES);
        let first_line = sample()
            .find(|line| is_data(line.1, separator))
            .map_or(0, |line| line.0);
        let rows: Vec<Vec<&str>> = sample()
            .filter(|line| is_data(line.1, separator))
            .map(|line| fields(line.1, separator))
            .collect();
        let above: Vec<_> = sample()
            .take_while(|line| line.0 < first_line)
            .map(|line| fields(line.1.trim_start_matches(['#', '/', '%', ' ']), separator))
            .collect();
        let heading = above
            .iter()
            .rev()
            .find(|headings| named_columns(headings).iter().flatten().count() >= 2);

        let mut notes = Vec::new();
        let columns = match (chosen, heading) {
            (Some(columns), _) => columns.map(|column| column.saturating_sub(1)),
            (None, Some(headings)) => by_name(headings, &rows[0])?,
            (None, None) => by_position(&rows, &mut notes)?,
        };
        let numbers = || {
            rows.iter()
                .flat_map(|row| columns.iter().filter_map(|&column| row.get(column)))
                .filter(|field| is_number(field))
        };
        let fits = |decimal| numbers().all(|field| text::number(field, decimal).is_some());
        // "1,234" is a fraction unless another number shows that the comma is not the decimal mark.
        let decimal = if fits(Decimal::Comma)
            && numbers().any(|field| field.contains(','))
            && !(separator == ',' && fits(Decimal::Point))
            || !fits(Decimal::Point) && fits(Decimal::Comma)
        {
            Decimal::Comma
        } else {
            Decimal::Point
        };
        let heading_of = |axis: usize| {
            heading
                .and_then(|headings| headings.get(columns[axis]).copied())
                .unwrap_or_default()
        };
        let is_in_degrees = words(heading_of(0))
            .iter()
            .any(|word| word.starts_with("lon") || word == "lng");
        Ok(Self {
            separator,
            decimal,
            first_line,
            columns,
            units: [0, 2].map(|axis| unit_in(heading_of(axis))),
            is_in_degrees,
            notes,
        })
    }
}

/// An axis without a known name takes the one column of numbers that is left, if there is just one.
fn by_name(headings: &[&str], row: &[&str]) -> Result<[usize; 3], ImportError> {
    let named = named_columns(headings);
    let spare: Vec<usize> = (0..row.len())
        .filter(|&column| is_number(row[column]) && !named.contains(&Some(column)))
        .collect();
    match named.map(|column| column.or((spare.len() == 1).then(|| spare[0]))) {
        [Some(x), Some(y), Some(z)] if x != y && y != z && x != z => Ok([x, y, z]),
        _ => refuse!(
            "the heading \"{:.80}\" does not say which columns are x, y and z; give their numbers with --columns",
            headings.join(", ")
        ),
    }
}

/// Three numbers are x, y and z. After a point's name or number they are a surveyor's: northing, easting, height.
fn by_position(rows: &[Vec<&str>], notes: &mut Vec<String>) -> Result<[usize; 3], ImportError> {
    let is_numeric = |column: &usize| {
        2 * rows
            .iter()
            .filter(|row| row.get(*column).is_some_and(|field| is_number(field)))
            .count()
            > rows.len()
    };
    let numeric: Vec<usize> = (0..rows[0].len()).filter(is_numeric).collect();
    let first = rows[0]
        .iter()
        .position(|field| !field.is_empty())
        .unwrap_or(0);
    let mut labels: Vec<&str> = rows
        .iter()
        .filter_map(|row| row.get(first).copied())
        .collect();
    let is_counted = labels.windows(2).filter(|pair| matches!([pair[0], pair[1]].map(str::parse::<u32>), [Ok(a), Ok(b)] if b == a.wrapping_add(1))).count() * 2 >= rows.len();
    labels.sort_unstable();
    let has_labels =
        !numeric.contains(&first) || is_counted && labels.windows(2).all(|pair| pair[0] != pair[1]);
    match numeric
        .iter()
        .copied()
        .filter(|&column| column != first)
        .collect::<Vec<_>>()[..]
    {
        [northing, easting, height, ..] if has_labels => {
            notes.push("the file has no heading, so its columns are taken as point, northing, easting, height, in metres; --columns, --spacing and --z-scale say otherwise".into());
            Ok([easting, northing, height])
        }
        [y, z, ref others @ ..] if numeric.contains(&first) => {
            notes.extend((!others.is_empty()).then(|| "the file has no heading, so its first three columns are taken as x, y and z; --columns names others".into()));
            Ok([first, y, z])
        }
        _ => refuse!(
            "the lines do not have their numbers in the same columns; name those of x, y and z with --columns"
        ),
    }
}
