//! The oracle: independent checks of a mesh against its terrain.
//!
//! Nothing here shares code with what it measures, so that a mistake in a mesher or in the pixel
//! bound cannot hide itself. It takes plain triangles in metres, and works everything else out by
//! the most direct method.

mod pinhole;
mod points;
#[cfg(feature = "internals")]
mod seams;
mod surface;

pub use pinhole::Pinhole;
pub use points::pixel_error;
#[cfg(feature = "internals")]
pub use seams::open_edges;
pub use surface::Surface;
