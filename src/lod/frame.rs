//! What an algorithm made of one view.

use super::{DrawList, Requests};

/// What an algorithm made of one view.
#[derive(Default)]
pub struct Frame {
    pub draws: DrawList,
    /// The tiles that the view still needs.
    pub requests: Requests,
    /// A bound on the error in pixels. Above the tolerance only until the frame has settled, or if `weighted`.
    pub pixel_error: f64,
    /// Whether the next frame would differ even with the same view and data.
    pub is_moving: bool,
    /// Whether a grid has been thinned too far for this view, so that no selection can meet the tolerance.
    pub is_limited_by_thinning: bool,
    /// For split zones: how many nodes were looked at in this frame, and how many are queued.
    pub evaluations: Option<[usize; 2]>,
}

impl Frame {
    pub(super) fn clear(&mut self) {
        self.draws.clear();
        self.requests.clear();
        self.is_limited_by_thinning = false;
        (self.pixel_error, self.is_moving, self.evaluations) = (0.0, false, None);
    }

    pub fn is_settled(&self) -> bool {
        self.requests.is_empty() && !self.is_moving
    }
}
