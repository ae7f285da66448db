//! How well a mesh fits the point set that a terrain was made from.

use glam::{DVec2, DVec3, UVec2};
use rustc_hash::FxHashMap;

use super::{Pinhole, Surface};
use crate::mesh::Mesh;
use crate::terrain::{Point, Terrain, ticks_per_sample};

/// The samples along the side of a bin of points.
const BIN_SIDE: f64 = 4.0;

/// A point is still on a triangle with a barycentric weight this far below zero, so that rounding
/// cannot drop one that is on an edge.
const WEIGHT_MARGIN: f64 = 1e-9;

/// A mesh's largest error on the screen, in pixels. It is measured at the terrain's point set, if
/// there is one and the mesh `is_of_points`, and otherwise at the terrain's samples.
pub fn pixel_error(terrain: &Terrain, mesh: &Mesh, pinhole: &Pinhole, is_of_points: bool) -> f64 {
    match terrain.points() {
        Some(points) if is_of_points => pixel_error_at_points(terrain, points, mesh, pinhole),
        _ => Surface::new(terrain, mesh).in_pixels(pinhole).error,
    }
}

/// The largest distance in pixels between a point in the frustum and any triangle over it.
fn pixel_error_at_points(
    terrain: &Terrain,
    points: &[Point],
    mesh: &Mesh,
    pinhole: &Pinhole,
) -> f64 {
    let bins = bin_visible_points(terrain, points, pinhole);
    let mut largest = 0.0f64;
    for corners in mesh.corners() {
        let [a, b, c] = corners.map(DVec3::truncate);
        let low = bin_of(terrain, a.min(b).min(c));
        let high = bin_of(terrain, a.max(b).max(c));
        for y in low.y..=high.y {
            for x in low.x..=high.x {
                let Some(bin) = bins.get(&UVec2::new(x, y)) else {
                    continue;
                };
                for &point in bin {
                    if let Some(height) = height_on_triangle(corners, point.truncate()) {
                        largest = largest.max(pinhole.pixels_between(point, point.with_z(height)));
                    }
                }
            }
        }
    }
    largest
}

/// The points in the frustum, in metres, sorted into square bins so that a triangle need only look
/// at those near it.
fn bin_visible_points(
    terrain: &Terrain,
    points: &[Point],
    pinhole: &Pinhole,
) -> FxHashMap<UVec2, Vec<DVec3>> {
    let metres_per_tick = terrain.spacing() / ticks_per_sample(terrain.size() - 1);
    let mut bins: FxHashMap<UVec2, Vec<DVec3>> = FxHashMap::default();
    for point in points {
        let ground = point.at().as_dvec2() * metres_per_tick;
        let position = ground.extend(point.height.into());
        if pinhole.sees(position) {
            let bin = bins.entry(bin_of(terrain, ground)).or_default();
            bin.push(position);
        }
    }
    bins
}

/// The bin that holds a position in metres.
#[inline]
fn bin_of(terrain: &Terrain, ground: DVec2) -> UVec2 {
    (ground / terrain.spacing() / BIN_SIDE).as_uvec2()
}

/// A triangle's height over a position, or `None` if it is not over it.
#[inline]
fn height_on_triangle(corners: [DVec3; 3], ground: DVec2) -> Option<f64> {
    let [a, b, c] = corners.map(DVec3::truncate);
    let area = (b - a).perp_dot(c - a);
    if area == 0.0 {
        return None;
    }
    let [a, b, c] = [a, b, c].map(|corner| corner - ground);
    let weights = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)) / area;
    let heights = DVec3::from(corners.map(|corner| corner.z));
    (weights.min_element() >= -WEIGHT_MARGIN).then(|| weights.dot(heights))
}
