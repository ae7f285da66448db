//! What the algorithms that select single vertices share.
//!
//! Each of them decides which triangles of a binary tree to split, and presents that as a
//! [`VertexTree`]: a [`GridTree`] over a grid's bitree, or a [`NetworkTree`] over a QuadTIN
//! network. One walk turns either into a triangle strip, and a [`Morph`] lets its vertices come and
//! go gradually.
//!
//! The algorithms on a grid choose by each triangle's error, which the stream does not carry. They
//! copy the tiles that have arrived into an [`ArrivedSurface`], and measure [`TriangleErrors`]
//! against that.

mod arrived_surface;
mod grid_tree;
mod judge;
mod morph;
mod morph_lag;
mod network_tree;
mod overlay;
mod triangle_errors;
mod vertex_tree;
mod walk;

pub use arrived_surface::ArrivedSurface;
pub use grid_tree::GridTree;
pub use judge::{judge, request_tiles_and_bound_error};
pub use morph::Morph;
pub use network_tree::{NetworkTree, root_thinning_pixels};
pub use triangle_errors::TriangleErrors;
pub use vertex_tree::{TriangleState, VertexTree};
pub use walk::{MeshStrip, Subtree, draw_subtrees, draw_tree};

/// The side, in samples, of the largest square terrain that these algorithms take. On a grid they
/// keep 11 bytes for every sample: 4 for its height, 6 for errors and 1 for flags.
pub const MAX_SIDE: u64 = 4097;
