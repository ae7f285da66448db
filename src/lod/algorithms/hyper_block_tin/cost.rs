//! A model of what a frame of hyper-blocks costs.
//!
//! Smaller blocks fit the view more closely and draw fewer triangles, but each must be selected and
//! drawn. The model prices both.

/// The CPU time for selecting a block and issuing its draw through WebGPU.
const SECONDS_PER_BLOCK: f64 = 1.5e-6;

/// What a modest integrated GPU draws.
const TRIANGLES_PER_SECOND: f64 = 300e6;

/// A frame's time in seconds, by the model.
pub fn modelled_cost(blocks: f64, triangles: f64) -> f64 {
    blocks * SECONDS_PER_BLOCK + triangles / TRIANGLES_PER_SECOND
}
