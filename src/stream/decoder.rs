//! From the stream's files, in whatever order they arrive, to tiles.

use std::collections::HashMap;

use super::{Manifest, StreamError, codec};
use crate::hierarchy::{Tile, TileKey};

pub struct Decoder {
    manifest: Manifest,
    /// Decoded tiles that others are predicted from.
    parents: HashMap<TileKey, Tile<i32>>,
    /// Payloads that came before their parent.
    early: HashMap<TileKey, Vec<u8>>,
}

impl Decoder {
    pub fn new(manifest: Manifest) -> Self {
        Self { manifest, parents: HashMap::new(), early: HashMap::new() }
    }

    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// Takes a tile's file, and returns the tiles that can now be decoded, parents first.
    pub fn receive(&mut self, key: TileKey, file: &[u8]) -> Result<Vec<Tile>, StreamError> {
        self.early.insert(key, self.manifest.unseal(key, file)?.to_vec());
        let (mut decoded, mut ready) = (Vec::new(), vec![key]);
        while let Some(key) = ready.pop() {
            let parent = self.parents.get(&key.parent());
            if parent.is_none() && key != self.manifest.layout().root() {
                continue;
            }
            let Some(payload) = self.early.remove(&key) else { continue };
            let tile = decode(&self.manifest, key, &payload, parent)?;
            decoded.push(tile.map(|units| self.manifest.quantum().metres(units)));
            if key.level > 0 {
                ready.extend((0..4).map(|quadrant| key.child(quadrant)));
                self.parents.insert(key, tile);
            }
        }
        Ok(decoded)
    }
}

pub(super) fn decode(
    manifest: &Manifest,
    key: TileKey,
    payload: &[u8],
    parent: Option<&Tile<i32>>,
) -> Result<Tile<i32>, StreamError> {
    let layout = manifest.layout();
    let has_no_stray_child = |tile: &Tile<i32>| tile.child_keys().all(|child| layout.contains(child));
    let blank = layout.contains(key).then(|| Tile::blank(key, layout.tile_cells(key)));
    let tile = blank.and_then(|blank| codec::decode(payload, blank, parent, manifest.step));
    tile.filter(has_no_stray_child).ok_or_else(|| StreamError::BadTile(manifest.tile_path(key)))
}
