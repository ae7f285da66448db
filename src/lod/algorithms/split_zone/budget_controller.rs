//! Keeping to a number of triangles (section 6).
//!
//! Two things set the size of the zones, and so the number of triangles:
//!
//! - The *tolerance* scales them. Changing it ends every valid life, so it is costly. It is found
//!   by a search that builds the whole mesh again at each try.
//! - The *base* adds one distance to them all. Changing it only turns the queues, as a move of the
//!   camera does, so it is cheap.
//!
//! So the controller searches for a tolerance once, and from then on steers with the base by the
//! share of the budget that the last frame drew. It searches again when steering will not do.
//!
//! ```text
//!  share   0.8              0.97    1.0                1.2
//!  ---------+----------------+-------+------------------+---------
//!    search | grow the zones | hold  | shrink the zones | search
//! ```

use std::ops::Range;

use super::tracker::CameraTracker;
use crate::lod::{Frame, View, budget};

/// Steering aims this share below the budget, so that small changes do not cross it.
const HEADROOM: f64 = 0.02;

/// From this share of the budget up to all of it, the base is left where it is.
const ENOUGH_SHARE: f64 = 0.97;

/// Outside these shares of the budget, as after a jump, the base would take too long to catch up.
const STEERABLE_SHARES: Range<f64> = 0.8..1.2;

/// Triangles go as the square of the zones' reach, so the reach should change by half the share
/// that is lacking. Making only half of that move in a frame keeps the steering steady.
const REACH_PER_SHARE: f64 = 0.25;

/// A typical zone must reach this many times as far as the base. A base that is large beside the
/// zones would spend the triangles in the wrong places.
const MIN_REACH_PER_BASE: f64 = 3.0;

/// What is carried from one frame with a budget to the next.
#[derive(Clone, Copy)]
pub struct BudgetController {
    /// The budget.
    triangles: u64,
    /// What the last search found, in pixels.
    tolerance: f64,
    /// The share of the budget that the last frame drew.
    share: f64,
    /// Whether a search or a frame over the budget has shown, since the camera last moved, that
    /// there is no room for larger zones. They are then not grown again, or a still view could
    /// swing across the budget for ever and never settle.
    has_overshot: bool,
}

impl BudgetController {
    /// Draws a frame of about `triangles` triangles. `last` is the controller that the last frame
    /// returned, if that had a budget too.
    pub fn keep_budget(
        last: Option<Self>,
        triangles: u64,
        tracker: &mut CameraTracker,
        view: &View,
        frame: &mut Frame,
    ) -> Self {
        let controller = match last {
            Some(mut controller) => {
                let is_on_course = controller.can_steer(triangles, tracker, view)
                    && controller.steer(tracker, view, frame);
                if is_on_course {
                    controller
                } else {
                    Self::search(controller.tolerance, triangles, tracker, view, frame)
                }
            }
            None => Self::search(budget::FIRST_TOLERANCE, triangles, tracker, view, frame),
        };
        frame.is_moving |= controller.has_more_to_do();
        controller
    }

    /// The tolerance that the mesh is selected to, in pixels.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// Whether the last search still holds: the budget, the zones and the data are as they were,
    /// and the base has not strayed far.
    fn can_steer(&self, triangles: u64, tracker: &CameraTracker, view: &View) -> bool {
        self.triangles == triangles
            && tracker.has_valid_lives(view, self.tolerance)
            && tracker.base().abs() <= tracker.typical_reach() / MIN_REACH_PER_BASE
    }

    /// Draws a frame with the base moved towards the budget. Returns whether the result is near
    /// enough to keep.
    fn steer(&mut self, tracker: &mut CameraTracker, view: &View, frame: &mut Frame) -> bool {
        let has_moved = tracker.has_camera_moved(view);
        if self.share > 1.0 {
            self.has_overshot = true;
        } else if has_moved {
            self.has_overshot = false;
        }

        let base_shift = self.base_shift(tracker);
        tracker.advance(view, self.tolerance, base_shift, &mut frame.draws);
        self.share = frame.draws.triangle_count() as f64 / self.triangles as f64;

        // A still view that has no room for larger zones is kept however few triangles it has.
        let is_best_possible = !has_moved && self.has_overshot && self.share <= 1.0;
        STEERABLE_SHARES.contains(&self.share) || is_best_possible
    }

    /// How far to move the base in this frame, in metres. More than zero grows the zones.
    fn base_shift(&self, tracker: &CameraTracker) -> f64 {
        if self.share <= 1.0 && !self.wants_more() {
            return 0.0;
        }
        let lacking_share = 1.0 - HEADROOM - self.share;
        let metres = lacking_share * REACH_PER_SHARE * tracker.typical_reach();

        // The base moves by whole lists of the queues, each of which is a frame at top speed.
        let lists = metres / tracker.top_speed();
        lists.abs().ceil().copysign(lists) * tracker.top_speed()
    }

    /// Starts over, and draws a frame at the tolerance that spends the budget in this view. The
    /// search begins at `start`, in pixels.
    fn search(
        start: f64,
        triangles: u64,
        tracker: &mut CameraTracker,
        view: &View,
        frame: &mut Frame,
    ) -> Self {
        let tolerance = budget::search(start, triangles, |tolerance| {
            tracker.rebuild(view, tolerance, &mut frame.draws);
            frame.draws.triangle_count()
        });
        let drawn = frame.draws.triangle_count();
        Self {
            triangles,
            tolerance,
            share: drawn as f64 / triangles as f64,
            has_overshot: true,
        }
    }

    /// Whether the zones should grow.
    fn wants_more(&self) -> bool {
        self.share < ENOUGH_SHARE && !self.has_overshot
    }

    /// Whether the next frame would differ even with the same view. A mesh that is over the budget
    /// at the largest tolerance can shrink no further.
    fn has_more_to_do(&self) -> bool {
        let can_shrink = self.share > 1.0 && self.tolerance < budget::MOST_TOLERANCE;
        can_shrink || self.wants_more()
    }
}
