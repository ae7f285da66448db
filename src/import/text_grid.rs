//! The values of a grid as text, after its header.
//!
//! A line need not be a row: only the number of values counts. Files that have been through a
//! spreadsheet are read too, with their commas, semicolons, quotes and decimal commas.

use glam::UVec2;

use super::text::{self, Decimal, END_OF_FILE, TextLine};
use super::{ImportError, refuse};

/// Reads exactly the values of a grid of `size`. The word `blank` stands for nodata.
pub fn read_values<'a>(
    body: impl Iterator<Item = TextLine<'a>> + Clone,
    size: UVec2,
    blank: &str,
) -> Result<Vec<f32>, ImportError> {
    read_as(body, size, blank, |number| number as f32)
}

/// As [`read_values`], with all their digits.
pub fn read_numbers<'a>(
    body: impl Iterator<Item = TextLine<'a>> + Clone,
    size: UVec2,
) -> Result<Vec<f64>, ImportError> {
    read_as(body, size, "", |number| number)
}

fn read_as<'a, T>(
    body: impl Iterator<Item = TextLine<'a>> + Clone,
    size: UVec2,
    blank: &str,
    narrow: impl Fn(f64) -> T,
) -> Result<Vec<T>, ImportError> {
    let decimal = decimal_mark(body.clone(), size);
    let expected = size.element_product() as usize;
    // No room is reserved, because the header may claim far more than the file holds.
    let mut values = Vec::new();
    for line in body {
        for field in fields(line.text, decimal) {
            let as_blank = || field.eq_ignore_ascii_case(blank).then_some(f64::NAN);
            let Some(value) = text::number(field, decimal).or_else(as_blank) else {
                refuse!("line {}: \"{field:.40}\" is not a number", line.number);
            };
            if values.len() == expected {
                refuse!(
                    "line {}: there are more values than the header's {} by {}",
                    line.number,
                    size.x,
                    size.y
                );
            }
            values.push(narrow(value));
        }
    }
    if values.len() < expected {
        refuse!(
            "the file ends in row {} of {}; it may be cut short",
            values.len() / size.x as usize + 1,
            size.y
        );
    }
    Ok(values)
}

/// The values on a line. A comma separates them, unless it is the decimal mark.
fn fields(line: &str, decimal: Decimal) -> impl Iterator<Item = &str> {
    let is_separator = move |character: char| match character {
        ';' | '"' | END_OF_FILE => true,
        ',' => decimal == Decimal::Point,
        _ => character.is_ascii_whitespace(),
    };
    line.split(is_separator)
        .filter(|&field| !field.is_empty() && field != ",")
}

/// Commas are decimal marks if the number of values comes out right without splitting at them, and
/// no value ends in one.
fn decimal_mark<'a>(body: impl Iterator<Item = TextLine<'a>> + Clone, size: UVec2) -> Decimal {
    let unsplit = || {
        body.clone()
            .flat_map(|line| fields(line.text, Decimal::Comma))
    };
    let has_decimal_commas = body.clone().any(|line| line.text.contains(','))
        && unsplit().count() == size.element_product() as usize
        && !unsplit().any(|field| field.ends_with(','));
    if has_decimal_commas {
        Decimal::Comma
    } else {
        Decimal::Point
    }
}
