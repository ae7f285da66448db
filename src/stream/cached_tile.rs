//! One tile in the cache: its heights, real or fictitious, and how accurate each is. `cache.rs`
//! describes the states that a tile goes through.

use std::cell::Cell;

use glam::{IVec2, UVec2};

use crate::hierarchy::block::{BLOCK_CELLS, LevelErrors};
use crate::hierarchy::{BLOCKS_PER_SIDE, TILE_CELLS, Tile, anchor, point_index, points_within};

/// How close a height is known to be to the real one; larger is closer. Between [`INTERPOLATED`]
/// and [`REAL`], it is the number of the layer that left the height fictitious but within its
/// tolerance.
type Accuracy = u8;
/// The cache made the height up from the parent's.
const INTERPOLATED: Accuracy = 0;
const REAL: Accuracy = Accuracy::MAX;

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

/// A tile that has arrived, or a placeholder for one.
pub struct CachedTile {
    /// In a placeholder, only the key, the cells and the heights mean anything.
    pub tile: Tile,
    /// Whether the decoder has delivered the tile, and it has not been evicted since.
    pub arrived: bool,
    /// Whether the file at the tile's own address has come. In the error order, a tile can arrive
    /// in part before that, with the files above.
    pub has_its_file: bool,
    /// The cache's revision when the tile last arrived.
    pub revision: u64,
    /// The cache's revision when the tile's heights, or its neighbours', last changed.
    pub changed: u64,
    /// The last frame that asked for the tile.
    pub(super) last_used: Cell<u32>,
    /// The tile's share of the cache's count of points received.
    pub(super) points_received: u64,
    /// The accuracy of each height. A height never gives way to a less accurate one, so each stays
    /// within the tolerance of its tile.
    accuracy: Vec<Accuracy>,
    blocks: [Option<BlockSummary>; (BLOCKS_PER_SIDE * BLOCKS_PER_SIDE) as usize],
}

impl CachedTile {
    /// Makes a placeholder from a `blank` tile. [`Self::follow_parent`] gives it its heights.
    pub(super) fn new(blank: Tile, changed: u64, frame: u32) -> Self {
        Self {
            accuracy: vec![INTERPOLATED; blank.heights.len()],
            tile: blank,
            arrived: false,
            has_its_file: false,
            revision: 0,
            changed,
            last_used: Cell::new(frame),
            points_received: 0,
            blocks: Default::default(),
        }
    }

    /// The tile's blocks, row by row. One that is off the grid or has no ground is `None`.
    pub fn blocks(&self) -> &[Option<BlockSummary>] {
        &self.blocks
    }

    /// How far its heights may be from the real ones, in metres. It is zero in the level order.
    pub fn tolerance(&self) -> f32 {
        tolerance_of(&self.tile)
    }

    /// Whether the tile has arrived with all its heights real.
    pub fn is_complete(&self) -> bool {
        self.arrived && self.tolerance() == 0.0
    }

    /// Takes the decoded tile, or a later layer of it. `top_level` is the pyramid's, and `revision`
    /// the cache's. Returns how many points are real for the first time.
    pub(super) fn receive(&mut self, mut tile: Tile, top_level: u32, revision: u64) -> u64 {
        let new_points = self.merge_into(&mut tile);
        self.points_received += new_points;

        let positions = points_within(UVec2::splat(BLOCKS_PER_SIDE - 1));
        for (block, position) in self.blocks.iter_mut().zip(positions) {
            *block = summarise_block(&tile, position);
        }

        // Layer 1 is in the top level's file, and each later layer is in files one level finer.
        self.has_its_file = match &tile.layer {
            Some(layer) => u32::from(layer.number) + tile.key.level > top_level,
            None => true,
        };
        self.tile = tile;
        self.arrived = true;
        self.revision = revision;
        new_points
    }

    /// Leaves the more accurate of each height in `incoming`, which is about to replace the cached
    /// tile. Returns how many points near data are real for the first time.
    fn merge_into(&mut self, incoming: &mut Tile) -> u64 {
        let mut new_points = 0;
        for row in incoming.rows() {
            // In the level order every height is real, so a row is done at once. The count uses `&`
            // so that it has no branch and vectorises.
            let Some(layer) = &incoming.layer else {
                let accuracies = &mut self.accuracy[row.clone()];
                new_points += accuracies
                    .iter()
                    .zip(&incoming.near_data[row])
                    .filter(|&(&accuracy, &is_near_data)| is_near_data & (accuracy != REAL))
                    .count() as u64;
                accuracies.fill(REAL);
                continue;
            };

            for index in row {
                let cached = self.accuracy[index];
                let offered = if layer.real[index] {
                    REAL
                } else {
                    layer.number
                };
                if offered < cached {
                    incoming.heights[index] = self.tile.heights[index];
                    continue;
                }
                if offered == REAL && cached != REAL && incoming.near_data[index] {
                    new_points += 1;
                }
                self.accuracy[index] = offered;
            }
        }
        new_points
    }

    /// Takes those points of the common edge that `neighbour` has more accurately. This tile lies
    /// on the neighbour's `side`.
    pub(super) fn take_edge(&mut self, neighbour: &Self, side: IVec2) {
        // An eastern or northern edge with a tile beyond it is always a full tile from the origin.
        let edge_start = |side: IVec2| side.max(IVec2::ZERO).as_uvec2() * TILE_CELLS;
        let their_start = edge_start(side);
        let own_start = edge_start(-side);
        let edge = neighbour.tile.cells * side.perp().abs().as_uvec2();

        for along in points_within(edge) {
            let from = point_index(their_start + along);
            let to = point_index(own_start + along);
            if neighbour.accuracy[from] > self.accuracy[to] {
                self.tile.heights[to] = neighbour.tile.heights[from];
                self.accuracy[to] = neighbour.accuracy[from];
            }
        }
    }

    /// Takes the shared points that the parent has more accurately, and interpolates afresh all the
    /// points for which nothing has arrived.
    pub(super) fn follow_parent(&mut self, parent: &Self) {
        let key = self.tile.key;
        let cells = self.tile.cells;
        for point in points_within(cells) {
            let index = point_index(point);
            let is_inherited = anchor(point, cells) == point;
            let offered = if is_inherited {
                parent.accuracy[point_index(key.in_parent(point))]
            } else {
                INTERPOLATED
            };
            if self.accuracy[index] == INTERPOLATED || offered > self.accuracy[index] {
                self.tile.heights[index] = self.tile.fictitious(point, &parent.tile);
                self.accuracy[index] = offered;
            }
        }
    }
}

#[inline]
fn tolerance_of(tile: &Tile) -> f32 {
    tile.layer.as_ref().map_or(0.0, |layer| layer.tolerance)
}

/// `block` is counted in blocks from the tile's south-west. Returns `None` if it has no ground.
fn summarise_block(tile: &Tile, block: UVec2) -> Option<BlockSummary> {
    let origin = block * BLOCK_CELLS;
    let cells = tile
        .cells
        .saturating_sub(origin)
        .min(UVec2::splat(BLOCK_CELLS));
    let has_ground = cells.min_element() > 0
        && points_within(cells - 1).any(|cell| tile.is_ground(origin + cell));
    if !has_ground {
        return None;
    }

    // The errors were measured with real heights. Vertices that are off by the tolerance move the
    // surface by no more than that.
    let tolerance = tolerance_of(tile);
    let errors = tile.errors[(block.y * BLOCKS_PER_SIDE + block.x) as usize]
        .map(|errors| errors.map(|error| error + tolerance));

    // Every sample is within the residual of the surface through the block's points.
    let [low, high] = height_range(tile, origin, cells);
    let [[residual, ..], _] = errors;
    Some(BlockSummary {
        errors,
        range: [low - residual, high + residual],
    })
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
