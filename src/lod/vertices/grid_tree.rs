//! A grid's bitree as a tree that the vertex walk can draw.

use glam::{DVec2, DVec3, IVec2};

use super::{TriangleState, VertexTree};
use crate::hierarchy::bitree::{Bitree, Diamond, Triangle};
use crate::terrain::{Terrain, ticks_per_sample};

/// A selection from the bitree of a grid, given as functions that the walk can inline.
pub struct GridTree<'a, State, IsReal, IsUsed> {
    pub grid: &'a Terrain,
    pub bitree: Bitree,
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
        self.bitree.roots()
    }

    fn root_half_level(&self) -> u16 {
        self.bitree.half_levels() as u16
    }

    fn ticks_per_sample(&self) -> f64 {
        ticks_per_sample(self.bitree.last().as_uvec2())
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
            .map(|half| self.bitree.has(&half).then_some(half))
    }

    #[inline]
    fn position(&self, vertex: IVec2) -> Option<DVec3> {
        let is_real = self.bitree.is_corner(vertex) || (self.is_real)(vertex);
        if !is_real {
            return None;
        }
        let place = self.bitree.sample(vertex).as_dvec2();
        Some(place.extend(self.bitree.height(self.grid, vertex)))
    }

    fn parents(&self, vertex: IVec2) -> [Option<IVec2>; 2] {
        let diamond = Diamond::at(vertex);
        [0, 1].map(|side| {
            let triangle = diamond.triangle(side);
            let is_parent = self.bitree.has(&triangle) && !self.bitree.is_corner(triangle.apex);
            is_parent.then_some(triangle.apex)
        })
    }

    #[inline]
    fn on_edge(&self, from: IVec2, to: IVec2) -> Option<IVec2> {
        let is_used = self.is_used.as_ref()?;
        let sum = from + to;
        let middle = sum >> 1;

        // An edge that reaches past the grid is always split on both sides or on neither.
        let has_middle = ((sum.x | sum.y) & 1) == 0;
        if has_middle && self.bitree.is_on_grid(from.max(to)) && is_used(middle) {
            Some(middle)
        } else {
            None
        }
    }

    /// Vertices only rise and sink. One that has been moved onto the grid's edge is not at the
    /// middle of its hypotenuse, and sliding there would change the terrain's outline.
    #[inline]
    fn fixed_place(&self, vertex: IVec2) -> Option<DVec2> {
        Some(self.bitree.sample(vertex).as_dvec2())
    }
}
