//! The stream's decoder, for a worker.

use wasm_bindgen::prelude::*;

use super::values;
use crate::hierarchy::Tile;
use crate::stream::Decoder;

#[wasm_bindgen]
pub struct TileDecoder(Decoder);

#[wasm_bindgen]
impl TileDecoder {
    #[wasm_bindgen(constructor)]
    pub fn new(manifest: &[u8]) -> Result<TileDecoder, JsError> {
        Ok(Self(Decoder::new(values::manifest(manifest)?)))
    }

    /// The tiles in a file, as bytes for `StreamedTerrain.receive`.
    #[cfg(feature = "viewer")]
    pub fn decode(&mut self, path: &str, file: &[u8]) -> Result<Vec<u8>, JsError> {
        Ok(crate::stream::transfer::tiles_to_bytes(
            &self.tiles(path, file)?,
        ))
    }

    /// The paths of the files under one, for fetching a whole terrain.
    #[cfg(feature = "whole_terrain")]
    pub fn children(&mut self, path: &str, file: &[u8]) -> Result<Vec<String>, JsError> {
        // The finest files are most of the work, and have none.
        let is_finest = self
            .0
            .manifest()
            .tile_key(path)
            .is_some_and(|key| key.level == 0);
        let tiles = if is_finest {
            Vec::new()
        } else {
            self.tiles(path, file)?
        };
        Ok(tiles
            .iter()
            .take(1)
            .flat_map(Tile::child_keys)
            .map(|key| self.0.manifest().tile_path(key))
            .collect())
    }

    fn tiles(&mut self, path: &str, file: &[u8]) -> Result<Vec<Tile>, JsError> {
        let key = self
            .0
            .manifest()
            .tile_key(path)
            .ok_or_else(|| JsError::new("that is no tile of this terrain"))?;
        Ok(self.0.receive(key, file)?)
    }

    /// For a tile that the cache has let go.
    pub fn forget(&mut self, path: &str) {
        self.0
            .manifest()
            .tile_key(path)
            .inspect(|&key| self.0.forget(key));
    }
}
