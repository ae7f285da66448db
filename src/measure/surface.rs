//! A mesh's height over every sample, and how well that fits the terrain.

use glam::{DVec2, DVec3, UVec2};

use super::Pinhole;
use crate::mesh::Mesh;
use crate::terrain::Terrain;

/// A sample this far outside a triangle, in samples, still counts as on it. Vertices come in
/// metres, so rounding can move an edge off the samples that it runs through.
const EDGE_MARGIN: f64 = 1e-6;

/// A triangle that is no wider than this, in samples, is a line, and covers nothing.
const LINE_WIDTH: f64 = 1e-9;

/// How a mesh compares with the samples that were looked at.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fit {
    /// The largest error, in metres or pixels.
    pub error: f64,
    /// How many samples were looked at. Each is a corner of a ground cell.
    pub samples: u64,
    /// How many of those no triangle covers.
    pub uncovered: u64,
    /// How many samples without data a triangle covers, anywhere on the grid.
    pub covered_nodata: u64,
}

/// A mesh, rasterised onto a terrain's grid.
pub struct Surface<'a> {
    terrain: &'a Terrain,
    /// The mesh's height over each sample, or NaN where it has no triangle. Where several triangles
    /// meet or overlap, this is the height that is furthest from the sample's.
    drawn: Vec<f64>,
}

impl<'a> Surface<'a> {
    pub fn new(terrain: &'a Terrain, mesh: &Mesh) -> Self {
        let mut surface = Self {
            terrain,
            drawn: vec![f64::NAN; terrain.heights().len()],
        };
        for corners in mesh.corners() {
            surface.rasterise(corners);
        }
        surface
    }

    /// Records a triangle's height over each sample that it covers, by testing the barycentric
    /// weights of every sample in its bounding box.
    #[inline]
    fn rasterise(&mut self, corners: [DVec3; 3]) {
        let size = self.terrain.size();
        let [a, b, c] = corners.map(|corner| corner.truncate() / self.terrain.spacing());
        let heights = DVec3::from(corners.map(|corner| corner.z));
        let area = (b - a).perp_dot(c - a);
        let edge_lengths = DVec3::new(b.distance(c), c.distance(a), a.distance(b));
        if area.abs() <= LINE_WIDTH * edge_lengths.max_element() {
            return;
        }

        let low = (a.min(b).min(c) - EDGE_MARGIN).ceil().as_uvec2();
        let high = (a.max(b).max(c) + EDGE_MARGIN).as_uvec2().min(size - 1);

        // A corner's weight is the distance from the opposite edge, times that edge's length, over
        // `area`. So this is the margin, in each corner's weight.
        let weight_margins = edge_lengths * EDGE_MARGIN / area.abs();

        for y in low.y..=high.y {
            for x in low.x..=high.x {
                let sample = UVec2::new(x, y).as_dvec2();
                let [a, b, c] = [a, b, c].map(|corner| corner - sample);
                let weights = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)) / area;
                if weights.cmpge(-weight_margins).all() {
                    let index = y as usize * size.x as usize + x as usize;
                    self.keep_if_further(index, weights.dot(heights));
                }
            }
        }
    }

    /// Records a height over a sample, unless one that is as far from the truth is there already.
    #[inline]
    fn keep_if_further(&mut self, index: usize, height: f64) {
        let truth = f64::from(self.terrain.heights()[index]);
        let drawn = &mut self.drawn[index];
        if drawn.is_nan() || (height - truth).abs() > (*drawn - truth).abs() {
            *drawn = height;
        }
    }

    /// The mesh's height over each sample, row by row; NaN where it has no triangle.
    #[cfg(feature = "internals")]
    pub fn heights(&self) -> &[f64] {
        &self.drawn
    }

    /// The vertical error at every sample.
    pub fn in_metres(&self) -> Fit {
        self.fit(|_| true, |sample, drawn| (sample.z - drawn.z).abs())
    }

    /// The screen error at every sample in the frustum.
    pub fn in_pixels(&self, pinhole: &Pinhole) -> Fit {
        self.fit(
            |sample| pinhole.sees(sample),
            |sample, drawn| pinhole.pixels_between(sample, drawn),
        )
    }

    /// Compares the mesh with each sample on the ground that `is_included`. `error_between` is
    /// given the sample and the mesh's point at the same x and y, both in metres.
    fn fit(
        &self,
        is_included: impl Fn(DVec3) -> bool,
        error_between: impl Fn(DVec3, DVec3) -> f64,
    ) -> Fit {
        let width = self.terrain.size().x as usize;
        let mut fit = Fit::default();
        for (index, (&truth, &drawn)) in self.terrain.heights().iter().zip(&self.drawn).enumerate()
        {
            let is_covered = !drawn.is_nan();
            if truth.is_nan() {
                if is_covered {
                    fit.covered_nodata += 1;
                }
                continue;
            }

            let sample = UVec2::new((index % width) as u32, (index / width) as u32);
            let ground: DVec2 = sample.as_dvec2() * self.terrain.spacing();
            let position = ground.extend(truth.into());
            if !is_included(position) || !self.is_on_ground(sample) {
                continue;
            }

            fit.samples += 1;
            if is_covered {
                fit.error = fit.error.max(error_between(position, ground.extend(drawn)));
            } else {
                fit.uncovered += 1;
            }
        }
        fit
    }

    /// Whether any of the four cells around a sample is ground. If all are holes, the sample is not
    /// drawn even though it may have data.
    fn is_on_ground(&self, sample: UVec2) -> bool {
        if self.terrain.nodata_count() == 0 {
            return true;
        }
        let last_cell = self.terrain.size() - 2;
        [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE]
            .into_iter()
            .map(|step| sample.saturating_sub(step).min(last_cell))
            .any(|cell| self.terrain.is_ground(cell))
    }
}
