//! Netpbm's portable greymaps (PGM), binary and plain.
//!
//! ```text
//! P5           the signature: P5 for binary samples, or P2 for samples as text
//! # a comment
//! 257 257      the width and the height
//! 65535        the largest value, and then one byte of white space
//! ...          the samples, in rows from the top
//! ```
//!
//! A binary sample is one byte if the largest value fits in one, and otherwise two, big-endian.
//! The format has no units and no coordinates, so those are left to the user's options.

use super::layers::Standing;
use super::sample::{SampleKind, SampleType};
use super::{Content, Format, ImportError, Input, Raster, refuse};
use crate::terrain::checked_size;

pub const FORMAT: Format = Format {
    name: "PGM",
    standing: Standing::Fallback,
    recognises,
    read,
};

fn recognises(input: Input) -> bool {
    match input.file.bytes {
        [b'P', b'2' | b'5', next, ..] => next.is_ascii_whitespace(),
        _ => false,
    }
}

fn read(input: Input) -> Result<Content, ImportError> {
    // `recognises` has seen the signature, so the file is long enough for this.
    let (signature, mut rest) = input.file.bytes.split_at(2);
    let width = take_number(&mut rest);
    let height = take_number(&mut rest);
    let largest = take_number(&mut rest);
    let (Some(width), Some(height), Some(largest @ 1..=65535)) = (width, height, largest) else {
        refuse!("this PGM's header does not give its width, height and largest value");
    };
    let size = checked_size(width.into(), height.into())?;
    let count = size.element_product() as usize;

    let values = if signature == b"P5" {
        binary_values(rest, largest, count)
    } else {
        plain_values(rest, count)
    };
    if values.len() < count {
        refuse!(
            "this PGM ends in row {} of {height}; it may be cut short",
            values.len() / width as usize + 1
        );
    }

    // The top row is north, as a `Raster` wants it, and the values are whole numbers.
    Ok(Content::Grid(Raster::new(size, values, true)))
}

/// Up to `count` binary samples, from the bytes that follow the header's last number.
fn binary_values(rest: &[u8], largest: u32, count: usize) -> Vec<f32> {
    let sample = SampleType {
        kind: SampleKind::Unsigned,
        bytes: if largest > 255 { 2 } else { 1 },
        is_big_endian: true,
    };
    let after_white_space = rest.get(1..).unwrap_or_default();
    sample.read(after_white_space).take(count).collect()
}

/// Up to `count` samples that are written as text.
fn plain_values(mut rest: &[u8], count: usize) -> Vec<f32> {
    let mut values = Vec::new();
    while values.len() < count
        && let Some(value) = take_number(&mut rest)
    {
        values.push(value as f32);
    }
    values
}

/// Takes the next number off the front of `rest`, past any white space and comments.
fn take_number(rest: &mut &[u8]) -> Option<u32> {
    *rest = rest.trim_ascii_start();
    while rest.starts_with(b"#") {
        let line_end = rest.iter().position(|byte| b"\r\n".contains(byte))?;
        *rest = rest[line_end..].trim_ascii_start();
    }
    let digit_count = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let digits = rest.split_off(..digit_count)?;
    std::str::from_utf8(digits).ok()?.parse().ok()
}
