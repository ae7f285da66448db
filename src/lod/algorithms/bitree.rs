//! The bitree.

use super::{Algorithm, Create};
use crate::lod::vertices::{MAX_SIDE, Refinement};
use crate::mesher::bitree::Scheme;

pub const ALGORITHM: Algorithm = Algorithm {
    title: "Bitree",
    about: "Picks single points, every frame. \
        Points that only hold the mesh together are made up, so it needs the fewest.",
    paper: "Abásolo, De Giusti and Blat, A Hierarchical Triangulation",
    weighting: Some("Weight by angle"),
    max_side: Some(MAX_SIDE),
    ..Algorithm::new(
        "bitree",
        Create::OnGrid(|cache| Box::new(Refinement::new(cache, Scheme::Bitree))),
    )
};
