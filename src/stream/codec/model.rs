//! Probability models: what the entropy coder needs to know about the next symbol.
//!
//! A model divides the range `0..TOTAL` among the symbols. The larger a symbol's interval, the
//! fewer bits it takes.
//!
//! ```text
//! 0                  start     start + size                TOTAL
//! |---- symbol 0 ----|-- symbol 1 --|------- symbol 2 -------|
//!                          ^ a quantile, which decodes as symbol 1
//! ```

/// The bits in a probability.
pub const PRECISION: usize = 16;
/// Probabilities are fractions of this.
pub const TOTAL: u32 = 1 << PRECISION;

/// A symbol's share of `0..TOTAL`. It is never empty.
#[derive(Clone, Copy)]
pub struct Interval {
    pub start: u32,
    pub size: u32,
}

pub trait SymbolModel {
    fn interval(&self, symbol: u32) -> Interval;

    /// The symbol whose interval holds `quantile`.
    fn symbol(&self, quantile: u32) -> u32;
}

/// Makes all numbers of `bits` bits equally likely, which codes them uncompressed.
pub struct UniformModel {
    /// At most [`PRECISION`]. A symbol's higher bits are ignored.
    pub bits: u32,
}

impl SymbolModel for UniformModel {
    #[inline]
    fn interval(&self, symbol: u32) -> Interval {
        let size = TOTAL >> self.bits;
        let mask = (1 << self.bits) - 1;
        Interval {
            start: (symbol & mask) * size,
            size,
        }
    }

    #[inline]
    fn symbol(&self, quantile: u32) -> u32 {
        quantile >> (PRECISION as u32 - self.bits)
    }
}

/// An adaptive model of a flag, which learns its probability from the flags that it has coded.
#[derive(Clone, Copy)]
pub struct FlagModel {
    /// How many flags were false, and how many true.
    counts: [u32; 2],
    /// Where the interval of `false` ends and that of `true` starts.
    split: u32,
}

impl Default for FlagModel {
    fn default() -> Self {
        Self {
            counts: [0; 2],
            split: TOTAL / 2,
        }
    }
}

impl FlagModel {
    /// Counts a flag. The estimate is Krichevsky and Trofimov's, which adds a half to each count.
    #[inline]
    pub fn update(&mut self, value: bool) {
        self.counts[usize::from(value)] += 1;
        let [no, yes] = self.counts;
        // A tile has under 2^15 flags, so the product fits.
        let split = TOTAL * (2 * no + 1) / (2 * (no + yes) + 2);
        self.split = split.clamp(1, TOTAL - 1);
    }
}

impl SymbolModel for FlagModel {
    #[inline]
    fn interval(&self, symbol: u32) -> Interval {
        if symbol == 0 {
            Interval {
                start: 0,
                size: self.split,
            }
        } else {
            Interval {
                start: self.split,
                size: TOTAL - self.split,
            }
        }
    }

    #[inline]
    fn symbol(&self, quantile: u32) -> u32 {
        (quantile >= self.split).into()
    }
}
