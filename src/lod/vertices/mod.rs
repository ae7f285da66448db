//! What the algorithms that select single vertices share.

mod field;
mod morph;
mod walk;

pub use field::Field;
pub use morph::Morph;
pub use walk::{GridTree, State, VertexTree, draw_tree, draw_triangles};

/// They keep 11 bytes for every sample of the terrain.
pub const MAX_SIDE: u64 = 4097;
