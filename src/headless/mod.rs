//! The viewer without a screen: the browser's frames as plain triangles, for a terrain at hand.
//!
//! `terrabit frame` and `bench`, the library's `frame`, the page's "Save mesh" and the tests all
//! run a [`HeadlessViewer`]. It uses the browser's own selector and tile cache, and then does on
//! the CPU what the shaders do: `expand.rs` places the vertices, and `clip.rs` cuts out the holes.

#[cfg(feature = "build")]
mod clip;
mod expand;
mod flight;
#[cfg(feature = "build")]
mod line_triangles;
#[cfg(feature = "build")]
mod network;
#[cfg(feature = "build")]
mod piece;
#[cfg(feature = "build")]
mod viewer;

pub use flight::Flight;
#[cfg(feature = "build")]
pub use network::Thinning;
#[cfg(feature = "build")]
pub use viewer::HeadlessViewer;
