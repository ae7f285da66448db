//! Rows of one level's lattice, with the holes filled.

use std::ops::Range;

use glam::UVec2;

use super::{anchor, points_within};
use crate::parallel;

#[derive(Default)]
pub struct Level {
    /// Of the whole lattice.
    pub cells: UVec2,
    /// The rows that are held.
    pub rows: Range<u32>,
    pub heights: Vec<f32>,
    pub near_data: Vec<bool>,
}

/// The mean of the values that are not NaN; NaN if there are none.
pub fn mean(values: impl Iterator<Item = f32>) -> f32 {
    let (sum, count) = values
        .filter(|v| !v.is_nan())
        .fold((0.0, 0.0), |(sum, count), v| {
            (sum + f64::from(v), count + 1.0)
        });
    (sum / count) as f32
}

impl Level {
    /// NaN in `heights` marks a point with no data near it.
    pub fn new(cells: UVec2, first_row: u32, heights: Vec<f32>) -> Self {
        let rows = first_row..first_row + (heights.len() / (cells.x as usize + 1)) as u32;
        Self {
            cells,
            rows,
            near_data: heights.iter().map(|height| !height.is_nan()).collect(),
            heights,
        }
    }

    #[inline]
    pub fn index(&self, point: UVec2) -> usize {
        (point.y - self.rows.start) as usize * (self.cells.x as usize + 1) + point.x as usize
    }

    /// The rows of the next level that these determine. A point without a height takes the mean of its neighbours
    /// that have one, so the filler continues the nearest ground and a hole's outline is no cliff to the errors.
    pub fn coarsen(&self, snap: impl Fn(f32) -> f32 + Sync) -> Self {
        let cells = (self.cells + 1) / 2;
        let first = if self.rows.start == 0 {
            0
        } else {
            self.rows.start / 2 + 1
        };
        let end = if self.rows.end > self.cells.y {
            cells.y + 1
        } else {
            self.rows.end / 2
        };
        let height = |point: UVec2| {
            let centre = (point * 2).min(self.cells);
            if self.near_data[self.index(centre)] {
                return self.heights[self.index(centre)];
            }
            let (low, high) = (
                centre.saturating_sub(UVec2::ONE),
                (centre + 1).min(self.cells),
            );
            snap(mean(
                points_within(high - low).map(|step| self.heights[self.index(low + step)]),
            ))
        };
        let row = |index: usize| {
            (0..=cells.x)
                .map(|x| height(UVec2::new(x, first + index as u32)))
                .collect::<Vec<_>>()
        };
        Self::new(
            cells,
            first,
            parallel::map((end - first) as usize, row).concat(),
        )
    }

    /// Takes over the coarser level's filler. Points far from any data copy their anchor, as a decoder does.
    pub fn fill_from(&mut self, coarser: &Self) {
        if !self.near_data.contains(&false) {
            return;
        }
        for point in points_within(UVec2::new(self.cells.x, self.rows.len() as u32 - 1))
            .map(|step| step + UVec2::Y * self.rows.start)
        {
            let (index, above) = (self.index(point), (anchor(point, self.cells) + 1) / 2);
            if !self.near_data[index] && coarser.rows.contains(&above.y) {
                self.heights[index] = coarser.heights[coarser.index(above)];
            }
        }
    }
}
