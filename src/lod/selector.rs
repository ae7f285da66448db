//! Runs one algorithm on one terrain, frame after frame.

use std::sync::Arc;

use super::{
    Algorithm, Bounds, Context, Create, DrawList, DrawOrder, Motion, Requests, Select, TooLarge, View,
    budget, demand, hyper_block,
};
use crate::quadtin::Network;
use crate::stream::TileCache;

/// What is asked of a frame. An algorithm passes over the options that are not its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// The tolerance.
    pub pixel_error: f64,
    /// Instead of the tolerance: the least error that this many triangles allow.
    pub max_triangles: Option<u64>,
    /// Geomorphing: the share of a level that may change in this frame. A moving view then lags its tolerance.
    pub morph_step: Option<f32>,
    /// For tiled blocks.
    pub order: DrawOrder,
    /// For tiled blocks: heights from a second vertex stream, not from a texture.
    pub second_stream: bool,
    /// For the bitree and the restricted quadtree: less detail away from the centre of the view and on ground that
    /// is turned from it. For QuadTIN: none on ground that faces away. This gives up the bound.
    pub weighted: bool,
    /// For hyper-blocks over QuadTIN: the quadtree level to cut at, instead of the cheapest.
    pub hyper_level: Option<u32>,
}

impl Settings {
    pub fn within(pixel_error: f64) -> Self {
        Self {
            pixel_error,
            max_triangles: None,
            morph_step: None,
            order: DrawOrder::ZBuffer,
            second_stream: false,
            weighted: false,
            hyper_level: None,
        }
    }
}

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

/// An algorithm at work on one terrain.
pub struct Selector {
    algorithm: Algorithm,
    select: Box<dyn Select>,
    frame: Frame,
    /// Where the search for a budget's tolerance starts.
    tolerance: f64,
}

impl Selector {
    /// One that needs a network draws hyper-blocks until it is given one.
    pub fn new(algorithm: Algorithm, cache: &TileCache) -> Result<Self, TooLarge> {
        algorithm.check((cache.layout().last() + 1).as_u64vec2().element_product())?;
        let select = match algorithm.create {
            Create::OnGrid(create) => create(cache),
            Create::OnNetwork(_) => hyper_block::create(cache),
        };
        Ok(Self { algorithm, select, frame: Frame::default(), tolerance: budget::FIRST_TOLERANCE })
    }

    /// Does nothing if the algorithm needs none. A network `of_points` has its own outline.
    pub fn set_network(&mut self, network: &Arc<Network>, of_points: bool) {
        if let Create::OnNetwork(create) = self.algorithm.create {
            self.select = create(Arc::clone(network));
            self.frame.draws.discard_kept();
            self.frame.draws.has_own_outline = of_points;
        }
    }

    pub fn algorithm(&self) -> Algorithm {
        self.algorithm
    }

    /// Empties the frame. Returns whether there is anything to select from.
    fn begin(&mut self, cache: &TileCache) -> bool {
        self.frame.clear();
        let has_root = cache.arrived(cache.layout().root()).is_some();
        if !has_root {
            self.frame.requests.add(cache.layout().root(), f64::INFINITY);
            self.frame.pixel_error = f64::INFINITY;
        }
        has_root
    }

    /// The tiles that `view` needs, without the cost of a frame. The last frame is lost.
    pub fn plan(&mut self, cache: &TileCache, view: &View, settings: &Settings) -> &Requests {
        if self.begin(cache) {
            let tolerance =
                if settings.max_triangles.is_some() { self.tolerance } else { settings.pixel_error };
            self.select.request(
                Context { cache, view, settings, tolerance, motion: Motion::Trial },
                &mut self.frame,
            );
            demand::for_shading(cache, view, &mut self.frame.requests);
            self.frame.requests.sort();
        }
        &self.frame.requests
    }

    /// Selects for `view`, as well as the cache allows.
    pub fn update(&mut self, cache: &TileCache, view: &View, settings: &Settings) -> &Frame {
        if !self.begin(cache) {
            return &self.frame;
        }
        let Self { select, frame, .. } = self;
        let motion = settings.morph_step.map_or(Motion::Jump, |step| Motion::Morph(step.max(1.0 / 64.0)));
        let mut context = Context { cache, view, settings, tolerance: settings.pixel_error, motion };
        let mut tried = None;
        if let Some(most) = settings.max_triangles.filter(|_| !select.keeps_budget()) {
            self.tolerance = budget::search(self.tolerance, most, |tolerance| {
                frame.clear();
                select.select(
                    Context {
                        tolerance,
                        motion: if motion == Motion::Jump { motion } else { Motion::Trial },
                        ..context
                    },
                    frame,
                );
                tried = Some(tolerance).filter(|_| motion == Motion::Jump);
                frame.draws.triangle_count()
            });
            context.tolerance = self.tolerance;
        }
        if tried != Some(context.tolerance) {
            frame.clear();
            select.select(context, frame);
        }
        demand::for_shading(cache, view, &mut frame.requests);
        frame.requests.sort();
        frame
    }

    /// For split zones: those of the nodes over the view's target, in metres as drawn.
    pub fn zones(&mut self, view: &View) -> Vec<Bounds> {
        self.select.zones(view)
    }

    /// The last update's result.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }
}
