//! A grid's bitree as a tree that the vertex walk can draw.

use glam::IVec2;

use super::{ArrivedSurface, TriangleState, VertexTree};
use crate::hierarchy::bitree::Triangle;
use crate::terrain::Point;

/// A selection from the bitree of a grid. The walk inlines all of it.
pub trait GridSelection {
    /// Whether it can split one side of a diamond without the other.
    const HAS_T_JUNCTIONS: bool = false;

    fn surface(&self) -> &ArrivedSurface;

    /// What has been decided for a triangle that can be split.
    fn state(&self, triangle: &Triangle) -> TriangleState;

    /// Whether a vertex has its own height. It is not asked about the roots' corners.
    fn is_real(&self, vertex: IVec2) -> bool;

    /// Whether either side of a vertex is split.
    #[inline(always)]
    fn is_used(&self, vertex: IVec2) -> bool {
        self.is_real(vertex)
    }

    /// The height of a real vertex.
    #[inline(always)]
    fn height(&self, vertex: IVec2) -> f32 {
        self.surface().height(vertex) as f32
    }
}

pub struct GridTree<Selection>(pub Selection);

impl<Selection: GridSelection> VertexTree for GridTree<Selection> {
    type Triangle = Triangle;
    type Vertex = IVec2;

    fn roots(&self) -> [Triangle; 2] {
        self.0.surface().bitree().roots()
    }

    fn root_half_level(&self) -> u8 {
        self.0.surface().bitree().half_levels() as u8
    }

    fn ticks_per_sample(&self) -> f64 {
        self.0.surface().ticks_per_sample().into()
    }

    #[inline]
    fn corners(&self, triangle: &Triangle) -> [IVec2; 3] {
        triangle.corners()
    }

    #[inline(always)]
    fn middle(&self, triangle: &Triangle) -> Option<(IVec2, TriangleState)> {
        if triangle.is_finest() {
            return None;
        }
        Some((triangle.middle(), self.0.state(triangle)))
    }

    #[inline(always)]
    fn halves(&self, triangle: &Triangle) -> [Option<Triangle>; 2] {
        self.0.surface().bitree().halves(triangle)
    }

    #[inline(always)]
    fn is_real(&self, vertex: IVec2) -> bool {
        self.0.surface().bitree().is_corner(vertex) || self.0.is_real(vertex)
    }

    #[inline(always)]
    fn point(&self, vertex: IVec2) -> Point {
        Point {
            place: self.0.surface().place(vertex),
            height: self.0.height(vertex),
        }
    }

    fn parents(&self, vertex: IVec2) -> impl Iterator<Item = IVec2> {
        let bitree = self.0.surface().bitree();
        let apexes = bitree.parents(vertex);
        apexes.filter(move |&apex| !bitree.is_corner(apex))
    }

    #[inline]
    fn has_t_junctions(&self) -> bool {
        Selection::HAS_T_JUNCTIONS
    }

    #[inline(always)]
    fn on_edge(&self, from: IVec2, to: IVec2) -> Option<IVec2> {
        let sum = from + to;
        let middle = sum >> 1;

        // An edge that reaches past the grid is always split on both sides or on neither.
        let has_middle = ((sum.x | sum.y) & 1) == 0;
        if has_middle
            && self.0.surface().bitree().is_on_grid(from.max(to))
            && self.0.is_used(middle)
        {
            Some(middle)
        } else {
            None
        }
    }

    /// Vertices only rise and sink. One that has been moved onto the grid's edge is not at the
    /// middle of its hypotenuse, and sliding there would change the terrain's outline.
    #[inline]
    fn fixed_place(&self, vertex: IVec2) -> Option<[i32; 2]> {
        Some(self.0.surface().place(vertex))
    }
}
