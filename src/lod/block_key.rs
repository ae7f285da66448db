//! The address of a block in the quadtree of blocks.

use glam::UVec2;

use crate::hierarchy::block::BLOCK_CELLS;
use crate::hierarchy::{BLOCKS_PER_SIDE, CELL_CORNERS, Layout, TileKey};
use crate::stream::{BlockSummary, CachedTile, TileCache};
use crate::view::Bounds;

/// A square of [`BLOCK_CELLS`] cells of one level. Its four children all lie in one tile.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BlockKey {
    pub level: u32,
    /// Counted in blocks of this level from the south-west.
    pub position: UVec2,
}

impl BlockKey {
    /// The tile that holds its children, if that has arrived. Unless it `is_needed`, asking does
    /// not keep it from being evicted.
    #[inline(always)]
    pub fn children_in(self, cache: &TileCache, is_needed: bool) -> Option<&CachedTile> {
        if self.level == 0 {
            None
        } else if is_needed {
            cache.arrived(self.children_tile())
        } else {
            cache.peek(self.children_tile())
        }
    }

    /// Where walks start: its children are the root tile's blocks. It has no data of its own.
    pub fn above_root(cache: &TileCache) -> Self {
        Self {
            level: cache.layout().top() + 1,
            position: UVec2::ZERO,
        }
    }

    /// The south-west, south-east, north-west and north-east quarters, one level finer.
    #[inline]
    pub fn children(self) -> [Self; 4] {
        [0, 1, 2, 3].map(|quadrant| self.child(quadrant))
    }

    #[inline(always)]
    pub fn child(self, quadrant: usize) -> Self {
        Self {
            level: self.level - 1,
            position: self.position * 2 + CELL_CORNERS[quadrant],
        }
    }

    /// The tile that holds this block.
    pub fn tile(self) -> TileKey {
        TileKey {
            level: self.level,
            position: self.position / BLOCKS_PER_SIDE,
        }
    }

    /// The tile that holds this block's children.
    #[inline]
    pub fn children_tile(self) -> TileKey {
        TileKey {
            level: self.level - 1,
            position: self.position * 2 / BLOCKS_PER_SIDE,
        }
    }

    /// The tile whose file would make this block more exact: its children's. A block of level 0
    /// has none, but in the error order its own tile may still lack its last layer.
    #[inline]
    pub fn refining_tile(self) -> TileKey {
        if self.level > 0 {
            self.children_tile()
        } else {
            self.tile()
        }
    }

    /// This block's summary in its own `tile`; `None` if it has no ground.
    #[inline]
    pub fn summary(self, tile: &CachedTile) -> Option<&BlockSummary> {
        let within = self.position % BLOCKS_PER_SIDE;
        tile.blocks()[(within.y * BLOCKS_PER_SIDE + within.x) as usize].as_ref()
    }

    /// The south-west sample.
    #[inline]
    pub fn origin(self) -> UVec2 {
        (self.position * BLOCK_CELLS) << self.level
    }

    /// Its side in samples, if the grid's edge does not cut it short.
    #[inline]
    pub fn side(self) -> u32 {
        BLOCK_CELLS << self.level
    }

    /// How many cells of `mesh_level` it has on the grid, each way.
    #[inline]
    pub fn cells_at(self, mesh_level: u32, layout: Layout) -> UVec2 {
        let samples = (layout.last() - self.origin()).min(UVec2::splat(self.side()));
        (samples + ((1 << mesh_level) - 1)) >> mesh_level
    }

    /// Whether any of its cells is on the grid.
    pub fn is_on_grid(self, cache: &TileCache) -> bool {
        let first_cell = self.position * BLOCK_CELLS;
        first_cell.cmplt(cache.layout().cells(self.level)).all()
    }

    /// A box around all its samples, by its own `summary` or an ancestor's.
    #[inline]
    pub fn bounds(self, cache: &TileCache, summary: &BlockSummary) -> Bounds {
        let corner = |block: UVec2, height: f32| {
            let sample = cache.layout().sample(self.level, block * BLOCK_CELLS);
            (sample.as_dvec2() * cache.spacing()).extend(height.into())
        };
        let [lowest, highest] = summary.range;
        Bounds {
            low: corner(self.position, lowest),
            high: corner(self.position + 1, highest),
        }
    }
}
