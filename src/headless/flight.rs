//! Camera paths for comparing algorithms.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flight {
    /// The papers': a circle above the terrain, looking at its centre.
    Circle,
    /// A smaller circle just above the ground, looking along it.
    Low,
}

impl Flight {
    pub const NAMES: [(&str, Self); 2] = [("circle", Self::Circle), ("low", Self::Low)];

    /// The eye and the target, a share `turn` of the way round. `extent` is the terrain's in metres, `range` its
    /// heights, and `ground` its height at a place.
    pub fn pose(
        self,
        turn: f64,
        extent: DVec2,
        range: [f32; 2],
        ground: impl Fn(DVec2) -> f64,
    ) -> [DVec3; 2] {
        let on_circle =
            |turn: f64, radius: f64| extent * (0.5 + radius * DVec2::from_angle(turn * TAU));
        let [low, high] = range.map(f64::from);
        match self {
            Self::Circle => [
                on_circle(turn, 0.4).extend(high + 0.06 * extent.max_element()),
                (extent / 2.0).extend(low),
            ],
            Self::Low => {
                // Clear of the ground a little way behind and ahead too, so that the eye does not bob.
                let floor = (-8..=8)
                    .map(|step| ground(on_circle(turn + f64::from(step) / 800.0, 0.25)))
                    .fold(low, f64::max);
                let eye = on_circle(turn, 0.25).extend(floor + 0.004 * extent.max_element());
                [
                    eye,
                    on_circle(turn + 0.08, 0.25).extend(eye.z - 0.02 * extent.max_element()),
                ]
            }
        }
    }
}
