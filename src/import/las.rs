//! LAS and LAZ: the ground points where any are classified, and otherwise all but noise.

use std::io::Cursor;

use glam::DVec3;
use las::{Header, Reader};

use super::{Cloud, Content, Format, ImportError, Input, refuse, wkt};
use crate::terrain::GeoKeys;

pub const FORMAT: Format = Format {
    name: "LAS and LAZ",
    recognises: |input| input.file.bytes.starts_with(b"LASF"),
    read,
};

const GROUND: u8 = 2;
const NOISE: [u8; 2] = [7, 18];
const POINTS_AT_ONCE: u64 = 50_000;

fn keys(header: &Header) -> GeoKeys {
    let record = |id| {
        header
            .all_vlrs()
            .find(|record| record.user_id.starts_with("LASF_Projection") && record.record_id == id)
            .map(|record| &record.data[..])
    };
    record(2112)
        .and_then(|text| wkt::keys(&String::from_utf8_lossy(text)))
        .unwrap_or_else(|| GeoKeys {
            directory: record(34735)
                .unwrap_or_default()
                .as_chunks()
                .0
                .iter()
                .map(|&bytes| u16::from_le_bytes(bytes))
                .collect(),
            doubles: record(34736)
                .unwrap_or_default()
                .as_chunks()
                .0
                .iter()
                .map(|&bytes| {
                    Some(f64::from_le_bytes(bytes))
                        .filter(|v| v.is_finite())
                        .unwrap_or(0.0)
                })
                .collect(),
            ascii: String::from_utf8_lossy(record(34737).unwrap_or_default()).replace('\0', "|"),
        })
}

/// The library allocates what the header asks for, so that is held against the file's size first.
fn check_header(bytes: &[u8]) -> Option<()> {
    let number = |at: usize, length: usize| {
        Some(
            bytes
                .get(at..at.checked_add(length)?)?
                .iter()
                .rev()
                .fold(0u64, |sum, &byte| sum << 8 | u64::from(byte)),
        )
    };
    let length = bytes.len() as u64;
    let (mut at, extended) = if number(25, 1)? >= 4 {
        (number(235, 8)?, number(243, 4)?)
    } else {
        (0, 0)
    };
    for _ in 0..extended {
        at = at
            .checked_add(60)?
            .checked_add(number(usize::try_from(at).ok()?.checked_add(20)?, 8)?)
            .filter(|&end| end <= length)?;
    }
    if number(104, 1)? >= 128 {
        // A LAZ file's points start with the place of its table of chunks, which a streaming writer puts last.
        let start = number(usize::try_from(number(96, 4)?).ok()?, 8)?;
        let table = if start == u64::MAX {
            number(bytes.len().checked_sub(8)?, 8)?
        } else {
            start
        };
        number(usize::try_from(table).ok()?.checked_add(4)?, 4)
            .filter(|&chunks| chunks <= length)?;
    }
    (number(96, 4)? <= length && number(100, 4)? * 54 <= length && number(105, 2)? <= 1024)
        .then_some(())
}

fn read(input: Input) -> Result<Content, ImportError> {
    let damaged = ImportError::damaged("LAS file");
    if check_header(input.file.bytes).is_none() {
        refuse!("this LAS file's header points past its end; it may be cut short");
    }
    let mut reader = Reader::new(Cursor::new(input.file.bytes.to_vec())).map_err(&damaged)?;
    let (keys, total) = (keys(reader.header()), reader.header().number_of_points());
    let (mut ground, mut others, mut seen) = (Vec::new(), Vec::new(), 0);
    while seen < total {
        let batch = reader.read_points(POINTS_AT_ONCE).map_err(&damaged)?;
        if batch.is_empty() {
            refuse!("it ends after {seen} of its {total} points");
        }
        seen += batch.len() as u64;
        for (((x, y), z), class) in batch
            .x()
            .zip(batch.y())
            .zip(batch.z())
            .zip(batch.classification())
        {
            if class == GROUND {
                ground.push(DVec3::new(x, y, z));
            } else if ground.len() < 3
                && !NOISE.contains(&class)
                && others.len() <= super::cloud::MAX_POINTS
            {
                others.push(DVec3::new(x, y, z));
            }
        }
        Cloud::check_count(ground.len())?;
    }
    let mut notes = Vec::new();
    if ground.len() < 3 {
        notes.push(
            "no points are classified as ground, so all are used, with any trees and roofs".into(),
        );
        ground.append(&mut others);
    }
    // Lidar without a vertical system has its heights in the horizontal unit.
    let scale = keys
        .vertical_unit()
        .or((!keys.is_geographic()).then(|| keys.linear_unit()))
        .unwrap_or(1.0);
    Ok(Content::Points(Cloud {
        points: ground,
        keys,
        scale,
        notes,
    }))
}
