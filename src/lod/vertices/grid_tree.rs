//! A grid's bitree as a tree that the vertex walk can draw.

use glam::IVec2;

use super::{ArrivedSurface, TriangleState, VertexTree};
use crate::hierarchy::bitree::{Diamond, Triangle};
use crate::terrain::Point;

/// A selection from the bitree of a grid, given as functions that the walk can inline.
pub struct GridTree<'a, State, IsReal, IsUsed> {
    pub surface: &'a ArrivedSurface,
    /// Says what has been decided for a triangle that can be split.
    pub state: State,
    /// Says whether a vertex has its own height.
    pub is_real: IsReal,
    /// Says whether either side of a vertex is split. It is `None` if the sides always agree.
    pub is_used: Option<IsUsed>,
}

impl<State, IsReal, IsUsed> VertexTree for GridTree<'_, State, IsReal, IsUsed>
where
    State: Fn(&Triangle) -> TriangleState,
    IsReal: Fn(IVec2) -> bool,
    IsUsed: Fn(IVec2) -> bool,
{
    type Triangle = Triangle;
    type Vertex = IVec2;

    fn roots(&self) -> [Triangle; 2] {
        self.surface.bitree().roots()
    }

    fn root_half_level(&self) -> u16 {
        self.surface.bitree().half_levels() as u16
    }

    fn ticks_per_sample(&self) -> f64 {
        self.surface.ticks_per_sample().into()
    }

    #[inline]
    fn corners(&self, triangle: &Triangle) -> [IVec2; 3] {
        triangle.corners()
    }

    #[inline]
    fn middle(&self, triangle: &Triangle) -> Option<(IVec2, TriangleState)> {
        if triangle.is_finest() {
            return None;
        }
        Some((triangle.middle(), (self.state)(triangle)))
    }

    #[inline]
    fn halves(&self, triangle: &Triangle) -> [Option<Triangle>; 2] {
        triangle
            .children()
            .map(|half| self.surface.bitree().has(&half).then_some(half))
    }

    #[inline]
    fn point(&self, vertex: IVec2) -> Option<Point> {
        let is_real = (self.is_real)(vertex) || self.surface.bitree().is_corner(vertex);
        is_real.then(|| Point {
            place: self.surface.place(vertex),
            height: self.surface.height(vertex) as f32,
        })
    }

    fn parents(&self, vertex: IVec2) -> [Option<IVec2>; 2] {
        let diamond = Diamond::at(vertex);
        [0, 1].map(|side| {
            let triangle = diamond.triangle(side);
            let is_parent = self.surface.bitree().has(&triangle)
                && !self.surface.bitree().is_corner(triangle.apex);
            is_parent.then_some(triangle.apex)
        })
    }

    #[inline]
    fn has_t_junctions(&self) -> bool {
        self.is_used.is_some()
    }

    #[inline]
    fn on_edge(&self, from: IVec2, to: IVec2) -> Option<IVec2> {
        let is_used = self.is_used.as_ref()?;
        let sum = from + to;
        let middle = sum >> 1;

        // An edge that reaches past the grid is always split on both sides or on neither.
        let has_middle = ((sum.x | sum.y) & 1) == 0;
        if has_middle && self.surface.bitree().is_on_grid(from.max(to)) && is_used(middle) {
            Some(middle)
        } else {
            None
        }
    }

    /// Vertices only rise and sink. One that has been moved onto the grid's edge is not at the
    /// middle of its hypotenuse, and sliding there would change the terrain's outline.
    #[inline]
    fn fixed_place(&self, vertex: IVec2) -> Option<[i32; 2]> {
        Some(self.surface.place(vertex))
    }
}
