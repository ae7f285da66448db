//! From a terrain to the stream's files.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use glam::UVec2;
use xxhash_rust::xxh3::Xxh3;

use super::manifest::{FORMAT, VERSION};
use super::{MANIFEST_NAME, Manifest, StreamError, codec, layers, points, tile_file};
use crate::hierarchy::{Pyramid, TileKey, points_within};
use crate::terrain::{MAX_HEIGHT, Quantisation, Terrain, TerrainInfo, Texture};

const JPEG_QUALITY: u8 = 85;

/// Heights in steps stay below this, which leaves the predictor's sums room in 32 bits.
const MAX_UNITS: f64 = (1 << 28) as f64;

/// The source's own step for whole numbers. For floats, the largest power of ten that is at most 0.1 m, a
/// fiftieth of the spacing and a thousandth of the relief, so that rounding never shows as terraces.
pub fn default_quantisation(terrain: &TerrainInfo) -> Quantisation {
    terrain.quantisation.unwrap_or_else(|| {
        let [low, high] = terrain.range.map(f64::from);
        let wanted = (terrain.spacing.min_element() / 50.0).min((high - low) / 1000.0);
        let usable = |step: &f64| low.abs().max(high.abs()) / step <= MAX_UNITS;
        let steps = || [0.1, 0.01, 0.001, 0.0001].into_iter().filter(usable);
        Quantisation {
            step: steps()
                .find(|&step| step <= wanted)
                .or(steps().next_back())
                .unwrap_or(0.1),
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

/// How to pack a terrain.
pub struct Packing {
    pub quantisation: Quantisation,
    pub order: Order,
    pub texture: Option<Texture>,
}

impl Packing {
    pub fn usual(terrain: &TerrainInfo) -> Self {
        Self {
            quantisation: default_quantisation(terrain),
            order: Order::Level,
            texture: None,
        }
    }

    /// A manifest without an id.
    fn describe(&self, terrain: TerrainInfo) -> Result<Manifest, StreamError> {
        let Quantisation { step, offset } = self.quantisation;
        let reach = terrain
            .range
            .iter()
            .map(|&height| (f64::from(height) - offset).abs())
            .fold(0.0, f64::max);
        let least = (reach / MAX_UNITS).max(1e-9);
        if !(least..=f64::from(MAX_HEIGHT)).contains(&step) {
            return Err(StreamError::BadStep { step, reach, least });
        }
        let TerrainInfo {
            size: UVec2 {
                x: width,
                y: height,
            },
            nodata_count,
            georeference,
            credit,
            ..
        } = terrain;
        let [min, max] = terrain
            .range
            .map(|height| self.quantisation.metres(self.quantisation.units(height)));
        let (format, spacing, textured) = (
            FORMAT.into(),
            terrain.spacing.into(),
            self.texture.is_some(),
        );
        let (id, layers, points) = Default::default();
        Ok(Manifest {
            format,
            version: VERSION,
            id,
            width,
            height,
            spacing,
            step,
            offset,
            min,
            max,
            nodata_count,
            layers,
            points,
            textured,
            georeference,
            credit,
        })
    }
}

/// Codes a terrain's files one at a time, in any order and on any thread.
pub struct Packer {
    manifest: Manifest,
    pyramid: Pyramid,
    texture: Option<Texture>,
    points: Vec<u8>,
    /// The error order's payloads. Each depends on those before it, so they are made at the start.
    layers: HashMap<TileKey, Vec<u8>>,
}

impl Packer {
    pub fn new(terrain: &Terrain, packing: Packing) -> Result<Self, StreamError> {
        let mut manifest = packing.describe(terrain.info())?;
        let pyramid = Pyramid::new(terrain, Some(packing.quantisation));
        if packing.order == Order::Error {
            manifest.layers = layers::tolerances(terrain, &pyramid, manifest.step);
        }
        manifest.points = terrain.points().map(|points| points.len() as u32);
        let (mut hash, points) = (
            Xxh3::new(),
            terrain.points().map(points::encode).unwrap_or_default(),
        );
        hash.update(bytemuck::cast_slice(terrain.heights()));
        let layers = if packing.order == Order::Error {
            layers::encode(&manifest, &pyramid)
        } else {
            HashMap::new()
        };
        Ok(Self {
            manifest,
            pyramid,
            texture: packing.texture,
            points,
            layers,
        }
        .named(hash))
    }

    /// For a terrain that does not fit in memory, in the level order. `read` gives rows of heights.
    pub fn in_bands<E: From<StreamError>>(
        terrain: TerrainInfo,
        packing: Packing,
        read: &mut impl FnMut(Range<u32>) -> Result<Vec<f32>, E>,
    ) -> Result<Self, E> {
        let (manifest, mut hash, mut hashed) = (packing.describe(terrain)?, Xxh3::new(), 0);
        let pyramid = Pyramid::in_bands(manifest.size(), packing.quantisation, &mut |rows| {
            let heights = read(rows.clone())?;
            hash.update(bytemuck::cast_slice(
                &heights[(hashed.min(rows.end) - rows.start) as usize * manifest.width as usize..],
            ));
            hashed = hashed.max(rows.end);
            Ok::<_, E>(Cow::Owned(heights))
        })?;
        Ok(Self {
            manifest,
            pyramid,
            texture: packing.texture,
            points: Vec::new(),
            layers: HashMap::new(),
        }
        .named(hash))
    }

    /// `hash` has taken in the heights.
    fn named(mut self, mut hash: Xxh3) -> Self {
        for part in [
            self.manifest.to_json().as_bytes(),
            &self.points,
            self.texture.as_ref().map_or(&[], Texture::bytes),
        ] {
            hash.update(part);
        }
        self.manifest.id = format!("{:016x}", hash.digest());
        self
    }

    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// One, unless the packer was made [in bands](Self::in_bands).
    pub fn bands(&self) -> u32 {
        self.pyramid.bands()
    }

    /// Makes a band ready, and returns the paths of its files. The manifest is in no band.
    pub fn load<E>(
        &mut self,
        band: u32,
        read: &mut impl FnMut(Range<u32>) -> Result<Vec<f32>, E>,
    ) -> Result<Vec<String>, E> {
        let keys = self
            .pyramid
            .load(band, &mut |rows| read(rows).map(Cow::Owned))?;
        Ok(self.paths_of(keys))
    }

    /// The paths of all files but the manifest, for a packer of one band.
    pub fn paths(&self) -> Vec<String> {
        self.paths_of(self.pyramid.keys())
    }

    fn paths_of(&self, keys: Vec<TileKey>) -> Vec<String> {
        let tiles = keys.into_iter().map(|key| self.manifest.tile_path(key));
        tiles
            .chain(self.manifest.points.map(|_| self.manifest.points_path()))
            .collect()
    }

    /// The file at a path relative to the manifest, if there is one.
    pub fn file(&self, path: &str) -> Option<Vec<u8>> {
        if path == MANIFEST_NAME {
            return Some(self.manifest.to_json().into());
        }
        if let Some(key) = self.manifest.tile_key(path) {
            Some(tile_file::assemble(
                path,
                self.payload(key),
                self.picture(key).as_deref(),
            ))
        } else if self.manifest.lists(path) {
            Some(tile_file::append_checksum(path, self.points.clone()))
        } else {
            None
        }
    }

    fn payload(&self, key: TileKey) -> Vec<u8> {
        self.layers.get(&key).cloned().unwrap_or_else(|| {
            let quantisation = self.manifest.quantisation();
            let in_steps = |key| {
                self.pyramid
                    .tile(key)
                    .map(|height| quantisation.units(height))
            };
            let parent = (key != self.pyramid.layout().root()).then(|| in_steps(key.parent()));
            codec::encode(in_steps(key), parent.as_ref(), quantisation.step)
        })
    }

    /// A JPEG with two pixels to a cell and rows from the south.
    fn picture(&self, key: TileKey) -> Option<Vec<u8>> {
        let (texture, layout, mut jpeg) =
            (self.texture.as_ref()?, self.pyramid.layout(), Vec::new());
        let (last, step) = (
            layout.tile_cells(key) * 2,
            f64::from(1 << key.level) / 2.0 / layout.last().as_dvec2(),
        );
        let pixels: Vec<u8> = points_within(last)
            .flat_map(|pixel| texture.colour((key.origin() * 2 + pixel).as_dvec2() * step, step))
            .collect();
        let encoder = jpeg_encoder::Encoder::new(&mut jpeg, JPEG_QUALITY);
        encoder
            .encode(
                &pixels,
                last.x as u16 + 1,
                last.y as u16 + 1,
                jpeg_encoder::ColorType::Rgb,
            )
            .expect("the pixels match the size");
        Some(jpeg)
    }
}
