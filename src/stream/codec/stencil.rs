//! A weighted sum of neighbours, for a whole row at once. All arithmetic wraps.

use crate::hierarchy::TILE_CELLS;

/// The most points in a row of one pass, rounded up to whole vectors.
pub const ROW: usize = (TILE_CELLS as usize / 2 + 1).next_multiple_of(4);

pub struct Stencil {
    /// The offsets that are known before the row starts, with their weights.
    known: Vec<(isize, i32)>,
    /// The weights of the last point and of the one before it.
    recent: [i32; 2],
}

impl Stencil {
    pub fn new(taps: impl Iterator<Item = (isize, i32)>) -> Self {
        let mut stencil = Self {
            known: Vec::new(),
            recent: [0; 2],
        };
        for (offset, weight) in taps.filter(|&(_, weight)| weight != 0) {
            match stencil.recent.get_mut(!offset as usize) {
                Some(recent) => *recent = recent.wrapping_add(weight),
                None => stencil.known.push((offset, weight)),
            }
        }
        stencil
    }

    /// The sums for the row that begins at `start`, without the row's own points.
    pub fn row(&self, values: &[i32], start: usize) -> [i32; ROW] {
        let mut sums = [0; ROW];
        for &(offset, weight) in &self.known {
            let run = values[start.wrapping_add_signed(offset)..][..ROW]
                .as_chunks()
                .0;
            for (sums, &values) in sums.as_chunks_mut().0.iter_mut().zip(run) {
                *sums = add_scaled(*sums, values, weight);
            }
        }
        sums
    }

    /// Adds those to the `sum` for the point `at`.
    #[inline(always)]
    pub fn finish(&self, sum: i32, values: &[i32], at: usize) -> i32 {
        sum.wrapping_add(values[at - 1].wrapping_mul(self.recent[0]))
            .wrapping_add(values[at - 2].wrapping_mul(self.recent[1]))
    }
}

/// Spelt out, since the compiler does not vectorise a bundle that it optimises for size.
#[cfg(target_feature = "simd128")]
#[inline(always)]
fn add_scaled(sums: [i32; 4], values: [i32; 4], weight: i32) -> [i32; 4] {
    use bytemuck::cast;
    use std::arch::wasm32::{i32x4_add, i32x4_mul, i32x4_splat};
    cast(i32x4_add(
        cast(sums),
        i32x4_mul(cast(values), i32x4_splat(weight)),
    ))
}

#[cfg(not(target_feature = "simd128"))]
#[inline]
fn add_scaled(sums: [i32; 4], values: [i32; 4], weight: i32) -> [i32; 4] {
    std::array::from_fn(|lane| sums[lane].wrapping_add(values[lane].wrapping_mul(weight)))
}
