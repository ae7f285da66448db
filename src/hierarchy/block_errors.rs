//! The true error of every level of every hyper-block, measured against every source sample.

use glam::UVec2;

use super::block::{BLOCK_CELLS, BORDER_CASES, Diagonals, LevelErrors, MAX_RELATIVE_LEVEL, Shape};
use super::raster::{Rows, triangle_error};
use super::{Layout, points_within};
use crate::parallel;

/// One pyramid level's blocks, row by row.
pub struct ErrorGrid {
    blocks: UVec2,
    errors: Vec<LevelErrors>,
}

impl ErrorGrid {
    /// Zero for a block off the grid.
    pub fn get(&self, block: UVec2) -> LevelErrors {
        let inside = block.cmplt(self.blocks).all();
        if inside {
            self.errors[(block.y * self.blocks.x + block.x) as usize]
        } else {
            LevelErrors::default()
        }
    }
}

/// A level's triangles in all 16 cases.
fn all_cases(diagonals: Diagonals, relative_level: u32) -> Vec<[UVec2; 3]> {
    let mut triangles: Vec<_> = (0..BORDER_CASES)
        .flat_map(|borders| {
            Shape {
                diagonals,
                relative_level,
                borders,
            }
            .triangles()
        })
        .collect();
    triangles.sort_unstable_by_key(|triangle| triangle.map(|corner| (corner.y, corner.x)));
    triangles.dedup();
    triangles
}

/// Each pyramid level's errors with one kind of diagonals, finest first.
pub struct BlockErrors {
    layout: Layout,
    shapes: Vec<Vec<[UVec2; 3]>>,
    pub grids: Vec<ErrorGrid>,
}

impl BlockErrors {
    pub fn new(layout: Layout, diagonals: Diagonals) -> Self {
        let grid = |level| {
            let blocks = (layout.cells(level) + (BLOCK_CELLS - 1)) / BLOCK_CELLS;
            ErrorGrid {
                blocks,
                errors: vec![LevelErrors::default(); blocks.element_product() as usize],
            }
        };
        Self {
            layout,
            shapes: (1..=MAX_RELATIVE_LEVEL)
                .rev()
                .map(|level| all_cases(diagonals, level))
                .collect(),
            grids: (0..=layout.top()).map(grid).collect(),
        }
    }

    /// Takes in some rows of samples. A block's level n is its four children's level n - 1, so above the smallest
    /// blocks only the coarsest level is measured. The rows start and end on the smallest blocks' borders.
    pub fn measure(&mut self, rows: Rows, vertex_height: impl Fn(UVec2) -> f32 + Sync) {
        for (level, grid) in (0u32..).zip(&mut self.grids) {
            let [first, last] =
                [rows.first, rows.range().end - 2].map(|y| (y >> level) / BLOCK_CELLS);
            let (start, shapes) = (
                (first * grid.blocks.x) as usize,
                &self.shapes[..if level == 0 { self.shapes.len() } else { 1 }],
            );
            let measured = parallel::map(((last + 1 - first) * grid.blocks.x) as usize, |index| {
                let position = UVec2::new(
                    index as u32 % grid.blocks.x,
                    first + index as u32 / grid.blocks.x,
                );
                let place = |vertex: UVec2| {
                    (((position * BLOCK_CELLS) << level) + ((vertex << level) >> 1u32))
                        .min(self.layout.last())
                };
                let mut errors = grid.errors[start + index];
                for (error, shape) in errors.iter_mut().rev().zip(shapes) {
                    let placed = shape.iter().map(|triangle| triangle.map(place));
                    *error = placed
                        .map(|corners| triangle_error(rows, corners, corners.map(&vertex_height)))
                        .fold(*error, f32::max);
                }
                errors
            });
            grid.errors[start..][..measured.len()].copy_from_slice(&measured);
        }
    }

    /// After all the rows: passes errors up from children to parents, and from finer levels to coarser.
    pub fn finish(&mut self) {
        for level in 0..self.grids.len() {
            let (finer, [grid, ..]) = self.grids.split_at_mut(level) else {
                continue;
            };
            for (errors, position) in grid.errors.iter_mut().zip(points_within(grid.blocks - 1)) {
                for child in finer.last().into_iter().flat_map(|finer| {
                    points_within(UVec2::ONE).map(move |step| finer.get(position * 2 + step))
                }) {
                    errors
                        .iter_mut()
                        .zip(&child[1..])
                        .for_each(|(error, child)| *error = error.max(*child));
                }
                (1..errors.len())
                    .for_each(|coarser| errors[coarser] = errors[coarser].max(errors[coarser - 1]));
            }
        }
    }
}
