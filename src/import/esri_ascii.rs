//! Esri ASCII grids.

use super::header::Header;
use super::text::{self, Decimal};
use super::{Content, Format, ImportError, Input, Raster, refuse};

pub const FORMAT: Format = Format {
    name: "Esri ASCII",
    recognises,
    read,
};

const KEYS: [&str; 13] = [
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

fn is_header(line: &str) -> bool {
    Header::entry(line).is_some_and(|(key, _)| KEYS.contains(&key.as_str()))
}

fn recognises(input: Input) -> bool {
    text::opening(input.file.bytes).is_some_and(|text| {
        Header::of(text::lines(&text).take(30).map(|line| line.1))
            .word("ncols")
            .is_some()
    })
}

fn read(input: Input) -> Result<Content, ImportError> {
    let text = text::decode(input.file.bytes);
    let top = text::lines(&text)
        .take(40)
        .enumerate()
        .filter(|(_, line)| is_header(line.1))
        .last()
        .map_or(0, |(index, _)| index + 1);
    let header = Header::of(
        text::lines(&text)
            .take(top)
            .map(|line| line.1)
            .filter(|line| is_header(line)),
    );
    let (size, body) = (
        header.size()?,
        text::lines(&text)
            .skip(top)
            .filter(|line| !line.1.starts_with('#')),
    );
    let expected = size.element_product() as usize;

    // Commas are decimal if the count comes out right without parting at them.
    let fields = |commas_part: bool| {
        let is_gap = move |c: char| {
            c.is_ascii_whitespace() || ";\"\x1a".contains(c) || commas_part && c == ','
        };
        body.clone().flat_map(move |(number, line)| {
            line.split(is_gap)
                .filter(|field| !["", ","].contains(field))
                .map(move |field| (number, field))
        })
    };
    let has_decimal_commas = body.clone().any(|line| line.1.contains(','))
        && fields(false).count() == expected
        && !fields(false).any(|field| field.1.ends_with(','));
    let mut values = Vec::new();
    for (line, field) in fields(!has_decimal_commas) {
        let Some(value) = text::number(
            field,
            if has_decimal_commas {
                Decimal::Comma
            } else {
                Decimal::Point
            },
        ) else {
            refuse!("line {line}: \"{field:.40}\" is not a number");
        };
        if values.len() == expected {
            refuse!(
                "line {line}: there are more values than the header's {} by {}",
                size.x,
                size.y
            );
        }
        values.push(value as f32);
    }
    if values.len() < expected {
        refuse!(
            "the file ends in row {} of {}; it may be cut short",
            values.len() / size.x as usize + 1,
            size.y
        );
    }
    let mut raster = Raster::from_text(size, values);
    raster.nodata = header.number("nodata_value")?.or(header.number("nodata")?);
    header
        .esri_place()?
        .inspect(|&[origin, cell]| raster.place(origin, cell, input));
    Ok(Content::Grid(raster))
}
