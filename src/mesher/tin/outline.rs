//! The samples on the outlines of holes, which every mesh must have as vertices.
//!
//! A cell's side is an edge of any Delaunay triangulation that has both its ends. So with all of
//! these samples inserted, each triangle is wholly over ground or wholly over a hole.

use std::cmp::Reverse;

use glam::UVec2;

use crate::hierarchy::CELL_CORNERS;
use crate::hierarchy::points_within;
use crate::terrain::Terrain;

/// The outlines' samples, in an order that is cheap to insert.
///
/// A line of points that is inserted from end to end causes a great many flips. So the samples come
/// in rounds, each a scattering eight times as dense as the last.
pub fn outline_samples(terrain: &Terrain) -> Vec<UVec2> {
    let mut samples: Vec<UVec2> = points_within(terrain.size() - 1)
        .filter(|&sample| is_on_outline(terrain, sample))
        .collect();
    samples.sort_by_key(|&sample| Reverse(rounds_before_last(sample)));
    samples
}

/// Whether a sample has data, and both ground and hole among the cells around it.
#[inline]
fn is_on_outline(terrain: &Terrain, sample: UVec2) -> bool {
    if terrain.height(sample).is_nan() {
        return false;
    }
    let last_cell = terrain.size() - 2;
    let ground_cells = CELL_CORNERS
        .into_iter()
        .filter(|&step| terrain.is_ground(sample.saturating_sub(step).min(last_cell)))
        .count();
    ground_cells > 0 && ground_cells < 4
}

/// How early a sample is inserted. One hash in eight starts with three more zero bits.
#[inline]
fn rounds_before_last(sample: UVec2) -> u32 {
    let hash = sample.x.wrapping_mul(0x9e37_79b9) ^ sample.y.wrapping_mul(0x85eb_ca6b);
    hash.leading_zeros() / 3
}
