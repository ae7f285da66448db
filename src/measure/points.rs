//! How well a mesh fits the point set that a terrain was made from.

use glam::{DVec2, DVec3, UVec2};
use rustc_hash::FxHashMap;

use super::{Pinhole, Surface};
use crate::mesh::Mesh;
use crate::terrain::{Point, Terrain, ticks_per_sample};

/// The samples along the side of a bin of points.
const BIN_SIDE: f64 = 4.0;

/// A point is still on a triangle if it is this many ticks outside. Vertices are rounded to ticks,
/// which can move an edge of the hull off the points that it runs through.
const EDGE_MARGIN_TICKS: f64 = 8.0;

/// A point in the frustum, in metres.
struct VisiblePoint {
    position: DVec3,
    is_covered: bool,
}

/// A mesh's largest error on the screen, in pixels. It is measured at the terrain's point set, if
/// there is one and the mesh `is_of_points`, and otherwise at the terrain's samples. It is infinite
/// if the mesh leaves out any of those in view.
pub fn pixel_error(terrain: &Terrain, mesh: &Mesh, pinhole: &Pinhole, is_of_points: bool) -> f64 {
    match terrain.points() {
        Some(points) if is_of_points => pixel_error_at_points(terrain, points, mesh, pinhole),
        _ => match Surface::new(terrain, mesh).in_pixels(pinhole) {
            fit if fit.uncovered > 0 => f64::INFINITY,
            fit => fit.error,
        },
    }
}

/// The largest distance in pixels between a point in the frustum and any triangle over it.
fn pixel_error_at_points(
    terrain: &Terrain,
    points: &[Point],
    mesh: &Mesh,
    pinhole: &Pinhole,
) -> f64 {
    let mut bins = bin_visible_points(terrain, points, pinhole);
    let margin = EDGE_MARGIN_TICKS * metres_per_tick(terrain).max_element();
    let mut largest = 0.0f64;
    for corners in mesh.corners() {
        let [a, b, c] = corners.map(DVec3::truncate);
        let low = bin_of(terrain, a.min(b).min(c) - margin);
        let high = bin_of(terrain, a.max(b).max(c) + margin);
        for y in low.y..=high.y {
            for x in low.x..=high.x {
                let Some(bin) = bins.get_mut(&UVec2::new(x, y)) else {
                    continue;
                };
                for visible in bin {
                    let point = visible.position;
                    if let Some(height) = height_on_triangle(corners, point.truncate(), margin) {
                        visible.is_covered = true;
                        largest = largest.max(pinhole.pixels_between(point, point.with_z(height)));
                    }
                }
            }
        }
    }
    let is_all_covered = bins.values().flatten().all(|point| point.is_covered);
    if is_all_covered {
        largest
    } else {
        f64::INFINITY
    }
}

fn metres_per_tick(terrain: &Terrain) -> DVec2 {
    terrain.spacing() / ticks_per_sample(terrain.size() - 1)
}

/// The points in the frustum, in metres, sorted into square bins so that a triangle need only look
/// at those near it.
fn bin_visible_points(
    terrain: &Terrain,
    points: &[Point],
    pinhole: &Pinhole,
) -> FxHashMap<UVec2, Vec<VisiblePoint>> {
    let tick = metres_per_tick(terrain);
    let mut bins: FxHashMap<UVec2, Vec<VisiblePoint>> = FxHashMap::default();
    for point in points {
        let ground = point.at().as_dvec2() * tick;
        let position = ground.extend(point.height.into());
        if pinhole.sees(position) {
            let bin = bins.entry(bin_of(terrain, ground)).or_default();
            bin.push(VisiblePoint {
                position,
                is_covered: false,
            });
        }
    }
    bins
}

/// The bin that holds a position in metres.
#[inline]
fn bin_of(terrain: &Terrain, ground: DVec2) -> UVec2 {
    (ground / terrain.spacing() / BIN_SIDE).as_uvec2()
}

/// A triangle's height over a position, or `None` if that is over `margin` metres outside it.
#[inline]
fn height_on_triangle(corners: [DVec3; 3], ground: DVec2, margin: f64) -> Option<f64> {
    let [a, b, c] = corners.map(DVec3::truncate);
    let area = (b - a).perp_dot(c - a);
    if area == 0.0 {
        return None;
    }
    let [a, b, c] = [a, b, c].map(|corner| corner - ground);
    let weights = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)) / area;
    let heights = DVec3::from(corners.map(|corner| corner.z));

    // A corner's weight is the distance from the opposite edge, times that edge's length, over
    // `area`.
    let edge_lengths = DVec3::new(b.distance(c), c.distance(a), a.distance(b));
    let is_inside = weights.cmpge(-edge_lengths * margin / area.abs()).all();

    // The plane of a sliver is far off just outside it, so the height is taken on its edge.
    let weights = weights.max(DVec3::ZERO);
    is_inside.then(|| weights.dot(heights) / weights.element_sum())
}
