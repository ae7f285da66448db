//! The triangulations of a hyper-block (HyperBlock-QuadTIN, section 4.1) on the regular grid.
//!
//! Level `l` has `2 << l` cells a side. Each of a level's 16 border cases adds the next
//! level's vertices along some of the four borders, halving the triangles that rest on them.

use glam::UVec2;

use super::points_within;
use super::strip::StripBuilder;

/// Cells along a block's side at its finest level.
pub const BLOCK_CELLS: u32 = 32;
pub const BLOCK_LEVELS: usize = BLOCK_CELLS.ilog2() as usize;
pub const MAX_RELATIVE_LEVEL: u32 = BLOCK_LEVELS as u32 - 1;
pub const BORDER_CASES: u32 = 16;
/// Vertices are placed in halves of the finest cell, as a border of the finest level is halved too.
pub const BLOCK_SPAN: u32 = 2 * BLOCK_CELLS;

pub const SOUTH: u32 = 1;
pub const EAST: u32 = 2;
pub const NORTH: u32 = 4;
pub const WEST: u32 = 8;

/// For each level, coarsest first: the furthest that a sample lies from that level or any finer one, in any
/// border case, in metres. It never rises with the level, so raising a level is always safe.
pub type LevelErrors = [f32; BLOCK_LEVELS];

/// How cells are cut in two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Diagonals {
    /// As the bitree cuts them.
    Alternating,
    /// All from south-west to north-east, as tiled blocks and the triangle ordering have them.
    Uniform,
}

const SIDE_POINTS: u32 = BLOCK_CELLS + 1;
/// The canonical vertices, which every block shares: the finest level's, then the middles of its border edges.
pub const BLOCK_VERTICES: u32 = SIDE_POINTS * SIDE_POINTS + 4 * BLOCK_CELLS;

pub fn vertex_index(position: UVec2) -> u32 {
    let middles =
        |side: u32, along: u32| SIDE_POINTS * SIDE_POINTS + side * BLOCK_CELLS + along / 2;
    match (position % 2).to_array() {
        [0, 0] => position.y / 2 * SIDE_POINTS + position.x / 2,
        [1, _] => middles(position.y / BLOCK_SPAN, position.x),
        _ => middles(2 + position.x / BLOCK_SPAN, position.y),
    }
}

/// In `0..=BLOCK_SPAN`.
pub fn vertex_position(index: u32) -> UVec2 {
    let Some(middle) = index.checked_sub(SIDE_POINTS * SIDE_POINTS) else {
        return UVec2::new(index % SIDE_POINTS, index / SIDE_POINTS) * 2;
    };
    let (side, along) = (middle / BLOCK_CELLS, middle % BLOCK_CELLS * 2 + 1);
    if side < 2 {
        UVec2::new(along, side * BLOCK_SPAN)
    } else {
        UVec2::new((side - 2) * BLOCK_SPAN, along)
    }
}

/// One triangulation of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub diagonals: Diagonals,
    pub relative_level: u32,
    /// The borders that have the next level's vertices.
    pub borders: u32,
}

impl Shape {
    /// A cell's side, in `0..=BLOCK_SPAN`.
    pub fn cell(&self) -> u32 {
        2 << self.relative_level
    }

    pub fn cells_per_side(&self) -> u32 {
        BLOCK_CELLS >> self.relative_level
    }

    /// Anticlockwise triangles in `0..=BLOCK_SPAN`, in an order that makes a short strip.
    pub fn triangles(&self) -> Vec<[UVec2; 3]> {
        let mut basic = Vec::new();
        if self.diagonals == Diagonals::Alternating {
            // Each split mirrors the winding, and the depth is even.
            let [south_west, south_east, north_east, north_west] =
                [UVec2::ZERO, UVec2::X, UVec2::ONE, UVec2::Y].map(|corner| corner * BLOCK_SPAN);
            sierpinski(
                [south_west, south_east, north_east],
                2 * self.cells_per_side().ilog2(),
                &mut basic,
            );
            sierpinski(
                [north_east, north_west, south_west],
                2 * self.cells_per_side().ilog2(),
                &mut basic,
            );
        } else {
            basic.extend(
                points_within(UVec2::splat(self.cells_per_side() - 1))
                    .flat_map(|cell| self.uniform_halves(cell)),
            );
        }
        let mut triangles = Vec::new();
        for triangle in basic {
            self.stitch(triangle, &mut |_, _| false, &mut triangles);
        }
        triangles
    }

    /// A cell's north-west and south-east triangles.
    pub fn uniform_halves(&self, cell: UVec2) -> [[UVec2; 3]; 2] {
        let [a, b, c, d] = [UVec2::ZERO, UVec2::X, UVec2::ONE, UVec2::Y]
            .map(|corner| (cell + corner) * self.cell());
        [[c, d, a], [a, b, c]]
    }

    /// Adds a triangle, as a fan if it rests on a border that has the next level's vertices. Its first two sides
    /// are the ones that may. `swaps` is given each crease, and says whether the part on its left goes second.
    pub fn stitch(
        &self,
        [a, b, c]: [UVec2; 3],
        swaps: &mut impl FnMut(UVec2, UVec2) -> bool,
        out: &mut Vec<[UVec2; 3]>,
    ) {
        let is_halved = |from: UVec2, to: UVec2| {
            let on = |border, axis: usize, line| {
                self.borders & border != 0 && from[axis] == line && to[axis] == line
            };
            let is_extended = on(SOUTH, 1, 0)
                || on(EAST, 0, BLOCK_SPAN)
                || on(NORTH, 1, BLOCK_SPAN)
                || on(WEST, 0, 0);
            is_extended && from.manhattan_distance(to) == self.cell()
        };
        let (mut parts, crease) = if is_halved(a, b) {
            ([[a, (a + b) / 2, c], [(a + b) / 2, b, c]], ((a + b) / 2, c))
        } else if is_halved(b, c) {
            ([[a, b, (b + c) / 2], [a, (b + c) / 2, c]], ((b + c) / 2, a))
        } else {
            return out.push([a, b, c]);
        };
        if swaps(crease.0, crease.1) {
            parts.reverse();
        }
        parts
            .into_iter()
            .for_each(|part| self.stitch(part, swaps, out));
    }
}

/// Walks a triangle's descendants from one end of its hypotenuse to the other.
fn sierpinski([entry, apex, exit]: [UVec2; 3], depth: u32, path: &mut Vec<[UVec2; 3]>) {
    if depth == 0 {
        return path.push([entry, apex, exit]);
    }
    let middle = (entry + exit) / 2;
    sierpinski([entry, middle, apex], depth - 1, path);
    sierpinski([apex, middle, exit], depth - 1, path);
}

/// A block's triangles as a single strip of [`vertex_index`] values, in the same order.
pub fn strip(triangles: &[[UVec2; 3]]) -> Vec<u32> {
    let mut strip = StripBuilder::default();
    triangles
        .iter()
        .for_each(|triangle| strip.push(triangle.map(vertex_index)));
    strip.finish()
}
