//! What thinning has left of a grid's error, square by square.
//!
//! A network is refined for a view until each square's error looks small enough, and a frame bounds
//! the error of thinning by the same squares. So the two agree: a frame of a view that the network
//! was refined for never finds it too thin.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, UVec2};

use crate::view::{Bounds, ErrorProjection, View};

/// A square of a grid's samples.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct ThinnedSquare {
    /// Its south-west and north-east samples.
    pub first: [u32; 2],
    pub last: [u32; 2],
    /// Its lowest and highest height. The lowest is infinite if it has no data.
    pub range: [f32; 2],
    /// No sample of it is further than this from the network's finest mesh, in metres.
    pub error: f32,
}

impl ThinnedSquare {
    /// How its errors look, or `None` if it has no sample in view.
    #[inline]
    pub fn projection(&self, view: &View, spacing: DVec2) -> Option<ErrorProjection> {
        let [lowest, highest] = self.range;
        if lowest > highest {
            return None;
        }
        let corner =
            |sample, height: f32| (UVec2::from(sample).as_dvec2() * spacing).extend(height.into());
        view.error_projection_if_visible(Bounds {
            low: corner(self.first, lowest),
            high: corner(self.last, highest),
        })
    }
}
