//! A packed terrain in memory, and a client that receives its files.

use std::collections::HashMap;
use std::ops::Range;

use terrabit::internals::hierarchy::TileKey;
use terrabit::internals::stream::{
    self, Decoder, Manifest, Order, Packer, Packing, StreamError, TileCache,
};
use terrabit::internals::terrain::{Quantisation, Terrain};

/// A reader of the terrain's rows, as the packer takes one.
pub fn rows_of(terrain: &Terrain) -> impl FnMut(Range<u32>) -> Result<Vec<f32>, StreamError> {
    |rows| Ok(rows.flat_map(|y| terrain.row(y)).copied().collect())
}

pub fn default_quantisation(terrain: &Terrain) -> Quantisation {
    stream::default_quantisation(&terrain.info())
}

/// What a static host would serve for a terrain.
pub struct Stream {
    pub manifest: Manifest,
    /// Every file but the manifest, by its path.
    pub files: HashMap<String, Vec<u8>>,
}

impl Stream {
    /// Packs in the level order.
    pub fn of(terrain: &Terrain, quantisation: Quantisation) -> Self {
        Self::in_order(terrain, quantisation, Order::Level)
    }

    pub fn in_order(terrain: &Terrain, quantisation: Quantisation, order: Order) -> Self {
        let packing = Packing {
            quantisation,
            order,
            ..Packing::default_for(&terrain.info())
        };
        Self::from_packer(Packer::new(terrain, packing).unwrap(), terrain)
    }

    pub fn from_packer(mut packer: Packer, terrain: &Terrain) -> Self {
        // The manifest goes through JSON, as a client's does.
        let manifest = Manifest::parse(packer.manifest().to_json().as_bytes()).unwrap();
        let mut files = HashMap::new();
        for band in 0..packer.bands() {
            for path in packer.load(band, &mut rows_of(terrain)).unwrap() {
                let file = packer.file(&path).unwrap();
                files.insert(path, file);
            }
        }
        Self { manifest, files }
    }

    pub fn file(&self, key: TileKey) -> &[u8] {
        &self.files[&self.manifest.tile_path(key)]
    }

    /// Hands one file to a client, and returns how many tiles that added to its cache. There are
    /// none while the file waits for its parent's.
    pub fn deliver(&self, key: TileKey, decoder: &mut Decoder, cache: &mut TileCache) -> usize {
        let tiles = decoder.receive(key, self.file(key)).unwrap();
        let count = tiles.len();
        for tile in tiles {
            cache.insert(tile);
        }
        count
    }

    pub fn unpack(&self) -> Result<Terrain, StreamError> {
        stream::unpack(&self.manifest, |path| {
            self.files.get(path).cloned().ok_or("missing".into())
        })
    }

    /// The size of all the files, with the manifest.
    pub fn bytes(&self) -> usize {
        self.files.values().map(Vec::len).sum::<usize>() + self.manifest.to_json().len()
    }
}
