//! Sunlight after its way through the air. Molecules scatter blue most (Rayleigh), haze scatters
//! all colours alike (Mie), and ozone absorbs orange, which keeps the sky blue at dusk.
//! `shaders/air.wgsl` scatters this light towards the eye.

use glam::Vec3;

/// The optical depths of the air straight up, for red, green and blue.
const RAYLEIGH: Vec3 = Vec3::new(0.046, 0.108, 0.265);
const MIE: f32 = 0.035;
const OZONE: Vec3 = Vec3::new(0.024, 0.022, 0.001);

/// The sun above the air, in units that make a white surface 1 for each unit of light on it.
const SUN: Vec3 = Vec3::new(5.5, 5.5, 6.1);

/// The share of the scattering air that sunlight has crossed where it lights the sky overhead, and
/// where it lights the horizon.
const SHARE_OVERHEAD: f32 = 0.1;
const SHARE_AT_HORIZON: f32 = 0.42;

/// The share of the light which the air scatters that comes down to the ground.
const DOWNWARD_SHARE: f32 = 0.31;
/// After sunset, the light falls by a factor of e for each such fall in the sun's sine.
const TWILIGHT_SINE: f32 = 0.08;
/// The sun's disc sinks over this much of its sine.
const SETTING_SINE: f32 = 0.02;

/// An eye adapts to the light on level ground, but only by this power of it. It sees `USUAL_LIGHT`
/// as it is, and never adapts to less than `LEAST_LIGHT`. The sky changes less, as an eye adapts
/// to each part of a view by itself.
const ADAPTATION: f32 = 0.75;
const SKY_ADAPTATION: f32 = 0.15;
const USUAL_LIGHT: f32 = 1.44;
const LEAST_LIGHT: f32 = 0.25;

/// Linear colours, as an eye sees them that has adapted to the hour.
pub struct Daylight {
    /// On ground that faces the sun.
    pub sunlight: Vec3,
    /// On level ground, from the rest of the sky.
    pub skylight: Vec3,
    /// The sunlight in the air overhead, and in the air along the horizon.
    pub overhead: Vec3,
    pub at_horizon: Vec3,
}

impl Daylight {
    /// `sine` is that of the sun's elevation.
    pub fn new(sine: f32) -> Self {
        let scattering = RAYLEIGH + MIE;
        let height = sine.max(0.0);
        let twilight = (sine.min(0.0) / TWILIGHT_SINE).exp();
        let after = |share: f32| {
            let depth = (scattering * share + OZONE) * air_mass(height);
            SUN * twilight * (-depth).exp()
        };

        let sunlight = after(1.0) * (0.5 + sine / SETTING_SINE).clamp(0.0, 1.0);
        let overhead = after(SHARE_OVERHEAD);
        // The mean ray from the sky crosses twice the air that an upright one does.
        let skylight = overhead * (1.0 - (-2.0 * scattering).exp()) * DOWNWARD_SHARE;

        let on_level_ground = (sunlight.y * height + skylight.y).max(LEAST_LIGHT);
        let exposure = (USUAL_LIGHT / on_level_ground).powf(ADAPTATION);
        let sky_exposure = (USUAL_LIGHT / on_level_ground).powf(SKY_ADAPTATION);
        Self {
            sunlight: sunlight * exposure,
            skylight: skylight * exposure,
            overhead: overhead * sky_exposure,
            at_horizon: after(SHARE_AT_HORIZON) * sky_exposure,
        }
    }
}

/// How many times the air straight up a ray crosses, by Rozenberg's formula. The Earth's curve
/// limits it to 40 at the horizon.
fn air_mass(sine: f32) -> f32 {
    (sine + 0.025 * (-11.0 * sine).exp()).recip()
}
