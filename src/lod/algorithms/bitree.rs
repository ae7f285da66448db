//! The bitree: Abásolo, De Giusti and Blat, "A Hierarchical Triangulation for Multiresolution
//! Terrain Models", sections 2 and 3.
//!
//! A selected point splits both triangles on its hypotenuse, so the coarser points that make those
//! triangles must be in the mesh too. Here they are fictitious. Each lies on its own hypotenuse, so
//! it opens no crack and splits only the side that needs it, and the splitting spreads no further.
//!
//! The mesh is kept from frame to frame, and updated as in section 3.3: the points that a new view
//! can do without are removed, and those that it lacks are added. It is drawn as section 4's strip.

use glam::IVec2;

use super::{Algorithm, Create};
use crate::hierarchy::bitree::Triangle;
use crate::lod::vertices::{
    ArrivedSurface, GridTree, MAX_SIDE, Morph, TriangleErrors, TriangleState, draw_tree, judge,
    request_tiles_and_bound_error,
};
use crate::lod::{Camera, Context, Frame, Select, Transition};
use crate::mesher::bitree::{Face, KeptPoints, Scheme, Triangulation};
use crate::stream::TileCache;

pub const ALGORITHM: Algorithm = Algorithm {
    title: "Bitree",
    about: "Adds and removes single points as the view changes. \
        Points that only hold the mesh together are made up, so it needs the fewest.",
    paper: "Abásolo, De Giusti and Blat, A Hierarchical Triangulation",
    weighting: Some("Weight by angle"),
    max_side: Some(MAX_SIDE),
    ..Algorithm::new(
        "bitree",
        Create::OnGrid(|cache| Box::new(UpdatedBitree::new(cache))),
    )
};

/// All that the points depend on, beside the heights.
#[derive(Clone, Copy, PartialEq)]
struct Demand {
    camera: Camera,
    tolerance: f64,
    weighted: bool,
}

struct UpdatedBitree {
    surface: ArrivedSurface,
    errors: TriangleErrors,
    /// The last frame's points, and what they were chosen for.
    last: Option<(KeptPoints, Demand)>,
    morph: Morph<IVec2>,
}

impl UpdatedBitree {
    fn new(cache: &TileCache) -> Self {
        let surface = ArrivedSurface::new(cache);
        Self {
            errors: TriangleErrors::new(surface.bitree()),
            surface,
            last: None,
            morph: Morph::default(),
        }
    }
}

impl Select for UpdatedBitree {
    fn select(&mut self, context: Context, frame: &mut Frame) {
        let has_new_heights = self.surface.update(context.cache, &mut self.errors);
        let surface = &self.surface;
        let demand = Demand {
            camera: context.view.camera,
            tolerance: context.tolerance,
            weighted: context.settings.weighted,
        };
        let (mut mesh, is_up_to_date) = match self.last.take() {
            Some((points, chosen_for)) => (
                Triangulation::resume(surface.grid(), points),
                chosen_for == demand && !has_new_heights,
            ),
            None => (Triangulation::new(surface.grid(), Scheme::Bitree), false),
        };

        // A second update for the same view could trade some points for others, and never settle.
        if !is_up_to_date {
            let mut judge_face = |face: &Face, corner_error| {
                judge(face, corner_error, surface, &mut self.errors, &context)
            };
            mesh.coarsen_by(&mut judge_face);
            mesh.refine_by(&mut judge_face);
        }

        draw(&mesh, surface, &mut self.morph, context.transition, frame);
        self.last = Some((mesh.put_aside(), demand));

        let selection_pixels = request_tiles_and_bound_error(&context, frame);
        frame.reached_error = self.morph.error_as_drawn(selection_pixels, &context);
    }
}

pub(super) fn draw(
    mesh: &Triangulation,
    surface: &ArrivedSurface,
    morph: &mut Morph<IVec2>,
    transition: Transition,
    frame: &mut Frame,
) {
    let state = |triangle: &Triangle| {
        let is_split = mesh.is_split(triangle);
        TriangleState {
            is_split,
            // Only leaves are marked, so a split triangle's mark may be out of date.
            is_culled: !is_split && mesh.is_culled(triangle),
        }
    };
    let tree = GridTree {
        surface,
        state,
        is_real: |vertex| mesh.is_real(vertex),
        is_used: Some(|vertex| mesh.is_used(vertex)),
    };
    draw_tree(&tree, morph, transition, frame);
}
