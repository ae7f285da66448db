//! The quadtree of blocks that the block algorithms walk. A node's four children lie in one tile.

use glam::UVec2;

use crate::hierarchy::block::BLOCK_CELLS;
use crate::hierarchy::{BLOCKS_PER_SIDE, TileKey};
use crate::stream::{BlockSummary, CachedTile, TileCache};
use crate::view::Bounds;

/// A square of [`BLOCK_CELLS`] cells of the lattice of level `scale`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BlockKey {
    pub level: u32,
    /// Counted in nodes of this scale from the south-west.
    pub position: UVec2,
}

impl BlockKey {
    /// The node whose children are the root tile's blocks. It has no data of its own.
    pub fn above_root(cache: &TileCache) -> Self {
        Self {
            level: cache.layout().top() + 1,
            position: UVec2::ZERO,
        }
    }

    /// South-west, south-east, north-west, north-east.
    #[inline]
    pub fn children(self) -> [Self; 4] {
        [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE].map(|step| Self {
            level: self.level - 1,
            position: self.position * 2 + step,
        })
    }

    pub fn tile(self) -> TileKey {
        TileKey {
            level: self.level,
            position: self.position / BLOCKS_PER_SIDE,
        }
    }

    pub fn children_tile(self) -> TileKey {
        Self {
            level: self.level - 1,
            position: self.position * 2,
        }
        .tile()
    }

    /// The node's summary in its own tile; `None` if it has no ground.
    pub fn block(self, lattice: &CachedTile) -> Option<&BlockSummary> {
        let within = self.position % BLOCKS_PER_SIDE;
        lattice.blocks()[(within.y * BLOCKS_PER_SIDE + within.x) as usize].as_ref()
    }

    /// The south-west sample.
    pub fn origin(self) -> UVec2 {
        (self.position * BLOCK_CELLS) << self.level
    }

    pub fn is_on_grid(self, cache: &TileCache) -> bool {
        (self.position * BLOCK_CELLS)
            .cmplt(cache.layout().cells(self.level))
            .all()
    }

    pub fn bounds(self, cache: &TileCache, block: &BlockSummary) -> Bounds {
        let corner = |far: usize| {
            let sample = cache
                .layout()
                .sample(self.level, (self.position + far as u32) * BLOCK_CELLS);
            (sample.as_dvec2() * cache.spacing()).extend(block.range[far].into())
        };
        Bounds {
            low: corner(0),
            high: corner(1),
        }
    }
}
