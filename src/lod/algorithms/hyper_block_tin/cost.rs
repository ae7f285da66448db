//! Choosing the hyper-level, which the paper leaves open.
//!
//! Smaller blocks fit the view more closely and draw fewer triangles, but each must be selected and drawn. The
//! model prices both, for a frame of the papers' flight at one pixel.

/// Selecting a block and issuing its draw through WebGPU, in seconds of CPU time.
const SECONDS_PER_BLOCK: f64 = 1.5e-6;
/// Of a modest integrated GPU.
const TRIANGLES_PER_SECOND: f64 = 300e6;

/// A frame's time in seconds, by the model.
pub fn modelled_cost(blocks: f64, triangles: f64) -> f64 {
    blocks * SECONDS_PER_BLOCK + triangles / TRIANGLES_PER_SECOND
}

#[cfg(feature = "build")]
pub fn cheapest_hyper_level(network: &crate::quadtin::Network, views: &[crate::view::View]) -> u32 {
    use super::{cut::Cut, stages::Selection};

    let cost = |level| {
        let (cut, mut selection) = (Cut::new(network, level), Selection::default());
        let of_view = |view| {
            selection.update(&cut, view, 1.0);
            let triangles = |&block: &u32| {
                Some(
                    cut.blocks[block as usize].levels
                        [usize::from(selection.choices[block as usize]?.level)]
                    .triangles,
                )
            };
            modelled_cost(
                selection.visible.len() as f64,
                selection
                    .visible
                    .iter()
                    .filter_map(triangles)
                    .map(f64::from)
                    .sum(),
            )
        };
        views.iter().map(of_view).sum::<f64>()
    };
    // The cost falls and then rises, so the search walks downhill from blocks of a thousand points.
    let mut level = (network.nodes.len() / 1000).max(1).ilog2() / 2;
    let mut least = cost(level);
    for step in [1, -1] {
        let start = level;
        while let Some((next, cost)) = level
            .checked_add_signed(step)
            .map(|next| (next, cost(next)))
            .filter(|next| next.1 < least)
        {
            (level, least) = (next, cost);
        }
        if level != start {
            break;
        }
    }
    level
}
