//! The terrain as the error order's layers so far leave it.
//!
//! The encoder keeps the same reconstruction as the decoder, so that it selects and predicts points
//! from exactly the heights that the decoder will have.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::hierarchy::{Tile, TileKey};

#[derive(Clone)]
pub struct ReconstructedTile {
    pub tile: Tile,
    /// For each point, whether a layer has sent its height. The others are fictitious.
    pub real: Vec<bool>,
}

/// The tiles that layers have visited. A file's reconstruction shares its tiles with that of the
/// file above it, and copies one only to change it.
#[derive(Clone, Default)]
pub struct Reconstruction {
    pub(super) tiles: FxHashMap<TileKey, Arc<ReconstructedTile>>,
}

impl Reconstruction {
    /// Panics unless a layer has visited the tile.
    pub fn visited(&self, key: TileKey) -> &ReconstructedTile {
        &self.tiles[&key]
    }

    /// The part that the file at `key` needs: its own tile, that tile's parent and those under it.
    pub fn for_file(&self, key: TileKey) -> Self {
        let tiles = self
            .tiles
            .iter()
            .filter(|&(&other, _)| other == key.parent() || is_within(other, key))
            .map(|(&other, tile)| (other, Arc::clone(tile)))
            .collect();
        Self { tiles }
    }
}

/// Whether `key` is `ancestor` or a tile under it.
fn is_within(key: TileKey, ancestor: TileKey) -> bool {
    key.level <= ancestor.level
        && (key.position >> (ancestor.level - key.level)) == ancestor.position
}
