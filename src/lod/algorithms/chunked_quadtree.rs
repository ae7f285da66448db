//! Chunks: the second walk of "Block and Quadtree Based Simplification in Tiled Blocks Terrain Algorithms".
//!
//! All blocks have the same vertices, placed by a scale and a translation. The error decides a block's size:
//! a node that will not do is replaced by its four children.

use super::{Algorithm, Create, geomipmap};
use crate::hierarchy::block::Diagonals;
use crate::lod::blocks::{BlockTree, Candidate, Policy};

pub const ALGORITHM: Algorithm = Algorithm {
    title: "Chunked quadtree",
    about: "Draws one block of vertices again and again. \
        The further away it is placed, the more ground it covers.",
    paper: geomipmap::ALGORITHM.paper,
    is_tiled: true,
    ..Algorithm::new(
        "chunked-quadtree",
        Create::OnGrid(|_| Box::new(BlockTree::new(POLICY))),
    )
};

const POLICY: Policy = Policy {
    diagonals: Diagonals::Uniform,
    level,
    has_one_size: false,
};

/// A coarser level of a root block is what a chunk larger than the terrain would draw.
fn level(candidate: &Candidate) -> Option<u32> {
    candidate
        .coarsest_allowed()
        .map(|level| if candidate.is_root { level } else { 0 })
}
