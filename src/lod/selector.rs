//! Runs one algorithm on one terrain, frame after frame.

use std::sync::Arc;

use super::{
    Algorithm, Bounds, Context, Create, Frame, Requests, Select, Settings, TooLarge, Transition,
    View, budget, demand,
};
use crate::quadtin::Network;
use crate::stream::TileCache;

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
            Create::OnNetwork(_) => super::algorithms::hyper_block::create(cache),
        };
        Ok(Self {
            algorithm,
            select,
            frame: Frame::default(),
            tolerance: budget::FIRST_TOLERANCE,
        })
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
            self.frame
                .requests
                .add(cache.layout().root(), f64::INFINITY);
            self.frame.pixel_error = f64::INFINITY;
        }
        has_root
    }

    /// The tiles that `view` needs, without the cost of a frame. The last frame is lost.
    pub fn plan(&mut self, cache: &TileCache, view: &View, settings: &Settings) -> &Requests {
        if self.begin(cache) {
            let tolerance = if settings.max_triangles.is_some() {
                self.tolerance
            } else {
                settings.pixel_error
            };
            self.select.request(
                Context {
                    cache,
                    view,
                    settings,
                    tolerance,
                    transition: Transition::Trial,
                },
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
        let transition = settings.morph_step.map_or(Transition::Jump, |step| {
            Transition::Morph(step.max(1.0 / 64.0))
        });
        let mut context = Context {
            cache,
            view,
            settings,
            tolerance: settings.pixel_error,
            transition,
        };
        let mut tried = None;
        if let Some(most) = settings.max_triangles.filter(|_| !select.keeps_budget()) {
            self.tolerance = budget::search(self.tolerance, most, |tolerance| {
                frame.clear();
                select.select(
                    Context {
                        tolerance,
                        transition: if transition == Transition::Jump {
                            transition
                        } else {
                            Transition::Trial
                        },
                        ..context
                    },
                    frame,
                );
                tried = Some(tolerance).filter(|_| transition == Transition::Jump);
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
