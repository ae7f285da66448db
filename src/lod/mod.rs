//! Level of detail: from a terrain, a view and a tolerance to a draw list.

mod algorithm;
mod blocks;
mod budget;
mod chunked_quadtree;
#[cfg(feature = "build")]
mod clip;
mod demand;
mod draw_list;
mod expand;
mod flight;
mod full;
mod geomipmap;
mod hyper_block;
mod hyper_block_tin;
#[cfg(feature = "build")]
mod network;
mod order;
mod per_vertex;
mod quadtin;
mod selector;
mod split_zone;
#[cfg(feature = "build")]
mod still;
mod vertices;

pub use crate::view::{Bounds, Camera, View, ViewError};
pub use algorithm::{Algorithm, TooLarge};
pub use demand::Requests;
pub use draw_list::{Batch, DrawList, Geometry, Instance, Source, Vertex};
pub use flight::Flight;
pub use hyper_block_tin::modelled_cost;
#[cfg(feature = "build")]
pub use network::Thinning;
pub use order::DrawOrder;
pub use selector::{Frame, Selector, Settings};
#[cfg(feature = "build")]
pub use still::Still;

use crate::stream::TileCache;
use algorithm::Create;

impl Algorithm {
    /// The default comes first. The page, the command and the tests all take their list from here.
    pub const ALL: &[Self] = &[
        hyper_block::ALGORITHM,
        per_vertex::BITREE,
        per_vertex::RESTRICTED_QUADTREE,
        split_zone::ALGORITHM,
        geomipmap::ALGORITHM,
        chunked_quadtree::ALGORITHM,
        quadtin::ALGORITHM,
        hyper_block_tin::ALGORITHM,
        full::ALGORITHM,
    ];
}

/// How a selection treats the frames before it.
#[derive(Clone, Copy, PartialEq)]
enum Motion {
    /// It jumps to what the view needs.
    Jump,
    /// It moves towards that by this share of one level.
    Morph(f32),
    /// It jumps, only to count the triangles, and leaves any morph as it was.
    Trial,
}

/// All that one selection is given.
#[derive(Clone, Copy)]
struct Context<'a> {
    cache: &'a TileCache,
    view: &'a View,
    settings: &'a Settings,
    /// In pixels: the one asked for or, with a budget, the one being tried.
    tolerance: f64,
    motion: Motion,
}

/// A view-dependent algorithm, with whatever it keeps from frame to frame.
trait Select {
    /// Adds to a `frame` that is empty but for its kept geometry. The root tile has arrived.
    fn select(&mut self, context: Context, frame: &mut Frame);

    /// Adds only the requests, at little cost and leaving the mesh as it is.
    fn request(&mut self, context: Context, frame: &mut Frame) {
        demand::for_half_the_error(context.cache, context.view, context.tolerance, &mut frame.requests);
    }

    /// Some of its split zones, to show, in metres as drawn.
    fn zones(&mut self, _view: &View) -> Vec<Bounds> {
        Vec::new()
    }

    /// Whether it meets a triangle budget itself. If not, it is tried at several tolerances.
    fn keeps_budget(&self) -> bool {
        false
    }
}
