//! The browser's side of the library: bindings, and nothing else.

#[cfg(feature = "viewer")]
mod algorithms;
#[cfg(any(feature = "viewer", feature = "workshop"))]
mod decoder;
#[cfg(feature = "viewer")]
mod landscape;
#[cfg(feature = "mesher")]
mod mesher;
#[cfg(any(feature = "viewer", feature = "workshop"))]
mod request;
#[cfg(feature = "viewer")]
mod screen;
#[cfg(any(feature = "viewer", feature = "workshop"))]
mod values;
#[cfg(feature = "workshop")]
mod workshop;
