//! Independent checks of a mesh against its terrain. Nothing here shares code with what it measures:
//! it takes plain triangles in metres, and finds everything else out for itself.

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
