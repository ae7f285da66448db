//! Lidar points in LAS (ASPRS, versions 1.0 to 1.4) and in its compressed form, LAZ.
//!
//! ```text
//! | header | variable-length records | points | extended variable-length records (1.4) |
//! ```
//!
//! The `las` crate decodes the file. The coordinate system is in the variable-length records, and
//! each point has a class. The terrain is made of the points classed as ground or, if there are
//! none to speak of, of all but the noise.

use std::io::Cursor;
use std::ops::Range;

use glam::DVec3;
use las::{Header, Reader};

use super::cloud::MAX_POINTS;
use super::{Cloud, Content, Format, ImportError, Input, refuse, wkt};
use crate::terrain::GeoKeys;

pub const FORMAT: Format = Format {
    name: "LAS and LAZ",
    recognises: |input| input.file.bytes.starts_with(b"LASF"),
    read,
};

const GROUND_CLASS: u8 = 2;
/// Low and high noise.
const NOISE_CLASSES: [u8; 2] = [7, 18];
/// Fewer points than this make no surface.
const MIN_GROUND_POINTS: usize = 3;
const POINTS_PER_BATCH: u64 = 50_000;

// The records that hold the coordinate system: as well-known text, or as GeoTIFF's three tags.
const PROJECTION_USER_ID: &str = "LASF_Projection";
const WKT_RECORD: u16 = 2112;
const KEY_DIRECTORY_RECORD: u16 = 34735;
const DOUBLES_RECORD: u16 = 34736;
const ASCII_RECORD: u16 = 34737;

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
const EXTENDED_RECORD_HEADER_BYTES: u64 = 60;
/// The field of an extended record's header that gives the length of its data.
const EXTENDED_RECORD_LENGTH: Range<usize> = 20..28;
/// The field at the start of a LAZ file's points that gives the offset of its table of chunks.
const CHUNK_TABLE_OFFSET: Range<usize> = 0..8;
/// The field of that table that gives the number of chunks.
const CHUNK_COUNT: Range<usize> = 4..8;

fn read(input: Input) -> Result<Content, ImportError> {
    let bytes = input.file.bytes;
    if header_fits(bytes) != Some(true) {
        refuse!("this LAS file's header points past its end; it may be cut short");
    }
    let mut reader =
        Reader::new(Cursor::new(bytes.to_vec())).map_err(ImportError::damaged("LAS file"))?;
    let keys = coordinate_system(reader.header());
    let mut notes = Vec::new();
    let points = read_points(&mut reader, &mut notes)?;

    // Lidar without a vertical system has its heights in the horizontal unit, if that is a length.
    let scale = match keys.vertical_unit() {
        Some(unit) => unit,
        None if keys.is_geographic() => 1.0,
        None => keys.linear_unit(),
    };
    Ok(Content::Points(Cloud {
        points,
        keys,
        scale,
        notes,
    }))
}

/// The ground points or, if there are too few, all that are not noise.
fn read_points(reader: &mut Reader, notes: &mut Vec<String>) -> Result<Vec<DVec3>, ImportError> {
    let total = reader.header().number_of_points();
    let mut seen = 0;
    let mut ground = Vec::new();
    let mut others = Vec::new();
    while seen < total {
        let batch = reader
            .read_points(POINTS_PER_BATCH)
            .map_err(ImportError::damaged("LAS file"))?;
        if batch.is_empty() {
            refuse!("it ends after {seen} of its {total} points");
        }
        seen += batch.len() as u64;

        let coordinates = batch.x().zip(batch.y()).zip(batch.z());
        let points = coordinates.map(|((x, y), z)| DVec3::new(x, y, z));
        for (point, class) in points.zip(batch.classification()) {
            // Too many other points are no error yet, since ground may still come. One more than
            // the limit is enough to have them refused if it does not.
            let may_need_others = ground.len() < MIN_GROUND_POINTS && others.len() <= MAX_POINTS;
            if class == GROUND_CLASS {
                ground.push(point);
            } else if may_need_others && !NOISE_CLASSES.contains(&class) {
                others.push(point);
            }
        }
        Cloud::check_count(ground.len())?;
    }

    if ground.len() < MIN_GROUND_POINTS {
        notes.push(
            "no points are classified as ground, so all are used, with any trees and roofs".into(),
        );
        ground.append(&mut others);
    }
    Ok(ground)
}

/// The system in the well-known text, or else in the GeoTIFF keys, which may be empty.
fn coordinate_system(header: &Header) -> GeoKeys {
    let text = String::from_utf8_lossy(projection_record(header, WKT_RECORD));
    if let Some(keys) = wkt::parse(&text) {
        return keys;
    }

    let (directory, _) = projection_record(header, KEY_DIRECTORY_RECORD).as_chunks();
    let (doubles, _) = projection_record(header, DOUBLES_RECORD).as_chunks();
    let ascii = String::from_utf8_lossy(projection_record(header, ASCII_RECORD));
    GeoKeys::from_tags(
        directory.iter().copied().map(u16::from_le_bytes).collect(),
        doubles.iter().copied().map(f64::from_le_bytes).collect(),
        // LAS ends each string with a zero, and GeoTIFF with a bar.
        ascii.replace('\0', "|"),
    )
}

/// The data of one of the records of the coordinate system. It is empty if there is no such record.
fn projection_record(header: &Header, id: u16) -> &[u8] {
    header
        .all_vlrs()
        .find(|record| record.user_id.starts_with(PROJECTION_USER_ID) && record.record_id == id)
        .map_or(&[], |record| &record.data)
}

/// Whether the header's counts and offsets are possible in a file of this length, or `None` if one
/// of them cannot even be read. The `las` crate allocates whatever they ask for, so this is checked
/// before it sees the file.
fn header_fits(bytes: &[u8]) -> Option<bool> {
    let length = bytes.len() as u64;
    let has_extended_records = integer(bytes, MINOR_VERSION)? >= 4;
    if has_extended_records && !extended_records_fit(bytes)? {
        return Some(false);
    }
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

/// Whether every extended record ends within the file.
fn extended_records_fit(bytes: &[u8]) -> Option<bool> {
    let mut offset = integer(bytes, EXTENDED_RECORDS_OFFSET)?;
    for _ in 0..integer(bytes, EXTENDED_RECORD_COUNT)? {
        let data_length = integer(from_offset(bytes, offset)?, EXTENDED_RECORD_LENGTH)?;
        offset = offset
            .checked_add(EXTENDED_RECORD_HEADER_BYTES)?
            .checked_add(data_length)?;
        if offset > bytes.len() as u64 {
            return Some(false);
        }
    }
    Some(true)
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
