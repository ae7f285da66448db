//! The stream: a manifest and a pyramid of coded tiles, and the cache that a viewer rebuilds from them.
//! `docs/format.md` describes the bytes.

mod cache;
mod cached_tile;
mod codec;
mod decoder;
mod eviction;
mod layers;
mod manifest;
#[cfg(feature = "files")]
mod pack;
mod points;
mod probe;
mod tile_file;
pub mod transfer;
mod unpack;

pub use cache::TileCache;
pub use cached_tile::{BlockSummary, CachedTile};
pub use decoder::Decoder;
pub use manifest::{MANIFEST_NAME, Manifest};
#[cfg(feature = "internals")]
pub use pack::default_quantisation;
#[cfg(feature = "files")]
pub use pack::{Order, Packer, Packing};
pub use tile_file::picture_in;
pub use unpack::{unpack, unpack_layers};

use crate::terrain::TerrainError;

#[derive(Debug, thiserror::Error)]
pub enum StreamError {
    #[error("this is not a terrabit manifest: {0}")]
    BadManifest(String),
    #[error("the terrain is in format version {0}, and this terrabit reads version {v}", v = manifest::VERSION)]
    UnknownVersion(u64),
    #[error("{0} is damaged or belongs to another terrain")]
    BadTile(String),
    #[error("{0} cannot be read: {1}")]
    UnreadableTile(String, String),
    #[error(
        "a step of {step} m is unusable for heights of up to {reach} m; it must be at least {least} m"
    )]
    BadStep { step: f64, reach: f64, least: f64 },
    #[error(transparent)]
    Terrain(#[from] TerrainError),
}
