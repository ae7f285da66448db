//! Geomipmapping: the first walk of "Block and Quadtree Based Simplification in Tiled Blocks Terrain Algorithms".
//!
//! All blocks have one size. The quadtree only culls, and stops testing under a node that is wholly in view;
//! each block then picks the index sequence of the coarsest level that will do.

use super::{Algorithm, Create};
use crate::hierarchy::block::Diagonals;
use crate::lod::blocks::{BlockTree, Policy};

pub const ALGORITHM: Algorithm = Algorithm {
    title: "Geomipmap",
    about: "Cuts the terrain into equal blocks. \
        Each draws every first, second or fourth sample, and so on, as the view allows.",
    paper: "Block and Quadtree Based Simplification in Tiled Blocks",
    is_tiled: true,
    // Every block in view is drawn, however far away: here, 65,536 of them.
    max_side: Some(8193),
    ..Algorithm::new(
        "geomipmap",
        Create::OnGrid(|_| Box::new(BlockTree::new(POLICY))),
    )
};

const POLICY: Policy = Policy {
    diagonals: Diagonals::Uniform,
    level: |candidate| candidate.coarsest_allowed(),
    has_one_size: true,
};
