//! Points that lie between the samples of a grid, and the *tick*, their unit of position.
//!
//! Positions are whole numbers of ticks so that tests of orientation on them are exact.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, IVec2, UVec2};

/// The most ticks along a side of a grid. That is finer than a millimetre over 500 km, and cross
/// products still fit in 64 bits.
const MAX_TICKS: u32 = 1 << 30;

/// A place on the ground with its height.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Point {
    /// Ticks east and north of the south-west sample.
    pub place: [i32; 2],
    /// The height in metres.
    pub height: f32,
}

impl Point {
    /// The place as a vector.
    pub fn at(&self) -> IVec2 {
        self.place.into()
    }
}

/// Ticks from one sample to the next, in a grid whose north-east sample is `last`. It is the
/// largest power of two that keeps the longer side within [`MAX_TICKS`].
pub fn ticks_per_sample(last: UVec2) -> f64 {
    f64::from(MAX_TICKS / last.max_element().next_power_of_two())
}

/// Rounds a position in samples, which must not be negative, to the nearest tick.
pub fn to_ticks(samples: DVec2, ticks_per_sample: f64) -> IVec2 {
    (samples * ticks_per_sample + 0.5).as_ivec2()
}
