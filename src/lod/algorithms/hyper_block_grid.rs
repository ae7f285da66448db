//! Hyper-blocks on the regular grid, each with one stride all over.
//!
//! Lario, Pajarola and Tirado, "HyperBlock-QuadTIN: Hyper-Block Quadtree based Triangulated
//! Irregular Networks", 2003, section 4. Whole blocks are selected instead of vertices, and each is
//! drawn from strips that were made once. The block walk does the paper's three stages: cull and
//! choose each block's level; refine until neighbours differ by one at most; choose border cases.
//!
//! The paper's blocks all have one size, so their number grows with the terrain. Here every node of
//! the quadtree is a hyper-block, and is replaced by its children when its finest level is not
//! within the tolerance, or when they would draw fewer triangles.

use super::{Algorithm, Create, hyper_block};
use crate::hierarchy::block::Diagonals;
use crate::lod::blocks::{BlockWalk, Policy, Splitting};

pub const ALGORITHM: Algorithm = Algorithm {
    title: "Hyper-block grid",
    about: "Picks a level for whole blocks and draws strips that were made once. \
        It takes many triangles, and almost no CPU time.",
    paper: hyper_block::ALGORITHM.paper,
    ..Algorithm::new(
        "hyper-block-grid",
        Create::OnGrid(|_| Box::new(BlockWalk::new(POLICY))),
    )
};

const POLICY: Policy = Policy {
    diagonals: Diagonals::Alternating,
    choose: |block| block.coarsest_allowed(),
    splitting: Splitting::WhenCheaper,
};
