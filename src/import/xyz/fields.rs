//! Splits one line of a table into its fields.

use crate::import::text::{self, Decimal};

const COMMENT_MARKS: [&str; 3] = ["#", "//", "%"];

/// A line's fields, without their quotes. A separator within double quotes is part of its field. A
/// space as `separator` stands for any run of white space.
pub fn split(line: &str, separator: char) -> Vec<&str> {
    let mut is_quoted = false;
    let ends_field = |character: char| {
        if character == '"' {
            is_quoted = !is_quoted;
        }
        let is_separator = match separator {
            ' ' => character.is_ascii_whitespace(),
            _ => character == separator,
        };
        is_separator && !is_quoted
    };
    let is_padding = |character: char| character.is_whitespace() || matches!(character, '"' | '\'');
    line.split(ends_field)
        .filter(|field| separator != ' ' || !field.is_empty())
        .map(|field| field.trim_matches(is_padding))
        .collect()
}

pub fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    COMMENT_MARKS.iter().any(|mark| line.starts_with(mark))
}

/// Whether a field is a number with either decimal mark.
pub fn is_number(field: &str) -> bool {
    text::number(field, Decimal::Point).is_some() || text::number(field, Decimal::Comma).is_some()
}

/// Whether a line could hold a point: it has at least three numbers, and is not a comment.
pub fn is_data(line: &str, separator: char) -> bool {
    if is_comment(line) {
        return false;
    }
    let fields = split(line, separator);
    fields.iter().filter(|field| is_number(field)).count() >= 3
}

/// The words in a field of a heading, in lower case.
pub fn words(field: &str) -> Vec<String> {
    field
        .to_lowercase()
        .split(|character: char| !character.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}
