//! The browser's side of the library: bindings, and nothing else.

#[cfg(feature = "viewer")]
mod algorithms;
#[cfg(any(feature = "viewer", feature = "whole_terrain"))]
mod decoder;
#[cfg(feature = "mesher")]
mod mesher;
#[cfg(any(feature = "viewer", feature = "whole_terrain"))]
mod request;
#[cfg(feature = "viewer")]
mod screen;
#[cfg(feature = "viewer")]
mod streamed_terrain;
#[cfg(any(feature = "viewer", feature = "whole_terrain"))]
mod values;
#[cfg(feature = "whole_terrain")]
mod whole_terrain;
