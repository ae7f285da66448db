//! Level of detail: from the tiles that have arrived, a view and a tolerance to a draw list.
//!
//! A [`Selector`] runs one [`Algorithm`], and gives a [`Frame`] for each view: the [`DrawList`],
//! the error that it reaches, and the [`TileRequests`] for the tiles that would lower that.
//!
//! Each algorithm is one entry in `algorithms/`, and is built on one of two shared walks:
//!
//! - `blocks/` selects uniform blocks, and draws strips that were made in advance. It is quick, but
//!   draws more triangles than the tolerance needs.
//! - `vertices/` makes strips from a selection of single vertices, over the grid or over a QuadTIN
//!   network. That gives few triangles, but takes far longer, unless most of the strips are kept
//!   from frame to frame (`kept_strip.rs`).

mod algorithms;
mod block_key;
mod blocks;
mod budget;
mod demand;
mod draw_list;
mod draw_order;
mod frame;
mod instance;
mod kept_strip;
mod requests;
mod select;
mod selector;
mod settings;
mod vertices;

pub use crate::view::{Bounds, Camera, View};
#[cfg(feature = "build")]
pub use algorithms::hyper_block_tin::cheapest_hyper_level;
pub use algorithms::hyper_block_tin::modelled_cost;
pub use algorithms::{Algorithm, TooLarge};
pub use draw_list::{DrawList, Geometry, Vertex, VertexSource};
pub use draw_order::{DrawOrder, Painter};
pub use frame::{Frame, QueueActivity};
pub use instance::Instance;
pub use requests::TileRequests;
pub use selector::Selector;
pub use settings::Settings;

use algorithms::Create;
use block_key::BlockKey;
use select::{Context, Select, Transition};
