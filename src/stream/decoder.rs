//! From the stream's files, in whatever order they arrive, to tiles.

use std::collections::HashMap;

use super::codec::{self, Held};
use super::{Manifest, StreamError, layers, tile_file};
use crate::hierarchy::{Tile, TileKey};

/// What a file leaves for decoding the four under it.
pub(super) enum Context {
    Level(Box<Tile<i32>>),
    Error(Held),
}

/// A file's tiles, its own first and parents before children. Only the root has no `parent`.
pub(super) fn decode(
    manifest: &Manifest,
    key: TileKey,
    payload: &[u8],
    parent: Option<&Context>,
) -> Result<(Vec<Tile>, Context), StreamError> {
    let (layout, bad) = (manifest.layout(), || {
        StreamError::BadTile(manifest.tile_path(key))
    });
    let (tiles, context) = if manifest.layers.is_empty() {
        let parent = if let Some(Context::Level(parent)) = parent {
            Some(&**parent)
        } else {
            None
        };
        let blank = layout
            .contains(key)
            .then(|| Tile::blank(key, layout.tile_cells(key)));
        let tile = blank
            .and_then(|blank| codec::decode(payload, blank, parent, manifest.step))
            .ok_or_else(bad)?;
        let quantisation = manifest.quantisation();
        (
            vec![tile.map(|units| quantisation.metres(units))],
            Context::Level(Box::new(tile)),
        )
    } else {
        let mut held = if let Some(Context::Error(held)) = parent {
            held.under(key)
        } else {
            Held::default()
        };
        (
            layers::decode(manifest, key, payload, &mut held)?,
            Context::Error(held),
        )
    };
    let has_no_stray_child = tiles
        .iter()
        .flat_map(Tile::child_keys)
        .all(|child| layout.contains(child));
    if has_no_stray_child {
        Ok((tiles, context))
    } else {
        Err(bad())
    }
}

pub struct Decoder {
    manifest: Manifest,
    contexts: HashMap<TileKey, Context>,
    /// Payloads that came before their parent.
    early: HashMap<TileKey, Vec<u8>>,
}

impl Decoder {
    pub fn new(manifest: Manifest) -> Self {
        Self {
            manifest,
            contexts: HashMap::new(),
            early: HashMap::new(),
        }
    }

    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// Frees what was kept for decoding the files under a tile. They must wait for it to come again.
    pub fn forget(&mut self, key: TileKey) {
        self.contexts.remove(&key);
    }

    /// Takes a file, and returns the tiles that can now be decoded, parents first.
    pub fn receive(&mut self, key: TileKey, file: &[u8]) -> Result<Vec<Tile>, StreamError> {
        self.early
            .insert(key, tile_file::code_in(&self.manifest, key, file)?.to_vec());
        let (mut decoded, mut ready) = (Vec::new(), vec![key]);
        while let Some(key) = ready.pop() {
            let parent = self.contexts.get(&key.parent());
            if parent.is_none() && key != self.manifest.layout().root() {
                continue;
            }
            let Some(payload) = self.early.remove(&key) else {
                continue;
            };
            let (tiles, context) = decode(&self.manifest, key, &payload, parent)?;
            decoded.extend(tiles);
            if key.level > 0 {
                ready.extend((0..4).map(|quadrant| key.child(quadrant)));
                self.contexts.insert(key, context);
            }
        }
        Ok(decoded)
    }
}
