//! How well a mesh fits the scattered points that a terrain was made from.

use glam::{DVec2, DVec3, UVec2};
use rustc_hash::FxHashMap;

use super::{Pinhole, Surface};
use crate::mesh::Mesh;
use crate::terrain::{Point, Terrain, ticks_per_sample};

/// Samples along the side of a bin of points.
const BIN: f64 = 4.0;

/// The largest screen error of what was measured: the terrain's points if it has any and the mesh `is_of_points`,
/// and otherwise its samples.
pub fn pixel_error(terrain: &Terrain, mesh: &Mesh, lens: &Pinhole, is_of_points: bool) -> f64 {
    match terrain.points().filter(|_| is_of_points) {
        Some(points) => at_points(terrain, points, mesh, lens),
        None => Surface::new(terrain, mesh).in_pixels(lens).error,
    }
}

fn at_points(terrain: &Terrain, points: &[Point], mesh: &Mesh, lens: &Pinhole) -> f64 {
    let tick = terrain.spacing() / ticks_per_sample(terrain.size() - 1);
    let bin_of = |place: DVec2| (place / terrain.spacing() / BIN).as_uvec2();
    let mut bins: FxHashMap<UVec2, Vec<DVec3>> = FxHashMap::default();
    let in_metres = points
        .iter()
        .map(|point| (point.at().as_dvec2() * tick).extend(point.height.into()));
    for point in in_metres.filter(|&point| lens.sees(point)) {
        bins.entry(bin_of(point.truncate()))
            .or_default()
            .push(point);
    }
    let mut largest = 0.0f64;
    for corners in mesh.corners() {
        let [a, b, c] = corners.map(DVec3::truncate);
        let (area, low, high) = (
            (b - a).perp_dot(c - a),
            bin_of(a.min(b).min(c)),
            bin_of(a.max(b).max(c)),
        );
        let near = (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| UVec2::new(x, y)));
        for &point in near.filter_map(|bin| bins.get(&bin)).flatten() {
            let [a, b, c] = [a, b, c].map(|corner| corner - point.truncate());
            let weights = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)) / area;
            if area != 0.0 && weights.min_element() >= -1e-9 {
                let drawn = point.with_z(weights.dot(corners.map(|corner| corner.z).into()));
                let on_screen = lens.project(point).zip(lens.project(drawn));
                largest = largest.max(on_screen.map_or(f64::INFINITY, |(a, b)| a.distance(b)));
            }
        }
    }
    largest
}
