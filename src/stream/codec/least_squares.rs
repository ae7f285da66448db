//! How the encoder chooses a pass's weights: weighted least squares over the pass's own points.
//!
//! The weights are sent, so a decoder needs none of this.

use super::padded_tile::{CodedPoint, PaddedTile};
use super::passes::{Pass, TAPS, TapWeights, WEIGHT_BITS};
use super::prediction::mean;

/// A coefficient for each tap, and then the right-hand side.
type Equation = [f64; TAPS + 1];
const RIGHT_SIDE: usize = TAPS;

/// Added to every point's roughness, in units, so that flat ground does not count infinitely.
const LEAST_ROUGHNESS: f64 = 8.0;
/// The ridge that is added to the diagonal keeps the system solvable on flat ground.
const ABSOLUTE_RIDGE: f64 = 1e-2;
const RELATIVE_RIDGE: f64 = 1e-7;
const MAX_WEIGHT: f64 = 8.0;

/// The weights that best predict `points`, which [`PaddedTile::load_pass`] has given.
pub fn fit_weights(padded: &PaddedTile, pass: &Pass, points: &[CodedPoint]) -> TapWeights {
    let mut system = normal_equations(padded, pass, points);
    eliminate(&mut system);
    back_substitute(&system)
}

fn normal_equations(padded: &PaddedTile, pass: &Pass, points: &[CodedPoint]) -> [Equation; TAPS] {
    let mut system = [[0.0; TAPS + 1]; TAPS];
    for point in points {
        // Each point asks that its taps' heights above the base, weighted, add up to its own.
        let heights = padded.tap_heights(pass, point.address);
        let base = mean(heights[0], heights[1]);
        let rises: Equation = std::array::from_fn(|tap| {
            let height = heights.get(tap).unwrap_or(&point.height);
            height.wrapping_sub(base).into()
        });

        let importance = 1.0 / roughness(&rises);
        for (tap, equation) in system.iter_mut().enumerate() {
            let factor = rises[tap] * importance;
            for (sum, rise) in equation.iter_mut().zip(rises) {
                *sum += factor * rise;
            }
        }
    }
    system
}

/// Points on rough ground count for less, since a residual's cost in bits goes by its size relative
/// to its neighbours', not by its absolute size.
#[inline]
fn roughness(rises: &Equation) -> f64 {
    // Except in the root's first pass, taps 2 to 11 are pairs on opposite sides of the point, whose
    // rises cancel on a plane.
    let pairs = rises[2..12].chunks(2);
    let curvature: f64 = pairs.map(|pair| (pair[0] + pair[1]).abs()).sum();
    LEAST_ROUGHNESS + curvature + rises[RIGHT_SIDE].abs()
}

/// Gaussian elimination, to an upper triangle. The system is positive definite, so no rows need to
/// be swapped.
fn eliminate(system: &mut [Equation; TAPS]) {
    for pivot in 0..TAPS {
        system[pivot][pivot] += ABSOLUTE_RIDGE + RELATIVE_RIDGE * system[pivot][pivot].abs();
        let pivot_equation = system[pivot];
        for equation in &mut system[pivot + 1..] {
            let factor = equation[pivot] / pivot_equation[pivot];
            for (value, pivot_value) in equation.iter_mut().zip(pivot_equation) {
                *value -= factor * pivot_value;
            }
        }
    }
}

/// Solves for the weights from the last to the first. Each is rounded to fixed point before the
/// next is solved for, so that the remaining ones make up for its rounding.
fn back_substitute(system: &[Equation; TAPS]) -> TapWeights {
    let one = f64::from(1 << WEIGHT_BITS);
    let mut weights = [0; TAPS];
    for (tap, equation) in system.iter().enumerate().rev() {
        let solved_terms: f64 = (tap + 1..TAPS)
            .map(|other| equation[other] * f64::from(weights[other]))
            .sum();
        let weight = (equation[RIGHT_SIDE] * one - solved_terms) / equation[tap];
        weights[tap] = weight.round().clamp(-MAX_WEIGHT * one, MAX_WEIGHT * one) as i32;
    }
    weights
}
