//! The true error of every block at every relative level, measured against every source sample.
//!
//! Little of that needs measuring. A block at relative level `r` has the same triangles as its four
//! children at `r + 1`, so it takes the largest of their errors. Only its coarsest relative level
//! is new. The blocks of level 0 have no children, and measure all of theirs but relative level 0.
//! That one has every sample as a vertex, so it counts as exact, though packing rounds its heights.

use glam::UVec2;

use super::block::{
    BLOCK_CELLS, BLOCK_LEVELS, BORDER_CASES, Diagonals, LevelErrors, MAX_RELATIVE_LEVEL, Shape,
};
use super::raster::{HeightRows, Search};
use super::{CELL_CORNERS, Layout, points_within};
use crate::parallel;

/// In metres. Anything less is rounding in a plane's equation, which must not make an exact fit
/// look inexact.
const LEAST_ERROR: f64 = 1e-7;

/// The errors of one level's blocks, row by row.
struct ErrorGrid {
    /// How many blocks there are each way.
    blocks: UVec2,
    errors: Vec<LevelErrors>,
}

impl ErrorGrid {
    fn new(cells: UVec2) -> Self {
        let blocks = (cells + (BLOCK_CELLS - 1)) / BLOCK_CELLS;
        Self {
            blocks,
            errors: vec![LevelErrors::default(); blocks.element_product() as usize],
        }
    }

    fn index(&self, block: UVec2) -> usize {
        (block.y * self.blocks.x + block.x) as usize
    }

    /// Zero for a block off the grid.
    fn get(&self, block: UVec2) -> LevelErrors {
        if block.cmplt(self.blocks).all() {
            self.errors[self.index(block)]
        } else {
            LevelErrors::default()
        }
    }
}

/// The errors of all of a terrain's blocks, with one kind of diagonals.
pub struct BlockErrors {
    layout: Layout,
    /// For each relative level, every triangle that occurs in any border case.
    triangles: [Vec<[UVec2; 3]>; BLOCK_LEVELS],
    /// One for each level of the pyramid.
    grids: Vec<ErrorGrid>,
}

impl BlockErrors {
    pub fn new(layout: Layout, diagonals: Diagonals) -> Self {
        let triangles = std::array::from_fn(|relative_level| match relative_level {
            // This one is the data itself at level 0, and is taken from the children above that.
            0 => Vec::new(),
            _ => triangles_of_all_cases(diagonals, relative_level as u32),
        });
        let grids = (0..=layout.top())
            .map(|level| ErrorGrid::new(layout.cells(level)))
            .collect();
        Self {
            layout,
            triangles,
            grids,
        }
    }

    /// The errors of a block, counted in blocks of `level`, after [`Self::finish`].
    pub fn get(&self, level: u32, block: UVec2) -> LevelErrors {
        self.grids[level as usize].get(block)
    }

    /// Takes in some rows of samples, which start and end on borders of level 0's blocks.
    /// `vertex_height` gives the height that a vertex over a sample is drawn at.
    pub fn measure(&mut self, rows: HeightRows, vertex_height: impl Fn(UVec2) -> f32 + Sync) {
        for level in 0..=self.layout.top() {
            let grid = &self.grids[level as usize];
            let first_row = (rows.first >> level) / BLOCK_CELLS;
            let last_row = ((rows.last - 1) >> level) / BLOCK_CELLS;
            let start = grid.index(UVec2::new(0, first_row));
            let end = grid.index(UVec2::new(0, last_row + 1));
            let measured = parallel::map(end - start, |offset| {
                let index = (start + offset) as u32;
                let block = UVec2::new(index % grid.blocks.x, index / grid.blocks.x);
                self.measure_block(level, block, rows, &vertex_height)
            });
            self.grids[level as usize].errors[start..end].copy_from_slice(&measured);
        }
    }

    /// A block's errors so far, raised by the samples that `rows` has under it.
    fn measure_block(
        &self,
        level: u32,
        block: UVec2,
        rows: HeightRows,
        vertex_height: &impl Fn(UVec2) -> f32,
    ) -> LevelErrors {
        let origin = (block * BLOCK_CELLS) << level;
        let sample_under = |vertex: UVec2| {
            // Canonical positions count half cells.
            (origin + ((vertex << level) >> 1u32)).min(self.layout.last())
        };
        let finest_measured = if level == 0 { 1 } else { MAX_RELATIVE_LEVEL };

        let mut errors = self.get(level, block);
        let by_relative_level = errors.iter_mut().zip(&self.triangles);
        for (error, triangles) in by_relative_level.skip(finest_measured as usize) {
            for triangle in triangles {
                let corners = triangle.map(sample_under);
                *error = raised_error(*error, rows, corners, corners.map(vertex_height));
            }
        }
        errors
    }

    /// After all the rows: passes errors from children to parents, and from finer relative levels
    /// to coarser ones.
    pub fn finish(&mut self) {
        for level in 0..self.grids.len() {
            for block in points_within(self.grids[level].blocks - 1) {
                let mut errors = self.grids[level].get(block);
                if level > 0 {
                    for step in CELL_CORNERS {
                        let of_child = self.grids[level - 1].get(block * 2 + step);
                        for (error, &child_error) in errors.iter_mut().zip(&of_child[1..]) {
                            *error = error.max(child_error);
                        }
                    }
                }
                for relative_level in 1..BLOCK_LEVELS {
                    errors[relative_level] = errors[relative_level].max(errors[relative_level - 1]);
                }
                let index = self.grids[level].index(block);
                self.grids[level].errors[index] = errors;
            }
        }
    }
}

fn triangles_of_all_cases(diagonals: Diagonals, relative_level: u32) -> Vec<[UVec2; 3]> {
    let mut triangles = Vec::new();
    for borders in 0..BORDER_CASES {
        let shape = Shape {
            diagonals,
            relative_level,
            borders,
        };
        triangles.extend(shape.triangles());
    }
    triangles.sort_unstable_by_key(|triangle| triangle.map(|corner| (corner.y, corner.x)));
    triangles.dedup();
    triangles
}

/// The larger of `error` and a triangle's distance from the samples under it.
#[inline]
fn raised_error(error: f32, rows: HeightRows, corners: [UVec2; 3], heights: [f32; 3]) -> f32 {
    let [a, b, c] = corners.map(|corner| corner.as_dvec2());
    // The grid's edge flattens the triangles beyond it.
    if (b - a).perp_dot(c - a) == 0.0 {
        return error;
    }
    let search = Search {
        beyond: f64::from(error).max(LEAST_ERROR),
        enough: f64::INFINITY,
        // A vertex is drawn at its rounded height, so it is off its own sample too.
        skips_corners: false,
    };
    match rows.furthest([a, b, c], heights.map(f64::from), search) {
        Some(furthest) => furthest.error as f32,
        None => error,
    }
}
