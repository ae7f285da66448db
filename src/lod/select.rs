//! What every algorithm is given, and what it must do.

use super::{Frame, Settings, demand};
use crate::stream::TileCache;
use crate::view::{Bounds, View};

/// How a selection treats the frames before it.
#[derive(Clone, Copy, PartialEq)]
pub enum Transition {
    /// It jumps to what the view needs.
    Jump,
    /// It moves towards that by this share of one level.
    Morph(f32),
    /// It jumps, only to count the triangles, and leaves any morph as it was.
    Trial,
}

/// All that one selection is given.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub cache: &'a TileCache,
    pub view: &'a View,
    pub settings: &'a Settings,
    /// In pixels: the one asked for or, with a budget, the one being tried.
    pub tolerance: f64,
    pub transition: Transition,
}

/// A view-dependent algorithm, with whatever it keeps from frame to frame.
pub trait Select {
    /// Adds to a `frame` that is empty but for its kept geometry. The root tile has arrived.
    fn select(&mut self, context: Context, frame: &mut Frame);

    /// Adds only the requests, at little cost and leaving the mesh as it is.
    fn request(&mut self, context: Context, frame: &mut Frame) {
        demand::for_half_the_error(
            context.cache,
            context.view,
            context.tolerance,
            &mut frame.requests,
        );
    }

    /// Some of its split zones, to show, in metres as drawn.
    fn zones(&mut self, _view: &View) -> Vec<Bounds> {
        Vec::new()
    }

    /// Whether it meets a triangle budget itself. If not, it is tried at several tolerances.
    fn keeps_budget(&self) -> bool {
        false
    }
}
