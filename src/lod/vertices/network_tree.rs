//! A QuadTIN network as a tree that the vertex walk can draw.

use super::{TriangleState, VertexTree};
use crate::lod::{Vertex, View};
use crate::quadtin::{CORNERS, NONE, Network, NetworkTriangle};
use crate::terrain::Point;

/// Log2 of the ticks along the side of the square that the roots cover.
const LOG2_TICKS_ACROSS: u8 = 30;

/// A selection from a network. The walk inlines all of it.
pub trait NetworkSelection {
    /// Whether a vertex is in the mesh. It is not asked about the roots' corners.
    fn is_selected(&self, vertex: u32) -> bool;

    /// What has been decided for a triangle that can be split.
    fn state(&self, triangle: &NetworkTriangle) -> TriangleState;
}

pub struct NetworkTree<'a, Selection> {
    pub network: &'a Network,
    pub selection: Selection,
}

impl<Selection: NetworkSelection> VertexTree for NetworkTree<'_, Selection> {
    type Triangle = NetworkTriangle;
    type Vertex = u32;

    fn roots(&self) -> [NetworkTriangle; 2] {
        self.network.roots()
    }

    /// A network has no finest level. This is the half level of a grid of the same size, so that
    /// colouring by level gives triangles of one size the same colour in both.
    fn root_half_level(&self) -> u8 {
        let log2_ticks_per_sample = (self.network.ticks_per_sample as u32).ilog2() as u8;
        2 * (LOG2_TICKS_ACROSS - log2_ticks_per_sample)
    }

    fn ticks_per_sample(&self) -> f64 {
        self.network.ticks_per_sample
    }

    #[inline]
    fn corners(&self, triangle: &NetworkTriangle) -> [u32; 3] {
        triangle.corners
    }

    #[inline(always)]
    fn middle(&self, triangle: &NetworkTriangle) -> Option<(u32, TriangleState)> {
        if triangle.middle == NONE {
            return None;
        }
        Some((triangle.middle, self.selection.state(triangle)))
    }

    #[inline(always)]
    fn halves(&self, triangle: &NetworkTriangle) -> [Option<NetworkTriangle>; 2] {
        self.network.halves(triangle).map(Some)
    }

    #[inline]
    fn is_real(&self, vertex: u32) -> bool {
        vertex < CORNERS || self.selection.is_selected(vertex)
    }

    #[inline]
    fn point(&self, vertex: u32) -> Point {
        self.network.vertex(vertex).point
    }

    fn parents(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let apexes = self.network.vertex(vertex).apexes.into_iter();
        apexes.filter(|&apex| apex >= CORNERS && apex != NONE)
    }

    #[inline]
    fn kind(&self, vertex: u32) -> u8 {
        if self.network.vertex(vertex).is_steiner == 1 {
            Vertex::STEINER
        } else {
            Vertex::REAL
        }
    }
}

/// The error in pixels that thinning has left in a network that is only its two root triangles.
pub fn root_thinning_pixels(network: &Network, view: &View) -> f64 {
    let metres = network.root_thinning_error;
    let bounds = network.bounds_of(0..CORNERS, metres);
    match view.error_projection_if_visible(bounds) {
        Some(projection) => projection.pixels(metres),
        None => 0.0,
    }
}
