//! HyperBlock-QuadTIN: Lario, Pajarola and Tirado, 2003, section 4.
//!
//! The network is cut into blocks at one depth of its quadtree, the *hyper-level*. Each block can
//! be drawn at several *refinements*, and knows its error at each. A frame then selects a
//! refinement and a border case for each block, instead of selecting vertices, and draws a ready
//! strip for it.
//!
//! `block` says what a block is, `cut` makes the blocks, `stages` selects for a view, and `strips`
//! draws the result. `cost` and `hyper_level` choose where to cut.

mod block;
mod chosen;
mod cost;
mod cut;
#[cfg(feature = "build")]
mod hyper_level;
mod stages;
mod strips;

pub use cost::modelled_cost;
#[cfg(feature = "build")]
pub use hyper_level::cheapest_hyper_level;

use std::sync::Arc;

use super::{Algorithm, Create, hyper_block};
use crate::lod::vertices::{MAX_SIDE, Morph, draw_tree, root_thinning_pixels};
use crate::lod::{Context, DrawList, Frame, Select, Transition, View};
use crate::quadtin::Network;
use chosen::Choosers;
use cut::Cut;
use stages::TinSelection;
use strips::TinStrips;

pub const ALGORITHM: Algorithm = Algorithm {
    title: "Hyper-block TIN",
    about: "Cuts QuadTIN into blocks that keep their strips on the GPU. \
        A frame only picks each block’s level and borders.",
    paper: hyper_block::ALGORITHM.paper,
    has_hyper_level: true,
    max_side: Some(MAX_SIDE),
    ..Algorithm::new(
        "hyper-block-tin",
        Create::OnNetwork(|network| Box::new(HyperBlockTin::new(network))),
    )
};

/// A hyper-level that is deeper than this is taken as this.
const MAX_HYPER_LEVEL: u32 = 12;

struct HyperBlockTin {
    network: Arc<Network>,
    cut: Cut,
    selection: TinSelection,
    strips: TinStrips,
    morph: Morph<u32>,
}

impl Select for HyperBlockTin {
    fn select(&mut self, context: Context, frame: &mut Frame) {
        self.cut_at(context.settings.hyper_level);
        self.selection
            .update(&self.cut, context.view, context.tolerance);

        match context.transition {
            Transition::Morph(_) => self.draw_morphing(context.transition, frame),
            Transition::Jump => {
                self.morph = Morph::default();
                self.draw_kept_strips(&mut frame.draws);
            }
            Transition::Trial => self.draw_kept_strips(&mut frame.draws),
        }

        let thinning_pixels = self.thinning_pixels(context.view, context.tolerance);
        frame.is_limited_by_thinning = thinning_pixels > context.tolerance;
        let selection_pixels = thinning_pixels.max(context.tolerance);
        frame.reached_error = self.morph.error_as_drawn(selection_pixels, &context);
    }

    /// The network holds all its own heights, so it needs no tiles.
    fn request(&mut self, _: Context, _: &mut Frame) {}
}

impl HyperBlockTin {
    fn new(network: Arc<Network>) -> Self {
        Self {
            cut: Cut::new(&network, network.hyper_level),
            network,
            selection: TinSelection::default(),
            strips: TinStrips::default(),
            morph: Morph::default(),
        }
    }

    /// Cuts the network again if another hyper-level is asked for. `None` asks for the cheapest.
    fn cut_at(&mut self, hyper_level: Option<u32>) {
        let hyper_level = hyper_level
            .unwrap_or(self.network.hyper_level)
            .min(MAX_HYPER_LEVEL);
        if hyper_level != self.cut.hyper_level {
            self.cut = Cut::new(&self.network, hyper_level);
            self.selection = TinSelection::default();
            self.strips = TinStrips::default();
        }
    }

    fn draw_kept_strips(&mut self, draws: &mut DrawList) {
        self.strips
            .draw(&self.network, &self.cut, &self.selection, draws);
    }

    /// Draws the selected mesh vertex by vertex, as moving vertices would spoil the kept strips.
    fn draw_morphing(&mut self, transition: Transition, frame: &mut Frame) {
        let tree = Choosers::All(&self.selection).tree(&self.network, &self.cut);
        draw_tree(&tree, &mut self.morph, transition, frame);
    }

    /// The largest error, in pixels, that thinning has left in view, or less if that is within the
    /// tolerance.
    fn thinning_pixels(&self, view: &View, tolerance: f64) -> f64 {
        let mut pixels = root_thinning_pixels(&self.network, view);
        for &index in &self.selection.too_thin {
            let block = self.cut.block(index);
            let projection = view.error_projection(block.bounds);
            pixels = pixels.max(projection.pixels(block.thinning_error));
        }
        if pixels > tolerance {
            pixels = pixels.min(self.network.thinning_pixels(view));
        }
        pixels
    }
}
