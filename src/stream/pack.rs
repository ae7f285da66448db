//! From a terrain to the stream's files.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use xxhash_rust::xxh3::Xxh3;

use super::packing::{Order, Packing};
use super::{MANIFEST_NAME, Manifest, StreamError, codec, layers, points, tile_file};
use crate::hierarchy::{Pyramid, Tile, TileKey, points_within};
use crate::terrain::{Terrain, TerrainInfo, Texture};

const JPEG_QUALITY: u8 = 85;
/// The pixels of imagery along a cell's side.
const PIXELS_PER_CELL: u32 = 2;

/// Codes a terrain's files one at a time, in any order and on any thread.
pub struct Packer {
    manifest: Manifest,
    pyramid: Pyramid,
    texture: Option<Texture>,
    /// The file of scattered points, less its checksum. It is empty if the terrain has none.
    encoded_points: Vec<u8>,
    /// The error order's payloads. Each depends on those above it, so all are made at the start.
    layer_payloads: HashMap<TileKey, Vec<u8>>,
}

impl Packer {
    pub fn new(terrain: &Terrain, packing: Packing) -> Result<Self, StreamError> {
        let mut manifest = packing.draft_manifest(terrain.info())?;
        let pyramid = Pyramid::new(terrain, Some(packing.quantisation));

        let mut encoded_points = Vec::new();
        if let Some(points) = terrain.points() {
            manifest.points = Some(points.len() as u32);
            encoded_points = points::encode(points);
        }

        let mut layer_payloads = HashMap::new();
        if packing.order == Order::Error {
            manifest.layers = layers::tolerances(terrain, &pyramid, manifest.step);
            layer_payloads = layers::encode(&manifest, &pyramid);
        }

        let mut heights_hash = Xxh3::new();
        heights_hash.update(bytemuck::cast_slice(terrain.heights()));
        let packer = Self {
            manifest,
            pyramid,
            texture: packing.texture,
            encoded_points,
            layer_payloads,
        };
        Ok(packer.with_id(heights_hash))
    }

    /// Packs a terrain that does not fit in memory, in the level order, one band of rows at a time.
    /// `read` returns the heights of a range of rows.
    pub fn in_bands<E: From<StreamError>>(
        terrain: TerrainInfo,
        packing: Packing,
        read: &mut impl FnMut(Range<u32>) -> Result<Vec<f32>, E>,
    ) -> Result<Self, E> {
        let manifest = packing.draft_manifest(terrain)?;

        // The pyramid reads rows more than once. Each is hashed only the first time, so that the id
        // is the same as if the terrain had been in memory.
        let mut heights_hash = Xxh3::new();
        let mut rows_hashed = 0;
        let pyramid = Pyramid::in_bands(manifest.size(), packing.quantisation, &mut |rows| {
            let heights = read(rows.clone())?;
            let repeated_rows = rows_hashed.min(rows.end) - rows.start;
            let new_heights = &heights[repeated_rows as usize * manifest.width as usize..];
            heights_hash.update(bytemuck::cast_slice(new_heights));
            rows_hashed = rows_hashed.max(rows.end);
            Ok::<_, E>(Cow::Owned(heights))
        })?;

        let packer = Self {
            manifest,
            pyramid,
            texture: packing.texture,
            encoded_points: Vec::new(),
            layer_payloads: HashMap::new(),
        };
        Ok(packer.with_id(heights_hash))
    }

    /// Sets the id, a hash of all that the files depend on. `hash` has already taken in the
    /// heights.
    fn with_id(mut self, mut hash: Xxh3) -> Self {
        // A new title or sea level should leave the tiles in visitors' caches good.
        let appearance = std::mem::take(&mut self.manifest.appearance);
        hash.update(self.manifest.to_json().as_bytes());
        self.manifest.appearance = appearance;

        hash.update(&self.encoded_points);
        if let Some(texture) = &self.texture {
            hash.update(texture.bytes());
        }
        self.manifest.id = format!("{:016x}", hash.digest());
        self
    }

    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// The number of bands, which is one unless the packer was made [in bands](Self::in_bands).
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

    /// The paths of these tiles, and that of the scattered points if there are any.
    fn paths_of(&self, keys: Vec<TileKey>) -> Vec<String> {
        let mut paths: Vec<String> = keys
            .into_iter()
            .map(|key| self.manifest.tile_path(key))
            .collect();
        if self.manifest.points.is_some() {
            paths.push(self.manifest.points_path());
        }
        paths
    }

    /// The file at a path relative to the manifest, if there is one.
    pub fn file(&self, path: &str) -> Option<Vec<u8>> {
        if path == MANIFEST_NAME {
            Some(self.manifest.to_json().into())
        } else if let Some(key) = self.manifest.tile_key(path) {
            let payload = self.payload(key);
            let jpeg = self.picture(key);
            Some(tile_file::assemble(path, payload, jpeg.as_deref()))
        } else if self.manifest.lists(path) {
            let content = self.encoded_points.clone();
            Some(tile_file::append_checksum(path, content))
        } else {
            None
        }
    }

    fn payload(&self, key: TileKey) -> Vec<u8> {
        if let Some(payload) = self.layer_payloads.get(&key) {
            return payload.clone();
        }
        let has_parent = key != self.pyramid.layout().root();
        let parent = has_parent.then(|| self.tile_in_units(key.parent()));
        codec::encode(self.tile_in_units(key), parent.as_ref(), self.manifest.step)
    }

    fn tile_in_units(&self, key: TileKey) -> Tile<i32> {
        let quantisation = self.manifest.quantisation();
        self.pyramid
            .tile(key)
            .map(|height| quantisation.units(height))
    }

    /// The tile's imagery, if the terrain has any: a JPEG with its rows from the south, whose outer
    /// pixels lie on the tile's edges.
    fn picture(&self, key: TileKey) -> Option<Vec<u8>> {
        let texture = self.texture.as_ref()?;
        let layout = self.pyramid.layout();
        let origin = key.origin() * PIXELS_PER_CELL;
        let last_pixel = layout.tile_cells(key) * PIXELS_PER_CELL;

        // The texture is addressed in fractions of the whole terrain.
        let samples_per_pixel = f64::from(1 << key.level) / f64::from(PIXELS_PER_CELL);
        let pixel_size = samples_per_pixel / layout.last().as_dvec2();
        let pixels: Vec<u8> = points_within(last_pixel)
            .flat_map(|pixel| texture.colour((origin + pixel).as_dvec2() * pixel_size, pixel_size))
            .collect();

        let width = last_pixel.x as u16 + 1;
        let height = last_pixel.y as u16 + 1;
        let mut jpeg = Vec::new();
        jpeg_encoder::Encoder::new(&mut jpeg, JPEG_QUALITY)
            .encode(&pixels, width, height, jpeg_encoder::ColorType::Rgb)
            .expect("the pixels match the size");
        Some(jpeg)
    }
}
