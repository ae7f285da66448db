//! What an algorithm made of one view.

use super::{DrawList, TileRequests};

#[derive(Default)]
pub struct Frame {
    pub draws: DrawList,
    /// The tiles that the view still needs.
    pub requests: TileRequests,
    /// A bound on the error of what is drawn, in pixels. It may be above the tolerance while tiles
    /// are missing or vertices are morphing. In a settled frame it is within the tolerance, unless
    /// there is a triangle budget, `Settings::weighted` is on, or thinning limits it.
    pub reached_error: f64,
    /// Whether the next frame would differ even with the same view and data.
    pub is_moving: bool,
    /// Whether the grid was thinned too far for this view, so that no selection from its network
    /// can meet the tolerance.
    pub is_limited_by_thinning: bool,
    /// For split zones: how much of the mesh had to be looked at.
    pub queue_activity: Option<QueueActivity>,
}

/// The work that a mesh which is kept from frame to frame took in one frame.
#[derive(Clone, Copy)]
pub struct QueueActivity {
    /// How many zones were tested.
    pub evaluated: usize,
    /// How many entries wait in the queues.
    pub queued: usize,
}

impl Frame {
    /// Empties the frame for the next selection, but for its kept geometry.
    pub(super) fn clear(&mut self) {
        self.draws.clear();
        self.requests.clear();
        self.reached_error = 0.0;
        self.is_moving = false;
        self.is_limited_by_thinning = false;
        self.queue_activity = None;
    }

    /// Whether it is the final frame for its view.
    pub fn is_settled(&self) -> bool {
        self.requests.is_empty() && !self.is_moving
    }
}
