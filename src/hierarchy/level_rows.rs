//! Some rows of one level, and how the points in its holes get their filler.
//!
//! A coarse triangle can span the outline of a hole, so it needs a height at a corner inside the
//! hole. On the way up the pyramid, such a point takes the mean of the ground beside it
//! ([`LevelRows::coarsen`]). On the way down, the points that are still without a height copy the
//! coarser level ([`LevelRows::fill_from`]).

use std::ops::Range;

use glam::UVec2;

use super::{anchor, points_within};
use crate::parallel;

#[derive(Default)]
pub struct LevelRows {
    /// The cells of the whole level, each way.
    pub cells: UVec2,
    /// The rows that are held.
    pub rows: Range<u32>,
    pub heights: Vec<f32>,
    /// For each point, whether a sample with data is less than one cell away.
    pub near_data: Vec<bool>,
}

/// The mean of the values that are not NaN; NaN if there are none.
pub fn mean(values: impl Iterator<Item = f32>) -> f32 {
    let mut sum = 0.0;
    let mut count = 0.0;
    for value in values.filter(|value| !value.is_nan()) {
        sum += f64::from(value);
        count += 1.0;
    }
    (sum / count) as f32
}

impl LevelRows {
    /// NaN in `heights` marks a point with no data near it.
    pub fn new(cells: UVec2, first_row: u32, heights: Vec<f32>) -> Self {
        let row_count = (heights.len() / (cells.x as usize + 1)) as u32;
        Self {
            cells,
            rows: first_row..first_row + row_count,
            near_data: heights.iter().map(|height| !height.is_nan()).collect(),
            heights,
        }
    }

    /// Points in a row.
    #[inline]
    fn width(&self) -> usize {
        self.cells.x as usize + 1
    }

    /// Where a point of the held rows is in `heights` and `near_data`.
    #[inline]
    pub fn index(&self, point: UVec2) -> usize {
        (point.y - self.rows.start) as usize * self.width() + point.x as usize
    }

    /// The heights of some of the held rows.
    pub fn heights_of(&self, rows: Range<u32>) -> &[f32] {
        let start = self.index(UVec2::new(0, rows.start));
        &self.heights[start..start + rows.len() * self.width()]
    }

    /// The rows of the next coarser level that these rows determine. `round` puts a filler on the
    /// packing's step.
    pub fn coarsen(&self, round: impl Fn(f32) -> f32 + Sync) -> Self {
        let cells = (self.cells + 1) / 2;
        // A coarse row needs the fine rows on both sides of it, except at the grid's edge.
        let first_row = if self.rows.start == 0 {
            0
        } else {
            self.rows.start / 2 + 1
        };
        let end_row = if self.rows.end > self.cells.y {
            cells.y + 1
        } else {
            self.rows.end / 2
        };
        let rows: Vec<Vec<f32>> = parallel::map((end_row - first_row) as usize, |offset| {
            let y = first_row + offset as u32;
            (0..=cells.x)
                .map(|x| self.coarser_height(UVec2::new(x, y), &round))
                .collect()
        });
        Self::new(cells, first_row, rows.concat())
    }

    /// The height of a point of the next coarser level. One without data takes the mean of its
    /// neighbours that have some, so the filler continues the nearest ground and the outline of a
    /// hole does not count as a cliff in the errors.
    #[inline]
    fn coarser_height(&self, point: UVec2, round: &impl Fn(f32) -> f32) -> f32 {
        let centre = (point * 2).min(self.cells);
        if self.near_data[self.index(centre)] {
            return self.heights[self.index(centre)];
        }
        let low = centre.saturating_sub(UVec2::ONE);
        let high = (centre + 1).min(self.cells);
        let around = points_within(high - low).map(|step| self.heights[self.index(low + step)]);
        round(mean(around))
    }

    /// Gives each point that is far from any data the height of its anchor in the coarser level,
    /// as a decoder will.
    pub fn fill_from(&mut self, coarser: &Self) {
        if !self.near_data.contains(&false) {
            return;
        }
        for y in self.rows.clone() {
            for x in 0..=self.cells.x {
                let point = UVec2::new(x, y);
                let index = self.index(point);
                let in_coarser = (anchor(point, self.cells) + 1) / 2;
                if !self.near_data[index] && coarser.rows.contains(&in_coarser.y) {
                    self.heights[index] = coarser.heights[coarser.index(in_coarser)];
                }
            }
        }
    }
}
