//! What shadows depend on, besides the heights.

use glam::{DVec2, DVec3};

/// The sun is never quite level or upright, where a shadow would have no end or no direction.
const ELEVATIONS: [f64; 2] = [1.0, 89.0];

#[derive(Clone, Copy, PartialEq)]
pub struct Lighting {
    /// The sun's degrees clockwise from the grid's north, and its degrees above the horizon.
    pub sun: [f64; 2],
    pub exaggeration: f64,
}

impl Lighting {
    /// The unit vector towards the sun, which may be under the horizon.
    pub fn sun_direction(&self) -> DVec3 {
        let elevation = self.sun[1].to_radians();
        (self.sunward() * elevation.cos()).extend(elevation.sin())
    }

    /// The level unit vector towards the sun.
    fn sunward(&self) -> DVec2 {
        let azimuth = self.sun[0].to_radians();
        DVec2::new(azimuth.sin(), azimuth.cos())
    }

    /// How far a ray from the sun falls over a metre of ground, in the terrain's own metres.
    pub fn fall_per_metre(&self) -> f64 {
        let elevation = self.sun[1].clamp(ELEVATIONS[0], ELEVATIONS[1]);
        elevation.to_radians().tan() / self.exaggeration
    }

    /// For a grid whose points are `spacing` metres apart.
    pub(super) fn step(&self, spacing: DVec2) -> SunStep {
        let sunward = self.sunward() / spacing;
        let cells = sunward / sunward.abs().max_element();
        SunStep {
            cells,
            fall: ((cells * spacing).length() * self.fall_per_metre()) as f32,
        }
    }
}

/// A step towards the sun, from one row or column of a grid to the next.
#[derive(Clone, Copy)]
pub(super) struct SunStep {
    /// One part is 1 or -1, and the other is no larger.
    pub cells: DVec2,
    /// The metres that a ray from the sun falls over it.
    pub fall: f32,
}

impl SunStep {
    /// The axis along which it goes a whole cell.
    pub fn major_axis(&self) -> usize {
        self.cells.abs().max_position()
    }
}
