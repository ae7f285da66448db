//! Split zones (sections 4.3 and 5): where the eye must be for a node's error to look too large.
//!
//! A vertical error δ is seen under more than the angle θ only from inside a ring whose section is two circles of
//! radius r = δ / (2 sin θ). The zone is the box around that, 2r each way on the ground and r up and down,
//! grown by the node's own extent.

use glam::DVec3;

use crate::lod::View;
use crate::view::Bounds;

#[derive(Clone, Copy)]
pub struct Zone {
    pub bounds: Bounds,
    /// In the terrain's metres.
    pub error: f64,
}

/// What turns an error into a zone. It does not depend on where the camera is or looks.
#[derive(Clone, Copy, PartialEq)]
pub struct Threshold {
    radius_per_metre: f64,
    exaggeration: f64,
}

impl Threshold {
    /// The paper's θ is τ fovy / h. An angle covers more pixels off the axis, by the secant squared at most.
    pub fn new(view: &View, pixels: f64) -> Self {
        let secant_squared = 1.0 + (view.reach.length() + pixels / view.focal).powi(2);
        let angle = (pixels / (view.focal * secant_squared)).max(1e-12);
        let exaggeration = view.camera.exaggeration;
        Self {
            radius_per_metre: exaggeration / (2.0 * angle.sin()),
            exaggeration,
        }
    }

    /// How far the zone reaches on the ground.
    pub fn reach(&self, zone: &Zone) -> f64 {
        2.0 * zone.error * self.radius_per_metre
    }

    /// The zone's box as drawn, grown by `base`.
    pub fn around(&self, zone: &Zone, base: f64) -> Bounds {
        let (stretch, reach) = (
            DVec3::new(1.0, 1.0, self.exaggeration),
            DVec3::new(1.0, 1.0, 0.5) * (self.reach(zone) + base).max(0.0),
        );
        Bounds {
            low: zone.bounds.low * stretch - reach,
            high: zone.bounds.high * stretch + reach,
        }
    }

    /// The [`travel`] from the eye to the zone; inside it, minus the travel to leave it.
    pub fn gap(&self, zone: &Zone, eye: DVec3) -> f64 {
        if zone.error == 0.0 {
            return f64::INFINITY;
        }
        let stretch = DVec3::new(1.0, 1.0, self.exaggeration);
        let outside = (zone.bounds.low * stretch - eye).max(eye - zone.bounds.high * stretch);
        outside.x.max(outside.y).max(2.0 * outside.z) - self.reach(zone)
    }
}

/// A move's length as zones feel it: they are half as high as they are wide.
pub fn travel(by: DVec3) -> f64 {
    (by.abs() * DVec3::new(1.0, 1.0, 2.0)).max_element()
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
