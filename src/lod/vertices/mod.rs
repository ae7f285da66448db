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
mod diamond_index;
mod grid_tree;
mod judge;
mod morph;
mod morph_lag;
mod network_tree;
mod overlay;
mod quick_view;
mod triangle_errors;
mod vertex_tree;
mod walk;

pub use arrived_surface::ArrivedSurface;
pub use diamond_index::DiamondIndex;
pub use grid_tree::{GridSelection, GridTree};
pub use judge::{Judge, JudgedCorner, Need, request_tiles, selection_error};
pub use morph::Morph;
pub use network_tree::{NetworkSelection, NetworkTree, root_thinning_pixels};
pub use quick_view::{QuickView, ViewExtent};
pub use triangle_errors::{PackedMetres, TriangleErrors};
pub use vertex_tree::{TriangleState, VertexTree};
pub use walk::{MeshStrip, Subtree, draw_square, draw_subtrees, draw_tree};

/// The side, in samples, of the largest square terrain that these algorithms take. On a grid they
/// keep 17 bytes for every sample, for its height and its errors, and up to 5 more for flags.
pub const MAX_SIDE: u64 = 4097;
