//! The browser's side of the library: bindings, and nothing else.

#[cfg(feature = "mesher")]
mod mesher;
#[cfg(feature = "viewer")]
mod viewer;
