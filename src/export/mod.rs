//! Writers, one file a format.

#[cfg(feature = "files")]
pub mod geotiff;
pub mod glb;
pub mod obj;
pub mod stl;
