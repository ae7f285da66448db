//! Level of detail: from a terrain, a view and a tolerance to a draw list.

mod clip;
mod demand;
mod draw_list;
mod full;
mod hyper_block;
mod node;
mod still;
mod view;

pub use demand::Requests;
pub use draw_list::{Batch, DrawList, Instance};
pub use still::still_frame;
pub use view::{Camera, View, ViewError};

use crate::stream::TileCache;

/// What an algorithm made of one view.
#[derive(Default)]
pub struct Frame {
    pub draws: DrawList,
    /// The tiles that the view still needs.
    pub requests: Requests,
    /// A bound on the error in pixels; above the tolerance only while there are requests.
    pub pixel_error: f64,
}

/// A view-dependent algorithm, with whatever it keeps from frame to frame.
pub trait Select {
    /// Adds to an empty `frame`.
    fn select(&mut self, cache: &TileCache, view: &View, tolerance: f64, frame: &mut Frame);
}

/// An entry in the list of algorithms.
#[derive(Clone, Copy)]
pub struct Algorithm {
    pub name: &'static str,
    create: fn() -> Box<dyn Select>,
}

impl Algorithm {
    /// The default comes first.
    pub const ALL: &[Self] = &[
        Self { name: "hyper-block", create: || Box::<hyper_block::HyperBlock>::default() },
        Self { name: "full", create: || Box::new(full::Full) },
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|algorithm| algorithm.name == name)
    }
}

/// An algorithm at work on one terrain.
pub struct Selector {
    algorithm: Algorithm,
    select: Box<dyn Select>,
    frame: Frame,
}

impl Selector {
    pub fn new(algorithm: Algorithm) -> Self {
        Self { algorithm, select: (algorithm.create)(), frame: Frame::default() }
    }

    pub fn algorithm(&self) -> Algorithm {
        self.algorithm
    }

    /// Selects for `view`, within `tolerance` pixels as far as the cache allows.
    pub fn update(&mut self, cache: &TileCache, view: &View, tolerance: f64) -> &Frame {
        let frame = &mut self.frame;
        frame.draws.clear();
        frame.requests.clear();
        frame.pixel_error = 0.0;
        if cache.arrived(cache.layout().root()).is_some() {
            self.select.select(cache, view, tolerance, frame);
            demand::for_shading(cache, view, &mut frame.requests);
        } else {
            frame.requests.add(cache.layout().root(), f64::INFINITY);
            frame.pixel_error = f64::INFINITY;
        }
        frame.requests.sort();
        frame
    }

    /// The last update's result.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }
}
