//! Independent checks of a mesh against its terrain. Nothing here shares code with what it measures:
//! it takes plain triangles in metres, and finds everything else out for itself.

mod lens;
mod points;
mod seams;
mod surface;

pub use lens::Lens;
pub use points::pixel_error;
pub use seams::{OpenEdge, open_edges};
pub use surface::{Fit, Surface};
