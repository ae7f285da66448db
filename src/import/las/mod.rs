//! Lidar points in LAS (ASPRS, versions 1.0 to 1.4) and in its compressed form, LAZ.
//!
//! ```text
//! | header | variable-length records | points | extended variable-length records (1.4) |
//! ```
//!
//! The `las` crate decodes the file. The coordinate system is in the variable-length records, and
//! each point has a class. The terrain is made of the points classed as ground or, if there are
//! none to speak of, of all but the noise. A point that is flagged as withheld counts as deleted.

mod layout;
mod system;

use std::io::Cursor;

use glam::DVec3;
use las::{Header, Reader};

use super::cloud::MAX_POINTS;
use super::layers::Standing;
use super::{Cloud, Content, Format, ImportError, Input, refuse, sidecars};
use crate::crs::System;
use layout::{compression_fits, header_fits};
use system::coordinate_system;

pub const FORMAT: Format = Format {
    name: "LAS and LAZ",
    standing: Standing::Fallback,
    recognises: |input| input.file.bytes.starts_with(b"LASF"),
    read,
};

const GROUND_CLASS: u8 = 2;
/// Ground that was picked out to make a model of, and has a class of its own for that.
const KEY_POINT_CLASS: u8 = 8;
/// The byte of a point that has the withheld flag, and its bit before format 6 and from then on.
const FLAGS_BYTE: usize = 15;
const WITHHELD: u8 = 0x80;
const EXTENDED_WITHHELD: u8 = 0x04;
/// Low and high noise.
const NOISE_CLASSES: [u8; 2] = [7, 18];
/// Fewer points than this make no surface.
const MIN_GROUND_POINTS: usize = 3;
const POINTS_PER_BATCH: u64 = 50_000;

fn read(input: Input) -> Result<Content, ImportError> {
    let bytes = input.file.bytes;
    if header_fits(bytes) != Some(true) {
        refuse!("this LAS file's header points past its end; it may be cut short");
    }
    let header = Header::new(Cursor::new(bytes)).map_err(ImportError::damaged("LAS file"))?;
    if header.point_format().is_compressed && !compression_fits(&header) {
        refuse!("this LAZ file's record of its compression does not fit its points");
    }
    let mut reader =
        Reader::new(Cursor::new(bytes.to_vec())).map_err(ImportError::damaged("LAS file"))?;
    let mut notes = Vec::new();
    let mut crs = coordinate_system(reader.header(), bytes, &mut notes);
    sidecars::complete_system(&mut crs, input, &mut notes);
    let points = read_points(&mut reader, &mut notes)?;

    // Lidar without a vertical system has its heights in the horizontal unit, if that is a length.
    let chosen = input.options.crs.as_ref();
    let system = System::new(&chosen.unwrap_or(&crs).keys);
    let has_unit = crs
        .vertical
        .unit
        .or(chosen.and_then(|crs| crs.vertical.unit))
        .is_some();
    let height_unit = (!has_unit && system.has_other_length_unit()).then(|| system.unit());
    if let Some(metres) = height_unit
        && input.options.z_scale.is_none()
    {
        notes.push(format!(
            "the file gives no unit for heights, so they are taken in that of x and y, \
             {metres:.4} m; --z-scale says otherwise"
        ));
    }
    Ok(Content::Points(Cloud {
        points,
        crs,
        height_unit,
        is_depth: false,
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
        let is_extended = batch.format().is_extended;
        let withheld = if is_extended {
            EXTENDED_WITHHELD
        } else {
            WITHHELD
        };
        let records = batch.raw_bytes().chunks_exact(batch.record_len());
        for ((point, class), record) in points.zip(batch.classification()).zip(records) {
            if record[FLAGS_BYTE] & withheld != 0 {
                continue;
            }
            // Too many other points are no error yet, since ground may still come. One more than
            // the limit is enough to have them refused if it does not.
            let may_need_others = ground.len() < MIN_GROUND_POINTS && others.len() <= MAX_POINTS;
            if class == GROUND_CLASS || class == KEY_POINT_CLASS {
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
