//! The triangulations of a block on the regular grid (HyperBlock-QuadTIN, section 4.1).
//!
//! A block is drawn at one of five *relative levels*: 0 uses all of its 32 by 32 cells, and each
//! further one halves that, down to 2 by 2. A border may have the vertices of the next finer level,
//! so that the block shares whole edges with a finer neighbour and no crack opens; the block walk's
//! `adjust.rs` says when. Any of the four borders may need that, which makes 16 *border cases*:
//!
//! ```text
//!     borders = 0          EAST             SOUTH | EAST
//!
//!     +-----+-----+    +-----+-----+    +-----+-----+
//!     |     |     |    |     |     o    |     |     o
//!     +-----+-----+    +-----+-----+    +-----+-----+
//!     |     |     |    |     |     o    |     |     o      o: an extra vertex
//!     +-----+-----+    +-----+-----+    +--o--+--o--+
//! ```
//!
//! A [`Shape`] names one triangulation. It does not depend on where the block is or how large, so
//! all blocks share the same strips over the same *canonical vertices*, whose positions run from 0
//! to [`BLOCK_SPAN`].

use glam::UVec2;

use super::strip::StripBuilder;
use super::{CELL_CORNERS, points_within};

/// Cells along a block's side at relative level 0.
pub const BLOCK_CELLS: u32 = 32;
/// How many relative levels a block can be drawn at.
pub const BLOCK_LEVELS: usize = BLOCK_CELLS.ilog2() as usize;
/// The coarsest of them.
pub const MAX_RELATIVE_LEVEL: u32 = BLOCK_LEVELS as u32 - 1;
pub const BORDER_CASES: u32 = 16;
/// A block's side in canonical positions. They count half cells, because a border gains vertices
/// even at relative level 0.
pub const BLOCK_SPAN: u32 = 2 * BLOCK_CELLS;

// A border case is a set of these bits. An array with an entry for each border has the same order.
pub const SOUTH: u32 = 1;
pub const EAST: u32 = 2;
pub const NORTH: u32 = 4;
pub const WEST: u32 = 8;

/// A block's error in metres at each relative level, finest first: the furthest that a sample lies
/// from that level or any finer one, in any border case. So a finer level never has a larger error,
/// and making a block finer to suit its neighbour is always safe.
pub type LevelErrors = [f32; BLOCK_LEVELS];

/// How cells are cut in two.
///
/// ```text
///     Alternating      Uniform
///      +---+---+      +---+---+
///      | \ | / |      | / | / |
///      +---+---+      +---+---+
///      | / | \ |      | / | / |
///      +---+---+      +---+---+
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Diagonals {
    /// As the bitree cuts them.
    Alternating,
    /// As the papers on tiled blocks and on triangle ordering cut them.
    Uniform,
}

const SIDE_POINTS: u32 = BLOCK_CELLS + 1;
const GRID_VERTICES: u32 = SIDE_POINTS * SIDE_POINTS;
/// How many canonical vertices there are. First come the corners of the block's cells, row by row.
/// Then come four runs of the middles of the cells' edges: at y = 0, y = 64, x = 0 and x = 64.
pub const BLOCK_VERTICES: u32 = GRID_VERTICES + 4 * BLOCK_CELLS;

/// The index of the canonical vertex at `position`.
pub fn vertex_index(position: UVec2) -> u32 {
    let in_run = |run: u32, along: u32| GRID_VERTICES + run * BLOCK_CELLS + along / 2;
    match (position % 2).to_array() {
        [0, 0] => position.y / 2 * SIDE_POINTS + position.x / 2,
        [1, _] => in_run(position.y / BLOCK_SPAN, position.x),
        _ => in_run(2 + position.x / BLOCK_SPAN, position.y),
    }
}

/// The position of a canonical vertex: the inverse of [`vertex_index`].
pub fn vertex_position(index: u32) -> UVec2 {
    let Some(among_middles) = index.checked_sub(GRID_VERTICES) else {
        return UVec2::new(index % SIDE_POINTS, index / SIDE_POINTS) * 2;
    };
    let run = among_middles / BLOCK_CELLS;
    let along = among_middles % BLOCK_CELLS * 2 + 1;
    if run < 2 {
        UVec2::new(along, run * BLOCK_SPAN)
    } else {
        UVec2::new((run - 2) * BLOCK_SPAN, along)
    }
}

/// One triangulation of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub diagonals: Diagonals,
    pub relative_level: u32,
    /// The border case: the borders that have the vertices of the next finer level.
    pub borders: u32,
}

impl Shape {
    /// The side of a cell of the mesh level, in canonical positions.
    pub fn cell_size(&self) -> u32 {
        2 << self.relative_level
    }

    pub fn cells_per_side(&self) -> u32 {
        BLOCK_CELLS >> self.relative_level
    }

    /// Anticlockwise triangles in canonical positions, in an order that makes a short strip.
    pub fn triangles(&self) -> Vec<[UVec2; 3]> {
        let mut triangles = Vec::new();
        for triangle in self.unstitched_triangles() {
            self.stitch(triangle, &mut |_, _| false, &mut triangles);
        }
        triangles
    }

    /// Two triangles for each cell, as if no border had extra vertices.
    fn unstitched_triangles(&self) -> Vec<[UVec2; 3]> {
        let mut triangles = Vec::new();
        match self.diagonals {
            Diagonals::Alternating => {
                let [south_west, south_east, north_west, north_east] =
                    CELL_CORNERS.map(|corner| corner * BLOCK_SPAN);
                // Each split mirrors the winding, so an even number leaves it anticlockwise.
                let splits = 2 * self.cells_per_side().ilog2();
                subdivide([south_west, south_east, north_east], splits, &mut triangles);
                subdivide([north_east, north_west, south_west], splits, &mut triangles);
            }
            Diagonals::Uniform => {
                for cell in points_within(UVec2::splat(self.cells_per_side() - 1)) {
                    triangles.extend(self.uniform_halves(cell));
                }
            }
        }
        triangles
    }

    /// A cell's north-west and south-east triangles. The right angle is each one's second corner.
    pub fn uniform_halves(&self, cell: UVec2) -> [[UVec2; 3]; 2] {
        let [south_west, south_east, north_west, north_east] =
            CELL_CORNERS.map(|corner| (cell + corner) * self.cell_size());
        [
            [north_east, north_west, south_west],
            [south_west, south_east, north_east],
        ]
    }

    /// Adds half a cell to `out`, cut into a fan if it rests on a border that has extra vertices.
    /// Its right angle is `b`, so only `ab` and `bc` can lie on a border.
    ///
    /// ```text
    ///     On no such border        On one          On two, in a corner
    ///
    ///                 c                   c                   c
    ///               / |                 //|                 //|
    ///             /   |               / / |               / / o
    ///           /     |             /  /  |             /  / /|
    ///         a-------b           a---o---b           a---o---b
    /// ```
    ///
    /// Each new edge is a *crease*. The part on its left is added first, unless `swaps`, given the
    /// crease's ends, says otherwise. That lets a painter put the further part first.
    pub fn stitch(
        &self,
        [a, b, c]: [UVec2; 3],
        swaps: &mut impl FnMut(UVec2, UVec2) -> bool,
        out: &mut Vec<[UVec2; 3]>,
    ) {
        let (mut parts, crease) = if self.has_extra_vertex(a, b) {
            let extra = (a + b) / 2;
            ([[a, extra, c], [extra, b, c]], [extra, c])
        } else if self.has_extra_vertex(b, c) {
            let extra = (b + c) / 2;
            ([[a, b, extra], [a, extra, c]], [extra, a])
        } else {
            out.push([a, b, c]);
            return;
        };
        if swaps(crease[0], crease[1]) {
            parts.reverse();
        }
        for part in parts {
            self.stitch(part, swaps, out);
        }
    }

    /// Whether an edge is a whole side of a cell, on one of the borders of this case.
    fn has_extra_vertex(&self, from: UVec2, to: UVec2) -> bool {
        let lies_on = |border: u32, axis: usize, line: u32| {
            (self.borders & border) != 0 && from[axis] == line && to[axis] == line
        };
        let is_on_border = lies_on(SOUTH, 1, 0)
            || lies_on(EAST, 0, BLOCK_SPAN)
            || lies_on(NORTH, 1, BLOCK_SPAN)
            || lies_on(WEST, 0, 0);
        is_on_border && from.manhattan_distance(to) == self.cell_size()
    }
}

/// Adds what `splits` rounds of splitting make of a triangle, in the bitree's order.
fn subdivide([entry, apex, exit]: [UVec2; 3], splits: u32, out: &mut Vec<[UVec2; 3]>) {
    if splits == 0 {
        out.push([entry, apex, exit]);
        return;
    }
    let middle = (entry + exit) / 2;
    subdivide([entry, middle, apex], splits - 1, out);
    subdivide([apex, middle, exit], splits - 1, out);
}

/// A block's triangles as a single strip of [`vertex_index`] values, in the same order.
pub fn strip(triangles: &[[UVec2; 3]]) -> Vec<u32> {
    let mut strip = StripBuilder::default();
    for triangle in triangles {
        strip.push(triangle.map(vertex_index));
    }
    strip.finish()
}
