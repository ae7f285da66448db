//! The light on the ground that a pixel cannot work out by itself, since it depends on other ground
//! or on the whole sky. It knows no GPU. In the browser, the worker makes the map and the tiles.
//!
//! | Part | Holds | Reaches |
//! |---|---|---|
//! | [`map`] | Long shadows, the depth of valleys, and where the sea is | Across the terrain, at one coarse level |
//! | [`tile`] | Short shadows, and ambient occlusion | 32 cells, at each tile's own level |
//! | [`Daylight`] | The colours of the sun and the sky | |

mod daylight;
mod lighting;
pub mod map;
mod open_sea;
mod sweep;
pub mod tile;

pub use daylight::Daylight;
pub use lighting::Lighting;
