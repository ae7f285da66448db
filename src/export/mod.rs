//! Writers, one file or folder a format: GeoTIFF for a terrain's grid, and the others for a mesh.
//!
//! Each has a function `write` that takes any writer, so none of them knows a file system. Nor does
//! `site`, which prepares the page's files for publishing.

#[cfg(feature = "files")]
pub mod geotiff;
pub mod glb;
pub mod obj;
#[cfg(feature = "files")]
pub mod site;
pub mod stl;
