//! One tile in the cache: its heights, real or fictitious, and how far each is trusted.

use std::cell::Cell;

use glam::{IVec2, UVec2};

use crate::hierarchy::block::{BLOCK_CELLS, LevelErrors};
use crate::hierarchy::{BLOCKS_PER_SIDE, TILE_CELLS, Tile, anchor, point_index, points_within};

const REAL: u8 = u8::MAX;

/// What selection needs to know of a hyper-block that has ground.
#[derive(Clone, Copy, Debug)]
pub struct BlockSummary {
    /// For each kind of [`Diagonals`](crate::hierarchy::block::Diagonals).
    pub errors: [LevelErrors; 2],
    /// Every sample under the block lies between these heights.
    pub range: [f32; 2],
}

impl BlockSummary {
    /// No sample is further than this from the lattice that the block has.
    pub fn residual(&self) -> f32 {
        let [[finest, ..], _] = self.errors;
        finest
    }
}

/// One tile's place in the cache. It exists once the tile has arrived, or a neighbour has given it an edge.
pub struct CachedTile {
    /// Only `heights` means anything until the tile has arrived.
    pub tile: Tile,
    pub arrived: bool,
    /// In the error order, a tile can also arrive in part with the files above its own.
    pub has_its_file: bool,
    /// The cache's revision when the tile last arrived.
    pub revision: u64,
    /// The same for when its heights, or its neighbours', last changed.
    pub changed: u64,
    /// The frame that last asked for it.
    pub(super) used: Cell<u32>,
    /// Its share of the points received.
    pub(super) points: u64,
    /// For each height: zero if it is made up here, `REAL`, or else the number of the layer that it came with.
    /// A height only gives way to a more trusted one, so each stays within the tolerance of its tile.
    trust: Vec<u8>,
    blocks: [Option<BlockSummary>; (BLOCKS_PER_SIDE * BLOCKS_PER_SIDE) as usize],
}

impl CachedTile {
    /// For a `blank` tile, which is yet to be [refined](Self::refine).
    pub(super) fn new(blank: Tile, changed: u64, frame: u32) -> Self {
        Self {
            trust: vec![0; blank.heights.len()],
            tile: blank,
            arrived: false,
            has_its_file: false,
            revision: 0,
            changed,
            used: Cell::new(frame),
            points: 0,
            blocks: Default::default(),
        }
    }

    pub fn blocks(&self) -> &[Option<BlockSummary>] {
        &self.blocks
    }

    /// How far its heights may be from the real ones, in metres: zero but in the error order.
    pub fn tolerance(&self) -> f32 {
        self.tile
            .layer
            .as_ref()
            .map_or(0.0, |layer| layer.tolerance)
    }

    pub fn is_complete(&self) -> bool {
        self.arrived && self.tolerance() == 0.0
    }

    /// Takes the tile, or a later layer of it, in a pyramid whose top level is `top`. Returns the points that are new.
    pub(super) fn receive(&mut self, mut tile: Tile, top: u32, revision: u64) -> u64 {
        let points = self.merge(&mut tile);
        for (block, position) in self
            .blocks
            .iter_mut()
            .zip(points_within(UVec2::splat(BLOCKS_PER_SIDE - 1)))
        {
            *block = summarise(&tile, position);
        }
        self.has_its_file = tile
            .layer
            .as_ref()
            .is_none_or(|layer| u32::from(layer.number) + tile.key.level > top);
        (self.tile, self.arrived, self.revision) = (tile, true, revision);
        self.points += points;
        points
    }

    /// Takes the common edge's more trusted points from a neighbour that has this lattice on its `side`.
    pub(super) fn take_edge(&mut self, giver: &Self, side: IVec2) {
        let [there, here] = [side, -side].map(|side| side.max(IVec2::ZERO).as_uvec2() * TILE_CELLS);
        for along in points_within(giver.tile.cells * side.perp().abs().as_uvec2()) {
            let (from, to) = (point_index(there + along), point_index(here + along));
            if giver.trust[from] > self.trust[to] {
                (self.tile.heights[to], self.trust[to]) =
                    (giver.tile.heights[from], giver.trust[from]);
            }
        }
    }

    /// Keeps in `tile` the more trusted of each height, and returns how many points are real for the first time.
    fn merge(&mut self, tile: &mut Tile) -> u64 {
        let mut points = 0;
        for row in tile.rows() {
            let Some(layer) = &tile.layer else {
                let new = self.trust[row.clone()]
                    .iter()
                    .zip(&tile.near_data[row.clone()]);
                points += new
                    .filter(|&(&trust, &is_near)| is_near & (trust != REAL))
                    .count() as u64;
                self.trust[row].fill(REAL);
                continue;
            };
            for index in row {
                let trust = if layer.real[index] {
                    REAL
                } else {
                    layer.number
                };
                if trust < self.trust[index] {
                    tile.heights[index] = self.tile.heights[index];
                } else {
                    points += u64::from(
                        trust == REAL && self.trust[index] != REAL && tile.near_data[index],
                    );
                    self.trust[index] = trust;
                }
            }
        }
        points
    }

    /// Inherits the parent's points and makes up the others that have not arrived.
    pub(super) fn refine(&mut self, parent: &Self) {
        let (key, cells) = (self.tile.key, self.tile.cells);
        for point in points_within(cells) {
            let (index, is_inherited) = (point_index(point), anchor(point, cells) == point);
            let offered = if is_inherited {
                parent.trust[point_index(key.in_parent(point))]
            } else {
                0
            };
            if self.trust[index] == 0 || offered > self.trust[index] {
                (self.tile.heights[index], self.trust[index]) =
                    (self.tile.fictitious(point, &parent.tile), offered);
            }
        }
    }
}

fn summarise(tile: &Tile, block: UVec2) -> Option<BlockSummary> {
    let origin = block * BLOCK_CELLS;
    let cells = tile
        .cells
        .saturating_sub(origin)
        .min(UVec2::splat(BLOCK_CELLS));
    if cells.min_element() == 0
        || !points_within(cells - 1).any(|cell| tile.is_ground(origin + cell))
    {
        return None;
    }
    // Vertices that are off by the tolerance move the surface by no more.
    let tolerance = tile.layer.as_ref().map_or(0.0, |layer| layer.tolerance);
    let errors = tile.errors[(block.y * BLOCKS_PER_SIDE + block.x) as usize]
        .map(|errors| errors.map(|error| error + tolerance));
    let (mut low, mut high) = (f32::INFINITY, f32::NEG_INFINITY);
    for y in 0..=cells.y {
        let start = point_index(origin + UVec2::new(0, y));
        let row = start..start + cells.x as usize + 1;
        for (&height, &is_near) in tile.heights[row.clone()].iter().zip(&tile.near_data[row]) {
            if is_near {
                (low, high) = (
                    if height < low { height } else { low },
                    if height > high { height } else { high },
                );
            }
        }
    }
    // No sample is further from the lattice than the finest level's error.
    let [[finest, ..], _] = errors;
    Some(BlockSummary {
        errors,
        range: [low - finest, high + finest],
    })
}
