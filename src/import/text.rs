//! Text as people save it: in any usual encoding, line ending and way of writing a number.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Control-Z, with which DOS programs end a text file.
pub const END_OF_FILE: char = '\x1a';
const FORM_FEED: char = '\x0c';

/// The bytes that are looked at to tell UTF-16 without a byte order mark.
const UTF_16_PROBE_BYTES: usize = 400;
/// The bytes that are looked at to tell a text format.
const OPENING_BYTES: usize = 16_384;

/// Decodes text in whichever encoding it seems to have.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let (text, _, _) = guess_encoding(bytes).decode(bytes);
    text
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return encoding;
    }

    // In UTF-16, the high byte of every digit and Latin letter is zero.
    let probe = &bytes[..bytes.len().min(UTF_16_PROBE_BYTES)];
    if is_every_second_byte_mostly_zero(probe, 1) {
        return UTF_16LE;
    }
    if is_every_second_byte_mostly_zero(probe, 0) {
        return UTF_16BE;
    }

    // Only names and comments can differ between legacy code pages, so one stands for them all. An
    // error without a length is only a character cut off at the end, as in a file's opening.
    match std::str::from_utf8(bytes) {
        Err(error) if error.error_len().is_some() => WINDOWS_1252,
        _ => UTF_8,
    }
}

fn is_every_second_byte_mostly_zero(bytes: &[u8], first: usize) -> bool {
    let every_second = bytes.iter().skip(first).step_by(2);
    let zeros = every_second.filter(|&&byte| byte == 0).count();
    4 * zeros > bytes.len()
}

/// The start of a file, or `None` if that has control characters which text would not have.
pub fn opening(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let text = decode(&bytes[..bytes.len().min(OPENING_BYTES)]);
    let is_binary = |character: char| {
        character < ' ' && !matches!(character, '\t' | '\n' | '\r' | FORM_FEED | END_OF_FILE)
    };
    if text.contains(is_binary) {
        None
    } else {
        Some(text)
    }
}

#[derive(Clone, Copy)]
pub struct TextLine<'a> {
    /// The number that an editor shows: counted from one, blank lines included.
    pub number: usize,
    /// It may still end in a carriage return.
    pub text: &'a str,
}

/// The lines that are not blank. A spreadsheet's empty row, which has only separators, is blank.
pub fn lines(text: &str) -> impl Iterator<Item = TextLine<'_>> + Clone {
    let ending = if text.contains('\n') { '\n' } else { '\r' };
    let is_blank = |character: char| {
        character.is_whitespace() || matches!(character, ',' | ';' | '"' | END_OF_FILE)
    };
    (1..)
        .zip(text.split(ending))
        .map(|(number, text)| TextLine { number, text })
        .filter(move |line| !line.text.chars().all(is_blank))
}

/// What stands between a number's whole part and its fraction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Decimal {
    Point,
    Comma,
}

/// Reads a number such as `-1234.5`, `1,234.5` or, with a decimal comma, `1 234,5`. It is `None` if
/// `field` is not a number. `NaN` and `inf` count as numbers.
pub fn number(field: &str, decimal: Decimal) -> Option<f64> {
    // Nearly every number is plain, and needs no copy.
    if decimal == Decimal::Point
        && let Ok(value) = field.parse()
    {
        return Some(value);
    }

    let decimal_mark = match decimal {
        Decimal::Point => '.',
        Decimal::Comma => ',',
    };
    match field.split_once(decimal_mark) {
        Some((whole, fraction)) => {
            let whole = ungrouped(whole)?;
            format!("{whole}.{fraction}").parse().ok()
        }
        None => ungrouped(field)?.parse().ok(),
    }
}

/// What may stand between groups of three digits. The last two are no-break spaces.
const GROUP_MARKS: [char; 7] = [',', '.', ' ', '\'', '’', '\u{a0}', '\u{202f}'];
const TYPOGRAPHIC_MINUS: char = '−';

/// A number's whole part, which has no decimal mark, as Rust can parse it. It is `None` if it
/// starts with a group mark, or if a group after a mark is not three long.
fn ungrouped(whole: &str) -> Option<String> {
    let mut groups = whole.split(GROUP_MARKS);
    let mut plain = groups.next()?.replace(TYPOGRAPHIC_MINUS, "-");
    for group in groups {
        if group.len() != 3 || plain.is_empty() {
            return None;
        }
        plain += group;
    }
    Some(plain)
}
