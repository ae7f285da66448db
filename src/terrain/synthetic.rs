//! A seeded mountain range of any size. Each height is a function of position alone.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3, IVec2, UVec2};

use super::{Terrain, TerrainError, checked_size};
use crate::parallel;

const SPACING: f64 = 12.0;
/// Metres between neighbouring massifs.
const MASSIF_WAVELENGTH: f64 = 7500.0;

/// Generates `size` samples, 12 m apart.
pub fn mountains(size: UVec2, seed: u64) -> Result<Terrain, TerrainError> {
    checked_size(size.x.into(), size.y.into())?;
    let centre = (size - 1).as_dvec2() / 2.0;
    let rows = parallel::map(size.y as usize, |y| {
        let at = |x| (DVec2::new(f64::from(x), y as f64) - centre) * SPACING;
        (0..size.x)
            .map(|x| height(at(x), seed) as f32)
            .collect::<Vec<_>>()
    });
    let mut terrain = Terrain::new(size, DVec2::splat(SPACING), rows.concat())?;
    terrain.credit = format!("Synthetic terrain, generated from seed {seed}");
    Ok(terrain)
}

/// Smooth massifs, cut by ever finer gullies that each run down the slope left by the coarser ones.
fn height(position: DVec2, seed: u64) -> f64 {
    let mut relief = DVec3::ZERO;
    let (mut wavelength, mut amplitude) = (MASSIF_WAVELENGTH, 1.0);
    for octave in 0..3 {
        let wave = noise(position / wavelength + 0.37, seed.wrapping_add(octave));
        relief += DVec3::new(wave.x / wavelength, wave.y / wavelength, wave.z) * amplitude;
        (wavelength, amplitude) = (wavelength / 2.03, amplitude * 0.36);
    }
    // Softplus flattens the low ground into valley floors and leaves the summits as they are.
    let lift = (5.0 * (relief.z + 0.12)).exp();
    let upland = lift / (1.0 + lift);
    let mut metres = 1300.0 + 3300.0 * lift.ln_1p() / 5.0;
    let mut slope = relief.truncate() * 3300.0 * upland;

    let (mut wavelength, mut depth) = (1700.0, 230.0 * upland);
    for octave in 0..6 {
        let across = slope.perp() / (slope.length() + 0.12);
        let cut = gullies(
            position / wavelength,
            across,
            seed.wrapping_add(16 + octave),
        );
        metres += cut.z * depth;
        slope += cut.truncate() * depth / wavelength;
        (wavelength, depth) = (wavelength / 2.0, depth * 0.43);
    }
    metres + 1.5 * noise(position / 90.0, seed.wrapping_add(32)).z
}

/// Two numbers in -1..1 that belong to a lattice point.
fn random(point: IVec2, seed: u64) -> DVec2 {
    let mut bits = (u64::from(point.x as u32) << 32 | u64::from(point.y as u32))
        ^ seed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    for _ in 0..2 {
        bits = (bits ^ bits >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
    }
    bits ^= bits >> 32;
    IVec2::new(bits as i32, (bits >> 32) as i32).as_dvec2() / f64::from(i32::MAX)
}

/// Gradient noise: its slope in x and y, and its value in z.
fn noise(position: DVec2, seed: u64) -> DVec3 {
    let cell = position.floor();
    let mut sum = DVec3::ZERO;
    for corner in [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE] {
        let offset = position - cell - corner.as_dvec2();
        let gradient = random(cell.as_ivec2() + corner, seed).normalize_or_zero() * 1.3;
        let t = 1.0 - offset.abs();
        let fade = t * t * t * (t * (t * 6.0 - 15.0) + 10.0);
        let fade_slope = -30.0 * t * t * (t - 1.0) * (t - 1.0) * offset.signum();
        let (ramp, weight) = (gradient.dot(offset), fade.x * fade.y);
        let slope = gradient * weight + ramp * fade_slope * DVec2::new(fade.y, fade.x);
        sum += slope.extend(ramp * weight);
    }
    sum
}

/// Ridges and furrows that alternate along `across`, blended between scattered pivots; laid out as [`noise`].
fn gullies(position: DVec2, across: DVec2, seed: u64) -> DVec3 {
    let nearest = position.round().as_ivec2();
    let (mut sum, mut total) = (DVec3::ZERO, 1e-9);
    for index in 0..9 {
        let cell = nearest + IVec2::new(index % 3 - 1, index / 3 - 1);
        let offset = position - cell.as_dvec2() - random(cell, seed) * 0.3;
        let reach = 1.0 - offset.length_squared() / 1.44;
        if reach > 0.0 {
            // A triangle wave, rounded a little so that its slope is continuous.
            let (sine, cosine) = (offset.dot(across) * TAU).sin_cos();
            let value = (0.96 * cosine).asin() / 1.287;
            let slope = -0.96 * sine / (1.0 - (0.96 * cosine).powi(2)).sqrt() / 1.287 * TAU;
            let weight = reach * reach * reach;
            sum += (across * slope).extend(value) * weight;
            total += weight;
        }
    }
    sum / total
}
