//! Where the parts of a LAS file are. The libraries trust its counts and offsets, so those are
//! checked here first.

use std::ops::Range;

use las::Header;

/// The record that says how a LAZ file is compressed, and its field before the list of parts.
const LASZIP_RECORD: u16 = 22204;
const LASZIP_PART_COUNT: Range<usize> = 32..34;

// The fields of the header that are checked, all little-endian. The last two came with version 1.4.
const MINOR_VERSION: Range<usize> = 25..26;
const POINTS_OFFSET: Range<usize> = 96..100;
const RECORD_COUNT: Range<usize> = 100..104;
const POINT_FORMAT: Range<usize> = 104..105;
const POINT_LENGTH: Range<usize> = 105..107;
const EXTENDED_RECORDS_OFFSET: Range<usize> = 235..243;
const EXTENDED_RECORD_COUNT: Range<usize> = 243..247;

/// The bit of the point format that marks LAZ.
const COMPRESSED: u64 = 0x80;
const MAX_POINT_BYTES: u64 = 1024;
const RECORD_HEADER_BYTES: u64 = 54;
const EXTENDED_RECORD_HEADER_BYTES: usize = 60;
// The fields of an extended record's header.
const EXTENDED_RECORD_USER_ID: Range<usize> = 2..18;
const EXTENDED_RECORD_ID: Range<usize> = 18..20;
const EXTENDED_RECORD_LENGTH: Range<usize> = 20..28;
/// The field at the start of a LAZ file's points that gives the offset of its table of chunks.
const CHUNK_TABLE_OFFSET: Range<usize> = 0..8;
/// The field of that table that gives the number of chunks.
const CHUNK_COUNT: Range<usize> = 4..8;

/// A variable-length record, of either kind.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub user_id: &'a [u8],
    pub id: u64,
    pub data: &'a [u8],
}

/// Whether the header's counts and offsets are possible in a file of this length, or `None` if one
/// of them cannot even be read. The `las` crate allocates whatever they ask for, so this is checked
/// before it sees the file.
pub fn header_fits(bytes: &[u8]) -> Option<bool> {
    let length = bytes.len() as u64;
    extended_records(bytes)?;
    let is_compressed = (integer(bytes, POINT_FORMAT)? & COMPRESSED) != 0;
    if is_compressed && chunk_count(bytes)? > length {
        return Some(false);
    }
    Some(
        integer(bytes, POINTS_OFFSET)? <= length
            && integer(bytes, RECORD_COUNT)? * RECORD_HEADER_BYTES <= length
            && integer(bytes, POINT_LENGTH)? <= MAX_POINT_BYTES,
    )
}

/// The extended records, or `None` if one does not end within the file.
pub fn extended_records(bytes: &[u8]) -> Option<Vec<Record<'_>>> {
    let mut records = Vec::new();
    if integer(bytes, MINOR_VERSION)? < 4 {
        return Some(records);
    }
    let mut rest = from_offset(bytes, integer(bytes, EXTENDED_RECORDS_OFFSET)?).unwrap_or_default();
    for _ in 0..integer(bytes, EXTENDED_RECORD_COUNT)? {
        let header = rest.split_off(..EXTENDED_RECORD_HEADER_BYTES)?;
        let length = usize::try_from(integer(header, EXTENDED_RECORD_LENGTH)?).ok()?;
        records.push(Record {
            user_id: &header[EXTENDED_RECORD_USER_ID],
            id: integer(header, EXTENDED_RECORD_ID)?,
            data: rest.split_off(..length)?,
        });
    }
    Some(records)
}

/// Whether the parts that a LAZ file says its points are compressed in are those of its format. The
/// `laz` crate panics at any others.
pub fn compression_fits(header: &Header) -> bool {
    let format = header.point_format();
    let parts: &[(bool, u16, u16)] = if format.is_extended {
        &[
            (true, 10, 30),
            (format.has_color && !format.has_nir, 11, 6),
            (format.has_nir, 12, 8),
            (format.has_waveform, 13, 29),
            (format.extra_bytes > 0, 14, format.extra_bytes),
        ]
    } else {
        &[
            (true, 6, 20),
            (format.has_gps_time, 7, 8),
            (format.has_color, 8, 6),
            (format.has_waveform, 9, 29),
            (format.extra_bytes > 0, 0, format.extra_bytes),
        ]
    };
    // Each part has a number for its kind and its length in bytes. The record adds its version.
    let expected = parts
        .iter()
        .filter(|part| part.0)
        .map(|&(_, kind, length)| [kind, length]);
    let mut records = header
        .vlrs()
        .iter()
        .filter(|record| record.record_id == LASZIP_RECORD);
    records.all(|record| {
        let count = integer(&record.data, LASZIP_PART_COUNT).unwrap_or(0) as usize;
        let (words, _) = record
            .data
            .get(LASZIP_PART_COUNT.end..)
            .unwrap_or_default()
            .as_chunks();
        let stated = words.chunks_exact(3).take(count);
        stated
            .map(|part| [part[0], part[1]].map(u16::from_le_bytes))
            .eq(expected.clone())
    })
}

/// The number of chunks of points that a LAZ file claims.
fn chunk_count(bytes: &[u8]) -> Option<u64> {
    let points = from_offset(bytes, integer(bytes, POINTS_OFFSET)?)?;
    let mut table_offset = integer(points, CHUNK_TABLE_OFFSET)?;
    // A writer that cannot seek back sets every bit there, and ends the file with the offset.
    if table_offset == u64::MAX {
        table_offset = u64::from_le_bytes(*bytes.last_chunk()?);
    }
    integer(from_offset(bytes, table_offset)?, CHUNK_COUNT)
}

fn from_offset(bytes: &[u8], offset: u64) -> Option<&[u8]> {
    bytes.get(usize::try_from(offset).ok()?..)
}

/// The little-endian number in a field of up to eight bytes.
fn integer(bytes: &[u8], field: Range<usize>) -> Option<u64> {
    let field = bytes.get(field)?;
    let mut padded = [0; 8];
    padded[..field.len()].copy_from_slice(field);
    Some(u64::from_le_bytes(padded))
}
