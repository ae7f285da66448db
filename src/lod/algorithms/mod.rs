//! What an algorithm says of itself.

mod bitree;
mod chunked_quadtree;
mod full;
mod geomipmap;
pub(super) mod hyper_block;
pub(super) mod hyper_block_tin;
mod quadtin;
mod restricted_quadtree;
mod split_zone;

use std::sync::Arc;

use serde::Serialize;

use super::Select;
use crate::quadtin::Network;
use crate::stream::TileCache;

impl Algorithm {
    /// The default comes first. The page, the command and the tests all take their list from here.
    pub const ALL: &[Self] = &[
        hyper_block::ALGORITHM,
        bitree::ALGORITHM,
        restricted_quadtree::ALGORITHM,
        split_zone::ALGORITHM,
        geomipmap::ALGORITHM,
        chunked_quadtree::ALGORITHM,
        quadtin::ALGORITHM,
        hyper_block_tin::ALGORITHM,
        full::ALGORITHM,
    ];
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Algorithm {
    /// As flags and attributes have it.
    pub name: &'static str,
    /// What the page shows.
    pub title: &'static str,
    pub about: &'static str,
    pub paper: &'static str,
    /// Whether it draws tiled blocks, which take a draw order and a second stream of heights.
    pub is_tiled: bool,
    /// What `Settings::weighted` does to it, if anything.
    pub weighting: Option<&'static str>,
    pub has_hyper_level: bool,
    /// The side of the largest square of samples that it takes, if its cost follows the terrain and not the view.
    #[serde(skip)]
    pub(super) max_side: Option<u64>,
    #[serde(skip)]
    pub(super) create: Create,
}

#[derive(Clone, Copy)]
pub(super) enum Create {
    OnGrid(fn(&TileCache) -> Box<dyn Select>),
    OnNetwork(fn(Arc<Network>) -> Box<dyn Select>),
}

#[derive(Debug, thiserror::Error)]
#[error(
    "{name} takes terrains of up to {side} by {side} samples, as its cost follows the terrain; hyper-block and chunked-quadtree take any"
)]
pub struct TooLarge {
    name: &'static str,
    side: u64,
}

impl Algorithm {
    /// One that has no options and takes any terrain. Its own file fills in the rest.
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

    /// Whether it takes a terrain of so many samples.
    pub fn check(&self, samples: u64) -> Result<(), TooLarge> {
        self.max_side
            .filter(|side| samples > side * side)
            .map_or(Ok(()), |side| {
                Err(TooLarge {
                    name: self.name,
                    side,
                })
            })
    }
}
