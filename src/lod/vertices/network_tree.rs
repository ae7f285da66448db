//! A QuadTIN network as a tree that the vertex walk can draw.

use glam::DVec3;

use super::{State, VertexTree};
use crate::lod::{Vertex, View};
use crate::quadtin::{CORNERS, NONE, Network, NetworkTriangle};

/// A selection from a network.
pub struct NetworkTree<'a, S, C> {
    pub network: &'a Network,
    pub is_selected: S,
    pub is_culled: C,
}

impl<S: Fn(u32) -> bool, C: Fn(&NetworkTriangle) -> bool> VertexTree for NetworkTree<'_, S, C> {
    type Triangle = NetworkTriangle;
    type Vertex = u32;

    fn roots(&self) -> [NetworkTriangle; 2] {
        self.network.roots()
    }

    /// As a grid of the same size has, so that a colour means the same size of triangle.
    fn depth(&self) -> u16 {
        2 * (30 - (self.network.ticks_per_sample as u32).ilog2() as u16)
    }

    fn ticks_per_sample(&self) -> f64 {
        self.network.ticks_per_sample
    }

    #[inline]
    fn corners(&self, face: &NetworkTriangle) -> [u32; 3] {
        face.corners
    }

    #[inline]
    fn middle(&self, face: &NetworkTriangle) -> Option<(u32, State)> {
        (face.middle != NONE).then(|| {
            (
                face.middle,
                State {
                    is_split: (self.is_selected)(face.middle),
                    is_culled: (self.is_culled)(face),
                },
            )
        })
    }

    #[inline]
    fn halves(&self, face: &NetworkTriangle) -> [Option<NetworkTriangle>; 2] {
        self.network.halves(face).map(Some)
    }

    #[inline]
    fn position(&self, vertex: u32) -> Option<DVec3> {
        let point = self.network.node(vertex).point;
        (vertex < CORNERS || (self.is_selected)(vertex)).then(|| {
            (point.at().as_dvec2() / self.network.ticks_per_sample).extend(point.height.into())
        })
    }

    fn parents(&self, vertex: u32) -> [Option<u32>; 2] {
        self.network
            .node(vertex)
            .apexes
            .map(|apex| (CORNERS..NONE).contains(&apex).then_some(apex))
    }

    fn kind(&self, vertex: u32) -> u16 {
        if self.network.node(vertex).is_steiner == 1 {
            Vertex::STEINER
        } else {
            Vertex::REAL
        }
    }
}

/// The pixels that thinning has cost in a network that is only its two root triangles.
pub fn root_pixels(network: &Network, view: &View) -> f64 {
    view.error_projection_if_visible(network.bounds_of(0..CORNERS, network.root_thinning_error))
        .map_or(0.0, |projection| {
            projection.pixels(network.root_thinning_error)
        })
}
