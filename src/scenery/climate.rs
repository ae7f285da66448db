//! A terrain's climate, as far as its place on the globe tells. It only chooses colours.

use glam::{DVec2, UVec2};

use crate::crs::Ground;
use crate::terrain::{Climate, points_within};

/// The world's dry lands, as ellipses: the longitude and latitude of the centre, and the half width
/// and half height, in degrees. They are rough, and fade out over their outer part.
const DRY_LANDS: [[f64; 4]; 14] = [
    [10.0, 23.5, 32.0, 10.5],  // The Sahara
    [44.0, 26.0, 14.0, 12.0],  // Arabia and the Levant
    [45.0, 7.0, 6.0, 6.5],     // The Horn of Africa
    [63.0, 31.0, 12.0, 7.5],   // Iran to the Thar
    [61.0, 42.0, 11.0, 6.0],   // Turkestan
    [95.0, 41.0, 20.0, 6.0],   // The Taklamakan and the Gobi
    [87.0, 34.0, 10.0, 4.5],   // Northern Tibet
    [19.0, -25.0, 7.0, 9.0],   // The Namib and the Kalahari
    [130.0, -25.5, 18.0, 8.0], // Inner Australia
    [-112.0, 35.0, 7.5, 9.0],  // The Great Basin to the Sonoran
    [-105.0, 30.0, 5.0, 9.0],  // The Chihuahuan
    [-68.5, -24.0, 3.5, 10.0], // The Atacama and the Puna
    [-76.5, -13.5, 2.0, 4.5],  // The coast of Peru
    [-68.0, -44.0, 3.5, 8.0],  // Patagonia
];
/// The share of an ellipse's radius over which it fades.
const FADING_SHARE: f64 = 0.25;

/// The dryness is the mean over a lattice with so many steps each way.
const STEPS: u32 = 8;

/// `size` is the grid's, in samples.
pub fn find(ground: &Ground, size: UVec2) -> Option<Climate> {
    if ground.system.is_other_world() {
        return Some(Climate::Barren);
    }
    if !ground.system.is_known() || !ground.is_on_globe() {
        return None;
    }

    let last = (size - 1).as_dvec2();
    let place_at = |share: DVec2| ground.lon_lat(share * last);
    let centre = place_at(DVec2::splat(0.5))?;
    let latitudes = [0.0, 1.0].map(|share| place_at(DVec2::new(0.5, share)).unwrap_or(centre).y);

    let lattice = points_within(UVec2::splat(STEPS));
    let dryness: Vec<f64> = lattice
        .filter_map(|step| place_at(step.as_dvec2() / f64::from(STEPS)))
        .map(dryness_at)
        .collect();
    Some(Climate::Earth {
        latitudes: latitudes.map(to_hundredths),
        dryness: to_hundredths(dryness.iter().sum::<f64>() / dryness.len() as f64),
    })
}

fn dryness_at(lon_lat: DVec2) -> f64 {
    let within = |[lon, lat, half_width, half_height]: [f64; 4]| {
        let offset = (lon_lat - DVec2::new(lon, lat)) / DVec2::new(half_width, half_height);
        ((1.0 - offset.length()) / FADING_SHARE).clamp(0.0, 1.0)
    };
    DRY_LANDS.into_iter().map(within).fold(0.0, f64::max)
}

fn to_hundredths(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}
