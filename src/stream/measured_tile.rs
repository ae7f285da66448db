//! A decoded tile, with all that selection needs to have measured on it. Measuring takes only the
//! tile itself, so in the browser the worker does it.

use glam::UVec2;

use crate::hierarchy::block::{BLOCK_CELLS, LevelErrors};
use crate::hierarchy::{BLOCKS_PER_SIDE, Layout, Tile, diamond_errors, point_index, points_within};

pub(super) const BLOCKS: usize = (BLOCKS_PER_SIDE * BLOCKS_PER_SIDE) as usize;

/// What selection needs to know of a block that has ground.
#[derive(Clone, Copy, Debug)]
pub struct BlockSummary {
    /// The block's errors with each kind of [`Diagonals`](crate::hierarchy::block::Diagonals).
    pub errors: [LevelErrors; 2],
    /// Every sample under the block lies between these heights, in metres.
    pub range: [f32; 2],
}

impl BlockSummary {
    /// No sample is further than this many metres from the block drawn at its finest.
    pub fn residual(&self) -> f32 {
        let [alternating, _] = &self.errors;
        alternating[0]
    }
}

pub struct MeasuredTile {
    pub tile: Tile,
    /// For each block, row by row, its lowest and its highest point near data. Both are NaN if it
    /// has no ground.
    pub(super) ranges: [[f32; 2]; BLOCKS],
    /// See [`diamond_errors`].
    pub(super) diamond_errors: Vec<u8>,
}

impl MeasuredTile {
    pub fn new(tile: Tile, layout: Layout) -> Self {
        let mut ranges = [[f32::NAN; 2]; BLOCKS];
        for block in points_within((tile.cells - 1) / BLOCK_CELLS) {
            let origin = block * BLOCK_CELLS;
            let cells = (tile.cells - origin).min(UVec2::splat(BLOCK_CELLS));
            if points_within(cells - 1).any(|cell| tile.is_ground(origin + cell)) {
                let index = block.y * BLOCKS_PER_SIDE + block.x;
                ranges[index as usize] = height_range(&tile, origin, cells);
            }
        }
        Self {
            ranges,
            diamond_errors: diamond_errors(&tile, layout),
            tile,
        }
    }

    /// The summary of the block at `index`, or `None` if it has no ground.
    pub(super) fn summary(&self, index: usize) -> Option<BlockSummary> {
        let [low, high] = self.ranges[index];
        if low.is_nan() {
            return None;
        }

        // The errors were measured with real heights. Vertices that are off by the tolerance move
        // the surface by no more than that.
        let tolerance = self.tile.tolerance();
        let errors = self.tile.errors[index].map(|errors| errors.map(|error| error + tolerance));

        // Every sample is within the residual of the surface through the block's points.
        let [[residual, ..], _] = errors;
        Some(BlockSummary {
            errors,
            range: [low - residual, high + residual],
        })
    }
}

/// The lowest and highest of the points near data, in the rectangle of `cells` from `origin`.
#[inline]
fn height_range(tile: &Tile, origin: UVec2, cells: UVec2) -> [f32; 2] {
    let mut low = f32::INFINITY;
    let mut high = f32::NEG_INFINITY;
    for y in 0..=cells.y {
        let start = point_index(origin + UVec2::new(0, y));
        let row = start..start + cells.x as usize + 1;
        for (&height, &is_near_data) in tile.heights[row.clone()].iter().zip(&tile.near_data[row]) {
            // Comparisons are faster than `f32::min` and `f32::max`, which must allow for NaN.
            if is_near_data {
                low = if height < low { height } else { low };
                high = if height > high { height } else { high };
            }
        }
    }
    [low, high]
}
