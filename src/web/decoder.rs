//! Reads the stream's files for the viewer: their heights in a worker, and their imagery.

use wasm_bindgen::prelude::*;

use super::values;
use crate::stream::{self, Decoder, transfer};

/// Decodes one terrain's files, in whatever order they arrive. `www/workers/decode.js` holds it.
#[wasm_bindgen]
pub struct TileDecoder {
    decoder: Decoder,
}

#[wasm_bindgen]
impl TileDecoder {
    #[wasm_bindgen(constructor)]
    pub fn new(manifest: &[u8]) -> Result<TileDecoder, JsError> {
        let decoder = Decoder::new(values::manifest(manifest)?);
        Ok(Self { decoder })
    }

    /// Takes a file, and returns the tiles that can now be decoded, as bytes for
    /// `StreamedTerrain.receive`. A file that comes before its parent gives none until then.
    pub fn decode(&mut self, path: &str, file: &[u8]) -> Result<Vec<u8>, JsError> {
        let Some(key) = self.decoder.manifest().tile_key(path) else {
            return Err(JsError::new("that is no tile of this terrain"));
        };
        let tiles = self.decoder.receive(key, file)?;
        Ok(transfer::tiles_to_bytes(&tiles))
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
