//! The restricted quadtree.

use super::{Algorithm, Create, bitree};
use crate::lod::vertices::Refinement;
use crate::mesher::bitree::Scheme;

pub const ALGORITHM: Algorithm = Algorithm {
    name: "restricted-quadtree",
    title: "Restricted quadtree",
    about: "Picks single points, every frame. \
        Each brings in the real points that it depends on, and those bring theirs.",
    create: Create::OnGrid(|cache| Box::new(Refinement::new(cache, Scheme::RestrictedQuadtree))),
    ..bitree::ALGORITHM
};
