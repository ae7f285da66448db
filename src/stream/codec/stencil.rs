//! A weighted sum of neighbours, for a whole row of a pass at once.
//!
//! Points are decoded one after another, but most of a point's taps lie in other rows or other
//! planes, which are complete before its row starts. Those are summed for the whole row with vector
//! instructions. Only the two points just before it in its own row are added one point at a time.
//!
//! ```text
//! . . b a * . . .     a, b: added by `finish`
//! . t t t t t . .     t:    summed by `partial_sums`, as are all taps in other planes
//! ```
//!
//! All arithmetic wraps, so the order of the additions does not matter.

use super::planes::PASS_ROW;

pub struct Stencil {
    /// The taps whose values are known before a row starts.
    known_taps: Vec<WeightedTap>,
    /// The weight of the previous point in the row.
    previous_weight: i32,
    /// The weight of the point before that one.
    second_previous_weight: i32,
}

#[derive(Clone, Copy)]
struct WeightedTap {
    offset: isize,
    weight: i32,
}

impl Stencil {
    /// `offsets` are distances between addresses in the planes, and each has one of the `weights`.
    pub fn new(offsets: &[isize], weights: &[i32]) -> Self {
        let mut stencil = Self {
            known_taps: Vec::new(),
            previous_weight: 0,
            second_previous_weight: 0,
        };
        for (&offset, &weight) in offsets.iter().zip(weights) {
            if offset == -1 {
                stencil.previous_weight = stencil.previous_weight.wrapping_add(weight);
            } else if offset == -2 {
                stencil.second_previous_weight =
                    stencil.second_previous_weight.wrapping_add(weight);
            } else if weight != 0 {
                stencil.known_taps.push(WeightedTap { offset, weight });
            }
        }
        stencil
    }

    /// The sums for the row that begins at the address `start`, without the row's own points. It
    /// always does a full row, since a loop of fixed length needs no remainder and no bounds
    /// checks.
    pub fn partial_sums(&self, values: &[i32], start: usize) -> [i32; PASS_ROW] {
        let mut sums = [0; PASS_ROW];
        for &WeightedTap { offset, weight } in &self.known_taps {
            let run = &values[start.wrapping_add_signed(offset)..][..PASS_ROW];
            let (value_vectors, _) = run.as_chunks();
            let (sum_vectors, _) = sums.as_chunks_mut();
            for (sum, &value) in sum_vectors.iter_mut().zip(value_vectors) {
                *sum = add_scaled(*sum, value, weight);
            }
        }
        sums
    }

    /// The whole sum for the point at `address`, once the points before it in its row are known.
    #[inline(always)]
    pub fn finish(&self, partial_sum: i32, values: &[i32], address: usize) -> i32 {
        let previous = values[address - 1].wrapping_mul(self.previous_weight);
        let second_previous = values[address - 2].wrapping_mul(self.second_previous_weight);
        partial_sum
            .wrapping_add(previous)
            .wrapping_add(second_previous)
    }
}

/// `sums + values * weight`. The vector instructions are spelt out, since the compiler does not
/// vectorise a bundle that it optimises for size.
#[cfg(target_feature = "simd128")]
#[inline(always)]
fn add_scaled(sums: [i32; 4], values: [i32; 4], weight: i32) -> [i32; 4] {
    use bytemuck::cast;
    use std::arch::wasm32::{i32x4_add, i32x4_mul, i32x4_splat};

    let scaled = i32x4_mul(cast(values), i32x4_splat(weight));
    cast(i32x4_add(cast(sums), scaled))
}

/// `sums + values * weight`, which the compiler vectorises.
#[cfg(not(target_feature = "simd128"))]
#[inline]
fn add_scaled(sums: [i32; 4], values: [i32; 4], weight: i32) -> [i32; 4] {
    std::array::from_fn(|lane| sums[lane].wrapping_add(values[lane].wrapping_mul(weight)))
}
