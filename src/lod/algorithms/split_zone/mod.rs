//! Split zones: a mesh that is kept from frame to frame, and looked at only where it may change.
//!
//! After the paper on view-angle error and block-priority traversal that `docs/papers.md` cites.
//! Each diamond has a box, its *zone*, that the eye must enter for the diamond to split. How soon
//! that can happen is its *valid life*, and until then it sleeps in a queue. A triangle budget is
//! kept by moving the *base*, which grows or shrinks all the zones at once.
//!
//! | File | Job |
//! |---|---|
//! | `zone` | A zone's shape, and the eye's distance from it |
//! | `queue` | Waking diamonds when their valid lives end |
//! | `culled` | Waking the diamonds that come into view |
//! | `persistent_mesh` | Splitting and merging the diamonds that wake |
//! | `patches` | Keeping strips for the parts of the mesh that have not changed |
//! | `tracker` | Driving the mesh and its patches by the camera's moves |
//! | `budget_controller` | Steering the tracker to a number of triangles |

mod budget_controller;
mod culled;
mod patches;
mod persistent_mesh;
mod queue;
mod tracker;
mod zone;

use glam::IVec2;

use super::{Algorithm, Create};
use crate::lod::vertices::{MAX_SIDE, Morph, draw_tree, request_tiles};
use crate::lod::{Bounds, Context, Frame, Select, Transition, View};
use crate::stream::TileCache;
use budget_controller::BudgetController;
use tracker::CameraTracker;

pub const ALGORITHM: Algorithm = Algorithm {
    title: "Split zones",
    about: "Keeps the mesh from frame to frame. \
        A point sleeps until the camera could have reached the box in which it matters.",
    paper: "View-angle error metrics and block-priority traversal",
    max_side: Some(MAX_SIDE),
    ..Algorithm::new(
        "split-zone",
        Create::OnGrid(|cache| Box::new(SplitZone::new(cache))),
    )
};

struct SplitZone {
    tracker: CameraTracker,
    /// It is `None` unless the last frame had a triangle budget.
    controller: Option<BudgetController>,
    morph: Morph<IVec2>,
}

impl Select for SplitZone {
    fn select(&mut self, context: Context, frame: &mut Frame) {
        self.tracker.take_in_tiles(context.cache);
        let tolerance = self.update_and_draw(&context, frame);
        self.redraw_if_morphing(&context, frame);

        frame.is_moving |= self.tracker.has_deferred();
        frame.queue_activity = Some(self.tracker.queue_activity());

        let reached = request_tiles(
            &Context {
                tolerance,
                ..context
            },
            frame,
        );
        // Zones that the base has shrunk bound no error near the eye.
        frame.reached_error = if self.tracker.base() < 0.0 {
            f64::INFINITY
        } else {
            let selection_pixels = reached.max(self.tracker.deferred_pixels(context.view));
            self.morph.error_as_drawn(selection_pixels, &context)
        };
    }

    fn request(&mut self, context: Context, frame: &mut Frame) {
        request_tiles(&context, frame);
    }

    fn zones(&mut self, view: &View) -> Vec<Bounds> {
        self.tracker.zones_over(view.camera.target.truncate())
    }

    fn keeps_budget(&self) -> bool {
        true
    }
}

impl SplitZone {
    fn new(cache: &TileCache) -> Self {
        Self {
            tracker: CameraTracker::new(cache),
            controller: None,
            morph: Morph::default(),
        }
    }

    /// Brings the mesh to the tolerance or the budget, and draws its kept strips. Returns the
    /// tolerance that it used, in pixels.
    fn update_and_draw(&mut self, context: &Context, frame: &mut Frame) -> f64 {
        let tracker = &mut self.tracker;
        if let Some(triangles) = context.settings.max_triangles {
            let controller = BudgetController::keep_budget(
                self.controller,
                triangles.max(1),
                tracker,
                context.view,
                frame,
            );
            self.controller = Some(controller);
            controller.tolerance()
        } else {
            // Without a budget the base goes back to zero, where the zones bound the error.
            self.controller = None;
            let base_shift = -tracker.base();
            tracker.advance(
                context.view,
                context.tolerance,
                base_shift,
                &mut frame.draws,
            );
            context.tolerance
        }
    }

    /// Moving vertices would spoil the kept strips, so a morph draws the mesh afresh instead.
    fn redraw_if_morphing(&mut self, context: &Context, frame: &mut Frame) {
        if let Transition::Morph(_) = context.transition {
            frame.draws.clear();
            let tree = self.tracker.visible_tree(context.view);
            draw_tree(&tree, &mut self.morph, context.transition, frame);
        } else if !self.morph.is_first() {
            self.morph = Morph::default();
        }
    }
}
