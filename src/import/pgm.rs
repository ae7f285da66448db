//! Portable greymaps, binary and plain.

use super::raster::{Kind, SampleType};
use super::{Content, Format, ImportError, Input, Raster, refuse};
use crate::terrain::checked_size;

pub const FORMAT: Format = Format {
    name: "PGM",
    recognises: |input| matches!(input.file.bytes, [b'P', b'2' | b'5', gap, ..] if gap.is_ascii_whitespace()),
    read,
};

/// Takes the next number off the front, past white space and comments.
fn take_number(rest: &mut &[u8]) -> Option<u32> {
    *rest = rest.trim_ascii_start();
    while rest.starts_with(b"#") {
        *rest = rest[rest.iter().position(|byte| b"\r\n".contains(byte))?..].trim_ascii_start();
    }
    let digits = rest.split_off(..rest.iter().take_while(|byte| byte.is_ascii_digit()).count())?;
    std::str::from_utf8(digits).ok()?.parse().ok()
}

fn read(input: Input) -> Result<Content, ImportError> {
    let mut rest = &input.file.bytes[2..];
    let [Some(width), Some(height), Some(most @ 1..=65535)] =
        [(); 3].map(|()| take_number(&mut rest))
    else {
        refuse!("this PGM's header does not give its width, height and largest value");
    };
    let size = checked_size(width.into(), height.into())?;
    let (sample, count) = (
        SampleType {
            kind: Kind::Unsigned,
            bytes: 1 + usize::from(most > 255),
            is_big_endian: true,
        },
        size.element_product() as usize,
    );
    let values: Vec<f32> = match input.file.bytes[1] {
        b'5' => sample
            .read(rest.get(1..).unwrap_or_default())
            .take(count)
            .collect(),
        _ => std::iter::from_fn(|| Some(take_number(&mut rest)? as f32))
            .take(count)
            .collect(),
    };
    if values.len() < count {
        refuse!(
            "this PGM ends in row {} of {height}; it may be cut short",
            values.len() / width as usize + 1
        );
    }
    Ok(Content::Grid(Raster::new(size, values, true)))
}
