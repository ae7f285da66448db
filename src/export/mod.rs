//! Writers, one file or folder a format: GeoTIFF for a terrain's grid, and the others for a mesh.
//!
//! Each has a function `write` that takes any writer, so none of them knows a file system.

#[cfg(feature = "files")]
pub mod geotiff;
pub mod glb;
pub mod obj;
pub mod stl;
