//! The reference: two triangles for every cell in view, of the finest data that has arrived.

use super::{Algorithm, Create};
use crate::hierarchy::block::{Diagonals, MAX_RELATIVE_LEVEL};
use crate::lod::blocks::{BlockTree, Candidate, Policy};

pub const ALGORITHM: Algorithm = Algorithm {
    title: "Full grid",
    about: "Draws two triangles for every cell in view. It is what the others are measured against.",
    paper: "Draw orders: Alonso and Joan-Arinyo, Ordering Triangles",
    is_tiled: true,
    // A view of the whole terrain holds all of it.
    max_side: Some(8193),
    ..Algorithm::new("full", Create::OnGrid(|_| Box::new(BlockTree::new(POLICY))))
};

const POLICY: Policy = Policy {
    diagonals: Diagonals::Uniform,
    level,
    has_one_size: false,
};

/// Under a budget the grid is thinned evenly, and the tolerance that is being tried stands for the stride.
fn level(candidate: &Candidate) -> Option<u32> {
    let stride = candidate
        .budget_tolerance
        .map_or(0, |tolerance| (tolerance as u32).max(1).ilog2());
    stride
        .checked_sub(candidate.level)
        .map(|coarser| coarser.min(MAX_RELATIVE_LEVEL))
}
