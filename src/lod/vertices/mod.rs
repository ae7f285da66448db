//! What the algorithms that select single vertices share.

mod field;
mod morph;
mod network_tree;
mod refinement;
mod walk;

pub use field::ArrivedSurface;
pub use morph::Morph;
pub use network_tree::{NetworkTree, root_pixels};
pub use refinement::Refinement;
pub use walk::{GridTree, State, VertexTree, draw_tree, draw_triangles};

/// They keep 11 bytes for every sample of the terrain.
pub const MAX_SIDE: u64 = 4097;
