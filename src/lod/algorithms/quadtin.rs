//! QuadTIN, selected vertex by vertex into a single strip. `crate::quadtin` builds the hierarchy.

use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::{Algorithm, Create};
use crate::lod::vertices::{MAX_SIDE, Morph, NetworkTree, draw_tree, root_pixels};
use crate::lod::{Context, Frame, Select, View};
use crate::quadtin::{NONE, Network, NetworkTriangle, NetworkVertex};
use crate::view::{Bounds, ErrorProjection};

pub const ALGORITHM: Algorithm = Algorithm {
    title: "QuadTIN",
    about: "Builds the quadtree over irregular points, adding a few Steiner points. \
        It then picks single points, every frame.",
    paper: "Pajarola, Antonijuan and Lario, QuadTIN",
    weighting: Some("Skip back faces"),
    max_side: Some(MAX_SIDE),
    ..Algorithm::new(
        "quadtin",
        Create::OnNetwork(|network| Box::new(QuadTin::new(network))),
    )
};

/// The cube around a node's sphere. Cubes nest as the spheres do.
fn cube(node: &NetworkVertex) -> Bounds {
    let [centre @ .., radius] = node.sphere;
    let centre = Vec3::from(centre).as_dvec3();
    Bounds {
        low: centre - f64::from(radius),
        high: centre + f64::from(radius),
    }
}

/// The pixels that thinning has cost in the halves of `face` that are never split. `projection` is a first guess at them.
fn thinning_pixels(
    network: &Network,
    face: &NetworkTriangle,
    view: &View,
    projection: &ErrorProjection,
    tolerance: f64,
) -> f64 {
    let floor = network.node(face.middle).thinning_error;
    if projection.pixels(floor) <= tolerance {
        return 0.0;
    }
    let leaves = network
        .halves(face)
        .into_iter()
        .filter(|half| half.middle == NONE);
    leaves
        .filter_map(|leaf| view.error_projection_if_visible(network.bounds_of(leaf.corners, floor)))
        .map(|projection| projection.pixels(floor))
        .fold(0.0, f64::max)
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
        Self {
            marks: vec![0; network.nodes.len()],
            network,
            marked: Vec::new(),
            morph: Morph::default(),
        }
    }

    /// Marks the nodes under a face, and returns the pixels that thinning has cost there.
    fn mark(&mut self, face: &NetworkTriangle, context: &Context) -> f64 {
        let Some(node) = self.network.nodes.get(face.middle as usize) else {
            return 0.0;
        };
        let (view, projection) = (
            context.view,
            context.view.error_projection_if_visible(cube(node)),
        );
        let eye = view.camera.eye / DVec3::new(1.0, 1.0, view.camera.exaggeration);
        let is_hidden =
            || context.settings.weighted && node.error.is_finite() && node.faces_away(eye);
        let selected = projection.filter(|projection| {
            node.error > projection.allowed_metres(context.tolerance) && !is_hidden()
        });
        self.marks[face.middle as usize] = if selected.is_some() {
            SELECTED
        } else {
            CULLED * u8::from(projection.is_none())
        };
        self.marked.push(face.middle);
        let Some(projection) = selected else {
            return 0.0;
        };
        let own = thinning_pixels(&self.network, face, view, &projection, context.tolerance);
        self.network
            .halves(face)
            .iter()
            .fold(own, |most, half| most.max(self.mark(half, context)))
    }
}

impl Select for QuadTin {
    fn select(&mut self, context: Context, frame: &mut Frame) {
        self.marked
            .drain(..)
            .for_each(|vertex| self.marks[vertex as usize] = 0);
        let thinning = self
            .network
            .roots()
            .iter()
            .fold(root_pixels(&self.network, context.view), |most, root| {
                most.max(self.mark(root, &context))
            });
        let has = |vertex: u32, mark| self.marks[vertex as usize] == mark;
        let tree = NetworkTree {
            network: &self.network,
            is_selected: |vertex| has(vertex, SELECTED),
            is_culled: |face: &NetworkTriangle| has(face.middle, CULLED),
        };
        draw_tree(&tree, &mut self.morph, context.transition, frame);
        frame.is_limited_by_thinning = thinning > context.tolerance;
        frame.pixel_error = if frame.is_moving || context.settings.weighted {
            f64::INFINITY
        } else {
            thinning.max(context.tolerance)
        };
    }

    fn request(&mut self, _: Context, _: &mut Frame) {}
}
