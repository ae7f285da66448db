//! QuadTIN: Pajarola, Antonijuan and Lario, 2002, selected vertex by vertex into a single strip.
//!
//! `crate::quadtin` builds the network, in which each vertex's error and bounding sphere cover
//! those of all that depend on it. So a frame only walks down from the roots, selecting each vertex
//! whose error looks too large, and the result has no cracks.

use std::cell::Cell;
use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::{Algorithm, Create};
use crate::lod::vertices::{
    MAX_SIDE, Morph, NetworkSelection, NetworkTree, QuickView, TriangleState, ViewExtent,
    draw_tree, root_thinning_pixels,
};
use crate::lod::{Context, Frame, Select, View};
use crate::quadtin::{NONE, Network, NetworkTriangle, NetworkVertex};

pub const ALGORITHM: Algorithm = Algorithm {
    title: "QuadTIN",
    about: "Builds the quadtree over irregular points, adding a few Steiner points. \
        It then picks single points, every frame.",
    paper: "Pajarola, Antonijuan and Lario, QuadTIN",
    weighting: Some("Skip back faces"),
    max_side: Some(MAX_SIDE),
    ..Algorithm::new(
        "quadtin",
        Create::OnNetwork(|network| {
            let morph = Morph::default();
            Box::new(QuadTin { network, morph })
        }),
    )
};

struct QuadTin {
    network: Arc<Network>,
    morph: Morph<u32>,
}

impl Select for QuadTin {
    fn select(&mut self, context: Context, frame: &mut Frame) {
        let network: &Network = &self.network;

        // A grid's squares give a bound on what thinning has left. The walk gives another, but that
        // takes longer, and is only needed if the first is over the tolerance.
        let by_squares = network.thinning_pixels(context.view);
        let judge = VertexJudge {
            network,
            context,
            quick_view: QuickView::new(context.view, context.tolerance),
            measures_thinning: by_squares > context.tolerance,
            thinning_pixels: Cell::new(root_thinning_pixels(network, context.view)),
        };
        let tree = NetworkTree {
            network,
            selection: judge,
        };
        draw_tree(&tree, &mut self.morph, context.transition, frame);

        let thinning_pixels = tree.selection.thinning_pixels.get().min(by_squares);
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

/// Judges vertices as the walk comes to them. Both sides of a diamond get the same answer.
struct VertexJudge<'a> {
    network: &'a Network,
    context: Context<'a>,
    quick_view: QuickView,
    measures_thinning: bool,
    /// The largest error, in pixels, that thinning has left in the triangles so far, or less if
    /// that is within the tolerance.
    thinning_pixels: Cell<f64>,
}

impl NetworkSelection for VertexJudge<'_> {
    #[inline(always)]
    fn state(&self, triangle: &NetworkTriangle) -> TriangleState {
        let vertex = self.network.vertex(triangle.middle);
        let extent = self.extent_of(vertex);
        let is_split = extent.is_some_and(|extent| self.is_needed(vertex, &extent));
        if self.measures_thinning
            && let Some(extent) = &extent
            && is_split
            && !self.quick_view.allows(extent, vertex.thinning_error.into())
        {
            self.note_thinning(triangle);
        }
        TriangleState {
            is_split,
            is_culled: extent.is_none(),
        }
    }

    fn is_selected(&self, vertex: u32) -> bool {
        let vertex = self.network.vertex(vertex);
        let extent = self.extent_of(vertex);
        extent.is_some_and(|extent| self.is_needed(vertex, &extent))
    }
}

impl VertexJudge<'_> {
    /// `None` if all that is under the vertex is out of view.
    #[inline(always)]
    fn extent_of(&self, vertex: &NetworkVertex) -> Option<ViewExtent> {
        let [centre @ .., radius] = vertex.sphere;
        self.quick_view
            .sphere(Vec3::from(centre).as_dvec3(), radius.into())
    }

    #[inline(always)]
    fn is_needed(&self, vertex: &NetworkVertex, extent: &ViewExtent) -> bool {
        let Context { view, settings, .. } = self.context;
        let will_do = self.quick_view.allows(extent, vertex.error.into());
        !(will_do || (settings.weighted && is_hidden(vertex, view)))
    }

    /// Takes a closer look at those halves of a split triangle that are never split themselves.
    #[cold]
    fn note_thinning(&self, triangle: &NetworkTriangle) {
        let metres = self.network.vertex(triangle.middle).thinning_error;
        for half in self.network.halves(triangle) {
            if half.middle != NONE {
                continue;
            }
            let bounds = self.network.bounds_of(half.corners, metres);
            if let Some(projection) = self.context.view.error_projection_if_visible(bounds) {
                self.thinning_pixels
                    .update(|most| most.max(projection.pixels(metres)));
            }
        }
    }
}

/// Whether a vertex can be left out because all under it faces away from the eye. One whose error
/// is infinite cannot: without it, the mesh would miss some points altogether.
fn is_hidden(vertex: &NetworkVertex, view: &View) -> bool {
    // The normal cones are in the terrain's own metres, before exaggeration.
    let eye = view.camera.eye / DVec3::new(1.0, 1.0, view.camera.exaggeration);
    vertex.error.is_finite() && vertex.faces_away(eye)
}
