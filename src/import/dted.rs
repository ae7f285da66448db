//! Digital Terrain Elevation Data (DTED, MIL-PRF-89020), of any level: metres on a grid of
//! longitude and latitude.
//!
//! Three header records of text are followed by a binary record for each column, from the west.
//! Only the first header, the User Header Label, is read. The numbers are lengths in bytes.
//!
//! ```text
//! file:    | UHL 80 | DSI 648 | ACC 2700 | column | column | ...
//! column:  | 0xAA | counters 7 | heights from the south, 2 each | checksum 4 |
//! ```
//!
//! A height is big-endian, with a sign bit and a 15-bit magnitude.

use std::ops::Range;

use glam::DVec2;

use super::layers::Standing;
use super::{Content, Format, ImportError, Input, Raster, refuse};
use crate::crs::Declaration;
use crate::terrain::checked_size;

pub const FORMAT: Format = Format {
    name: "DTED",
    standing: Standing::Preferred,
    recognises: |input| skip_tape_labels(input.file.bytes).is_some(),
    read,
};

const SIGNATURE: &[u8] = b"UHL1";
const TAPE_LABEL_BYTES: usize = 80;
/// The three header records together.
const HEADER_BYTES: usize = 80 + 648 + 2700;

// The fields of the User Header Label.
const ORIGIN_LONGITUDE: Range<usize> = 4..12;
const ORIGIN_LATITUDE: Range<usize> = 12..20;
const LONGITUDE_INTERVAL: Range<usize> = 20..24;
const LATITUDE_INTERVAL: Range<usize> = 24..28;
const COLUMN_COUNT: Range<usize> = 47..51;
const ROW_COUNT: Range<usize> = 51..55;

/// The intervals are in tenths of a second of arc.
const INTERVAL_UNITS_PER_DEGREE: f64 = 36000.0;

/// The first byte of every column.
const COLUMN_MARK: u8 = 0xaa;
/// The mark and the counters.
const BYTES_BEFORE_HEIGHTS: usize = 8;
const CHECKSUM_BYTES: usize = 4;

/// The file from its User Header Label on, if it has one. A copy of a tape has up to two labels in
/// front of that.
fn skip_tape_labels(bytes: &[u8]) -> Option<&[u8]> {
    (0..=2)
        .filter_map(|labels| bytes.get(labels * TAPE_LABEL_BYTES..))
        .find(|rest| rest.starts_with(SIGNATURE))
}

fn read(input: Input) -> Result<Content, ImportError> {
    let bytes = skip_tape_labels(input.file.bytes).unwrap_or_default();
    let Some(header) = UserHeaderLabel::parse(bytes) else {
        refuse!("this DTED file's header is damaged");
    };
    let size = checked_size(header.width.into(), header.height.into())?;
    let width = size.x as usize;
    let height = size.y as usize;

    let column_bytes = BYTES_BEFORE_HEIGHTS + 2 * height + CHECKSUM_BYTES;
    let body = bytes.get(HEADER_BYTES..).unwrap_or_default();
    let columns: Vec<&[u8]> = body
        .chunks_exact(column_bytes)
        .take_while(|column| column[0] == COLUMN_MARK)
        .take(width)
        .collect();
    if columns.len() < width {
        refuse!(
            "column {} of {width} is missing or damaged; the file may be cut short",
            columns.len() + 1
        );
    }

    // Turn columns from the south into rows from the north.
    let mut values = Vec::with_capacity(width * height);
    for y in (0..height).rev() {
        values.extend(columns.iter().map(|column| height_in(column, y)));
    }

    let mut raster = Raster::new(size, values, true);
    raster.place(header.origin, header.cell);
    raster.crs = Declaration::wgs84();
    Ok(Content::Grid(raster))
}

/// A column's height in row `y` from the south, or NaN for a void.
#[inline]
fn height_in(column: &[u8], y: usize) -> f32 {
    let at = BYTES_BEFORE_HEIGHTS + 2 * y;
    match i16::from_be_bytes([column[at], column[at + 1]]) {
        // A void has every bit set.
        -1 => f32::NAN,
        // Some writers use two's complement against the standard. A value is taken as sign and
        // magnitude only if, as two's complement, it would lie far below any sea floor.
        stored if stored < -16000 => -f32::from(stored & i16::MAX),
        stored => stored.into(),
    }
}

struct UserHeaderLabel {
    /// The longitude and latitude of the south-west sample, in degrees.
    origin: DVec2,
    /// Degrees between samples.
    cell: DVec2,
    width: u32,
    height: u32,
}

impl UserHeaderLabel {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let longitude = degrees(bytes.get(ORIGIN_LONGITUDE)?)?;
        let latitude = degrees(bytes.get(ORIGIN_LATITUDE)?)?;
        let interval_x = integer(bytes.get(LONGITUDE_INTERVAL)?)?;
        let interval_y = integer(bytes.get(LATITUDE_INTERVAL)?)?;
        Some(Self {
            origin: DVec2::new(longitude, latitude),
            cell: DVec2::new(interval_x.into(), interval_y.into()) / INTERVAL_UNITS_PER_DEGREE,
            width: integer(bytes.get(COLUMN_COUNT)?)?,
            height: integer(bytes.get(ROW_COUNT)?)?,
        })
    }
}

fn integer(field: &[u8]) -> Option<u32> {
    std::str::from_utf8(field).ok()?.trim().parse().ok()
}

/// An angle written `DDDMMSSH`: degrees, minutes, seconds and the letter of a hemisphere.
fn degrees(field: &[u8]) -> Option<f64> {
    let whole_degrees = integer(&field[0..3])?;
    let minutes = integer(&field[3..5])?;
    let seconds = integer(&field[5..7])?;
    let angle = f64::from(whole_degrees * 3600 + minutes * 60 + seconds) / 3600.0;
    match field[7] {
        b'S' | b'W' => Some(-angle),
        _ => Some(angle),
    }
}
