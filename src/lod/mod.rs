//! Level of detail: from a terrain, a view and a tolerance to a draw list.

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
mod order;
mod per_vertex;
mod quadtin;
mod selector;
mod split_zone;
#[cfg(feature = "build")]
mod still;
mod vertices;
mod view;

pub use demand::Requests;
pub use draw_list::{Batch, DrawList, Geometry, Instance, Source, Vertex};
pub use flight::Flight;
#[cfg(feature = "build")]
pub(crate) use hyper_block_tin::cheapest_hyper_level;
pub use hyper_block_tin::modelled_cost;
pub use order::DrawOrder;
pub use selector::{Frame, Selector, Settings, TooLarge};
#[cfg(feature = "build")]
pub use still::Still;
pub use view::{Bounds, Camera, View, ViewError};

use std::sync::Arc;

use crate::mesher::bitree::Scheme;
use crate::quadtin::Network;
use crate::stream::TileCache;
use blocks::BlockTree;
use per_vertex::PerVertex;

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

/// An entry in the list of algorithms.
#[derive(Clone, Copy)]
pub struct Algorithm {
    pub name: &'static str,
    /// The most samples that it takes, if its cost follows the terrain and not the view.
    pub max_samples: Option<u64>,
    /// Whether it draws tiled blocks, which take a [`DrawOrder`] and a second stream of heights.
    pub is_tiled: bool,
    create: Create,
}

#[derive(Clone, Copy)]
enum Create {
    OnGrid(fn(&TileCache) -> Box<dyn Select>),
    OnNetwork(fn(Arc<Network>) -> Box<dyn Select>),
}

impl Algorithm {
    /// The default comes first.
    pub const ALL: &[Self] = &[
        Self::new("hyper-block", |_| Box::new(BlockTree::new(hyper_block::POLICY))),
        Self::new("bitree", |cache| Box::new(PerVertex::new(cache, Scheme::Bitree)))
            .up_to(vertices::MAX_SAMPLES),
        Self::new("restricted-quadtree", |cache| Box::new(PerVertex::new(cache, Scheme::RestrictedQuadtree)))
            .up_to(vertices::MAX_SAMPLES),
        Self::new("split-zone", |cache| Box::new(split_zone::SplitZone::new(cache)))
            .up_to(vertices::MAX_SAMPLES),
        Self::new("geomipmap", |_| Box::new(BlockTree::new(geomipmap::POLICY)))
            .tiled()
            .up_to(geomipmap::MAX_SAMPLES),
        Self::new("chunked-quadtree", |_| Box::new(BlockTree::new(chunked_quadtree::POLICY))).tiled(),
        Self::on_network("quadtin", |network| Box::new(quadtin::QuadTin::new(network))),
        Self::on_network("hyper-block-tin", |network| Box::new(hyper_block_tin::HyperBlockTin::new(network))),
        Self::new("full", |_| Box::new(BlockTree::new(full::POLICY))).tiled().up_to(full::MAX_SAMPLES),
    ];

    const fn new(name: &'static str, create: fn(&TileCache) -> Box<dyn Select>) -> Self {
        Self { name, max_samples: None, is_tiled: false, create: Create::OnGrid(create) }
    }

    const fn on_network(name: &'static str, create: fn(Arc<Network>) -> Box<dyn Select>) -> Self {
        Self {
            name,
            max_samples: Some(vertices::MAX_SAMPLES),
            is_tiled: false,
            create: Create::OnNetwork(create),
        }
    }

    /// Whether it draws a [`Network`], which must be built from the whole terrain first.
    pub fn needs_network(&self) -> bool {
        matches!(self.create, Create::OnNetwork(_))
    }

    const fn up_to(self, samples: u64) -> Self {
        Self { max_samples: Some(samples), ..self }
    }

    const fn tiled(self) -> Self {
        Self { is_tiled: true, ..self }
    }

    /// Whether it takes a terrain of so many samples.
    pub fn check(&self, samples: u64) -> Result<(), TooLarge> {
        self.max_samples
            .filter(|&most| samples > most)
            .map_or(Ok(()), |most| Err(TooLarge { name: self.name, side: most.isqrt() }))
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|algorithm| algorithm.name == name)
    }
}
