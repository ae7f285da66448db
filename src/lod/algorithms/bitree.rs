//! The bitree: Abásolo, De Giusti and Blat, "A Hierarchical Triangulation for Multiresolution
//! Terrain Models", sections 2 and 3.
//!
//! A selected point splits both triangles on its hypotenuse, so the coarser points that make those
//! triangles must be in the mesh too. Here they are fictitious. Each lies on its own hypotenuse, so
//! it opens no crack and splits only the side that needs it, and the splitting spreads no further.
//!
//! [`PerFrameMesh`] does the work, for this and for the restricted quadtree.

use super::{Algorithm, Create};
use crate::lod::vertices::{MAX_SIDE, PerFrameMesh};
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
        Create::OnGrid(|cache| Box::new(PerFrameMesh::new(cache, Scheme::Bitree))),
    )
};
