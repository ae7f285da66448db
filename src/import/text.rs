//! Text as people save it: any usual encoding, line ending and way of writing a number.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Only names and comments can differ between legacy code pages, so one stands for them all.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let zeros = |first: usize| {
        bytes
            .iter()
            .take(400)
            .skip(first)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
            * 4
            > bytes.len().min(400)
    };
    let encoding = Encoding::for_bom(bytes)
        .map(|found| found.0)
        .unwrap_or_else(|| match std::str::from_utf8(bytes) {
            _ if zeros(1) => UTF_16LE,
            _ if zeros(0) => UTF_16BE,
            Err(error) if error.error_len().is_some() => WINDOWS_1252,
            _ => UTF_8,
        });
    encoding.decode(bytes).0
}

/// The start of a file, if it is text.
pub fn opening(bytes: &[u8]) -> Option<Cow<'_, str>> {
    Some(decode(&bytes[..bytes.len().min(16_384)]))
        .filter(|text| !text.contains(|c: char| c < ' ' && !"\t\n\r\x0c\x1a".contains(c)))
}

/// The lines that are not blank, each with its number.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let ending = if text.contains('\n') { '\n' } else { '\r' };
    let is_filler = |c: char| c.is_whitespace() || ",;\"\x1a".contains(c);
    (1..)
        .zip(text.split(ending))
        .filter(move |(_, line)| !line.chars().all(is_filler))
}

/// What stands between a number's whole part and its fraction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Decimal {
    Point,
    Comma,
}

/// `None` if `field` is no number. NaN is one.
pub fn number(field: &str, decimal: Decimal) -> Option<f64> {
    if let (Decimal::Point, Ok(value)) = (decimal, field.parse()) {
        return Some(value);
    }
    let (mark, group) = if decimal == Decimal::Point {
        ('.', ',')
    } else {
        (',', '.')
    };
    let (whole, fraction) = field.split_once(mark).unwrap_or((field, ""));
    let mut groups = whole.split([group, ' ', '\'', '’', '\u{a0}', '\u{202f}']);
    let mut plain = groups.next()?.replace('−', "-");
    for digits in groups {
        plain += Some(digits).filter(|digits| digits.len() == 3 && !plain.is_empty())?;
    }
    if field.contains(mark) {
        format!("{plain}.{fraction}").parse().ok()
    } else {
        plain.parse().ok()
    }
}
