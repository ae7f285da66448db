//! Makes one terrain of what has been read, from one file or from several.

use glam::{DAffine2, DVec2, DVec3, UVec2};

use super::grid::{Grid, GridFacts};
use super::mosaic::{self, MAX_MISALIGNMENT};
use super::{Cloud, ImportError, Imported, Options, refuse};
use crate::crs::{Kind, System};
use crate::terrain::{Georeference, checked_size};

/// What one file holds, with its heights in metres.
pub enum Converted {
    Grid(Grid),
    Points(Cloud),
}

pub fn join(contents: Vec<Converted>, options: &Options) -> Result<Imported, ImportError> {
    let mut grids = Vec::new();
    let mut clouds = Vec::new();
    for content in contents {
        match content {
            Converted::Grid(grid) => grids.push(grid),
            Converted::Points(cloud) => clouds.push(cloud),
        }
    }

    if grids.is_empty() {
        let Some(last) = clouds.pop() else {
            refuse!("a header or a projection alone is no terrain; add the file that it describes");
        };
        return merge_clouds(last, clouds)?.into_terrain(options);
    }
    for cloud in clouds {
        let Some(grid) = onto_lattice(cloud, &grids[0]) else {
            refuse!("grids and sets of points cannot be joined");
        };
        grids.push(grid);
    }
    match <[Grid; 1]>::try_from(grids) {
        Ok([only]) => only.into_terrain(options),
        Err(several) => mosaic::merge(several)?.into_terrain(options),
    }
}

/// Adds the points of `others` to `cloud`, in its coordinate system.
fn merge_clouds(mut cloud: Cloud, others: Vec<Cloud>) -> Result<Cloud, ImportError> {
    let system = System::new(&cloud.crs.keys);
    let [low, _] = cloud.corners();
    for mut other in others {
        let own = System::new(&other.crs.keys);
        if !own.agrees_at(&system, other.corners()[0].truncate()) {
            for point in &mut other.points {
                let lon_lat = own.to_lon_lat(point.truncate());
                let Some(place) = lon_lat.and_then(|lon_lat| system.project(lon_lat, low.x)) else {
                    refuse!("these are in different coordinate systems, which cannot be converted");
                };
                *point = place.extend(point.z);
            }
            let note =
                "the points differ in coordinate system, and were brought into the last file's";
            cloud.notes.push(note.into());
        }
        cloud.points.extend(other.points);
        cloud.notes.extend(other.notes);
    }
    Ok(cloud)
}

/// The points as a grid, if all lie on the rows and columns of another. At a country's border, a
/// tile of XYZ may have too few to show by itself that it is a grid.
fn onto_lattice(cloud: Cloud, other: &Grid) -> Option<Grid> {
    let ground = other.facts.ground()?;
    let system = System::new(&cloud.crs.keys);
    if system.kind() != Kind::Unknown && !system.agrees_at(&ground.system, ground.centre) {
        return None;
    }
    let on_lattice = |point: &DVec3| {
        let sample = ground.sample_at(point.truncate());
        let is_near = sample.abs_diff_eq(sample.round(), MAX_MISALIGNMENT);
        is_near.then(|| sample.round())
    };
    let samples: Vec<DVec2> = cloud.points.iter().map(on_lattice).collect::<Option<_>>()?;
    let low = samples.iter().copied().reduce(DVec2::min)?;
    let high = samples.iter().copied().reduce(DVec2::max)?;

    // Such a tile is no larger than a full one, which also bounds the memory.
    let sides = (high - low + 1.0).max(DVec2::splat(2.0));
    if sides.cmpgt(4.0 * other.facts.size.as_dvec2()).any() {
        return None;
    }
    let size = checked_size(sides.x as u64, sides.y as u64).ok()?;
    let mut heights = vec![f32::NAN; size.element_product() as usize];
    for (sample, point) in samples.iter().zip(&cloud.points).rev() {
        let UVec2 { x, y } = (sample - low).as_uvec2();
        heights[(y * size.x + x) as usize] = point.z as f32;
    }

    let lattice = other.facts.georeference.as_ref()?;
    let transform = lattice.transform() * DAffine2::from_translation(low);
    let facts = GridFacts {
        size,
        quantisation: None,
        georeference: Some(Georeference::new(transform, lattice.keys.clone())),
        credit: String::new(),
        notes: cloud.notes,
    };
    Some(Grid { facts, heights })
}
