//! The coordinate system in a LAS file's records.

use las::Header;

use super::layout::{Record, extended_records};
use crate::crs::Declaration;
use crate::terrain::GeoKeys;

// The records that hold the coordinate system: as well-known text, or as GeoTIFF's three tags.
const PROJECTION_USER_ID: &[u8] = b"LASF_Projection";
const WKT_RECORD: u16 = 2112;
const KEY_DIRECTORY_RECORD: u16 = 34735;
const DOUBLES_RECORD: u16 = 34736;
const ASCII_RECORD: u16 = 34737;

/// The system in the well-known text, or else in the GeoTIFF keys, which may be empty.
pub fn coordinate_system(header: &Header, bytes: &[u8], notes: &mut Vec<String>) -> Declaration {
    // The `las` crate reads only the first of the extended records.
    let extended = extended_records(bytes).unwrap_or_default();
    let record = |id: u16| {
        let plain = header.vlrs().iter().map(|record| Record {
            user_id: record.user_id.as_bytes(),
            id: record.record_id.into(),
            data: &record.data,
        });
        // An extended record may have been added to correct an earlier one.
        let found = plain.chain(extended.iter().copied()).rfind(|record| {
            record.user_id.starts_with(PROJECTION_USER_ID) && record.id == u64::from(id)
        });
        found.map_or(&[][..], |record| record.data)
    };

    let (directory, _) = record(KEY_DIRECTORY_RECORD).as_chunks();
    let (doubles, _) = record(DOUBLES_RECORD).as_chunks();
    // LAS ends each string with a zero, and GeoTIFF with a bar.
    let with_bars = record(ASCII_RECORD)
        .iter()
        .map(|&byte| if byte == 0 { b'|' } else { byte });
    let in_keys = Declaration::from_keys(GeoKeys::from_tags(
        directory.iter().copied().map(u16::from_le_bytes).collect(),
        doubles.iter().copied().map(f64::from_le_bytes).collect(),
        &with_bars.collect::<Vec<u8>>(),
    ));

    let text = String::from_utf8_lossy(record(WKT_RECORD));
    if let Some(in_text) = Declaration::parse(&text) {
        return in_text.or_vertical_of(&in_keys);
    }
    if text.contains(char::is_alphabetic) {
        notes.push("the coordinate system in the file's well-known text is not understood".into());
    }
    in_keys
}
