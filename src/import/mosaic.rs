//! Makes one terrain of what the readers have returned, from one file or from several.
//!
//! Grids are never resampled, so they can be joined only if their samples all lie on one grid. What
//! no file covers is nodata.

use glam::{DVec2, UVec2};

use super::{Cloud, Content, ImportError, Imported, Options, Raster, refuse};
use crate::terrain::{Georeference, checked_size};

/// How far a file's samples may lie from those of the joined grid, in cells.
const MAX_MISALIGNMENT: f64 = 0.02;

pub fn join(contents: Vec<Content>, options: &Options) -> Result<Imported, ImportError> {
    // Each grid has its own units and its own nodata, so it is converted before it meets another.
    let mut grids = Vec::new();
    let mut clouds = Vec::new();
    for content in contents {
        match content {
            Content::Grid(mut raster) => {
                raster.convert_to_metres(options);
                grids.push(raster);
            }
            Content::Points(cloud) => clouds.push(cloud),
        }
    }

    let mut imported = if let Some(last) = clouds.pop() {
        if !grids.is_empty() {
            refuse!("grids and sets of points cannot be joined");
        }
        merge_clouds(last, clouds)?.into_terrain(options)?
    } else {
        merge_grids(grids)?.into_terrain(options)?
    };

    // Files of one kind give the same notes.
    imported.notes.sort();
    imported.notes.dedup();
    Ok(imported)
}

/// Adds the points of `others` to `cloud`.
fn merge_clouds(mut cloud: Cloud, others: Vec<Cloud>) -> Result<Cloud, ImportError> {
    for other in others {
        if !other.keys.is_same_system(&cloud.keys) || other.scale != cloud.scale {
            refuse!("these are in different coordinate systems or units");
        }
        cloud.points.extend(other.points);
    }
    Ok(cloud)
}

/// Makes one grid of grids that are already in metres. Where they overlap, the first that has data
/// wins.
fn merge_grids(mut grids: Vec<Raster>) -> Result<Raster, ImportError> {
    if grids.is_empty() {
        refuse!("a header or a projection alone is no terrain; add the file that it describes");
    }
    if grids.len() == 1 {
        return Ok(grids.remove(0));
    }
    let arrangement = Arrangement::of(&grids)?;

    // The joined grid has a step of height only if all the files have the same one.
    let first = &grids[0];
    let is_whole = first.quantisation().is_some()
        && grids
            .iter()
            .all(|grid| grid.quantisation() == first.quantisation());
    let nodata = vec![f32::NAN; arrangement.size.element_product() as usize];
    let mut joined = Raster::new(arrangement.size, nodata, is_whole);
    joined.scale = first.scale;
    joined.offset = first.offset;
    joined.credit = first.credit.clone();
    joined.georeference = Some(arrangement.georeference);

    for (grid, corner) in grids.into_iter().zip(arrangement.corners) {
        fill_from(&mut joined, &grid, corner);
        joined.notes.extend(grid.notes);
    }
    Ok(joined)
}

/// The grid that covers several others, and where each of them lies in it.
struct Arrangement {
    size: UVec2,
    georeference: Georeference,
    /// For each of the others, the column and row of its south-west sample, from the south-west.
    corners: Vec<UVec2>,
}

impl Arrangement {
    /// The first grid gives the coordinate system and the size of cell, which the rest must share.
    fn of(grids: &[Raster]) -> Result<Self, ImportError> {
        let places = georeferences(grids)?;
        let cell = DVec2::from(places[0].cell);
        let origin = places
            .iter()
            .map(|place| DVec2::from(place.origin))
            .fold(DVec2::INFINITY, DVec2::min);

        let mut corners = Vec::new();
        let mut extent = DVec2::ZERO;
        for (grid, place) in grids.iter().zip(&places) {
            // Both are in cells. The drift is what a different size of cell adds up to across the
            // grid.
            let corner = (DVec2::from(place.origin) - origin) / cell;
            let drift = (DVec2::from(place.cell) / cell - 1.0) * grid.size.as_dvec2();
            let lines_up = drift.abs_diff_eq(DVec2::ZERO, MAX_MISALIGNMENT)
                && corner.abs_diff_eq(corner.round(), MAX_MISALIGNMENT);
            if !lines_up {
                refuse!(
                    "these have different cell sizes, or their samples do not line up; \
                     terrabit does not resample"
                );
            }
            corners.push(corner.round().as_uvec2());
            extent = extent.max(corner.round() + grid.size.as_dvec2());
        }

        Ok(Self {
            size: checked_size(extent.x as u64, extent.y as u64)?,
            georeference: Georeference {
                origin: origin.into(),
                ..places[0].clone()
            },
            corners,
        })
    }
}

/// The georeference of each grid. All must have one, in the same coordinate system.
fn georeferences(grids: &[Raster]) -> Result<Vec<&Georeference>, ImportError> {
    let mut places = Vec::new();
    for grid in grids {
        let Some(place) = &grid.georeference else {
            refuse!("to be joined, every file must say where it lies");
        };
        places.push(place);
    }
    for place in &places {
        if !place.keys.is_same_system(&places[0].keys) {
            refuse!("these are in different coordinate systems");
        }
    }
    Ok(places)
}

/// Copies `part` into `joined` wherever that has no data yet. `corner` is the place of the part's
/// south-west sample, counted from the south-west, although the rows of both run from the north.
fn fill_from(joined: &mut Raster, part: &Raster, corner: UVec2) {
    let rows_above = joined.size.y - corner.y - part.size.y;
    let joined_rows = joined
        .values
        .chunks_exact_mut(joined.size.x as usize)
        .skip(rows_above as usize);
    let part_rows = part.values.chunks_exact(part.size.x as usize);
    for (joined_row, part_row) in joined_rows.zip(part_rows) {
        for (target, &value) in joined_row[corner.x as usize..].iter_mut().zip(part_row) {
            if target.is_nan() {
                *target = value;
            }
        }
    }
}
