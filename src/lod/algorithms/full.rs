//! The reference: two triangles for every cell in view, of the finest data that has arrived.

use super::{Algorithm, Create};
use crate::hierarchy::block::{Diagonals, MAX_RELATIVE_LEVEL};
use crate::lod::blocks::{BlockWalk, Policy, Splitting, VisibleBlock};

pub const ALGORITHM: Algorithm = Algorithm {
    title: "Full grid",
    about: "Draws two triangles for every cell in view. \
        It is what the others are measured against.",
    paper: "Draw orders: Alonso and Joan-Arinyo, Ordering Triangles",
    is_tiled: true,
    // A view of the whole terrain needs every tile in memory at once.
    max_side: Some(8193),
    ..Algorithm::new("full", Create::OnGrid(|_| Box::new(BlockWalk::new(POLICY))))
};

const POLICY: Policy = Policy {
    diagonals: Diagonals::Uniform,
    choose,
    splitting: Splitting::WhenChosen,
};

/// Every block is drawn at one mesh level, whatever its error. That is level 0, unless there is a
/// triangle budget: the tolerance that is being tried then stands for the stride.
fn choose(block: &VisibleBlock) -> Option<u32> {
    let mesh_level = match block.budget_tolerance {
        Some(stride) => (stride as u32).max(1).ilog2(),
        None => 0,
    };
    // A block that is coarser than the mesh level is split.
    let relative_level = mesh_level.checked_sub(block.level)?;
    Some(relative_level.min(MAX_RELATIVE_LEVEL))
}
