//! GRASS ASCII grids: a header of `key: value` lines, and then the values, in rows from the north.
//!
//! ```text
//! north: 4100060
//! south: 4100000
//! east:  500090        the outer edges of the cells
//! west:  500000
//! rows:  2
//! cols:  3
//! 12.5 13.0 *          an asterisk is nodata, unless `null:` names another mark
//! 11.0 12.5 14.0
//! ```

use glam::DVec2;

use super::esri_header::{EsriHeader, HeaderEntry};
use super::layers::Standing;
use super::{Content, Format, ImportError, Input, Raster, refuse, text, text_grid};
use crate::crs::Declaration;
use crate::terrain::checked_size;

pub const FORMAT: Format = Format {
    name: "GRASS ASCII",
    standing: Standing::Preferred,
    recognises,
    read,
};

const EDGES: [&str; 4] = ["west", "east", "south", "north"];
const OTHER_KEYS: [&str; 5] = ["rows", "cols", "null", "type", "multiplier"];
/// The header ends within this many lines.
const MAX_HEADER_LINES: usize = 30;

fn recognises(input: Input) -> bool {
    text::opening(input.file.bytes).is_some_and(|opening| {
        let (header, _) = header_of(&opening);
        ["north", "rows", "cols"]
            .iter()
            .all(|key| header.value(key).is_some())
    })
}

/// The header, and the number of lines up to its last.
fn header_of(text: &str) -> (EsriHeader, usize) {
    let has_known_key = |line: &text::TextLine| {
        let mut keys = EDGES.iter().chain(&OTHER_KEYS);
        HeaderEntry::parse(line.text).is_some_and(|entry| keys.any(|key| *key == entry.key))
    };
    let opening: Vec<_> = text::lines(text).take(MAX_HEADER_LINES).collect();
    let length = opening
        .iter()
        .rposition(has_known_key)
        .map_or(0, |last| last + 1);
    let header = EsriHeader::parse(opening[..length].iter().map(|line| line.text));
    (header, length)
}

fn read(input: Input) -> Result<Content, ImportError> {
    let text = text::decode(input.file.bytes);
    let (header, header_lines) = header_of(&text);
    let columns = header.number("cols")?.unwrap_or(0.0);
    let rows = header.number("rows")?.unwrap_or(0.0);
    let size = checked_size(columns as u64, rows as u64)?;

    let body = text::lines(&text).skip(header_lines);
    let body = body.filter(|line| !line.text.starts_with('#'));
    let null = header.number("null").ok().flatten();
    let blank = header
        .value("null")
        .filter(|_| null.is_none())
        .unwrap_or("*");
    let mut raster = Raster::from_text(size, text_grid::read_values(body, size, blank)?);
    raster.nodata.extend(null);
    raster.scale = header.number("multiplier")?.unwrap_or(1.0);

    let [Some(west), Some(mut east), Some(south), Some(north)] =
        EDGES.map(|key| edge(&header, key))
    else {
        refuse!("the header needs north, south, east and west, as numbers or angles");
    };
    if header
        .value("north")
        .is_some_and(|text| text.ends_with(['n', 's']))
    {
        raster.crs = Declaration::wgs84();
        if east <= west {
            east += 360.0;
        }
    }
    let corner = DVec2::new(west, south);
    let cell = (DVec2::new(east, north) - corner) / size.as_dvec2();
    raster.place(corner + cell / 2.0, cell);
    Ok(Content::Grid(raster))
}

/// An edge is a number, or an angle such as `44:30:15N`.
fn edge(header: &EsriHeader, key: &str) -> Option<f64> {
    let text = header.value(key)?;
    let Some(angle) = text.strip_suffix(['n', 's', 'e', 'w']) else {
        return header.number(key).ok()?;
    };
    let mut degrees = 0.0;
    for (part, per_degree) in angle.split(':').zip([1.0, 60.0, 3600.0]) {
        degrees += part.parse::<f64>().ok()? / per_degree;
    }
    Some(if text.ends_with(['s', 'w']) {
        -degrees
    } else {
        degrees
    })
}
