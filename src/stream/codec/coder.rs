//! How bits, flags and signed numbers become symbols ("Entropy coding" in `docs/format.md`).

use super::model::{FlagModel, PRECISION, SymbolModel, UniformModel};
use super::tables::{ESCAPE, Scale, TokenTable};

/// The most raw bits that fit in one symbol.
const SYMBOL_BITS: u32 = PRECISION as u32;
/// The bits that give the length of an escaped number, which is 1 to 32.
const LENGTH_BITS: u32 = 5;
/// The distribution's shape for [`Coder::number`]: four degrees of freedom.
const NUMBER_SHAPE: usize = 1;

/// An encoder or a decoder.
///
/// One trait serves both directions, so that the layout of a field is written once. Every method
/// takes a value and returns one. An encoder records the value that it is given and returns it. A
/// decoder ignores that value and returns what was recorded.
pub trait Coder {
    fn symbol(&mut self, model: &impl SymbolModel, symbol: u32) -> u32;

    /// Codes the low `count` bits of `value`, uncompressed.
    #[inline]
    fn bits(&mut self, count: u32, value: u32) -> u32 {
        let bits = count.min(SYMBOL_BITS);
        let low = self.symbol(&UniformModel { bits }, value);
        if count > SYMBOL_BITS {
            let bits = count - SYMBOL_BITS;
            let high = self.symbol(&UniformModel { bits }, value >> SYMBOL_BITS);
            low | (high << SYMBOL_BITS)
        } else {
            low
        }
    }

    /// Codes a flag as one uncompressed bit.
    #[inline]
    fn bit(&mut self, value: bool) -> bool {
        self.bits(1, value.into()) == 1
    }

    /// Codes a flag with an adaptive model, and updates the model.
    fn flag(&mut self, model: &mut FlagModel, value: bool) -> bool {
        let value = self.symbol(model, value.into()) == 1;
        model.update(value);
        value
    }

    /// Codes a number near zero: a token for its high part, then its low `shift` bits uncompressed.
    /// This runs once for every height, so it is inlined even where the build optimises for size.
    #[inline(always)]
    fn signed(&mut self, table: &TokenTable, shift: u32, value: i32) -> i32 {
        let token = self.symbol(table, TokenTable::token(value, shift));

        // A number that no token reaches is sent as its length and then its bits.
        if token == ESCAPE {
            let unsigned = to_zigzag(value);
            let length = self.bits(LENGTH_BITS, (unsigned | 1).ilog2()) + 1;
            return from_zigzag(self.bits(length, unsigned));
        }

        let first = TokenTable::first_value(token, shift);
        if shift == 0 {
            first
        } else {
            let low_bits = self.bits(shift, value.wrapping_sub(first) as u32);
            first.wrapping_add(low_bits as i32)
        }
    }

    /// Codes a number that is usually within `scale` of zero, with a fixed shape and no bias.
    fn number(&mut self, scale: Scale, value: i32) -> i32 {
        let table = scale.tables(NUMBER_SHAPE).with_bias(0, 0);
        self.signed(table, scale.shift(), value)
    }
}

/// Maps 0, -1, 1, -2, 2, ... to 0, 1, 2, 3, 4, ...
#[inline(always)]
fn to_zigzag(value: i32) -> u32 {
    ((value << 1) ^ (value >> 31)) as u32
}

#[inline(always)]
fn from_zigzag(unsigned: u32) -> i32 {
    ((unsigned >> 1) as i32) ^ -((unsigned & 1) as i32)
}
