//! Esri ASCII grids: a header of `key value` lines, and then the values, in rows from the north.
//!
//! ```text
//! ncols         3
//! nrows         2
//! xllcorner     500000
//! yllcorner     4100000
//! cellsize      30
//! NODATA_value  -9999
//! 12.5 13.0 -9999
//! 11.0 12.5 14.0
//! ```

use super::esri_header::{EsriHeader, HeaderEntry, Placement};
use super::layers::Standing;
use super::{Content, Format, ImportError, Input, Raster, text, text_grid};

pub const FORMAT: Format = Format {
    name: "Esri ASCII",
    standing: Standing::Preferred,
    recognises,
    read,
};

/// A file is recognised by `ncols` within this many lines.
const LINES_TO_RECOGNISE: usize = 30;
/// The header ends within this many lines.
const MAX_HEADER_LINES: usize = 40;

const HEADER_KEYS: [&str; 13] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "xllcentre",
    "yllcentre",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
    "nodata",
];

fn recognises(input: Input) -> bool {
    let Some(opening) = text::opening(input.file.bytes) else {
        return false;
    };
    let lines = text::lines(&opening).take(LINES_TO_RECOGNISE);
    let header = EsriHeader::parse(lines.map(|line| line.text));
    header.value("ncols").is_some()
}

fn read(input: Input) -> Result<Content, ImportError> {
    let text = text::decode(input.file.bytes);

    // The header runs to the last line with a known key. Other lines in it are passed over.
    let mut header_lines = Vec::new();
    let mut body_start = 0;
    for (index, line) in text::lines(&text).take(MAX_HEADER_LINES).enumerate() {
        if has_header_key(line.text) {
            header_lines.push(line.text);
            body_start = index + 1;
        }
    }
    let header = EsriHeader::parse(header_lines);
    let size = header.size()?;

    let body = text::lines(&text)
        .skip(body_start)
        .filter(|line| !line.text.starts_with('#'));
    let values = text_grid::read_values(body, size, "null")?;

    let mut raster = Raster::from_text(size, values);
    raster.nodata.extend(header.nodata()?);
    if let Some(Placement { origin, cell }) = header.placement()? {
        raster.place(origin, cell);
    }
    Ok(Content::Grid(raster))
}

fn has_header_key(line: &str) -> bool {
    HeaderEntry::parse(line).is_some_and(|entry| HEADER_KEYS.contains(&entry.key.as_str()))
}
