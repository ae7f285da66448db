//! Seeded terrains and cameras, and ways to run the stream and the command.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::process::{Command, Output};

use fastrand::Rng;
use glam::{DVec2, DVec3, UVec2};
use terrabit::internals::hierarchy::points_within;
use terrabit::internals::lod::Camera;
use terrabit::internals::mesh::Mesh;
use terrabit::internals::stream::{Manifest, Order, Packer, Packing, StreamError};
use terrabit::internals::terrain::{Quantisation, Terrain};

pub fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * rng.f64()
}

/// Seeds `0..count`, or more when `TERRABIT_SEEDS` multiplies them.
pub fn seeds(count: u64) -> impl Iterator<Item = (u64, Rng)> {
    let factor = std::env::var("TERRABIT_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    (0..count * factor).map(|seed| (seed, Rng::with_seed(seed)))
}

pub fn terrain_from(size: UVec2, spacing: DVec2, height: impl FnMut(UVec2) -> f32) -> Terrain {
    Terrain::new(size, spacing, points_within(size - 1).map(height).collect()).unwrap()
}

/// Sizes around tile and block boundaries, slivers, and anything between.
pub fn random_size(rng: &mut Rng, most: u32) -> UVec2 {
    let mut side = || match rng.u8(..8) {
        0 => rng.u32(2..8),
        1 | 2 => ((1 << rng.u32(4..9)) + rng.u32(0..3)).min(most),
        _ => rng.u32(8..=most),
    };
    UVec2::new(side(), side())
}

/// Hills, with any of: a flat sea, a cliff, noise, single spikes, and voids both large and tiny.
pub fn random_terrain(rng: &mut Rng, most: u32) -> Terrain {
    let size = random_size(rng, most);
    let spacing = DVec2::new(1.0, between(rng, 0.6, 1.6)) * [0.5, 10.0, 90.0][rng.usize(..3)];
    let place = |rng: &mut Rng| DVec2::new(rng.f64(), rng.f64()) * size.as_dvec2();
    let waves: Vec<_> = (0..6)
        .map(|octave| {
            (
                DVec2::from_angle(rng.f64() * 6.3) * 0.015 * 2.1f64.powi(octave),
                rng.f64() * 6.3,
            )
        })
        .collect();
    let (base, relief, roughness) = (
        between(rng, -400.0, 3000.0),
        between(rng, 2.0, 40.0) * spacing.x,
        between(rng, 0.2, 0.5),
    );
    let [
        has_sea,
        has_cliff,
        has_noise,
        has_spikes,
        has_voids,
        has_rim,
    ] = [3, 3, 4, 3, 3, 6].map(|odds| rng.u8(..odds) == 0);
    let (cliff, lake, radius) = (
        place(rng),
        place(rng),
        rng.f64() * f64::from(size.max_element()) / 3.0,
    );
    let survivor = size / 2;
    terrain_from(size, spacing, |point| {
        let at = point.as_dvec2();
        let mut shape: f64 = (0..)
            .zip(&waves)
            .map(|(octave, (wave, phase))| (wave.dot(at) + phase).sin() * roughness.powi(octave))
            .sum();
        shape = if has_sea { shape.max(0.0) } else { shape };
        shape += f64::from(has_cliff && (at - cliff).dot(DVec2::new(0.8, 0.6)) > 0.0);
        shape += if has_noise { rng.f64() * 0.02 } else { 0.0 };
        shape += if has_spikes && rng.u32(..6000) == 0 {
            between(rng, -2.0, 2.0)
        } else {
            0.0
        };
        let in_void = has_voids && (at.distance(lake) < radius || rng.u32(..3000) == 0);
        let on_rim = has_rim && (point.x + point.y / 9 + 3 >= size.x || point.y == 0);
        if (in_void || on_rim) && point != survivor {
            f32::NAN
        } else {
            (base + relief * shape) as f32
        }
    })
}

/// From far off, from overhead, or from just above the ground.
pub fn random_camera(rng: &mut Rng, terrain: &Terrain) -> Camera {
    let exaggeration = if rng.u8(..4) == 0 {
        between(rng, 0.5, 4.0)
    } else {
        1.0
    };
    let span = ((terrain.size() - 1).as_dvec2() * terrain.spacing()).length();
    let ground = |rng: &mut Rng| {
        let sample = UVec2::new(rng.u32(..terrain.size().x), rng.u32(..terrain.size().y));
        let height = Some(terrain.height(sample))
            .filter(|height| !height.is_nan())
            .unwrap_or(terrain.range()[1]);
        (sample.as_dvec2() * terrain.spacing()).extend(f64::from(height) * exaggeration)
    };
    let target = ground(rng);
    let eye = match rng.u8(..5) {
        0 => target + DVec3::Z * span * between(rng, 0.1, 2.0),
        1 | 2 => ground(rng) + DVec3::new(0.3, 0.2, between(rng, 0.3, 12.0)) * terrain.spacing().x,
        _ => {
            target
                + DVec2::from_angle(rng.f64() * 6.3).extend(between(rng, -0.1, 1.2))
                    * span
                    * between(rng, 0.2, 4.0)
        }
    };
    let viewport = UVec2::new(rng.u32(100..1200), rng.u32(100..800));
    Camera {
        eye,
        target,
        fov: between(rng, 20.0, 110.0),
        viewport,
        exaggeration,
    }
}

pub fn random_order(rng: &mut Rng) -> Order {
    if rng.bool() {
        Order::Level
    } else {
        Order::Error
    }
}

pub fn rows_of(
    terrain: &Terrain,
) -> impl FnMut(std::ops::Range<u32>) -> Result<Vec<f32>, StreamError> {
    |rows| Ok(rows.flat_map(|y| terrain.row(y)).copied().collect())
}

pub fn default_quantisation(terrain: &Terrain) -> Quantisation {
    terrabit::internals::stream::default_quantisation(&terrain.info())
}

pub struct Stream {
    pub manifest: Manifest,
    pub files: HashMap<String, Vec<u8>>,
}

impl Stream {
    pub fn of(terrain: &Terrain, quantisation: Quantisation) -> Self {
        Self::in_order(terrain, quantisation, Order::Level)
    }

    pub fn in_order(terrain: &Terrain, quantisation: Quantisation, order: Order) -> Self {
        Self::from(
            Packer::new(
                terrain,
                Packing {
                    quantisation,
                    order,
                    texture: None,
                },
            )
            .unwrap(),
            terrain,
        )
    }

    pub fn from(mut packer: Packer, terrain: &Terrain) -> Self {
        let manifest = Manifest::parse(packer.manifest().to_json().as_bytes()).unwrap();
        let mut files = HashMap::new();
        for band in 0..packer.bands() {
            let paths = packer.load(band, &mut rows_of(terrain)).unwrap();
            files.extend(
                paths
                    .into_iter()
                    .map(|path| (packer.file(&path).unwrap(), path))
                    .map(|(file, path)| (path, file)),
            );
        }
        Self { manifest, files }
    }

    pub fn unpack(&self) -> Result<Terrain, StreamError> {
        terrabit::internals::stream::unpack(&self.manifest, |path| {
            self.files.get(path).cloned().ok_or("missing".into())
        })
    }

    pub fn bytes(&self) -> usize {
        self.files.values().map(Vec::len).sum::<usize>() + self.manifest.to_json().len()
    }
}

pub fn assert_same_heights(a: &Terrain, b: &Terrain) {
    assert_eq!(a.size(), b.size());
    let differs = |(a, b): (&f32, &f32)| a != b && !(a.is_nan() && b.is_nan());
    assert_eq!(
        a.heights().iter().zip(b.heights()).position(differs),
        None,
        "the first sample that differs"
    );
}

/// Runs the command in `folder`.
pub fn run(
    folder: &std::path::Path,
    arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
) -> Output {
    Command::new(env!("CARGO_BIN_EXE_terrabit"))
        .current_dir(folder)
        .args(arguments)
        .output()
        .unwrap()
}

/// Runs a command line that has no quotes, expects success and returns what it printed.
pub fn succeed(folder: &std::path::Path, line: &str) -> String {
    let output = run(folder, line.split(' '));
    assert!(
        output.status.success(),
        "terrabit {line}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

pub fn read_obj(path: &std::path::Path) -> Mesh {
    let mut mesh = Mesh::default();
    for line in std::fs::read_to_string(path).unwrap().lines() {
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["v", x, y, z] => mesh
                .vertices
                .push([x, y, z].map(|text| text.parse::<f64>().unwrap()).into()),
            ["f", a, b, c] => mesh
                .triangles
                .push([a, b, c].map(|text| text.parse::<u32>().unwrap() - 1)),
            _ => assert!(line.starts_with('#'), "{line}"),
        }
    }
    mesh
}
