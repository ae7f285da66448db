//! The right-triangle bitree, and the pyramid of lattices that is every second level of it.

pub mod bitree;
pub mod block;
mod block_errors;
mod layout;
mod level;
mod pyramid;
mod raster;
pub mod strip;
mod tile;

pub use crate::terrain::points_within;
pub use layout::{
    Layout, TILE_CELLS, TILE_POINTS, TileKey, anchor, diagonal, height_in_cell, rises_eastward,
};
pub use pyramid::Pyramid;
pub use tile::{BLOCKS_PER_SIDE, Child, Layer, Tile, point_index};
