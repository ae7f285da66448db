//! Chunks: the second walk of "Block and Quadtree Based Simplification in Tiled Blocks Terrain
//! Algorithms".
//!
//! All blocks have the same vertices, scaled and moved into place. The error decides a block's
//! size: one that is not within the tolerance is replaced by its four children.

use super::{Algorithm, Create, geomipmap};
use crate::hierarchy::block::Diagonals;
use crate::lod::blocks::{BlockWalk, Policy, Splitting, VisibleBlock};

pub const ALGORITHM: Algorithm = Algorithm {
    title: "Chunked quadtree",
    about: "Draws one block of vertices again and again. \
        The further away it is placed, the more ground it covers.",
    paper: geomipmap::ALGORITHM.paper,
    is_tiled: true,
    ..Algorithm::new(
        "chunked-quadtree",
        Create::OnGrid(|_| Box::new(BlockWalk::new(POLICY))),
    )
};

const POLICY: Policy = Policy {
    diagonals: Diagonals::Uniform,
    choose,
    splitting: Splitting::WhenChosen,
};

/// A chunk is always drawn with all its cells. Only a root block may be coarser: that is what a
/// chunk larger than the terrain would draw.
fn choose(block: &VisibleBlock) -> Option<u32> {
    let coarsest = block.coarsest_allowed()?;
    Some(if block.is_root { coarsest } else { 0 })
}
