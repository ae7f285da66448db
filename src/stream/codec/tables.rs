//! The fixed distributions that residuals are coded with: Student's t, in a ladder of widths.
//!
//! A tile is too small to learn a distribution from, so it only names the ones that fit. They are built with
//! the four operations and the square root, which IEEE 754 defines exactly, so every platform gets the same.

use std::sync::LazyLock;

use super::coder::{CERTAIN, Interval, Model};

/// Tokens stand for `-REACH..=REACH`, and one more escapes to a number of any size.
const REACH: i32 = 31;
pub const ESCAPE: u32 = 2 * REACH as u32 + 1;
const TOKENS: usize = ESCAPE as usize + 1;

/// Degrees of freedom, from heavy tails to nearly normal.
const FREEDOMS: [u32; 4] = [2, 4, 8, 24];
pub const SHAPES: usize = FREEDOMS.len();
/// A prediction is rarely a whole number: tables lean towards its fraction, in this many steps.
pub const LEANS: usize = 4;
/// Widths with tables of their own. Wider ones reuse the last octave and send their low bits as they are.
const RUNGS: u32 = 22;
const RUNGS_PER_OCTAVE: u32 = 3;

pub struct Table {
    starts: [u32; TOKENS + 1],
    /// The first token that reaches into each 256th of the range.
    shortcuts: [u8; 256],
}

impl Table {
    fn new(freedom: u32, width: f64, lean: f64) -> Self {
        let below = |token: usize| {
            t_distribution(
                freedom,
                (token as f64 - f64::from(REACH) - 0.5 + lean) / width,
            )
        };
        let mut starts = [CERTAIN; TOKENS + 1];
        for (token, start) in starts[..TOKENS].iter_mut().enumerate() {
            // Each token gets one part outright, so that any value can be coded.
            let share = (below(token) - below(0)) * f64::from(CERTAIN - 2 * TOKENS as u32);
            *start = share as u32 + 2 * token as u32;
        }
        let shortcuts = std::array::from_fn(|part| {
            starts[1..].partition_point(|&end| end <= (part as u32) << 8) as u8
        });
        Self { starts, shortcuts }
    }

    pub fn token(value: i32, shift: u32) -> u32 {
        let high = (i64::from(value) + (1 << shift >> 1)) >> shift;
        if high.abs() <= REACH.into() {
            (high + i64::from(REACH)) as u32
        } else {
            ESCAPE
        }
    }

    /// The smallest value that has this token.
    pub fn first_value(token: u32, shift: u32) -> i32 {
        ((token as i32 - REACH) << shift) - (1 << shift >> 1)
    }

    /// About how many bits `value` takes; for the encoder's choices alone.
    pub fn cost(&self, shift: u32, value: i32) -> f32 {
        let token = Self::token(value, shift);
        let plain = if token == ESCAPE {
            7 + (value.unsigned_abs() | 1).ilog2()
        } else {
            shift
        };
        // A float's exponent and a parabola through its mantissa give log2 to within 0.01.
        let bits = (self.interval(token).size as f32).to_bits();
        let mantissa = (bits & 0x7f_ffff) as f32 / 0x80_0000 as f32;
        (plain + 16 + 127 - (bits >> 23)) as f32 - mantissa * (1.3466 - 0.3466 * mantissa)
    }
}

impl Model for Table {
    #[inline]
    fn interval(&self, symbol: u32) -> Interval {
        let token = symbol as usize % TOKENS;
        Interval {
            start: self.starts[token],
            size: self.starts[token + 1] - self.starts[token],
        }
    }

    #[inline]
    fn symbol(&self, quantile: u32) -> u32 {
        let mut token = usize::from(self.shortcuts[(quantile >> 8) as usize % 256]);
        while self.starts[token % TOKENS + 1] <= quantile {
            token += 1;
        }
        token as u32
    }
}

/// The cumulative distribution, which has a closed form for even degrees of freedom.
fn t_distribution(freedom: u32, x: f64) -> f64 {
    let sine = x / (f64::from(freedom) + x * x).sqrt();
    let (mut sum, mut term) = (0.0, 1.0);
    for j in 1..=freedom / 2 {
        sum += term;
        term *= (1.0 - sine * sine) * f64::from(2 * j - 1) / f64::from(2 * j);
    }
    0.5 + 0.5 * sine * sum
}

/// One shape and width, at each lean.
pub struct Leans([Table; LEANS]);

impl Leans {
    /// A fraction of one step means nothing beside a shifted token's span, so those tables do not lean.
    #[inline(always)]
    pub fn leaning(&self, lean: usize, shift: u32) -> &Table {
        &self.0[if shift == 0 { lean } else { 0 }]
    }
}

static TABLES: LazyLock<Vec<Leans>> = LazyLock::new(|| {
    let of_shape = |freedom| {
        (0..RUNGS).map(move |rung| {
            let octave = f64::from(1 << (rung / RUNGS_PER_OCTAVE));
            let width = octave * [1.0, 1.26, 1.587][(rung % RUNGS_PER_OCTAVE) as usize] / 32.0;
            Leans(std::array::from_fn(|lean| {
                Table::new(freedom, width, lean as f64 / (2 * LEANS - 1) as f64)
            }))
        })
    };
    FREEDOMS.into_iter().flat_map(of_shape).collect()
});

/// A width on the ladder: about `2^(n / 3) / 32`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spread(u32);

impl Spread {
    const WIDEST: u32 = RUNGS - 1 + 24 * RUNGS_PER_OCTAVE;

    pub const fn new(rung: i32) -> Self {
        let rung = if rung < 0 { 0 } else { rung as u32 };
        Self(if rung > Self::WIDEST {
            Self::WIDEST
        } else {
            rung
        })
    }

    /// The rung for a width that is a power of two.
    pub const fn around(width: u32) -> Self {
        Self((width.ilog2() + 5) * RUNGS_PER_OCTAVE)
    }

    /// The rung nearest below a width given in sixteenths.
    pub fn of_sixteenths(width: u32) -> Self {
        // The cube roots of 2 and 4, rounded up, with 31 bits of fraction.
        const THIRDS: [u32; 2] = [2_705_659_853, 3_408_917_802];
        let octave = width.max(1).ilog2();
        let thirds = THIRDS
            .iter()
            .filter(|&&third| width << (31 - octave) >= third)
            .count() as u32;
        Self::new(((octave + 1) * RUNGS_PER_OCTAVE + thirds) as i32)
    }

    pub fn rung(self) -> i32 {
        self.0 as i32
    }

    pub fn shift(self) -> u32 {
        self.0.saturating_sub(RUNGS - RUNGS_PER_OCTAVE) / RUNGS_PER_OCTAVE
    }

    pub fn tables(self, shape: usize) -> &'static Leans {
        &TABLES[shape * RUNGS as usize + (self.0 - self.shift() * RUNGS_PER_OCTAVE) as usize]
    }
}
