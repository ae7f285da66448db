//! Half floats, which the textures that light the ground hold.

/// The bits of the half float nearest to `value`, once that is clamped to within `limit` of zero.
///
/// It runs for every texel, so it has no branch: `limit` rules out infinity, and a value too small
/// for a normal half float only comes out near zero, not as the exact subnormal.
///
/// ```text
///        sign  exponent          mantissa
/// f32    1     8, biased by 127  23
/// half   1     5, biased by 15   10
/// ```
#[inline(always)]
pub fn to_half(value: f32, limit: f32) -> u16 {
    const SIGN_BIT: u32 = 0x8000;
    const DROPPED_BITS: u32 = 23 - 10;
    const ROUNDING: u32 = 1 << (DROPPED_BITS - 1);
    const BIAS_DIFFERENCE: u32 = (127 - 15) << 10;

    let sign = (value.to_bits() >> 16) & SIGN_BIT;
    // Positive floats are in the same order as their bits.
    let magnitude = value.abs().to_bits().min(limit.to_bits());
    let rounded = (magnitude + ROUNDING) >> DROPPED_BITS;
    (sign | rounded.saturating_sub(BIAS_DIFFERENCE)) as u16
}
