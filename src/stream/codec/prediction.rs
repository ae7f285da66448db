//! The prediction for one point: its likely height, and a context for how far off that is likely
//! to be. Everything here runs once for every height. Arithmetic on heights wraps, so a wild
//! prediction costs bits but never exactness.

use super::passes::WEIGHT_BITS;
use super::tables::{BIASES, BIASES_PER_UNIT};

/// A context is a range of expected residuals, two to the octave. Each has its own distribution.
pub const CONTEXTS: usize = 48;

/// Half a unit of height, in the fixed point of weights and corrections.
const HALF_UNIT: i32 = 1 << (WEIGHT_BITS - 1);
/// The magnitudes of residuals have this many bits of fraction, so they are in eighths of a unit.
const MAGNITUDE_BITS: u32 = 3;
/// These two limits keep the sum that gives a context within 32 bits.
const MAX_MAGNITUDE: u64 = 1 << 24;
const MAX_RISE: u32 = 1 << 20;

pub struct Prediction {
    /// The mean of the first two taps, in units.
    pub base: i32,
    /// How far the prediction is above `base`, in `2^-WEIGHT_BITS` units.
    pub correction: i32,
    pub context: usize,
}

impl Prediction {
    /// The correction, rounded to whole units.
    #[inline]
    fn rounded(&self) -> i32 {
        self.correction.wrapping_add(HALF_UNIT) >> WEIGHT_BITS
    }

    /// What rounding took from the correction: up to half a unit, either way.
    #[inline]
    fn fraction(&self) -> i32 {
        self.correction.wrapping_sub(self.rounded() << WEIGHT_BITS)
    }

    /// The bias of the table whose centre is nearest to the unrounded prediction.
    #[inline]
    pub fn bias(&self) -> usize {
        let scaled = self.fraction().unsigned_abs() as usize * BIASES_PER_UNIT;
        ((scaled + HALF_UNIT as usize) >> WEIGHT_BITS).min(BIASES - 1)
    }

    /// Tables are only biased downwards, so a residual is negated where the unrounded prediction
    /// lies above the rounded one. This is its own inverse.
    #[inline]
    fn flip_sign(&self, residual: i32) -> i32 {
        if self.fraction() > 0 {
            residual.wrapping_neg()
        } else {
            residual
        }
    }

    /// The number to code for a point whose true height is `height`.
    #[inline]
    pub fn residual(&self, height: i32) -> i32 {
        self.flip_sign(height.wrapping_sub(self.base).wrapping_sub(self.rounded()))
    }

    /// The inverse of [`Self::residual`].
    #[inline]
    pub fn height(&self, residual: i32) -> i32 {
        self.flip_sign(residual)
            .wrapping_add(self.rounded())
            .wrapping_add(self.base)
    }

    /// How far `height` is from the unrounded prediction, in eighths of a unit.
    #[inline(always)]
    pub fn magnitude(&self, height: i32) -> i32 {
        let rise = i64::from(height.wrapping_sub(self.base)) << WEIGHT_BITS;
        let distance = (rise - i64::from(self.correction)).unsigned_abs();
        (distance >> (WEIGHT_BITS - MAGNITUDE_BITS)).min(MAX_MAGNITUDE) as i32
    }
}

/// A point's context. Residuals are larger where the neighbours' were, where the two lines through
/// the point disagree about its height, and on steep ground.
///
/// ```text
/// 3   1
///   *      in pass 1
/// 0   2
/// ```
///
/// Taps 0 and 1 lie on one line through the point, and taps 2 and 3 on the line across it. `along`,
/// `left` and `right` are the heights of taps 0, 2 and 3 above the base. `nearby_magnitudes` is the
/// weighted sum over the context taps.
#[inline]
pub fn context_of(nearby_magnitudes: u32, [along, left, right]: [i32; 3]) -> usize {
    let size = |rise: i32| rise.unsigned_abs().min(MAX_RISE);
    let twist = size(left.wrapping_add(right));
    let steepness = size(along) + size(left.wrapping_sub(right)) / 2;

    // The expected size of the residual, in about sixteenths of a unit.
    let expected = (nearby_magnitudes + 8 * twist + 2 * steepness) / 8 + 1;

    // The bit after the leading one says which half of its octave it is in.
    let octave = expected.ilog2();
    let half = ((expected << 1) >> octave) & 1;
    ((2 * octave + half) as usize).min(CONTEXTS - 1)
}

/// The mean of two heights, rounded down.
#[inline]
pub fn mean(a: i32, b: i32) -> i32 {
    a.wrapping_add(b) >> 1
}
