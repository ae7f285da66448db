//! Split zones (sections 4.3 and 5): where the eye must be for a diamond's error to look too large.
//!
//! A vertical error δ is seen under more than the angle θ only from inside a ring around it. The
//! ring's section is two circles through the error's ends, of radius r = δ / (2 sin θ). The zone is
//! the box around the ring, which reaches 2r each way on the ground and r up and down. From the
//! side:
//!
//! ```text
//!   +---------------------------+  -
//!   |   .-----.       .-----.   |  |
//!   | /         \   /         \ |  r
//!   ||           | |           ||  |
//!   ||            δ            ||  -
//!   ||           | |           ||
//!   | \         /   \         / |
//!   |   '-----'       '-----'   |
//!   +---------------------------+
//!                 |---- 2r -----|
//! ```
//!
//! The error may be anywhere in the diamond, so the box is grown by the diamond's own extent.

use glam::DVec3;

use crate::lod::View;
use crate::view::Bounds;

/// A zone reaches this many times as far on the ground as it does up and down.
const WIDTH_PER_HEIGHT: f64 = 2.0;

/// The least θ, in radians, which keeps zones finite at a tolerance of zero.
const MIN_ANGLE: f64 = 1e-12;

/// What a zone is made from. A [`Threshold`] gives it its size.
#[derive(Clone, Copy)]
pub struct Zone {
    /// The box around the ground that the error is in.
    pub bounds: Bounds,
    /// The error δ, in metres before exaggeration.
    pub error: f64,
}

impl Zone {
    /// A zone that covers both.
    pub fn union(self, other: Self) -> Self {
        Self {
            bounds: self.bounds.union(other.bounds),
            error: self.error.max(other.error),
        }
    }
}

/// What turns an error into a zone's size. It does not depend on where the camera is or looks, so
/// zones stay as they are while it moves.
#[derive(Clone, Copy, PartialEq)]
pub struct Threshold {
    /// The radius r, in metres as drawn, for an error of one metre.
    radius_per_metre: f64,
    exaggeration: f64,
}

impl Threshold {
    /// The threshold that keeps errors within `pixels` anywhere on the view's screen.
    pub fn new(view: &View, pixels: f64) -> Self {
        // The paper's θ is τ fovy / h: the tolerance times a pixel's angle. But off the axis an
        // angle covers more pixels, by up to the squared secant of the angle to the screen's
        // corner.
        let corner_tangent = view.reach.length() + pixels / view.focal;
        let secant_squared = 1.0 + corner_tangent.powi(2);
        let angle = (pixels / (view.focal * secant_squared)).max(MIN_ANGLE);

        let exaggeration = view.camera.exaggeration;
        Self {
            radius_per_metre: exaggeration / (2.0 * angle.sin()),
            exaggeration,
        }
    }

    /// How far a zone reaches on the ground beyond its `bounds`, in metres: 2r.
    pub fn reach(&self, zone: &Zone) -> f64 {
        2.0 * zone.error * self.radius_per_metre
    }

    /// A zone's box in metres as drawn, with `base` added to its reach.
    pub fn zone_box(&self, zone: &Zone, base: f64) -> Bounds {
        let ground = self.as_drawn(zone.bounds);
        let reach = (self.reach(zone) + base).max(0.0);
        let margin = DVec3::new(reach, reach, reach / WIDTH_PER_HEIGHT);
        Bounds {
            low: ground.low - margin,
            high: ground.high + margin,
        }
    }

    /// The [`travel`] that takes the eye into a zone. If the eye is in it, this is minus the travel
    /// that takes it out. Where there is no error there is no zone, and the gap is infinite.
    pub fn gap(&self, zone: &Zone, eye: DVec3) -> f64 {
        if zone.error == 0.0 {
            return f64::INFINITY;
        }
        let ground = self.as_drawn(zone.bounds);
        let outside = (ground.low - eye).max(eye - ground.high);
        let to_ground = outside.x.max(outside.y).max(WIDTH_PER_HEIGHT * outside.z);
        to_ground - self.reach(zone)
    }

    /// A box with its heights exaggerated.
    #[inline]
    fn as_drawn(&self, bounds: Bounds) -> Bounds {
        let stretch = DVec3::new(1.0, 1.0, self.exaggeration);
        Bounds {
            low: bounds.low * stretch,
            high: bounds.high * stretch,
        }
    }
}

/// The most by which a move of the eye can change its gap to any zone, in metres. Zones are boxes,
/// so only the longest axis counts, and they are half as high as wide, so climbing counts double.
pub fn travel(by: DVec3) -> f64 {
    (by.abs() * DVec3::new(1.0, 1.0, WIDTH_PER_HEIGHT)).max_element()
}
