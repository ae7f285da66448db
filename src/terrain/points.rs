//! Scattered points, and the grid that stands in for them wherever a grid is needed.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, IVec2, UVec2};

/// A place on the ground in whole *ticks* from the south-west, with its height in metres.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Point {
    pub place: [i32; 2],
    pub height: f32,
}

impl Point {
    pub fn at(&self) -> IVec2 {
        self.place.into()
    }
}

/// Ticks from one sample of a grid to the next: the power of two that makes its longer side about 2^30.
/// That is finer than a millimetre over 500 km, and cross products still fit 64 bits.
pub fn ticks_per_sample(last: UVec2) -> f64 {
    f64::from((1 << 30) / last.max_element().next_power_of_two())
}

/// A position in samples, in ticks.
pub fn to_ticks(samples: DVec2, ticks_per_sample: f64) -> IVec2 {
    (samples * ticks_per_sample + 0.5).as_ivec2()
}
