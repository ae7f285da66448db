//! The list of level-of-detail algorithms, and what each says of itself.
//!
//! Each algorithm's own file defines an [`Algorithm`]. The page, the command and the tests all take
//! their list from [`Algorithm::ALL`], so adding one to it is enough to offer it everywhere.

mod bitree;
mod chunked_quadtree;
mod full;
mod geomipmap;
pub(super) mod hyper_block;
mod hyper_block_grid;
pub(super) mod hyper_block_tin;
mod quadtin;
mod restricted_quadtree;
mod split_zone;

use std::sync::Arc;

use super::Select;
use crate::quadtin::Network;
use crate::stream::TileCache;

/// An algorithm's names, the options that it takes, and the way to start it.
#[derive(Clone, Copy)]
pub struct Algorithm {
    /// Its name in the command's flags and the element's attributes.
    pub name: &'static str,
    /// Its name as the page shows it.
    pub title: &'static str,
    /// A sentence or two on how it works, for the page.
    pub about: &'static str,
    /// The paper that it comes from.
    pub paper: &'static str,
    /// Whether it draws tiled blocks, which take a draw order and a second stream of heights.
    pub is_tiled: bool,
    /// What `Settings::weighted` does to it, if anything, as the page labels that switch.
    pub weighting: Option<&'static str>,
    /// Whether it takes `Settings::hyper_level`.
    pub has_hyper_level: bool,
    /// The side of the largest square of samples that it takes. Only an algorithm whose cost
    /// follows the terrain, and not the view, has such a limit.
    pub(super) max_side: Option<u64>,
    pub(super) create: Create,
}

/// Starts an algorithm on what it selects from.
#[derive(Clone, Copy)]
pub(super) enum Create {
    /// It selects from the grid's tiles, as they arrive.
    OnGrid(fn(&TileCache) -> Box<dyn Select>),
    /// It selects from a network, which is built from the whole terrain.
    OnNetwork(fn(Arc<Network>) -> Box<dyn Select>),
}

/// A terrain has more samples than an algorithm takes.
#[derive(Debug, thiserror::Error)]
#[error(
    "{name} takes terrains of up to {side} by {side} samples, as its cost follows the terrain; \
     hyper-block, hyper-block-grid and chunked-quadtree take any"
)]
pub struct TooLarge {
    name: &'static str,
    side: u64,
}

impl Algorithm {
    /// Every algorithm, in the order in which they are offered. The default comes first.
    pub const ALL: &[Self] = &[
        Self::DEFAULT,
        hyper_block_grid::ALGORITHM,
        bitree::ALGORITHM,
        restricted_quadtree::ALGORITHM,
        split_zone::ALGORITHM,
        geomipmap::ALGORITHM,
        chunked_quadtree::ALGORITHM,
        quadtin::ALGORITHM,
        hyper_block_tin::ALGORITHM,
        full::ALGORITHM,
    ];

    /// The one that draws unless another is asked for. It takes any terrain, so the viewer also
    /// falls back on it when a terrain is too large for another.
    pub const DEFAULT: Self = hyper_block::ALGORITHM;

    /// The one that the page chooses for a point set, since it draws the points themselves.
    pub const FOR_POINT_SETS: Self = hyper_block_tin::ALGORITHM;

    /// The side of the largest square of samples that a network is built for.
    pub const MAX_NETWORK_SIDE: u64 = quadtin::ALGORITHM.max_side.unwrap();

    /// An algorithm that has no options and takes any terrain. Its own file fills in the rest.
    pub(super) const fn new(name: &'static str, create: Create) -> Self {
        Self {
            name,
            title: name,
            about: "",
            paper: "",
            is_tiled: false,
            weighting: None,
            has_hyper_level: false,
            max_side: None,
            create,
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|algorithm| algorithm.name == name)
    }

    /// Whether it draws a [`Network`], which must be built from the whole terrain first.
    pub fn needs_network(&self) -> bool {
        matches!(self.create, Create::OnNetwork(_))
    }

    /// Whether the page's benchmark starts with it ticked. That benchmark follows the HyperBlock
    /// paper, which compares the algorithms over a network, and the default is flown beside them.
    pub fn is_benchmarked_by_default(&self) -> bool {
        self.needs_network() || self.name == Self::DEFAULT.name
    }

    /// Checks that it takes a terrain of so many samples.
    pub fn check(&self, samples: u64) -> Result<(), TooLarge> {
        match self.max_side {
            Some(side) if samples > side * side => Err(TooLarge {
                name: self.name,
                side,
            }),
            _ => Ok(()),
        }
    }
}
