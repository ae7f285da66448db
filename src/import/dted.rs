//! DTED, of any level: columns of sign-and-magnitude heights, from the south-west.

use glam::DVec2;

use super::{Content, Format, ImportError, Input, Raster, refuse};
use crate::terrain::{GeoKeys, checked_size};

pub const FORMAT: Format = Format {
    name: "DTED",
    recognises: |input| start(input.file.bytes).is_some(),
    read,
};

/// The three header records together.
const HEADERS: usize = 3428;
const COLUMN_MARK: u8 = 0xaa;

/// Tapes had two labels in front.
fn start(bytes: &[u8]) -> Option<&[u8]> {
    [0, 80, 160]
        .into_iter()
        .filter_map(|skip| bytes.get(skip..))
        .find(|rest| rest.starts_with(b"UHL1"))
}

fn read(input: Input) -> Result<Content, ImportError> {
    let bytes = start(input.file.bytes).unwrap_or_default();
    let number = |at: usize, length: usize| {
        std::str::from_utf8(bytes.get(at..at + length)?)
            .ok()?
            .trim()
            .parse::<u32>()
            .ok()
    };
    let degrees = |at: usize| {
        let seconds = number(at, 3)? * 3600 + number(at + 3, 2)? * 60 + number(at + 5, 2)?;
        Some(
            f64::from(seconds)
                / if b"SW".contains(bytes.get(at + 7)?) {
                    -3600.0
                } else {
                    3600.0
                },
        )
    };
    let (Some(x), Some(y), [Some(dx), Some(dy), Some(width), Some(height)]) = (
        degrees(4),
        degrees(12),
        [20, 24, 47, 51].map(|at| number(at, 4)),
    ) else {
        refuse!("this DTED file's header is damaged");
    };
    let size = checked_size(width.into(), height.into())?;
    let columns: Vec<&[u8]> = bytes
        .get(HEADERS..)
        .unwrap_or_default()
        .chunks_exact(12 + 2 * height as usize)
        .take_while(|column| column[0] == COLUMN_MARK)
        .collect();
    if columns.len() < width as usize {
        refuse!(
            "column {} of {width} is missing or damaged; the file may be cut short",
            columns.len() + 1
        );
    }
    let height_at = |column: &[u8], y: usize| match i16::from_be_bytes([
        column[8 + 2 * y],
        column[9 + 2 * y],
    ]) {
        -1 => f32::NAN,
        // Some writers use two's complement, which would read as far below any sea floor.
        stored if stored < -16000 => -f32::from(stored & i16::MAX),
        stored => stored.into(),
    };
    let rows = (0..height as usize).rev().flat_map(|y| {
        columns[..width as usize]
            .iter()
            .map(move |column| height_at(column, y))
    });
    let mut raster = Raster::new(size, rows.collect(), true);
    raster.place_in(
        DVec2::new(x, y),
        DVec2::new(dx.into(), dy.into()) / 36000.0,
        GeoKeys::wgs84(),
        input.options,
    );
    Ok(Content::Grid(raster))
}
