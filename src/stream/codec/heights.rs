//! A tile's heights in the level order ("The level order" in `docs/format.md`).
//!
//! This is linear predictive coding. The encoder fits weights to each pass and sends them. Both
//! sides then predict each point as a weighted sum of twenty neighbours, and only the residual is
//! coded, with a distribution that depends on how rough the ground nearby has been.
//!
//! ```text
//! | first height | weights | shape | residuals, and scales | weights | shape | ...
//!   root only     \____________ one pass ________________/
//! ```

use super::ans::{AnsReader, AnsWriter};
use super::coder::Coder;
use super::distributions::{PassDistributions, Residual, ResidualCoder};
use super::least_squares::fit_weights;
use super::padded_tile::PaddedTile;
use super::passes::{TAPS, TapWeights};
use super::tables::Scale;
use crate::hierarchy::Tile;

/// The first taps are the nearest to the point, and have the largest weights.
const NEAREST_TAPS: usize = 4;
const ZERO_WEIGHTS: TapWeights = [0; TAPS];

pub fn encode(writer: &mut AnsWriter, tile: &Tile<i32>, parent: Option<&Tile<i32>>) {
    let mut padded = start_tile(writer, tile, parent);
    for pass in padded.passes() {
        let points = padded.load_pass(pass, tile);
        let weights = fit_weights(&padded, pass, &points);

        // The distributions are chosen to suit the residuals, so those are all found first.
        let mut residuals = Vec::with_capacity(points.len());
        padded.sweep(pass, &weights, tile, |prediction, index| {
            let height = tile.heights[index];
            residuals.push(Residual::new(prediction, prediction.residual(height)));
            height
        });

        code_weights(writer, weights);
        PassDistributions::choose(&residuals).encode(writer, &residuals);
    }
}

/// Fills in the heights of a `tile` whose header has been read.
pub fn decode(reader: &mut AnsReader, tile: &mut Tile<i32>, parent: Option<&Tile<i32>>) {
    let mut padded = start_tile(reader, tile, parent);
    for pass in padded.passes() {
        // A reader ignores the values that it is given: the weights, shape, residual and scale.
        let weights = code_weights(reader, ZERO_WEIGHTS);
        let mut residual_coder = ResidualCoder::new(reader, 0);
        padded.sweep(pass, &weights, tile, |prediction, _| {
            let unknown = Residual::new(prediction, 0);
            let residual = residual_coder.code(reader, &unknown, const { Scale::of(1) });
            prediction.height(residual)
        });
    }
    padded.copy_to(tile);
}

/// The root has no parent to start from, so it starts flat, at the height of its first point.
fn start_tile(coder: &mut impl Coder, tile: &Tile<i32>, parent: Option<&Tile<i32>>) -> PaddedTile {
    let root_height = match parent {
        None => coder.bits(32, tile.heights[0] as u32) as i32,
        Some(_) => 0,
    };
    PaddedTile::new(tile, parent, root_height)
}

fn code_weights(coder: &mut impl Coder, weights: TapWeights) -> TapWeights {
    let has_weights = coder.bit(weights != ZERO_WEIGHTS);
    if !has_weights {
        return ZERO_WEIGHTS;
    }
    std::array::from_fn(|tap| {
        let typical_weight = if tap < NEAREST_TAPS { 64 } else { 16 };
        coder.number(Scale::of(typical_weight), weights[tap])
    })
}
