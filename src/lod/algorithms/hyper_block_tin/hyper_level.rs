//! Choosing the hyper-level, which the paper leaves open.
//!
//! Each candidate is priced by the cost model, for some frames of the paper's flight.

use super::cost::modelled_cost;
use super::cut::Cut;
use super::stages::TinSelection;
use crate::quadtin::Network;
use crate::view::View;

/// The tolerance, in pixels, at which frames are priced.
const PRICED_TOLERANCE: f64 = 1.0;

/// The search starts from blocks of about this many vertices.
const FIRST_VERTICES_PER_BLOCK: usize = 1000;

/// The hyper-level at which drawing `views` costs least.
pub fn cheapest_hyper_level(network: &Network, views: &[View]) -> u32 {
    // Each hyper-level has four times the blocks of the one before.
    let blocks = (network.vertices.len() / FIRST_VERTICES_PER_BLOCK).max(1);
    let start = blocks.ilog2() / 2;

    // The cost falls and then rises, so the search walks downhill: to smaller blocks or, if the
    // first step that way gains nothing, to larger ones.
    let mut best = start;
    let mut least_cost = cost_of_views(network, start, views);
    for step in [1, -1] {
        while let Some(next) = best.checked_add_signed(step) {
            let cost = cost_of_views(network, next, views);
            if cost >= least_cost {
                break;
            }
            best = next;
            least_cost = cost;
        }
        if best != start {
            break;
        }
    }
    best
}

/// The modelled time, in seconds, for drawing all of `views` at one hyper-level.
fn cost_of_views(network: &Network, hyper_level: u32, views: &[View]) -> f64 {
    let cut = Cut::new(network, hyper_level);
    let mut selection = TinSelection::default();

    let mut seconds = 0.0;
    for view in views {
        selection.update(&cut, view, PRICED_TOLERANCE);
        let blocks = selection.visible.len() as f64;
        seconds += modelled_cost(blocks, triangle_count(&cut, &selection));
    }
    seconds
}

/// The triangles of a selection, without the few that extended borders add.
fn triangle_count(cut: &Cut, selection: &TinSelection) -> f64 {
    let mut triangles = 0.0;
    for &block in &selection.visible {
        if let Some(choice) = selection.choice(block) {
            let refinement = cut.block(block).refinements[usize::from(choice.refinement)];
            triangles += f64::from(refinement.triangles);
        }
    }
    triangles
}
