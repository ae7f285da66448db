//! The restricted quadtree, as Abásolo, De Giusti and Blat compare it with their bitree in "A
//! Hierarchical Triangulation for Multiresolution Terrain Models", sections 2.2 and 5.
//!
//! A selected point splits both triangles on its hypotenuse, so the coarser points that make those
//! triangles must be in the mesh too. Here they are real. Each has its sample's height, so it must
//! split both its sides to leave no crack, and it brings in more points in turn.
//!
//! [`PerFrameMesh`] does the work, for this and for the bitree.

use super::{Algorithm, Create, bitree};
use crate::lod::vertices::PerFrameMesh;
use crate::mesher::bitree::Scheme;

pub const ALGORITHM: Algorithm = Algorithm {
    name: "restricted-quadtree",
    title: "Restricted quadtree",
    about: "Picks single points, every frame. \
        Each brings in the real points that it depends on, and those bring theirs.",
    create: Create::OnGrid(|cache| Box::new(PerFrameMesh::new(cache, Scheme::RestrictedQuadtree))),
    ..bitree::ALGORITHM
};
