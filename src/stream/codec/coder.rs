//! Entropy coding (ANS). One trait serves both directions, so that a field's layout is written once:
//! a writer records the value it is given, and a reader ignores it and returns what was recorded.

use std::borrow::Borrow;
use std::num::NonZeroU32;

use constriction::UnwrapInfallible;
use constriction::stream::model::{DecoderModel, EncoderModel, EntropyModel};
use constriction::stream::stack::DefaultAnsCoder;
use constriction::stream::{Decode, Encode};

use super::tables::{ESCAPE, Spread, Table};

const PRECISION: usize = 16;
/// Probabilities are fractions of this.
pub const CERTAIN: u32 = 1 << PRECISION;

/// A symbol's share of `0..CERTAIN`.
#[derive(Clone, Copy)]
pub struct Interval {
    pub start: u32,
    pub size: u32,
}

pub trait Model {
    fn interval(&self, symbol: u32) -> Interval;
    /// The symbol whose interval holds `quantile`.
    fn symbol(&self, quantile: u32) -> u32;
}

pub trait Coder {
    fn symbol(&mut self, model: &impl Model, symbol: u32) -> u32;

    /// The low `count` bits of `value`, as they are.
    #[inline]
    fn bits(&mut self, count: u32, value: u32) -> u32 {
        let low = self.symbol(&Uniform(count.min(16)), value);
        if count > 16 {
            low | self.symbol(&Uniform(count - 16), value >> 16) << 16
        } else {
            low
        }
    }

    fn flag(&mut self, odds: &mut Odds, value: bool) -> bool {
        let value = self.symbol(odds, value.into()) == 1;
        odds.learn(value);
        value
    }

    /// A number near zero: a token for its high part, then its low bits.
    #[inline(always)]
    fn signed(&mut self, table: &Table, shift: u32, value: i32) -> i32 {
        let token = self.symbol(table, Table::token(value, shift));
        if token == ESCAPE {
            let folded = (value << 1 ^ value >> 31) as u32;
            let length = self.bits(5, (folded | 1).ilog2()) + 1;
            let folded = self.bits(length, folded);
            return (folded >> 1) as i32 ^ -((folded & 1) as i32);
        }
        let first = Table::first_value(token, shift);
        if shift == 0 {
            first
        } else {
            first.wrapping_add(self.bits(shift, value.wrapping_sub(first) as u32) as i32)
        }
    }

    /// A number that is usually within `spread` of zero.
    fn small(&mut self, spread: Spread, value: i32) -> i32 {
        self.signed(spread.tables(1).leaning(0, 0), spread.shift(), value)
    }
}

struct Uniform(u32);

impl Model for Uniform {
    fn interval(&self, symbol: u32) -> Interval {
        let size = CERTAIN >> self.0;
        Interval {
            start: (symbol & ((1 << self.0) - 1)) * size,
            size,
        }
    }

    fn symbol(&self, quantile: u32) -> u32 {
        quantile >> (PRECISION as u32 - self.0)
    }
}

/// A flag's odds, learnt from the flags before it.
#[derive(Clone, Copy)]
pub struct Odds {
    seen: [u32; 2],
    /// The share of `false`.
    split: u32,
}

impl Default for Odds {
    fn default() -> Self {
        Self {
            seen: [0; 2],
            split: CERTAIN / 2,
        }
    }
}

impl Odds {
    #[inline]
    fn learn(&mut self, value: bool) {
        self.seen[usize::from(value)] += 1;
        // A tile has under 2^15 flags, so the product fits.
        let [no, yes] = self.seen;
        self.split = (CERTAIN * (2 * no + 1) / (2 * (no + yes) + 2)).clamp(1, CERTAIN - 1);
    }
}

impl Model for Odds {
    fn interval(&self, symbol: u32) -> Interval {
        let split = self.split;
        if symbol == 0 {
            Interval {
                start: 0,
                size: split,
            }
        } else {
            Interval {
                start: split,
                size: CERTAIN - split,
            }
        }
    }

    fn symbol(&self, quantile: u32) -> u32 {
        (quantile >= self.split).into()
    }
}

/// ANS is a stack, so intervals are kept until the end and coded backwards.
#[derive(Default)]
pub struct Writer {
    intervals: Vec<Interval>,
}

/// The coder's state starts and ends here, which tells a reader that it has read exactly what was written.
const START: [u32; 1] = [1];

impl Writer {
    pub fn finish(self) -> Vec<u8> {
        let mut ans =
            DefaultAnsCoder::from_compressed(START.to_vec()).expect("the last word is not zero");
        for interval in self.intervals.into_iter().rev() {
            ans.encode_symbol((), interval)
                .expect("no interval is empty");
        }
        ans.into_compressed()
            .unwrap_infallible()
            .into_iter()
            .flat_map(u32::to_le_bytes)
            .collect()
    }
}

impl Coder for Writer {
    fn symbol(&mut self, model: &impl Model, symbol: u32) -> u32 {
        let interval = model.interval(symbol);
        self.intervals.push(interval);
        model.symbol(interval.start)
    }
}

pub struct Reader(DefaultAnsCoder);

impl Reader {
    pub fn new(payload: &[u8]) -> Option<Self> {
        let (words, []) = payload.as_chunks() else {
            return None;
        };
        DefaultAnsCoder::from_compressed(
            words.iter().map(|&word| u32::from_le_bytes(word)).collect(),
        )
        .ok()
        .map(Self)
    }

    pub fn is_finished(&self) -> bool {
        self.0.iter_compressed().eq(START)
    }
}

impl Coder for Reader {
    #[inline(always)]
    fn symbol(&mut self, model: &impl Model, _: u32) -> u32 {
        self.0.decode_symbol(Reading(model)).unwrap_or_default()
    }
}

impl EntropyModel<PRECISION> for Interval {
    type Symbol = ();
    type Probability = u32;
}

impl EncoderModel<PRECISION> for Interval {
    fn left_cumulative_and_probability(&self, _: impl Borrow<()>) -> Option<(u32, NonZeroU32)> {
        Some((self.start, NonZeroU32::new(self.size)?))
    }
}

struct Reading<'a, M>(&'a M);

impl<M> EntropyModel<PRECISION> for Reading<'_, M> {
    type Symbol = u32;
    type Probability = u32;
}

impl<M: Model> DecoderModel<PRECISION> for Reading<'_, M> {
    #[inline]
    fn quantile_function(&self, quantile: u32) -> (u32, u32, NonZeroU32) {
        let symbol = self.0.symbol(quantile);
        let Interval { start, size } = self.0.interval(symbol);
        (
            symbol,
            start,
            NonZeroU32::new(size).unwrap_or(NonZeroU32::MIN),
        )
    }
}
