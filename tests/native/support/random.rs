//! Seeded terrains and cameras.
//!
//! A seed's case depends on the order in which numbers are drawn. Several tests also check that
//! their seeds met enough hard cases, so a change to that order can fail them.

use fastrand::Rng;
use glam::{DVec2, DVec3, UVec2};
use terrabit::internals::lod::Camera;
use terrabit::internals::stream::Order;
use terrabit::internals::terrain::Terrain;

use super::scenes::terrain_from;

/// Seeds `0..count`, each with its generator. `TERRABIT_SEEDS` multiplies the count.
pub fn seeds(count: u64) -> impl Iterator<Item = (u64, Rng)> {
    let factor = std::env::var("TERRABIT_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    (0..count * factor).map(|seed| (seed, Rng::with_seed(seed)))
}

pub fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * rng.f64()
}

/// True once in `times`, on average.
pub fn one_in(rng: &mut Rng, times: u8) -> bool {
    rng.u8(..times) == 0
}

/// An angle in radians, up to about a full turn.
fn random_angle(rng: &mut Rng) -> f64 {
    rng.f64() * 6.3
}

/// A unit vector.
pub fn random_direction(rng: &mut Rng) -> DVec2 {
    DVec2::from_angle(random_angle(rng))
}

pub fn random_order(rng: &mut Rng) -> Order {
    if rng.bool() {
        Order::Level
    } else {
        Order::Error
    }
}

/// The number of samples along one side of a grid.
fn random_side(rng: &mut Rng, max_side: u32) -> u32 {
    match rng.u8(..8) {
        // A sliver.
        0 => rng.u32(2..8),
        // Within one cell of the boundary of a block or a tile.
        1 | 2 => {
            let power_of_two = 1 << rng.u32(4..9);
            (power_of_two + rng.u32(0..3)).min(max_side)
        }
        _ => rng.u32(8..=max_side),
    }
}

/// Hills, with any of: a flat sea, a cliff, noise, single spikes, and holes both large and tiny.
/// Neither side has more than `max_side` samples.
pub fn random_terrain(rng: &mut Rng, max_side: u32) -> Terrain {
    let size = UVec2::new(random_side(rng, max_side), random_side(rng, max_side));
    let cell_shape = DVec2::new(1.0, between(rng, 0.6, 1.6));
    let spacing = cell_shape * [0.5, 10.0, 90.0][rng.usize(..3)];
    let recipe = Recipe::random(rng, size, spacing);

    // The middle sample always has data, since a terrain needs at least one that does.
    let middle = size / 2;
    terrain_from(size, spacing, |sample| {
        let height = recipe.height(rng, sample);
        if recipe.is_nodata(rng, sample) && sample != middle {
            f32::NAN
        } else {
            height
        }
    })
}

/// One octave of the hills.
struct Wave {
    /// Radians for each sample along x and y.
    frequency: DVec2,
    phase: f64,
}

impl Wave {
    fn random(rng: &mut Rng, octave: i32) -> Self {
        Self {
            frequency: random_direction(rng) * 0.015 * 2.1f64.powi(octave),
            phase: random_angle(rng),
        }
    }

    fn height(&self, position: DVec2) -> f64 {
        (self.frequency.dot(position) + self.phase).sin()
    }
}

/// The features of one random terrain. Positions and lengths over the ground are in samples.
struct Recipe {
    size: UVec2,
    waves: Vec<Wave>,
    /// The height about which the hills rise and fall, in metres.
    base: f64,
    /// The amplitude of the first octave and the height of the cliff, in metres.
    relief: f64,
    /// Each octave's amplitude, as a share of the one before.
    roughness: f64,
    has_sea: bool,
    has_cliff: bool,
    has_noise: bool,
    has_spikes: bool,
    /// Whether there is no data in a round lake and at scattered single samples.
    has_voids: bool,
    /// Whether there is no data in the southern row and along a slanting eastern edge.
    has_rim: bool,
    on_cliff: DVec2,
    lake_centre: DVec2,
    lake_radius: f64,
}

impl Recipe {
    fn random(rng: &mut Rng, size: UVec2, spacing: DVec2) -> Self {
        let random_position = |rng: &mut Rng| DVec2::new(rng.f64(), rng.f64()) * size.as_dvec2();
        Self {
            size,
            waves: (0..6).map(|octave| Wave::random(rng, octave)).collect(),
            base: between(rng, -400.0, 3000.0),
            relief: between(rng, 2.0, 40.0) * spacing.x,
            roughness: between(rng, 0.2, 0.5),
            has_sea: one_in(rng, 3),
            has_cliff: one_in(rng, 3),
            has_noise: one_in(rng, 4),
            has_spikes: one_in(rng, 3),
            has_voids: one_in(rng, 3),
            has_rim: one_in(rng, 6),
            on_cliff: random_position(rng),
            lake_centre: random_position(rng),
            lake_radius: rng.f64() * f64::from(size.max_element()) / 3.0,
        }
    }

    fn height(&self, rng: &mut Rng, sample: UVec2) -> f32 {
        let position = sample.as_dvec2();
        let mut shape = 0.0;
        for (octave, wave) in (0..).zip(&self.waves) {
            shape += wave.height(position) * self.roughness.powi(octave);
        }
        if self.has_sea {
            shape = shape.max(0.0);
        }
        if self.has_cliff && (position - self.on_cliff).dot(DVec2::new(0.8, 0.6)) > 0.0 {
            shape += 1.0;
        }
        if self.has_noise {
            shape += rng.f64() * 0.02;
        }
        if self.has_spikes && rng.u32(..6000) == 0 {
            shape += between(rng, -2.0, 2.0);
        }
        (self.base + self.relief * shape) as f32
    }

    fn is_nodata(&self, rng: &mut Rng, sample: UVec2) -> bool {
        let is_in_lake = sample.as_dvec2().distance(self.lake_centre) < self.lake_radius;
        let is_on_rim = sample.x + sample.y / 9 + 3 >= self.size.x || sample.y == 0;
        let is_void = self.has_voids && (is_in_lake || rng.u32(..3000) == 0);
        is_void || (self.has_rim && is_on_rim)
    }
}

/// Where a random sample is drawn, in metres. One without data is put at the terrain's top.
fn random_ground(rng: &mut Rng, terrain: &Terrain, exaggeration: f64) -> DVec3 {
    let sample = UVec2::new(rng.u32(..terrain.size().x), rng.u32(..terrain.size().y));
    let mut height = terrain.height(sample);
    if height.is_nan() {
        height = terrain.range()[1];
    }
    (sample.as_dvec2() * terrain.spacing()).extend(f64::from(height) * exaggeration)
}

/// A camera that looks at a sample from overhead, from just above the ground, or from far off.
pub fn random_camera(rng: &mut Rng, terrain: &Terrain) -> Camera {
    let exaggeration = if one_in(rng, 4) {
        between(rng, 0.5, 4.0)
    } else {
        1.0
    };
    let diagonal = ((terrain.size() - 1).as_dvec2() * terrain.spacing()).length();
    let target = random_ground(rng, terrain, exaggeration);
    let eye = match rng.u8(..5) {
        // Straight overhead.
        0 => target + DVec3::Z * diagonal * between(rng, 0.1, 2.0),
        // A few cells above the ground.
        1 | 2 => {
            let ground = random_ground(rng, terrain, exaggeration);
            ground + DVec3::new(0.3, 0.2, between(rng, 0.3, 12.0)) * terrain.spacing().x
        }
        // Far off, and sometimes lower than the target.
        _ => {
            let direction = random_direction(rng).extend(between(rng, -0.1, 1.2));
            target + direction * diagonal * between(rng, 0.2, 4.0)
        }
    };
    let viewport = UVec2::new(rng.u32(100..1200), rng.u32(100..800));
    let fov = between(rng, 20.0, 110.0);
    Camera {
        eye,
        target,
        fov,
        viewport,
        exaggeration,
    }
}

/// Draws random terrains until one `is_wanted`.
pub fn random_terrain_where(
    rng: &mut Rng,
    max_side: u32,
    is_wanted: impl Fn(&Terrain) -> bool,
) -> Terrain {
    loop {
        let terrain = random_terrain(rng, max_side);
        if is_wanted(&terrain) {
            return terrain;
        }
    }
}
