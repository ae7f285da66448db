//! Splits one line of a table into its fields.

use crate::import::text::{self, Decimal};

const COMMENT_MARKS: [&str; 3] = ["#", "//", "%"];
const SPREADSHEET_ERRORS: [&str; 5] = ["#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NUM!"];
const BLANKS: [&str; 8] = ["", "-", "na", "n/a", "#n/a", "null", "none", "nodata"];

/// The accented forms of each letter that headings have. `œ` and `æ` are what a Polish `ś` and `ć`
/// become when their code page is taken for the western one.
#[rustfmt::skip]
const ACCENTED: [(char, &str); 13] = [
    ('a', "áàâãäåą"), ('c', "çćčæ"), ('e', "éèêëęě"), ('i', "íìîï"), ('l', "ł³"), ('n', "ñń"),
    ('o', "óòôõöøő"), ('s', "śšœ"), ('u', "úùûüű"), ('y', "ý"), ('z', "źżž"), ('ο', "ό"), ('υ', "ύ"),
];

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
    // A spreadsheet's errors start like comments, but stand in rows.
    let is_error = SPREADSHEET_ERRORS
        .iter()
        .any(|error| line.starts_with(error));
    !is_error && COMMENT_MARKS.iter().any(|mark| line.starts_with(mark))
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

/// Whether a field is what spreadsheets and scripts write for no value.
pub fn is_blank(field: &str) -> bool {
    BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(field))
}

/// The words in a field of a heading, in lower case and without accents. `OrthoHeight` is two.
pub fn words(field: &str) -> Vec<String> {
    let mut plain = String::new();
    let mut is_after_lower = false;
    for letter in field.replace("ftUS", "ftus").chars() {
        if is_after_lower && letter.is_uppercase() {
            plain.push(' ');
        }
        is_after_lower = letter.is_lowercase();
        plain.extend(letter.to_lowercase().map(without_accent));
    }
    plain
        .split(|character: char| !character.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

fn without_accent(letter: char) -> char {
    let plain = ACCENTED.iter().find(|(_, forms)| forms.contains(letter));
    plain.map_or(letter, |(plain, _)| *plain)
}
