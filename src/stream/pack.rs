//! From a terrain to the stream's files.

use std::collections::HashMap;

use xxhash_rust::xxh3::Xxh3;

use super::manifest::{FORMAT, VERSION};
use super::{Manifest, StreamError, codec, layers};
use crate::hierarchy::{Pyramid, TileKey};
use crate::terrain::{MAX_HEIGHT, Quantum, Terrain};

/// Heights in steps stay below this, which leaves the predictor's sums room in 32 bits.
const MAX_UNITS: f64 = (1 << 28) as f64;

/// The source's own step for whole numbers. For floats, the largest power of ten that is at most 0.1 m, a
/// fiftieth of the spacing and a thousandth of the relief, so that rounding never shows as terraces.
pub fn default_quantum(terrain: &Terrain) -> Quantum {
    terrain.quantum.unwrap_or_else(|| {
        let [low, high] = terrain.range().map(f64::from);
        let wanted = (terrain.spacing().min_element() / 50.0).min((high - low) / 1000.0);
        let usable = |step: &f64| low.abs().max(high.abs()) / step <= MAX_UNITS;
        let steps = || [0.1, 0.01, 0.001, 0.0001].into_iter().filter(usable);
        Quantum {
            step: steps().find(|&step| step <= wanted).or(steps().next_back()).unwrap_or(0.1),
            offset: 0.0,
        }
    })
}

/// What a stream sends first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// The coarsest bitree levels, with all their points.
    Level,
    /// The points that remove the largest errors, whatever their level.
    Error,
}

/// Codes a terrain's tiles one at a time, in any order and on any thread.
pub struct Packer {
    manifest: Manifest,
    pyramid: Pyramid,
    /// The error order's payloads. Each depends on those before it, so they are made at the start.
    layers: HashMap<TileKey, Vec<u8>>,
}

impl Packer {
    pub fn new(terrain: &Terrain, quantum: Quantum, order: Order) -> Result<Self, StreamError> {
        let reach = terrain
            .range()
            .iter()
            .map(|&height| (f64::from(height) - quantum.offset).abs())
            .fold(0.0, f64::max);
        let least = (reach / MAX_UNITS).max(1e-9);
        if !(least..=f64::from(MAX_HEIGHT)).contains(&quantum.step) {
            return Err(StreamError::BadStep { step: quantum.step, reach, least });
        }
        let [min, max] = terrain.range().map(|height| quantum.metres(quantum.units(height)));
        let pyramid = Pyramid::new(terrain, Some(quantum));
        let mut manifest = Manifest {
            format: FORMAT.into(),
            version: VERSION,
            id: String::new(),
            width: terrain.size().x,
            height: terrain.size().y,
            spacing: terrain.spacing().into(),
            step: quantum.step,
            offset: quantum.offset,
            min,
            max,
            nodata_count: terrain.nodata_count(),
            layers: if order == Order::Error {
                layers::tolerances(terrain, &pyramid, quantum.step)
            } else {
                Vec::new()
            },
            georeference: terrain.georeference.clone(),
            credit: terrain.credit.clone(),
        };
        let mut hash = Xxh3::new();
        hash.update(manifest.to_json().as_bytes());
        hash.update(bytemuck::cast_slice(terrain.heights()));
        manifest.id = format!("{:016x}", hash.digest());
        let layers = if order == Order::Error { layers::encode(&manifest, &pyramid) } else { HashMap::new() };
        Ok(Self { manifest, pyramid, layers })
    }

    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// Every tile of the stream, parents before their children.
    pub fn keys(&self) -> Vec<TileKey> {
        self.pyramid.keys()
    }

    /// The file of one of [`Self::keys`].
    pub fn encode(&self, key: TileKey) -> Vec<u8> {
        if let Some(payload) = self.layers.get(&key) {
            return self.manifest.seal(key, payload.clone());
        }
        let quantum = self.manifest.quantum();
        let in_steps = |key| self.pyramid.tile(key).map(|height| quantum.units(height));
        let parent = (key != self.pyramid.layout().root()).then(|| in_steps(key.parent()));
        self.manifest.seal(key, codec::encode(in_steps(key), parent.as_ref(), quantum.step))
    }
}
