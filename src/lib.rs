//! Terrain level of detail with true error bounds, and the stream that carries it.
//!
//! Coordinates are metres: x east, y north, z up, with the origin at the south-west sample.
//! `docs/architecture.md` shows how the modules fit together.

pub mod export;
pub mod hierarchy;
#[cfg(feature = "files")]
pub mod import;
pub mod lod;
pub mod measure;
pub mod mesh;
pub mod mesher;
mod parallel;
pub mod quadtin;
#[cfg(all(target_arch = "wasm32", feature = "viewer"))]
mod render;
pub mod stream;
pub mod terrain;
#[cfg(target_arch = "wasm32")]
mod web;
