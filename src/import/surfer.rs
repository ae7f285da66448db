//! Golden Software's Surfer grids: text (`DSAA`), and the binary forms of versions 6 (`DSBB`) and
//! 7 (`DSRB`). In all, the coordinates are those of samples, and the rows run from the south.
//!
//! ```text
//! DSAA, DSBB    columns, rows, west, east, south, north, lowest, highest, values
//! DSRB          sections, each a tag and a length: the header, GRID, DATA and others
//! ```

use glam::{DVec2, UVec2};

use super::layers::Standing;
use super::sample::{SampleKind, SampleType};
use super::{Content, Format, ImportError, Input, Raster, refuse, text, text_grid};
use crate::terrain::checked_size;

pub const FORMAT: Format = Format {
    name: "Surfer",
    standing: Standing::Preferred,
    recognises,
    read,
};

/// A value of at least this is *blanked*. Writers round its last digits in several ways.
const BLANK: f32 = 1.7014e38;
/// The lines of a text grid before its values.
const HEADER_LINES: usize = 5;

fn recognises(input: Input) -> bool {
    let bytes = input.file.bytes;
    let opens_text = |text: &str| {
        text.trim_start_matches(['"', ' ', '\r', '\n'])
            .starts_with("DSAA")
    };
    bytes.starts_with(b"DSBB")
        || bytes.starts_with(b"DSRB")
        || text::opening(bytes).is_some_and(|text| opens_text(&text))
}

fn read(input: Input) -> Result<Content, ImportError> {
    let mut raster = match input.file.bytes.split_first_chunk() {
        Some((b"DSBB", rest)) => read_version_6(rest),
        Some((b"DSRB", _)) => read_version_7(input.file.bytes),
        _ => read_text(&text::decode(input.file.bytes)),
    }?;
    for value in &mut raster.values {
        if *value >= BLANK {
            *value = f32::NAN;
        }
    }
    raster.reverse_rows();
    Ok(Content::Grid(raster))
}

fn read_text(text: &str) -> Result<Raster, ImportError> {
    let lines = || text::lines(text).filter(|line| !line.text.starts_with('#'));
    // Each of the header's lines after the first has two numbers.
    let header = lines().take(HEADER_LINES).skip(1);
    let Ok(header) = text_grid::read_numbers(header, UVec2::new(2, 4)) else {
        refuse!("this Surfer grid's header is not four lines of two numbers");
    };
    let size = checked_size(header[0] as u64, header[1] as u64)?;
    let values = text_grid::read_values(lines().skip(HEADER_LINES), size, "")?;
    let mut raster = Raster::from_text(size, values);
    place_between(&mut raster, [header[2], header[3], header[4], header[5]]);
    Ok(raster)
}

fn place_between(raster: &mut Raster, [west, east, south, north]: [f64; 4]) {
    let origin = DVec2::new(west, south);
    let cell = (DVec2::new(east, north) - origin) / (raster.size - 1).as_dvec2();
    raster.place(origin, cell);
}

fn read_version_6(mut bytes: &[u8]) -> Result<Raster, ImportError> {
    let columns = u16::from_le_bytes(take(&mut bytes)?);
    let rows = u16::from_le_bytes(take(&mut bytes)?);
    let [west, east, south, north, _lowest, _highest] = take_doubles(&mut bytes)?;
    let mut raster = read_floats(bytes, checked_size(columns.into(), rows.into())?, 4)?;
    place_between(&mut raster, [west, east, south, north]);
    Ok(raster)
}

fn read_version_7(mut bytes: &[u8]) -> Result<Raster, ImportError> {
    let mut grid = skip_to_section(&mut bytes, b"GRID")?;
    let rows = u32::from_le_bytes(take(&mut grid)?);
    let columns = u32::from_le_bytes(take(&mut grid)?);
    let [
        west,
        south,
        cell_x,
        cell_y,
        _lowest,
        _highest,
        _rotation,
        blank,
    ] = take_doubles(&mut grid)?;

    let data = skip_to_section(&mut bytes, b"DATA")?;
    let mut raster = read_floats(data, checked_size(columns.into(), rows.into())?, 8)?;
    raster.nodata.push(blank);
    raster.place(DVec2::new(west, south), DVec2::new(cell_x, cell_y));
    Ok(raster)
}

/// Returns the content of the next section with this tag, and leaves `bytes` after it.
fn skip_to_section<'a>(bytes: &mut &'a [u8], tag: &[u8; 4]) -> Result<&'a [u8], ImportError> {
    loop {
        let found = take(bytes)?;
        let length = u32::from_le_bytes(take(bytes)?);
        let content = bytes.split_off(..length as usize).ok_or_else(cut_short)?;
        if found == *tag {
            return Ok(content);
        }
    }
}

fn read_floats(bytes: &[u8], size: UVec2, width: usize) -> Result<Raster, ImportError> {
    let sample = SampleType {
        kind: SampleKind::Float,
        bytes: width,
        is_big_endian: false,
    };
    let count = size.element_product() as usize;
    if bytes.len() / width < count {
        return Err(cut_short());
    }
    Ok(Raster::new(
        size,
        sample.read(bytes).take(count).collect(),
        false,
    ))
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], ImportError> {
    let (first, rest) = bytes.split_first_chunk().ok_or_else(cut_short)?;
    *bytes = rest;
    Ok(*first)
}

fn take_doubles<const N: usize>(bytes: &mut &[u8]) -> Result<[f64; N], ImportError> {
    let mut doubles = [0.0; N];
    for double in &mut doubles {
        *double = f64::from_le_bytes(take(bytes)?);
    }
    Ok(doubles)
}

fn cut_short() -> ImportError {
    ImportError::Invalid("this Surfer grid ends too soon; it may be cut short".into())
}
