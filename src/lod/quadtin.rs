//! QuadTIN, selected vertex by vertex into a single strip. `crate::quadtin` builds the hierarchy.

use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::vertices::{MAX_SIDE, Morph, State, VertexTree, draw_tree};
use super::{Algorithm, Context, Create, Frame, Select, Vertex, View};
use crate::quadtin::{CORNERS, Face, NONE, Network, Node};
use crate::view::{Bounds, Sight};

pub const ALGORITHM: Algorithm = Algorithm {
    title: "QuadTIN",
    about: "Builds the quadtree over irregular points, adding a few Steiner points. \
        It then picks single points, every frame.",
    paper: "Pajarola, Antonijuan and Lario, QuadTIN",
    weighting: Some("Skip back faces"),
    max_side: Some(MAX_SIDE),
    ..Algorithm::new("quadtin", Create::OnNetwork(|network| Box::new(QuadTin::new(network))))
};

/// A selection from a network.
pub struct NetworkTree<'a, S, C> {
    pub network: &'a Network,
    pub is_selected: S,
    pub is_culled: C,
}

impl<S: Fn(u32) -> bool, C: Fn(&Face) -> bool> VertexTree for NetworkTree<'_, S, C> {
    type Triangle = Face;
    type Vertex = u32;

    fn roots(&self) -> [Face; 2] {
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
    fn corners(&self, face: &Face) -> [u32; 3] {
        face.corners
    }

    #[inline]
    fn middle(&self, face: &Face) -> Option<(u32, State)> {
        (face.middle != NONE).then(|| {
            (
                face.middle,
                State { is_split: (self.is_selected)(face.middle), is_culled: (self.is_culled)(face) },
            )
        })
    }

    #[inline]
    fn halves(&self, face: &Face) -> [Option<Face>; 2] {
        self.network.halves(face).map(Some)
    }

    #[inline]
    fn position(&self, vertex: u32) -> Option<DVec3> {
        let point = self.network.node(vertex).point;
        (vertex < CORNERS || (self.is_selected)(vertex))
            .then(|| (point.at().as_dvec2() / self.network.ticks_per_sample).extend(point.height.into()))
    }

    fn parents(&self, vertex: u32) -> [Option<u32>; 2] {
        self.network.node(vertex).apexes.map(|apex| (CORNERS..NONE).contains(&apex).then_some(apex))
    }

    fn kind(&self, vertex: u32) -> u16 {
        if self.network.node(vertex).is_steiner == 1 { Vertex::STEINER } else { Vertex::REAL }
    }
}

/// The cube around a node's sphere. Cubes nest as the spheres do.
fn cube(node: &Node) -> Bounds {
    let [centre @ .., radius] = node.sphere;
    let centre = Vec3::from(centre).as_dvec3();
    Bounds { low: centre - f64::from(radius), high: centre + f64::from(radius) }
}

/// The box around some vertices, and what lies within `reach` above and below them.
pub fn bounds_of(network: &Network, vertices: impl IntoIterator<Item = u32>, reach: f32) -> Bounds {
    let (low, high) = vertices
        .into_iter()
        .map(|vertex| network.position(vertex))
        .fold((DVec3::INFINITY, DVec3::NEG_INFINITY), |(low, high), at| (low.min(at), high.max(at)));
    Bounds { low: low - DVec3::Z * f64::from(reach), high: high + DVec3::Z * f64::from(reach) }
}

/// The pixels that thinning has cost in the halves of `face` that are never split. `sight` is a first guess at them.
fn thinning_pixels(network: &Network, face: &Face, view: &View, sight: &Sight, tolerance: f64) -> f64 {
    let floor = network.node(face.middle).floor;
    if sight.pixels(floor) <= tolerance {
        return 0.0;
    }
    let leaves = network.halves(face).into_iter().filter(|half| half.middle == NONE);
    leaves
        .filter_map(|leaf| view.sight(bounds_of(network, leaf.corners, floor)))
        .map(|sight| sight.pixels(floor))
        .fold(0.0, f64::max)
}

/// The same for a network that is only its two root triangles.
pub fn root_pixels(network: &Network, view: &View) -> f64 {
    view.sight(bounds_of(network, 0..CORNERS, network.root_floor))
        .map_or(0.0, |sight| sight.pixels(network.root_floor))
}

const SELECTED: u8 = 1;
const CULLED: u8 = 2;

pub struct QuadTin {
    network: Arc<Network>,
    /// For each node, and the nodes that have a mark.
    marks: Vec<u8>,
    marked: Vec<u32>,
    morph: Morph<u32>,
}

impl QuadTin {
    pub fn new(network: Arc<Network>) -> Self {
        Self { marks: vec![0; network.nodes.len()], network, marked: Vec::new(), morph: Morph::default() }
    }

    /// Marks the nodes under a face, and returns the pixels that thinning has cost there.
    fn mark(&mut self, face: &Face, context: &Context) -> f64 {
        let Some(node) = self.network.nodes.get(face.middle as usize) else { return 0.0 };
        let (view, sight) = (context.view, context.view.sight(cube(node)));
        let eye = view.camera.eye / DVec3::new(1.0, 1.0, view.camera.exaggeration);
        let is_hidden = || context.settings.weighted && node.error.is_finite() && node.faces_away(eye);
        let selected = sight.filter(|sight| node.error > sight.allowed(context.tolerance) && !is_hidden());
        self.marks[face.middle as usize] =
            if selected.is_some() { SELECTED } else { CULLED * u8::from(sight.is_none()) };
        self.marked.push(face.middle);
        let Some(sight) = selected else { return 0.0 };
        let own = thinning_pixels(&self.network, face, view, &sight, context.tolerance);
        self.network.halves(face).iter().fold(own, |most, half| most.max(self.mark(half, context)))
    }
}

impl Select for QuadTin {
    fn select(&mut self, context: Context, frame: &mut Frame) {
        self.marked.drain(..).for_each(|vertex| self.marks[vertex as usize] = 0);
        let thinning =
            self.network.roots().iter().fold(root_pixels(&self.network, context.view), |most, root| {
                most.max(self.mark(root, &context))
            });
        let has = |vertex: u32, mark| self.marks[vertex as usize] == mark;
        let tree = NetworkTree {
            network: &self.network,
            is_selected: |vertex| has(vertex, SELECTED),
            is_culled: |face: &Face| has(face.middle, CULLED),
        };
        draw_tree(&tree, &mut self.morph, context.motion, frame);
        frame.is_limited_by_thinning = thinning > context.tolerance;
        frame.pixel_error = if frame.is_moving || context.settings.weighted {
            f64::INFINITY
        } else {
            thinning.max(context.tolerance)
        };
    }

    fn request(&mut self, _: Context, _: &mut Frame) {}
}
