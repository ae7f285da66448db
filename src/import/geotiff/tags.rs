//! The values of the current image's tags. A tag that cannot be read counts as missing.

use std::io::{Read, Seek};

use tiff::decoder::Decoder;
use tiff::tags::Tag;

use crate::import::text;

const MAX_TEXT_BYTES: u64 = 1 << 22;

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

/// The bytes of a tag of text, up to its first zero. They should be ASCII, and often are not.
pub fn text_bytes(tiff: &mut Decoder<impl Read + Seek>, tag: Tag) -> Vec<u8> {
    let mut directory = tiff.image_ifd();
    let length = directory.find_entry(tag).map_or(0, |entry| entry.count());
    let mut bytes = vec![0; length.min(MAX_TEXT_BYTES) as usize];
    if directory.find_tag_bytes(tag, &mut bytes, 0).is_err() {
        return Vec::new();
    }
    bytes.truncate(
        bytes
            .iter()
            .position(|&byte| byte == 0)
            .unwrap_or(bytes.len()),
    );
    bytes
}

pub fn string(tiff: &mut Decoder<impl Read + Seek>, tag: Tag) -> String {
    text::decode(&text_bytes(tiff, tag)).into_owned()
}
