//! Runs one algorithm on one terrain, frame after frame, and does what is the same for all: waiting
//! for the root tile, meeting a triangle budget, and requesting tiles for the lighting.

use std::sync::Arc;

use super::algorithms::hyper_block;
use super::{
    Algorithm, Context, Create, Frame, Select, Settings, TileRequests, TooLarge, Transition,
    budget, demand,
};
use crate::quadtin::Network;
use crate::stream::TileCache;
use crate::view::{Bounds, View};

/// A morph moves at least this share of a level in a frame, so that it ends however quick the
/// frames are.
const LEAST_MORPH_STEP: f32 = 1.0 / 64.0;

/// An algorithm at work on one terrain.
pub struct Selector {
    algorithm: Algorithm,
    /// The algorithm that `implementation` belongs to.
    drawing_algorithm: Algorithm,
    implementation: Box<dyn Select>,
    frame: Frame,
    /// The tolerance that last met a triangle budget, where the next search starts.
    budget_tolerance: f64,
}

impl Selector {
    /// An algorithm that needs a network draws hyper-blocks until it is given one.
    pub fn new(algorithm: Algorithm, cache: &TileCache) -> Result<Self, TooLarge> {
        let size = cache.layout().last() + 1;
        algorithm.check(size.as_u64vec2().element_product())?;
        let (drawing_algorithm, implementation) = match algorithm.create {
            Create::OnGrid(create) => (algorithm, create(cache)),
            Create::OnNetwork(_) => (hyper_block::ALGORITHM, hyper_block::create(cache)),
        };
        Ok(Self {
            algorithm,
            drawing_algorithm,
            implementation,
            frame: Frame::default(),
            budget_tolerance: budget::FIRST_TOLERANCE,
        })
    }

    /// Gives the algorithm a network to draw, if it needs one. A network `of_points` is over a
    /// point set, and so has its own outline.
    pub fn set_network(&mut self, network: &Arc<Network>, of_points: bool) {
        if let Create::OnNetwork(create) = self.algorithm.create {
            self.implementation = create(Arc::clone(network));
            self.drawing_algorithm = self.algorithm;
            self.frame.draws.discard_kept();
            self.frame.draws.has_own_outline = of_points;
        }
    }

    pub fn algorithm(&self) -> Algorithm {
        self.algorithm
    }

    /// The algorithm that selects the frames: its own, or the one that stands in for it.
    pub fn drawing_algorithm(&self) -> Algorithm {
        self.drawing_algorithm
    }

    /// The last update's result.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// For split zones: the zones over the view's target, in metres as drawn.
    pub fn zones(&mut self, view: &View) -> Vec<Bounds> {
        self.implementation.zones(view)
    }

    /// Selects for `view`, as well as the tiles that have arrived allow.
    pub fn update(&mut self, cache: &TileCache, view: &View, settings: &Settings) -> &Frame {
        if !self.begin_frame(cache) {
            return &self.frame;
        }
        let transition = match settings.morph_step {
            Some(step) => Transition::Morph(step.max(LEAST_MORPH_STEP)),
            None => Transition::Jump,
        };
        let context = Context {
            cache,
            view,
            settings,
            tolerance: settings.pixel_error,
            transition,
        };
        match settings.max_triangles {
            Some(triangles) if !self.implementation.keeps_budget() => {
                self.select_within_budget(context, triangles);
            }
            _ => self.implementation.select(context, &mut self.frame),
        }
        self.finish_requests(cache, view);
        &self.frame
    }

    /// The tiles that `view` needs, without the cost of a frame. The last frame is lost.
    pub fn plan(&mut self, cache: &TileCache, view: &View, settings: &Settings) -> &TileRequests {
        if self.begin_frame(cache) {
            let tolerance = match settings.max_triangles {
                Some(_) => self.budget_tolerance,
                None => settings.pixel_error,
            };
            let context = Context {
                cache,
                view,
                settings,
                tolerance,
                transition: Transition::Trial,
            };
            self.implementation.request(context, &mut self.frame);
            self.finish_requests(cache, view);
        }
        &self.frame.requests
    }

    /// Empties the frame. Returns whether the root tile is there to select from; if not, the frame
    /// asks for it.
    fn begin_frame(&mut self, cache: &TileCache) -> bool {
        self.frame.clear();
        let root = cache.layout().root();
        let has_root = cache.arrived(root).is_some();
        if !has_root {
            self.frame.requests.add(root, f64::INFINITY);
            self.frame.reached_error = f64::INFINITY;
        }
        has_root
    }

    /// Tries tolerances until one spends the budget, and leaves its selection in the frame.
    fn select_within_budget(&mut self, context: Context, triangles: u64) {
        // Without geomorphing a trial is a real frame, and the last one is the one to keep.
        let is_trial_real = context.transition == Transition::Jump;
        let mut trial = context;
        if !is_trial_real {
            trial.transition = Transition::Trial;
        }
        let mut count = |tolerance| {
            trial.tolerance = tolerance;
            self.frame.clear();
            self.implementation.select(trial, &mut self.frame);
            self.frame.draws.triangle_count()
        };
        self.budget_tolerance = budget::search(self.budget_tolerance, triangles, &mut count);

        if !is_trial_real {
            let context = Context {
                tolerance: self.budget_tolerance,
                ..context
            };
            self.frame.clear();
            self.implementation.select(context, &mut self.frame);
        }
    }

    fn finish_requests(&mut self, cache: &TileCache, view: &View) {
        demand::for_shading(cache, view, &mut self.frame.requests);
        self.frame.requests.sort();
    }
}
