//! What every algorithm is given, and what it must do.

use super::{Frame, Settings};
use crate::stream::TileCache;
use crate::view::{Bounds, View};

/// How a selection follows on from the frame before it.
#[derive(Clone, Copy, PartialEq)]
pub enum Transition {
    /// It goes straight to the mesh that the view needs.
    Jump,
    /// It moves towards that mesh by this share of one level.
    Morph(f32),
    /// It jumps, but only so that its triangles or requests can be counted. It is never shown, so
    /// any morph that is under way must be left as it was.
    Trial,
}

/// All that one selection is given.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub cache: &'a TileCache,
    pub view: &'a View,
    pub settings: &'a Settings,
    /// In pixels: the one asked for or, with a triangle budget, the one being tried.
    pub tolerance: f64,
    pub transition: Transition,
}

/// A view-dependent algorithm, with whatever it keeps from frame to frame.
pub trait Select {
    /// Fills in a `frame` that is empty but for its kept geometry: its draws, its requests and the
    /// error reached. At least the root tile has arrived.
    fn select(&mut self, context: Context, frame: &mut Frame);

    /// Fills in only the requests, at little cost and leaving the algorithm's mesh as it is.
    fn request(&mut self, context: Context, frame: &mut Frame);

    /// For split zones: some of the zones, for the page to outline, in metres as drawn.
    fn zones(&mut self, _view: &View) -> Vec<Bounds> {
        Vec::new()
    }

    /// Whether it meets a triangle budget by itself. If not, it is tried at several tolerances.
    fn keeps_budget(&self) -> bool {
        false
    }
}
