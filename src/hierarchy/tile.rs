//! One tile of the pyramid: a square of one level's lattice, with what a viewer must know before refining it.

use std::ops::Range;

use glam::UVec2;

use super::block::{BLOCK_CELLS, LevelErrors};
use super::layout::diagonal;
use super::{TILE_CELLS, TILE_POINTS, TileKey, anchor};

/// Hyper-blocks along a tile's side.
pub const BLOCKS_PER_SIDE: u32 = TILE_CELLS / BLOCK_CELLS;

/// What refines one quadrant of a tile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Child {
    /// Nothing: the quadrant is off the grid, all nodata or already at full resolution.
    Absent,
    Solid,
    /// The quadrant has nodata, whose outline finer tiles sharpen.
    Holed,
}

impl Child {
    pub(super) fn with(data: bool, nodata: bool) -> Self {
        match (data, nodata) {
            (false, _) => Self::Absent,
            (true, false) => Self::Solid,
            (true, true) => Self::Holed,
        }
    }
}

/// How much of a tile the error order has sent so far.
#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    /// From one, for the coarsest.
    pub number: u8,
    /// No fictitious height is further than this many metres from the real one.
    pub tolerance: f32,
    pub real: Vec<bool>,
}

/// Arrays have [`TILE_POINTS`] squared entries, addressed by [`point_index`], whatever `cells` is.
#[derive(Clone, Debug, PartialEq)]
pub struct Tile<Height = f32> {
    pub key: TileKey,
    pub cells: UVec2,
    /// Points over nodata hold a filler, so that coarse triangles can span a hole's outline.
    pub heights: Vec<Height>,
    /// Whether data lies less than one cell from each point; at level 0, whether the point has data.
    /// A cell is drawn when this holds at its four corners, so a coarse hole is never too large.
    pub near_data: Vec<bool>,
    /// Metres, for each block, row by row, and each kind of [`Diagonals`](super::block::Diagonals).
    pub errors: [[LevelErrors; 2]; (BLOCKS_PER_SIDE * BLOCKS_PER_SIDE) as usize],
    pub children: [Child; 4],
    /// `None` if every point is real.
    pub layer: Option<Layer>,
}

#[inline]
pub fn point_index(point: UVec2) -> usize {
    (point.y * TILE_POINTS + point.x) as usize
}

impl<Height: Copy + Default> Tile<Height> {
    pub fn blank(key: TileKey, cells: UVec2) -> Self {
        let points = (TILE_POINTS * TILE_POINTS) as usize;
        let (heights, near_data) = (vec![Height::default(); points], vec![false; points]);
        Self {
            key,
            cells,
            heights,
            near_data,
            errors: Default::default(),
            children: [Child::Absent; 4],
            layer: None,
        }
    }

    /// The same tile with its heights in another unit.
    pub fn map<Other>(&self, convert: impl Fn(Height) -> Other) -> Tile<Other> {
        Tile {
            key: self.key,
            cells: self.cells,
            heights: self.heights.iter().map(|&height| convert(height)).collect(),
            near_data: self.near_data.clone(),
            errors: self.errors,
            children: self.children,
            layer: self.layer.clone(),
        }
    }

    /// The tiles that refine this one.
    pub fn child_keys(&self) -> impl Iterator<Item = TileKey> + '_ {
        (0..4)
            .filter(|&quadrant| self.children[quadrant] != Child::Absent)
            .map(|quadrant| self.key.child(quadrant))
    }

    /// Whether the cell whose south-west corner is `cell` is drawn.
    pub fn is_ground(&self, cell: UVec2) -> bool {
        [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE]
            .iter()
            .all(|&step| self.near_data[point_index(cell + step)])
    }
}

impl Tile {
    /// The height that `parent` implies for a point: its own if it has the point, else the mean of the ends of
    /// the point's hypotenuse.
    #[inline]
    pub fn fictitious(&self, point: UVec2, parent: &Self) -> f32 {
        let anchor = anchor(point, self.cells);
        let low = self.key.in_parent(anchor);
        let [a, b] =
            diagonal(low, low, low + (point - anchor)).map(|end| parent.heights[point_index(end)]);
        a / 2.0 + b / 2.0
    }

    /// The same, for every point: this tile's child `key` before anything of it has arrived.
    pub fn fictitious_child(&self, key: TileKey, cells: UVec2) -> Self {
        let mut child = Self::blank(key, cells);
        for point in super::points_within(cells) {
            child.heights[point_index(point)] = child.fictitious(point, self);
            child.near_data[point_index(point)] =
                self.near_data[point_index(key.in_parent(anchor(point, cells)))];
        }
        child
    }
}

impl<Height> Tile<Height> {
    /// Each row's indices.
    pub fn rows(&self) -> impl Iterator<Item = Range<usize>> + use<Height> {
        let cells = self.cells;
        (0..cells.y + 1)
            .map(move |y| point_index(UVec2::new(0, y))..point_index(UVec2::new(cells.x + 1, y)))
    }

    /// Whether every point is near data.
    pub fn is_solid(&self) -> bool {
        self.rows()
            .all(|row| !bytemuck::cast_slice::<bool, u8>(&self.near_data[row]).contains(&0))
    }
}
