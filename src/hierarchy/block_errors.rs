//! The true error of every level of every hyper-block, measured against every source sample.

use glam::UVec2;

use super::Layout;
use super::block::{BLOCK_CELLS, BORDER_CASES, Diagonals, FINEST_LEVEL, LevelErrors, Shape};
use super::raster::triangle_error;
use crate::{parallel, terrain::Terrain};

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
fn all_cases(diagonals: Diagonals, level: u32) -> Vec<[UVec2; 3]> {
    let mut triangles: Vec<_> =
        (0..BORDER_CASES).flat_map(|borders| Shape { diagonals, level, borders }.triangles()).collect();
    triangles.sort_unstable_by_key(|triangle| triangle.map(|corner| (corner.y, corner.x)));
    triangles.dedup();
    triangles
}

/// The errors of each pyramid level, finest first, when vertices stand at `vertex_height`.
pub fn measure(
    terrain: &Terrain,
    diagonals: Diagonals,
    vertex_height: impl Fn(UVec2) -> f32 + Sync,
) -> Vec<ErrorGrid> {
    let layout = Layout::new(terrain.size());
    let shapes: Vec<_> = (0..FINEST_LEVEL).map(|level| all_cases(diagonals, level)).collect();
    let mut grids: Vec<ErrorGrid> = Vec::new();
    for level in 0..=layout.top() {
        let blocks = (layout.cells(level) + (BLOCK_CELLS - 1)) / BLOCK_CELLS;
        let errors = parallel::map(blocks.element_product() as usize, |index| {
            let position = UVec2::new(index as u32 % blocks.x, index as u32 / blocks.x);
            let place = |vertex: UVec2| {
                (((position * BLOCK_CELLS) << level) + ((vertex << level) >> 1u32)).min(layout.last())
            };
            let error_of = |shape: &Vec<[UVec2; 3]>| {
                let placed = shape.iter().map(|triangle| triangle.map(place));
                placed
                    .map(|corners| triangle_error(terrain, corners, corners.map(&vertex_height)))
                    .fold(0.0, f32::max)
            };
            let mut errors = LevelErrors::default();
            if let Some(finer) = grids.last() {
                // Level n here is level n - 1 of the four children, so only the coarsest is new.
                errors[0] = error_of(&shapes[0]);
                for quadrant in [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE] {
                    let child = finer.get(position * 2 + quadrant);
                    errors[1..].iter_mut().zip(child).for_each(|(error, child)| *error = error.max(child));
                }
            } else {
                errors.iter_mut().zip(&shapes).for_each(|(error, shape)| *error = error_of(shape));
            }
            for coarser in (0..FINEST_LEVEL as usize).rev() {
                errors[coarser] = errors[coarser].max(errors[coarser + 1]);
            }
            errors
        });
        grids.push(ErrorGrid { blocks, errors });
    }
    grids
}
