//! Reads the stream's files for the viewer: their heights in a worker, and their imagery.

use wasm_bindgen::prelude::*;

use super::request::FrameRequest;
use super::values;
use crate::light::{Lighting, map, tile};
use crate::stream::{self, Decoder, TileCache, transfer};

/// Decodes one terrain's files, in whatever order they arrive. `www/workers/decode.js` holds it.
#[wasm_bindgen]
pub struct TileDecoder {
    decoder: Decoder,
    /// The few tiles that are coarse enough to add to the light map.
    coarse_tiles: TileCache,
    /// What the last light map was made for, and the revision of those tiles then.
    lit_for: Option<(Lighting, u64)>,
}

#[wasm_bindgen]
impl TileDecoder {
    #[wasm_bindgen(constructor)]
    pub fn new(manifest: &[u8]) -> Result<TileDecoder, JsError> {
        let manifest = values::manifest(manifest)?;
        Ok(Self {
            coarse_tiles: TileCache::for_manifest(&manifest),
            decoder: Decoder::new(manifest),
            lit_for: None,
        })
    }

    /// Takes a file, and returns the tiles that can now be decoded, as bytes for
    /// `StreamedTerrain.receive`. A file that comes before its parent gives none until then.
    pub fn decode(&mut self, path: &str, file: &[u8]) -> Result<Vec<u8>, JsError> {
        let Some(key) = self.decoder.manifest().tile_key(path) else {
            return Err(JsError::new("that is no tile of this terrain"));
        };
        let tiles = self.decoder.receive(key, file)?;
        for tile in &tiles {
            if tile.key.level >= map::level(self.coarse_tiles.layout()) {
                self.coarse_tiles.insert(tile.clone());
            }
        }
        Ok(transfer::tiles_to_bytes(tiles, self.decoder.manifest()))
    }

    /// The light map for a request's sun, as bytes for `StreamedTerrain.setLightMap`. It is
    /// undefined if there is no tile yet, or if it would be the same as the last.
    #[wasm_bindgen(js_name = lightMap)]
    pub fn light_map(&mut self, request: JsValue) -> Result<Option<Vec<u8>>, JsError> {
        let request: FrameRequest = values::read(request)?;
        let lighting = request.style.lighting(request.exaggeration);
        let revision = self.coarse_tiles.revision();
        let lit_for = Some((lighting, revision));
        if revision == 0 || std::mem::replace(&mut self.lit_for, lit_for) == lit_for {
            return Ok(None);
        }
        let texels = map::texels(
            &self.coarse_tiles,
            self.decoder.manifest(),
            lighting,
            request.style.has_sea_floor,
        );
        Ok(Some(bytemuck::cast_slice(&texels).to_vec()))
    }

    /// Lights what `StreamedTerrain.tilesToLight` gave, for `StreamedTerrain.setTileLights`.
    #[wasm_bindgen(js_name = lightTiles)]
    pub fn light_tiles(&self, request: JsValue, batch: &[f32]) -> Result<Vec<u8>, JsError> {
        let request: FrameRequest = values::read(request)?;
        let lighting = request.style.lighting(request.exaggeration);
        let mut bytes = Vec::new();
        for numbers in batch.chunks_exact(1 + tile::GATHERED) {
            let spacing = self.coarse_tiles.spacing() * f64::from(1 << numbers[0] as u32);
            bytes.extend_from_slice(tile::texels(&numbers[1..], spacing, lighting).as_flattened());
        }
        Ok(bytes)
    }

    /// Frees what was kept for decoding the children of a tile that the cache has evicted.
    pub fn forget(&mut self, path: &str) {
        if let Some(key) = self.decoder.manifest().tile_key(path) {
            self.decoder.forget(key);
        }
    }
}

/// The JPEG in a file of a textured terrain, for the browser to decode. It is empty if the file is
/// damaged, which `TileDecoder.decode` reports.
#[wasm_bindgen(js_name = pictureIn)]
pub fn picture_in(file: &[u8]) -> Vec<u8> {
    stream::picture_in(file).unwrap_or_default().to_vec()
}
