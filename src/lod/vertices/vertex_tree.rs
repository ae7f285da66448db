//! What a selection of single vertices must tell the walk that draws it.
//!
//! A triangle is split by a vertex at or near the middle of its hypotenuse. Going from entry to
//! exit through each half in turn visits the leaves in an order that makes one strip.
//!
//! ```text
//!              apex                  half      entry   apex     exit
//!             / | \                  first     entry   middle   apex
//!           /   |   \                second    apex    middle   exit
//!         / 1st | 2nd \
//!     entry---middle---exit          Each half winds the other way from its parent.
//! ```

use std::hash::Hash;

use crate::lod::Vertex;
use crate::terrain::Point;

/// What a selection has decided for a triangle that can be split.
#[derive(Clone, Copy)]
pub struct TriangleState {
    pub is_split: bool,
    /// Whether it is out of view, with all that is under it.
    pub is_culled: bool,
}

/// A selection from a hierarchy of triangles that are split at their hypotenuses.
pub trait VertexTree {
    type Triangle: Copy;
    /// What a vertex is known by, from frame to frame.
    type Vertex: Copy + Eq + Hash;

    /// The two triangles that cover the terrain. Both run anticlockwise.
    fn roots(&self) -> [Self::Triangle; 2];

    /// The roots' half level: the splits from them down to halves of a source cell.
    fn root_half_level(&self) -> u8;

    fn ticks_per_sample(&self) -> f64;

    /// A triangle's entry, apex and exit.
    fn corners(&self, triangle: &Self::Triangle) -> [Self::Vertex; 3];

    /// The vertex that would split a triangle, and the triangle's state. It is `None` if the
    /// triangle is as fine as it can be.
    fn middle(&self, triangle: &Self::Triangle) -> Option<(Self::Vertex, TriangleState)>;

    /// A triangle's halves, the one at its entry first. A half that is never drawn is `None`.
    fn halves(&self, triangle: &Self::Triangle) -> [Option<Self::Triangle>; 2];

    /// Whether a vertex is selected, and not fictitious.
    fn is_real(&self, vertex: Self::Vertex) -> bool;

    /// Where a real vertex is.
    fn point(&self, vertex: Self::Vertex) -> Point;

    /// The vertices that must be in the mesh for both of a vertex's triangles to exist. These are
    /// the triangles' apexes, but for the roots' corners, which are always there.
    fn parents(&self, vertex: Self::Vertex) -> impl Iterator<Item = Self::Vertex>;

    /// Whether it can split one side of a diamond without the other.
    fn has_t_junctions(&self) -> bool {
        false
    }

    /// The vertex that the triangle across an edge has put in the middle of it, if any.
    fn on_edge(&self, _from: Self::Vertex, _to: Self::Vertex) -> Option<Self::Vertex> {
        None
    }

    /// The place, in ticks, that a vertex keeps even while it morphs. It is `None` if the
    /// vertex also slides sideways, towards the middle of its hypotenuse.
    fn fixed_place(&self, _vertex: Self::Vertex) -> Option<[i32; 2]> {
        None
    }

    /// The [`Vertex::kind`] of a real vertex.
    fn kind(&self, _vertex: Self::Vertex) -> u8 {
        Vertex::REAL
    }
}
