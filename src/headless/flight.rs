//! Camera paths for comparing algorithms.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

// Radii are shares of the terrain's extent along each axis, and heights of its longer side.
const CIRCLE_RADIUS: f64 = 0.4;
/// Above the terrain's highest sample.
const CIRCLE_HEIGHT: f64 = 0.06;
const LOW_RADIUS: f64 = 0.25;
/// Above the ground nearby.
const LOW_HEIGHT: f64 = 0.004;
/// The low flight looks at a point this share of a lap ahead, and `LOW_LOOK_DOWN` below the eye.
const LOW_LOOK_AHEAD: f64 = 0.08;
const LOW_LOOK_DOWN: f64 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flight {
    /// The papers' flight: a circle above the terrain, looking at its centre.
    Circle,
    /// A smaller circle just above the ground, looking along it.
    Low,
}

impl Flight {
    /// As flags spell them.
    pub const NAMES: [(&str, Self); 2] = [("circle", Self::Circle), ("low", Self::Low)];

    /// The eye and the target, a share `turn` of the way round. `extent` is the terrain's size in
    /// metres, `range` is its lowest and highest height, and `ground` gives its height at a place.
    pub fn pose(
        self,
        turn: f64,
        extent: DVec2,
        range: [f32; 2],
        ground: impl Fn(DVec2) -> f64,
    ) -> [DVec3; 2] {
        let on_circle =
            |turn: f64, radius: f64| extent * (0.5 + radius * DVec2::from_angle(turn * TAU));
        let [lowest, highest] = range.map(f64::from);
        let side = extent.max_element();
        match self {
            Self::Circle => {
                let eye = on_circle(turn, CIRCLE_RADIUS).extend(highest + CIRCLE_HEIGHT * side);
                let target = (extent / 2.0).extend(lowest);
                [eye, target]
            }
            Self::Low => {
                // Clear the ground for a hundredth of a lap each way, so that the eye does not bob.
                let highest_nearby = (-8..=8)
                    .map(|step| ground(on_circle(turn + f64::from(step) / 800.0, LOW_RADIUS)))
                    .fold(lowest, f64::max);
                let eye = on_circle(turn, LOW_RADIUS).extend(highest_nearby + LOW_HEIGHT * side);
                let ahead = on_circle(turn + LOW_LOOK_AHEAD, LOW_RADIUS);
                [eye, ahead.extend(eye.z - LOW_LOOK_DOWN * side)]
            }
        }
    }
}
