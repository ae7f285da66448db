//! QuadTIN: Pajarola, Antonijuan and Lario, 2002, selected vertex by vertex into a single strip.
//!
//! `crate::quadtin` builds the network, in which each vertex's error and bounding sphere cover
//! those of all that depend on it. So a frame only walks down from the roots, selecting each vertex
//! whose error looks too large, and the result has no cracks.

use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::{Algorithm, Create};
use crate::lod::vertices::{MAX_SIDE, Morph, NetworkTree, draw_tree, root_thinning_pixels};
use crate::lod::{Context, Frame, Select, Transition, View};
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

/// What a frame has decided for a vertex and its diamond.
#[derive(Clone, Copy, PartialEq)]
enum VertexMark {
    /// The diamond will do as it is, or the frame did not come to it.
    Unselected,
    Selected,
    /// The diamond is out of view.
    Culled,
}

struct QuadTin {
    network: Arc<Network>,
    /// One for each vertex of the network.
    marks: Vec<VertexMark>,
    /// The vertices that the last frame came to, so that clearing costs no more than marking did.
    marked: Vec<u32>,
    morph: Morph<u32>,
}

impl Select for QuadTin {
    fn select(&mut self, context: Context, frame: &mut Frame) {
        self.clear_marks();

        let mut thinning_pixels = root_thinning_pixels(&self.network, context.view);
        for root in &self.network.roots() {
            thinning_pixels = thinning_pixels.max(self.mark_under(root, &context));
        }

        self.draw(context.transition, frame);

        if thinning_pixels > context.tolerance {
            thinning_pixels = thinning_pixels.min(self.network.thinning_pixels(context.view));
        }
        frame.is_limited_by_thinning = thinning_pixels > context.tolerance;

        // Nothing bounds the error of ground that is left coarse because it faces away.
        frame.reached_error = if context.settings.weighted {
            f64::INFINITY
        } else {
            let selection_pixels = thinning_pixels.max(context.tolerance);
            self.morph.error_as_drawn(selection_pixels, &context)
        };
    }

    /// The network holds all its own heights, so it needs no tiles.
    fn request(&mut self, _: Context, _: &mut Frame) {}
}

impl QuadTin {
    fn new(network: Arc<Network>) -> Self {
        Self {
            marks: vec![VertexMark::Unselected; network.vertices.len()],
            network,
            marked: Vec::new(),
            morph: Morph::default(),
        }
    }

    fn clear_marks(&mut self) {
        for vertex in self.marked.drain(..) {
            self.marks[vertex as usize] = VertexMark::Unselected;
        }
    }

    /// Marks the vertices under a triangle. Returns the largest error, in pixels, that thinning has
    /// left there, or less if that is within the tolerance.
    fn mark_under(&mut self, triangle: &NetworkTriangle, context: &Context) -> f64 {
        // A triangle that is never split has `NONE` for its middle, which is past all vertices.
        let middle = triangle.middle as usize;
        let Some(vertex) = self.network.vertices.get(middle) else {
            return 0.0;
        };
        self.marked.push(triangle.middle);

        let view = context.view;
        let Some(projection) = view.error_projection_if_visible(bounding_cube(vertex)) else {
            self.marks[middle] = VertexMark::Culled;
            return 0.0;
        };
        let is_needed = vertex.error > projection.allowed_metres(context.tolerance);
        if !is_needed || (context.settings.weighted && is_hidden(vertex, view)) {
            self.marks[middle] = VertexMark::Unselected;
            return 0.0;
        }
        self.marks[middle] = VertexMark::Selected;

        let mut pixels = leaf_thinning_pixels(&self.network, triangle, &projection, context);
        for half in &self.network.halves(triangle) {
            pixels = pixels.max(self.mark_under(half, context));
        }
        pixels
    }

    fn draw(&mut self, transition: Transition, frame: &mut Frame) {
        let mark = |vertex: u32| self.marks[vertex as usize];
        let tree = NetworkTree {
            network: &self.network,
            is_selected: |vertex| mark(vertex) == VertexMark::Selected,
            is_culled: |triangle: &NetworkTriangle| mark(triangle.middle) == VertexMark::Culled,
        };
        draw_tree(&tree, &mut self.morph, transition, frame);
    }
}

/// The cube around a vertex's bounding sphere. The cubes nest as the spheres do.
fn bounding_cube(vertex: &NetworkVertex) -> Bounds {
    let [centre @ .., radius] = vertex.sphere;
    let centre = Vec3::from(centre).as_dvec3();
    Bounds {
        low: centre - f64::from(radius),
        high: centre + f64::from(radius),
    }
}

/// Whether a vertex can be left out because all under it faces away from the eye. One whose error
/// is infinite cannot: without it, the mesh would miss some points altogether.
fn is_hidden(vertex: &NetworkVertex, view: &View) -> bool {
    // The normal cones are in the terrain's own metres, before exaggeration.
    let eye = view.camera.eye / DVec3::new(1.0, 1.0, view.camera.exaggeration);
    vertex.error.is_finite() && vertex.faces_away(eye)
}

/// The error in pixels that thinning has left in those halves of a triangle that are never split.
///
/// `projection` is that of the triangle's whole diamond. If the error is within the tolerance even
/// by that, the halves are not looked at and the result is zero.
fn leaf_thinning_pixels(
    network: &Network,
    triangle: &NetworkTriangle,
    projection: &ErrorProjection,
    context: &Context,
) -> f64 {
    let thinning_error = network.vertex(triangle.middle).thinning_error;
    if projection.pixels(thinning_error) <= context.tolerance {
        return 0.0;
    }

    let mut pixels: f64 = 0.0;
    for half in network.halves(triangle) {
        if half.middle != NONE {
            continue;
        }
        let bounds = network.bounds_of(half.corners, thinning_error);
        if let Some(projection) = context.view.error_projection_if_visible(bounds) {
            pixels = pixels.max(projection.pixels(thinning_error));
        }
    }
    pixels
}
