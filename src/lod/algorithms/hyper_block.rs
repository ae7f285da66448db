//! Hyper-blocks on the regular grid.
//!
//! Lario, Pajarola and Tirado, "HyperBlock-QuadTIN: Hyper-Block Quadtree based Triangulated
//! Irregular Networks", 2003, section 4. Whole blocks are selected instead of vertices, and each is
//! drawn from strips that were made once. The block walk does the paper's three stages: cull and
//! choose each block's level; refine until neighbours differ by one at most; choose border cases.
//!
//! The paper's blocks all have one size, so their number grows with the terrain. Here every node of
//! the quadtree is a hyper-block, and is only replaced by its children when its finest level is not
//! within the tolerance.

use super::{Algorithm, Create};
use crate::hierarchy::block::Diagonals;
use crate::lod::Select;
use crate::lod::blocks::{BlockWalk, Policy};
use crate::stream::TileCache;

pub const ALGORITHM: Algorithm = Algorithm {
    title: "Hyper-block",
    about: "Picks a level for whole blocks and draws strips that were made once. \
        It takes more triangles, and almost no CPU time.",
    paper: "Lario, Pajarola and Tirado, HyperBlock-QuadTIN",
    ..Algorithm::new("hyper-block", Create::OnGrid(create))
};

const POLICY: Policy = Policy {
    diagonals: Diagonals::Alternating,
    choose: |block| block.coarsest_allowed(),
    has_one_size: false,
};

pub fn create(_: &TileCache) -> Box<dyn Select> {
    Box::new(BlockWalk::new(POLICY))
}
