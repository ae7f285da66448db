//! The values of the current image's tags. A tag that cannot be read counts as missing.

use std::io::{Read, Seek};

use tiff::decoder::Decoder;
use tiff::tags::Tag;

/// A tag's unsigned integers, whether it has one or several.
pub fn integers(tiff: &mut Decoder<impl Read + Seek>, tag: Tag) -> Vec<u64> {
    if let Ok(values) = tiff.get_tag_u64_vec(tag) {
        return values;
    }
    match tiff.get_tag_u64(tag) {
        Ok(value) => vec![value],
        Err(_) => Vec::new(),
    }
}

/// A tag's first unsigned integer, limited to 32 bits.
pub fn integer(tiff: &mut Decoder<impl Read + Seek>, tag: Tag) -> Option<u32> {
    let first = *integers(tiff, tag).first()?;
    Some(u32::try_from(first).unwrap_or(u32::MAX))
}

pub fn doubles(tiff: &mut Decoder<impl Read + Seek>, tag: Tag) -> Vec<f64> {
    tiff.get_tag_f64_vec(tag).unwrap_or_default()
}

pub fn ascii(tiff: &mut Decoder<impl Read + Seek>, tag: Tag) -> String {
    tiff.get_tag_ascii_string(tag).unwrap_or_default()
}
