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
//!
//! A line of values need not be a row: only their number counts. Files that have been through a
//! spreadsheet are read too, with their commas, semicolons, quotes and decimal commas.

use glam::UVec2;

use super::esri_header::{EsriHeader, HeaderEntry, Placement};
use super::text::{self, Decimal, END_OF_FILE, TextLine};
use super::{Content, Format, ImportError, Input, Raster, refuse};

pub const FORMAT: Format = Format {
    name: "Esri ASCII",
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
    let decimal = decimal_mark(body.clone(), size);
    let values = read_values(body, decimal, size)?;

    let mut raster = Raster::from_text(size, values);
    raster.nodata = header.number("nodata_value")?.or(header.number("nodata")?);
    if let Some(Placement { origin, cell }) = header.placement()? {
        raster.place(origin, cell, input);
    }
    Ok(Content::Grid(raster))
}

fn has_header_key(line: &str) -> bool {
    HeaderEntry::parse(line).is_some_and(|entry| HEADER_KEYS.contains(&entry.key.as_str()))
}

/// The values on a line. A comma separates them, unless it is the decimal mark.
fn fields(line: &str, decimal: Decimal) -> impl Iterator<Item = &str> {
    let is_separator = move |character: char| match character {
        ';' | '"' | END_OF_FILE => true,
        ',' => decimal == Decimal::Point,
        _ => character.is_ascii_whitespace(),
    };
    line.split(is_separator)
        .filter(|&field| !field.is_empty() && field != ",")
}

/// Commas are decimal marks if the number of values comes out right without splitting at them, and
/// no value ends in one.
fn decimal_mark<'a>(body: impl Iterator<Item = TextLine<'a>> + Clone, size: UVec2) -> Decimal {
    let unsplit = || {
        body.clone()
            .flat_map(|line| fields(line.text, Decimal::Comma))
    };
    let has_decimal_commas = body.clone().any(|line| line.text.contains(','))
        && unsplit().count() == size.element_product() as usize
        && !unsplit().any(|field| field.ends_with(','));
    if has_decimal_commas {
        Decimal::Comma
    } else {
        Decimal::Point
    }
}

/// Reads exactly the values of a grid of `size`.
fn read_values<'a>(
    body: impl Iterator<Item = TextLine<'a>>,
    decimal: Decimal,
    size: UVec2,
) -> Result<Vec<f32>, ImportError> {
    let expected = size.element_product() as usize;
    // No room is reserved, because the header may claim far more than the file holds.
    let mut values = Vec::new();
    for line in body {
        for field in fields(line.text, decimal) {
            let Some(value) = text::number(field, decimal) else {
                refuse!("line {}: \"{field:.40}\" is not a number", line.number);
            };
            if values.len() == expected {
                refuse!(
                    "line {}: there are more values than the header's {} by {}",
                    line.number,
                    size.x,
                    size.y
                );
            }
            values.push(value as f32);
        }
    }
    if values.len() < expected {
        refuse!(
            "the file ends in row {} of {}; it may be cut short",
            values.len() / size.x as usize + 1,
            size.y
        );
    }
    Ok(values)
}
