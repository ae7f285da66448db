//! Fills the voids that data encloses, each with the surface that a soap film would take across
//! it: every filled sample is the mean of its neighbours. So a fill meets its rim without a step,
//! continues a plane exactly, and has no peak or pit of its own.
//!
//! Averaging moves news by only a sample in each sweep. So the same problem is first solved on
//! every second sample, and so on up, and each level starts from the answer above it.

use glam::{DVec2, IVec2, UVec2};

use super::{Terrain, points_within};

/// The sweeps over each level's unknown samples.
const SWEEPS: u32 = 120;
/// Each sweep moves a sample this many times as far as to the mean, which settles sooner.
const OVERSHOOT: f64 = 1.7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FilledVoids {
    pub voids: usize,
    pub samples: usize,
}

impl std::fmt::Display for FilledVoids {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let plural = |count: usize| if count == 1 { "" } else { "s" };
        let Self { voids, samples } = *self;
        write!(out, "filled {voids} void{}", plural(voids))?;
        write!(out, " ({samples} sample{})", plural(samples))
    }
}

impl Terrain {
    /// Nodata that reaches the grid's edge, even by a corner, is the outline and stays.
    pub fn fill_voids(&mut self) -> FilledVoids {
        let mut level = VoidLevel {
            size: self.size,
            heights: std::mem::take(&mut self.heights),
            unknown: Vec::new(),
        };
        let voids = level.find_voids();
        level.solve(self.spacing, self.range[0].midpoint(self.range[1]));

        for index in level.unknown.iter().map(|&index| index as usize) {
            let height = level.heights[index].clamp(self.range[0], self.range[1]);
            level.heights[index] = match self.quantisation {
                Some(steps) => steps.metres(steps.units(height)),
                None => height,
            };
        }
        let samples = level.unknown.len();
        self.heights = level.heights;
        self.nodata_count -= samples as u64;
        FilledVoids { voids, samples }
    }
}

struct VoidLevel {
    size: UVec2,
    /// NaN is a sample that is still unknown, or one outside the outline.
    heights: Vec<f32>,
    /// The indices of the samples to fill, in rising order.
    unknown: Vec<u32>,
}

impl VoidLevel {
    fn point(&self, index: u32) -> UVec2 {
        UVec2::new(index % self.size.x, index / self.size.x)
    }

    /// `None` off the grid.
    fn index(&self, point: IVec2) -> Option<usize> {
        let point = point.as_uvec2();
        let is_on_grid = point.cmplt(self.size).all();
        is_on_grid.then(|| (point.y * self.size.x + point.x) as usize)
    }

    /// Lists the samples of the enclosed voids as unknown, and returns how many voids there are.
    fn find_voids(&mut self) -> usize {
        let mut is_unseen: Vec<bool> = self.heights.iter().map(|height| height.is_nan()).collect();
        let mut voids = 0;
        for first in 0..is_unseen.len() {
            if !std::mem::take(&mut is_unseen[first]) {
                continue;
            }
            // The list of unknown samples is also the flood's queue.
            let start = self.unknown.len();
            self.unknown.push(first as u32);
            let mut reaches_edge = false;
            let mut next = start;
            while let Some(&index) = self.unknown.get(next) {
                next += 1;
                let corner = self.point(index).as_ivec2() - 1;
                for step in points_within(UVec2::splat(2)) {
                    match self.index(corner + step.as_ivec2()) {
                        None => reaches_edge = true,
                        Some(beside) if std::mem::take(&mut is_unseen[beside]) => {
                            self.unknown.push(beside as u32);
                        }
                        Some(_) => {}
                    }
                }
            }
            if reaches_edge {
                self.unknown.truncate(start);
            } else {
                voids += 1;
            }
        }
        self.unknown.sort_unstable();
        voids
    }

    /// `fallback` is the first guess for a sample that has nothing known near it.
    fn solve(&mut self, spacing: DVec2, fallback: f32) {
        if self.unknown.is_empty() {
            return;
        }
        let mut coarse = self.coarser();
        coarse.solve(spacing, fallback);
        for &index in &self.unknown {
            let guess = coarse.mean_around(self.point(index));
            self.heights[index as usize] = guess.unwrap_or(fallback);
        }

        // A nearer neighbour pulls harder.
        let pull = (spacing * spacing).recip();
        for _ in 0..SWEEPS {
            self.sweep(pull);
        }
    }

    /// Every second sample. No void has the south-west one, so the unknown ones run out in the end.
    fn coarser(&self) -> Self {
        let last = (self.size - 1) / 2;
        let height_at =
            |point: UVec2| self.heights[(2 * point.y * self.size.x + 2 * point.x) as usize];
        let unknown = self.unknown.iter().map(|&index| self.point(index));
        Self {
            size: last + 1,
            heights: points_within(last).map(height_at).collect(),
            unknown: unknown
                .filter(|&point| point % 2 == UVec2::ZERO)
                .map(|point| point.y / 2 * (last.x + 1) + point.x / 2)
                .collect(),
        }
    }

    /// This level's height at a point of the next finer one.
    fn mean_around(&self, finer_point: UVec2) -> Option<f32> {
        let mut sum = 0.0;
        let mut count = 0.0;
        for step in points_within(finer_point % 2) {
            let index = self.index((finer_point / 2 + step).as_ivec2());
            let height = index.map_or(f32::NAN, |index| self.heights[index]);
            if !height.is_nan() {
                sum += height;
                count += 1.0;
            }
        }
        (count > 0.0).then(|| sum / count)
    }

    /// Moves each unknown sample towards the mean of its neighbours, weighted by `pull` for each
    /// axis. On a coarse level, a neighbour may be off the grid or outside the outline.
    fn sweep(&mut self, pull: DVec2) {
        for &index in &self.unknown {
            let point = self.point(index).as_ivec2();
            let own = f64::from(self.heights[index as usize]);
            let mut force = 0.0;
            let mut total_pull = 0.0;
            for side in [IVec2::X, IVec2::NEG_X, IVec2::Y, IVec2::NEG_Y] {
                let beside = self.index(point + side);
                let height = beside.map_or(f32::NAN, |beside| self.heights[beside]);
                if !height.is_nan() {
                    let weight = if side.x == 0 { pull.y } else { pull.x };
                    force += weight * (f64::from(height) - own);
                    total_pull += weight;
                }
            }
            if total_pull > 0.0 {
                self.heights[index as usize] = (own + OVERSHOOT * force / total_pull) as f32;
            }
        }
    }
}
