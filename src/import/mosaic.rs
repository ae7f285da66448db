//! Joins adjoining files into one terrain.

use glam::{DVec2, UVec2};

use super::{Content, ImportError, Imported, Options, Raster, refuse};
use crate::terrain::checked_size;

/// In cells: how far from one lattice the files' samples may be.
const MISFIT: f64 = 0.02;

pub fn join(contents: Vec<Content>, options: &Options) -> Result<Imported, ImportError> {
    let (mut grids, mut clouds) = (Vec::new(), Vec::new());
    for content in contents {
        match content {
            Content::Grid(raster) => grids.push(raster),
            Content::Points(cloud) => clouds.push(cloud),
        }
    }
    grids
        .iter_mut()
        .for_each(|raster| raster.normalise(options));
    let mut imported = match (grids.len(), clouds.pop()) {
        (0, None) => {
            refuse!("a header or a projection alone is no terrain; add the file that it describes")
        }
        (0, Some(mut cloud)) => {
            for other in clouds {
                if !other.keys.is_same_system(&cloud.keys) || other.scale != cloud.scale {
                    refuse!("these are in different coordinate systems or units");
                }
                cloud.points.extend(other.points);
            }
            cloud.into_terrain(options)?
        }
        (1, None) => grids.remove(0).into_terrain(options)?,
        (_, None) => merge(grids)?.into_terrain(options)?,
        _ => refuse!("grids and sets of points cannot be joined"),
    };
    imported.notes.sort();
    imported.notes.dedup();
    Ok(imported)
}

/// Where files overlap, the first that has data wins.
fn merge(grids: Vec<Raster>) -> Result<Raster, ImportError> {
    let Some(places) = grids
        .iter()
        .map(|grid| grid.georeference.clone())
        .collect::<Option<Vec<_>>>()
    else {
        refuse!("to be joined, every file must say where it lies");
    };
    if places
        .iter()
        .any(|place| !place.keys.is_same_system(&places[0].keys))
    {
        refuse!("these are in different coordinate systems");
    }
    let (cell, low) = (
        DVec2::from(places[0].cell),
        places
            .iter()
            .fold(DVec2::INFINITY, |low, place| low.min(place.origin.into())),
    );
    let (mut corners, mut extent) = (Vec::new(), DVec2::ZERO);
    for (grid, place) in grids.iter().zip(&places) {
        let (corner, drift) = (
            (DVec2::from(place.origin) - low) / cell,
            (DVec2::from(place.cell) / cell - 1.0) * grid.size.as_dvec2(),
        );
        if !drift.abs_diff_eq(DVec2::ZERO, MISFIT) || !corner.abs_diff_eq(corner.round(), MISFIT) {
            refuse!(
                "these have different cell sizes, or their samples do not line up; terrabit does not resample"
            );
        }
        corners.push(corner.round().as_uvec2());
        extent = extent.max(corner.round() + grid.size.as_dvec2());
    }
    let size = checked_size(extent.x as u64, extent.y as u64)?;
    let is_whole = grids.iter().all(|grid| {
        grid.quantisation().is_some() && grid.quantisation() == grids[0].quantisation()
    });
    let mut whole = Raster::new(
        size,
        vec![f32::NAN; size.element_product() as usize],
        is_whole,
    );
    (whole.scale, whole.offset, whole.credit) =
        (grids[0].scale, grids[0].offset, grids[0].credit.clone());
    whole.georeference = Some(crate::terrain::Georeference {
        origin: low.into(),
        ..places[0].clone()
    });
    for (grid, corner) in grids.into_iter().zip(corners) {
        let north_west = UVec2::new(corner.x, size.y - corner.y - grid.size.y);
        let rows = whole
            .values
            .chunks_exact_mut(size.x as usize)
            .skip(north_west.y as usize);
        for (row, part) in rows.zip(grid.values.chunks_exact(grid.size.x as usize)) {
            row[north_west.x as usize..]
                .iter_mut()
                .zip(part)
                .filter(|(held, _)| held.is_nan())
                .for_each(|(held, &value)| *held = value);
        }
        whole.notes.extend(grid.notes);
    }
    Ok(whole)
}
