//! A QuadTIN network as a tree that the vertex walk can draw.

use super::{TriangleState, VertexTree};
use crate::lod::{Vertex, View};
use crate::quadtin::{CORNERS, NONE, Network, NetworkTriangle};
use crate::terrain::Point;

/// Log2 of the ticks along the side of the square that the roots cover.
const LOG2_TICKS_ACROSS: u16 = 30;

/// A selection from a network, given as functions that the walk can inline.
pub struct NetworkTree<'a, IsSelected, IsCulled> {
    pub network: &'a Network,
    /// Says whether a vertex is in the mesh. It is not asked about the roots' corners.
    pub is_selected: IsSelected,
    /// Says whether a triangle that can be split is out of view.
    pub is_culled: IsCulled,
}

impl<IsSelected, IsCulled> VertexTree for NetworkTree<'_, IsSelected, IsCulled>
where
    IsSelected: Fn(u32) -> bool,
    IsCulled: Fn(&NetworkTriangle) -> bool,
{
    type Triangle = NetworkTriangle;
    type Vertex = u32;

    fn roots(&self) -> [NetworkTriangle; 2] {
        self.network.roots()
    }

    /// A network has no finest level. This is the half level of a grid of the same size, so that
    /// colouring by level gives triangles of one size the same colour in both.
    fn root_half_level(&self) -> u16 {
        let log2_ticks_per_sample = (self.network.ticks_per_sample as u32).ilog2() as u16;
        2 * (LOG2_TICKS_ACROSS - log2_ticks_per_sample)
    }

    fn ticks_per_sample(&self) -> f64 {
        self.network.ticks_per_sample
    }

    #[inline]
    fn corners(&self, triangle: &NetworkTriangle) -> [u32; 3] {
        triangle.corners
    }

    #[inline]
    fn middle(&self, triangle: &NetworkTriangle) -> Option<(u32, TriangleState)> {
        if triangle.middle == NONE {
            return None;
        }
        let state = TriangleState {
            is_split: (self.is_selected)(triangle.middle),
            is_culled: (self.is_culled)(triangle),
        };
        Some((triangle.middle, state))
    }

    #[inline]
    fn halves(&self, triangle: &NetworkTriangle) -> [Option<NetworkTriangle>; 2] {
        self.network.halves(triangle).map(Some)
    }

    #[inline]
    fn point(&self, vertex: u32) -> Option<Point> {
        let is_in_mesh = vertex < CORNERS || (self.is_selected)(vertex);
        is_in_mesh.then(|| self.network.vertex(vertex).point)
    }

    fn parents(&self, vertex: u32) -> [Option<u32>; 2] {
        let apexes = self.network.vertex(vertex).apexes;
        apexes.map(|apex| (apex >= CORNERS && apex != NONE).then_some(apex))
    }

    #[inline]
    fn kind(&self, vertex: u32) -> u16 {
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
