//! Addressing: which samples make up each level's lattice, and which tile holds them.
//!
//! Level 0 is the grid; level `l` keeps every `2^l`-th sample. A lattice point that would fall past the grid's
//! last row or column is moved onto it, so every level covers exactly the grid's extent with real samples and
//! only its last cells are narrower.

use glam::{DVec2, UVec2};

/// Cells along a full tile's side.
pub const TILE_CELLS: u32 = 128;
/// Points along a full tile's side. Neighbours both hold the points of the edge between them.
pub const TILE_POINTS: u32 = TILE_CELLS + 1;
/// The root is a quarter of a tile at most, so that the first picture needs few bytes.
const ROOT_CELLS: u32 = TILE_CELLS / 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TileKey {
    pub level: u32,
    /// Counted in tiles of this level from the south-west.
    pub position: UVec2,
}

impl TileKey {
    pub fn parent(self) -> Self {
        Self {
            level: self.level + 1,
            position: self.position / 2,
        }
    }

    /// The tile that refines a quadrant: 0 south-west, 1 south-east, 2 north-west, 3 north-east.
    pub fn child(self, quadrant: usize) -> Self {
        let offset = UVec2::new(quadrant as u32 & 1, quadrant as u32 >> 1);
        Self {
            level: self.level - 1,
            position: self.position * 2 + offset,
        }
    }

    /// Which quadrant of its parent this tile refines.
    pub fn quadrant(self) -> usize {
        (self.position.x % 2 + self.position.y % 2 * 2) as usize
    }

    /// The south-west point, on this level's lattice.
    pub fn origin(self) -> UVec2 {
        self.position * TILE_CELLS
    }

    /// The point of the parent tile that `point` of this one coincides with, if it is its own [`anchor`].
    pub fn in_parent(self, point: UVec2) -> UVec2 {
        self.position % 2 * (TILE_CELLS / 2) + (point + 1) / 2
    }
}

/// The shape of the pyramid over a grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    last: UVec2,
    top: u32,
}

impl Layout {
    /// `size` is in samples, at least 2 by 2.
    pub fn new(size: UVec2) -> Self {
        let last = size - 1;
        Self {
            last,
            top: last
                .max_element()
                .div_ceil(ROOT_CELLS)
                .next_power_of_two()
                .ilog2(),
        }
    }

    /// The north-east sample.
    pub fn last(&self) -> UVec2 {
        self.last
    }

    /// The coarsest level.
    pub fn top(&self) -> u32 {
        self.top
    }

    pub fn root(&self) -> TileKey {
        TileKey {
            level: self.top,
            position: UVec2::ZERO,
        }
    }

    pub fn cells(&self, level: u32) -> UVec2 {
        (self.last + ((1 << level) - 1)) >> level
    }

    pub fn tiles(&self, level: u32) -> UVec2 {
        (self.cells(level) + (TILE_CELLS - 1)) / TILE_CELLS
    }

    pub fn contains(&self, key: TileKey) -> bool {
        key.level <= self.top && key.position.cmplt(self.tiles(key.level)).all()
    }

    /// A tile's cells; fewer than [`TILE_CELLS`] at the grid's north and east edges.
    pub fn tile_cells(&self, key: TileKey) -> UVec2 {
        (self.cells(key.level) - key.origin()).min(UVec2::splat(TILE_CELLS))
    }

    /// The sample under a point of a level's lattice.
    pub fn sample(&self, level: u32, point: UVec2) -> UVec2 {
        (point << level).min(self.last)
    }

    /// The ends of the hypotenuse that a sample splits; `None` for the grid's corners.
    pub fn hypotenuse(&self, sample: UVec2) -> Option<[UVec2; 2]> {
        // The last row and column are on every lattice, as the first are.
        let bits = UVec2::select(sample.cmpeq(self.last), UVec2::ZERO, sample);
        let stride = 1u32.checked_shl((bits.x | bits.y).trailing_zeros())?;
        let (low, high) = (
            sample - (bits & stride),
            (sample + (bits & stride)).min(self.last),
        );
        Some(diagonal(low / (2 * stride), low, high))
    }

    /// The tile of `level` that a sample is read from: on a shared edge, the one to the north or east.
    pub fn tile_at(&self, level: u32, sample: UVec2) -> TileKey {
        TileKey {
            level,
            position: (sample.min(self.last - 1) >> level) / TILE_CELLS,
        }
    }
}

/// The point at or just south-west of `point` that the next coarser lattice has too, in a lattice of `cells`.
pub fn anchor(point: UVec2, cells: UVec2) -> UVec2 {
    UVec2::select(point.cmpeq(cells), point, point & !1)
}

/// Whether the bitree cuts this cell of a lattice from south-west to north-east.
pub fn rises_eastward(cell: UVec2) -> bool {
    cell.element_sum().is_multiple_of(2)
}

/// The height at `within` (0 to 1) a cell of two triangles, from its corners row by row.
#[inline]
pub fn height_in_cell(mut corners: [f32; 4], mut within: DVec2, rises_eastward: bool) -> f32 {
    if !rises_eastward {
        (within.x, corners) = (
            1.0 - within.x,
            [corners[1], corners[0], corners[3], corners[2]],
        );
    }
    let (far, near) = (within.max_element(), within.min_element());
    let apex = if within.x > within.y {
        corners[1]
    } else {
        corners[2]
    };
    (f64::from(corners[0]) * (1.0 - far)
        + f64::from(apex) * (far - near)
        + f64::from(corners[3]) * near) as f32
}

/// The ends of the cut through `cell`, whose corners are `low` and `high`. If they are in line, they are the ends.
#[inline]
pub fn diagonal(cell: UVec2, low: UVec2, high: UVec2) -> [UVec2; 2] {
    if rises_eastward(cell) {
        [low, high]
    } else {
        [UVec2::new(low.x, high.y), UVec2::new(high.x, low.y)]
    }
}
