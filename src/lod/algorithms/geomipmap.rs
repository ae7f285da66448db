//! Geomipmapping: the first walk of "Block and Quadtree Based Simplification in Tiled Blocks
//! Terrain Algorithms".
//!
//! All blocks have one size. The quadtree only culls, and stops testing under a node that is wholly
//! in view. Each block then picks the index sequence of the coarsest level within the tolerance.

use super::{Algorithm, Create};
use crate::hierarchy::block::Diagonals;
use crate::lod::blocks::{BlockWalk, Policy, Splitting};

pub const ALGORITHM: Algorithm = Algorithm {
    title: "Geomipmap",
    about: "Cuts the terrain into equal blocks. \
        Each draws every first, second or fourth sample, and so on, as the view allows.",
    paper: "Block and Quadtree Based Simplification in Tiled Blocks",
    is_tiled: true,
    // Every block in view is drawn, however far away. At this size that is 65,536 blocks.
    max_side: Some(8193),
    ..Algorithm::new(
        "geomipmap",
        Create::OnGrid(|_| Box::new(BlockWalk::new(POLICY))),
    )
};

const POLICY: Policy = Policy {
    diagonals: Diagonals::Uniform,
    choose: |block| block.coarsest_allowed(),
    splitting: Splitting::Always,
};
