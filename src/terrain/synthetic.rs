//! A seeded mountain range of any size. Each height is a function of position alone.
//!
//! A few octaves of gradient noise make smooth massifs. Octaves of ever finer gullies are then cut
//! into them, each running down the slope that the coarser ones left, so that they branch as if
//! water had made them. Every function therefore returns its slope along with its value.
//!
//! The constants only set the look. Changing any of them changes every generated terrain.

use std::f64::consts::TAU;

use glam::{DVec2, IVec2, UVec2};

use super::{Terrain, TerrainError, checked_size};
use crate::parallel;

/// Metres between samples.
const SPACING: f64 = 12.0;

/// Metres between neighbouring massifs.
const MASSIF_WAVELENGTH: f64 = 7500.0;
const MASSIF_OCTAVES: u64 = 3;
/// Each octave's wavelength is the last one's divided by this. It is not quite two, so that the
/// octaves' grids do not line up.
const MASSIF_LACUNARITY: f64 = 2.03;
/// Each octave's amplitude is the last one's times this.
const MASSIF_GAIN: f64 = 0.36;
/// A shift in wavelengths. Noise is zero at the points of its grid, and without the shift every
/// octave would have one at the terrain's centre.
const MASSIF_SHIFT: f64 = 0.37;

/// The height that valley floors level out towards, in metres.
const VALLEY_FLOOR: f64 = 1300.0;
/// The value of the massifs' noise around which valley floors turn into mountainsides.
const VALLEY_EDGE: f64 = -0.12;
/// How abruptly they do so.
const VALLEY_SHARPNESS: f64 = 5.0;
/// Metres of mountain for one unit of the massifs' noise.
const RELIEF: f64 = 3300.0;

/// Metres between the largest gullies. Each octave halves it.
const GULLY_WAVELENGTH: f64 = 1700.0;
/// The amplitude of the largest gullies, in metres.
const GULLY_DEPTH: f64 = 230.0;
const GULLY_OCTAVES: u64 = 6;
/// Each octave's depth is the last one's times this.
const GULLY_GAIN: f64 = 0.43;
/// Gullies widen and fade on slopes gentler than about this, where downhill is ill defined.
const GENTLE_SLOPE: f64 = 0.12;
/// How far a gully's pivot may lie from its point of the grid on each axis, in wavelengths.
const PIVOT_JITTER: f64 = 0.3;
/// The square of the distance at which a pivot's weight falls to zero, in wavelengths.
const PIVOT_REACH_SQUARED: f64 = 1.44;

/// The wavelength and amplitude of the small bumps that cover everything, in metres.
const BUMP_WAVELENGTH: f64 = 90.0;
const BUMP_HEIGHT: f64 = 1.5;

// What is added to the seed, so that no two octaves share their random numbers.
const GULLY_SEEDS: u64 = 16;
const BUMP_SEED: u64 = 32;

/// Generates `size` samples, 12 m apart. A larger size shows more around the same centre.
pub fn mountains(size: UVec2, seed: u64) -> Result<Terrain, TerrainError> {
    checked_size(size.x.into(), size.y.into())?;
    let centre = (size - 1).as_dvec2() / 2.0;
    let rows: Vec<Vec<f32>> = parallel::map(size.y as usize, |y| {
        (0..size.x)
            .map(|x| (DVec2::new(f64::from(x), y as f64) - centre) * SPACING)
            .map(|position| height(position, seed) as f32)
            .collect()
    });
    let mut terrain = Terrain::new(size, DVec2::splat(SPACING), rows.concat())?;
    terrain.credit = format!("Synthetic terrain, generated from seed {seed}");
    Ok(terrain)
}

/// A function's value at one position, with its gradient there.
#[derive(Clone, Copy, Default)]
struct ValueAndSlope {
    value: f64,
    slope: DVec2,
}

/// The height in metres at `position`, which is in metres from the centre.
fn height(position: DVec2, seed: u64) -> f64 {
    // Softplus, ln(1 + e^x), flattens the low ground into valley floors and leaves the summits as
    // they are. Its derivative, `upland`, goes from 0 in the valleys to 1 on the mountains.
    let massifs = massifs(position, seed);
    let exponential = (VALLEY_SHARPNESS * (massifs.value - VALLEY_EDGE)).exp();
    let upland = exponential / (1.0 + exponential);
    let mut metres = VALLEY_FLOOR + RELIEF * exponential.ln_1p() / VALLEY_SHARPNESS;
    let mut slope = massifs.slope * RELIEF * upland;

    // Cut the gullies. Each octave changes the slope that the next one follows.
    let mut wavelength = GULLY_WAVELENGTH;
    let mut depth = GULLY_DEPTH * upland;
    for octave in 0..GULLY_OCTAVES {
        let across = slope.perp() / (slope.length() + GENTLE_SLOPE);
        let octave_seed = seed.wrapping_add(GULLY_SEEDS + octave);
        let cut = gullies(position / wavelength, across, octave_seed);
        metres += cut.value * depth;
        slope += cut.slope * depth / wavelength;
        wavelength /= 2.0;
        depth *= GULLY_GAIN;
    }

    let bumps = noise(position / BUMP_WAVELENGTH, seed.wrapping_add(BUMP_SEED));
    metres + BUMP_HEIGHT * bumps.value
}

/// The octaves of noise that shape the massifs, with their slope per metre.
#[inline]
fn massifs(position: DVec2, seed: u64) -> ValueAndSlope {
    let mut sum = ValueAndSlope::default();
    let mut wavelength = MASSIF_WAVELENGTH;
    let mut amplitude = 1.0;
    for octave in 0..MASSIF_OCTAVES {
        let octave_seed = seed.wrapping_add(octave);
        let wave = noise(position / wavelength + MASSIF_SHIFT, octave_seed);
        sum.value += wave.value * amplitude;
        sum.slope += wave.slope / wavelength * amplitude;
        wavelength /= MASSIF_LACUNARITY;
        amplitude *= MASSIF_GAIN;
    }
    sum
}

/// Perlin's gradient noise, on the grid of whole numbers. Each corner of the cell has a ramp in a
/// random direction, and the four are blended with his quintic fade.
fn noise(position: DVec2, seed: u64) -> ValueAndSlope {
    /// The steepness of a ramp, which brings the noise's range near to -1..1.
    const RAMP_SLOPE: f64 = 1.3;

    let cell = position.floor();
    let mut sum = ValueAndSlope::default();
    for corner in [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE] {
        let offset = position - cell - corner.as_dvec2();
        let gradient = random(cell.as_ivec2() + corner, seed).normalize_or_zero() * RAMP_SLOPE;
        let ramp = gradient.dot(offset);

        // On each axis, the fade is 6t^5 - 15t^4 + 10t^3, where t is 1 at this corner.
        let t = 1.0 - offset.abs();
        let fade = t * t * t * (t * (t * 6.0 - 15.0) + 10.0);
        let fade_slope = -30.0 * t * t * (t - 1.0) * (t - 1.0) * offset.signum();
        let weight = fade.x * fade.y;

        // The slope of `ramp * weight` follows from the product rule.
        sum.value += ramp * weight;
        sum.slope += gradient * weight + ramp * fade_slope * DVec2::new(fade.y, fade.x);
    }
    sum
}

/// Ridges and furrows that alternate along `across`. One wave could not follow a direction that
/// changes, so each point of the grid has a pivot with a wave of its own, and the nearest nine are
/// blended. The slope leaves out that of the blending weights.
fn gullies(position: DVec2, across: DVec2, seed: u64) -> ValueAndSlope {
    let nearest = position.round().as_ivec2();
    let mut sum = ValueAndSlope::default();
    // Starting above zero guards the division at the end.
    let mut total_weight = 1e-9;
    for index in 0..9 {
        let point = nearest + IVec2::new(index % 3 - 1, index / 3 - 1);
        let from_pivot = position - point.as_dvec2() - random(point, seed) * PIVOT_JITTER;
        let nearness = 1.0 - from_pivot.length_squared() / PIVOT_REACH_SQUARED;
        if nearness > 0.0 {
            let wave = triangle_wave(from_pivot, across);
            let weight = nearness * nearness * nearness;
            sum.value += wave.value * weight;
            sum.slope += wave.slope * weight;
            total_weight += weight;
        }
    }
    ValueAndSlope {
        value: sum.value / total_weight,
        slope: sum.slope / total_weight,
    }
}

/// A triangle wave between -1 and 1, with a crest through the origin and `across` as its frequency.
/// It is asin(k cos x), which with k a little below 1 has round tips and so a continuous slope.
#[inline]
fn triangle_wave(position: DVec2, across: DVec2) -> ValueAndSlope {
    const K: f64 = 0.96;
    /// asin(K), the height of a crest before it is scaled to 1.
    const CREST: f64 = 1.287;

    let (sine, cosine) = (position.dot(across) * TAU).sin_cos();
    let slope_per_turn = -K * sine / (1.0 - (K * cosine).powi(2)).sqrt() / CREST * TAU;
    ValueAndSlope {
        value: (K * cosine).asin() / CREST,
        slope: across * slope_per_turn,
    }
}

/// Two numbers in -1..1 that depend only on a point of the grid and on the seed. The hash is two
/// rounds of xor-shift and multiplication.
fn random(point: IVec2, seed: u64) -> DVec2 {
    /// 2^64 divided by the golden ratio, which spreads neighbouring seeds far apart.
    const SEED_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
    const MIX_MULTIPLIER: u64 = 0xd6e8_feb8_6659_fd93;

    let coordinates = (u64::from(point.x as u32) << 32) | u64::from(point.y as u32);
    let mut bits = coordinates ^ seed.wrapping_mul(SEED_MULTIPLIER);
    for _ in 0..2 {
        bits = (bits ^ (bits >> 32)).wrapping_mul(MIX_MULTIPLIER);
    }
    bits ^= bits >> 32;
    IVec2::new(bits as i32, (bits >> 32) as i32).as_dvec2() / f64::from(i32::MAX)
}
