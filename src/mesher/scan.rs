//! What the meshers ask of the terrain under a triangle: its worst sample, and its holes.

use glam::{DVec2, UVec2};

use crate::hierarchy::raster::{Furthest, HeightRows, Search};
use crate::terrain::Terrain;

/// The furthest sample inside or on a triangle, but for its corners, if that is more than `beyond`
/// metres from it. The search may stop early at any sample that is further than `enough`.
#[inline]
pub fn furthest(
    terrain: &Terrain,
    corners: [DVec2; 3],
    heights: [f64; 3],
    beyond: f64,
    enough: f64,
) -> Option<Furthest> {
    let search = Search {
        beyond,
        enough,
        skips_corners: true,
    };
    HeightRows::all_of(terrain).furthest(corners, heights, search)
}

/// Whether the cells that a triangle overlaps include ground, and whether they include holes.
pub fn cover(terrain: &Terrain, corners: [UVec2; 3]) -> (bool, bool) {
    // A triangle that only touches a cell's side, to within rounding, does not overlap the cell.
    const TOUCHING: f64 = 1e-6;

    let [a, b, c] = corners;
    let mut has_ground = false;
    let mut has_hole = false;
    for y in a.y.min(b.y).min(c.y)..a.y.max(b.y).max(c.y) {
        let [left, right] = extent_in_row(corners, y);
        for x in (left + TOUCHING) as u32..(right - TOUCHING).ceil() as u32 {
            let is_ground = terrain.is_ground(UVec2::new(x, y));
            has_ground |= is_ground;
            has_hole |= !is_ground;
        }
        if has_ground && has_hole {
            break;
        }
    }
    (has_ground, has_hole)
}

/// The least and the greatest x of a triangle within the row of cells that starts at `y`. Its
/// corners are samples, so both are on the row's top or bottom.
#[inline]
fn extent_in_row(corners: [UVec2; 3], y: u32) -> [f64; 2] {
    let [a, b, c] = corners.map(|corner| corner.as_dvec2());
    let mut left = f64::INFINITY;
    let mut right = 0.0f64;
    for (from, to) in [(a, b), (b, c), (c, a)] {
        if from.y == to.y {
            continue;
        }
        for line in [y, y + 1] {
            let share = (f64::from(line) - from.y) / (to.y - from.y);
            if (0.0..=1.0).contains(&share) {
                let x = from.x + (to.x - from.x) * share;
                left = left.min(x);
                right = right.max(x);
            }
        }
    }
    [left, right]
}

/// A tolerance that is safe to compare errors with. It is never below the rounding in a plane's
/// equation, even if `metres` is zero, negative or not a number.
pub fn tolerance(metres: f64) -> f64 {
    metres.max(1e-8)
}
