//! Level of detail: from a terrain, a view and a tolerance to a draw list.

mod algorithms;
mod block_key;
mod blocks;
mod budget;
mod demand;
mod draw_list;
mod draw_order;
mod frame;
mod instance;
mod select;
mod selector;
mod settings;
mod vertices;

pub use crate::view::{Bounds, Camera, View};
#[cfg(feature = "build")]
pub use algorithms::hyper_block_tin::cheapest_hyper_level;
pub use algorithms::hyper_block_tin::modelled_cost;
pub use algorithms::{Algorithm, TooLarge};
pub use demand::Requests;
pub use draw_list::{DrawList, Geometry, Vertex, VertexSource};
pub use draw_order::{DrawOrder, Painter};
pub use frame::Frame;
pub use instance::Instance;
pub use selector::Selector;
pub use settings::Settings;

use algorithms::Create;
use block_key::BlockKey;
use select::{Context, Select, Transition};
