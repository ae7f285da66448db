//! Tells `www/workers/whole-terrain.js` which files make up a packed terrain.
//!
//! No file lists them all. Each tile's file says which of its four children exist, so they are
//! found by fetching and decoding from the root down.

use wasm_bindgen::prelude::*;

use super::values;
use crate::hierarchy::TILE_CELLS;
use crate::stream::Decoder;

/// A tile of this level has at most 4 + 16 files under it, which a browser can fetch at once.
const SMALL_SUBTREE_LEVEL: u32 = 2;

/// The files of one packed terrain. All paths are relative to its manifest.
#[wasm_bindgen]
pub struct FileTree {
    decoder: Decoder,
}

#[wasm_bindgen]
impl FileTree {
    #[wasm_bindgen(constructor)]
    pub fn new(manifest: &[u8]) -> Result<FileTree, JsError> {
        let decoder = Decoder::new(values::manifest(manifest)?);
        Ok(Self { decoder })
    }

    /// The files to start from: the root tile's, and the point set's if there is one.
    pub fn roots(&self) -> Vec<String> {
        let manifest = self.decoder.manifest();
        let mut paths = vec![manifest.tile_path(manifest.layout().root())];
        if manifest.points.is_some() {
            paths.push(manifest.points_path());
        }
        paths
    }

    /// Roughly how many files there are, for showing progress.
    #[wasm_bindgen(js_name = estimatedCount)]
    pub fn estimated_count(&self) -> f64 {
        let manifest = self.decoder.manifest();
        let columns = f64::from(manifest.width.div_ceil(TILE_CELLS));
        let rows = f64::from(manifest.height.div_ceil(TILE_CELLS));
        // Each level has a quarter as many tiles as the one below, so the coarser ones add a third.
        columns * rows * 4.0 / 3.0
    }

    /// The files directly under one. Its parent must have been given first.
    pub fn children(&mut self, path: &str, file: &[u8]) -> Result<Vec<String>, JsError> {
        // The point set's file is no tile, and has nothing under it.
        let Some(key) = self.decoder.manifest().tile_key(path) else {
            return Ok(Vec::new());
        };
        // The finest tiles have no children either, and decoding them would be most of the work.
        if key.level == 0 {
            return Ok(Vec::new());
        }

        let tiles = self.decoder.receive(key, file)?;
        let Some(own_tile) = tiles.first() else {
            return Ok(Vec::new());
        };
        let manifest = self.decoder.manifest();
        Ok(own_tile
            .child_keys()
            .map(|child| manifest.tile_path(child))
            .collect())
    }

    /// Whether so few files are under this one that they may all be fetched at the same time.
    #[wasm_bindgen(js_name = hasSmallSubtree)]
    pub fn has_small_subtree(&self, path: &str) -> bool {
        let key = self.decoder.manifest().tile_key(path);
        key.is_some_and(|key| key.level <= SMALL_SUBTREE_LEVEL)
    }
}
