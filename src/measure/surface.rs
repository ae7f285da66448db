//! A mesh's height over every sample, and how well that fits the terrain.

use glam::{DVec2, DVec3, UVec2};

use super::Pinhole;
use crate::{mesh::Mesh, terrain::Terrain};

/// In samples: how far outside a triangle still counts as on it.
const SLACK: f64 = 1e-6;

/// How a mesh compares with the samples that were looked at.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fit {
    /// The largest error, in metres or pixels.
    pub error: f64,
    pub samples: u64,
    /// Corners of ground cells that no triangle covers.
    pub uncovered: u64,
    /// Nodata samples that a triangle covers.
    pub covered_nodata: u64,
}

pub struct Surface<'a> {
    terrain: &'a Terrain,
    /// Of the triangles over each sample, the height furthest from it; NaN where there are none.
    drawn: Vec<f64>,
}

impl<'a> Surface<'a> {
    pub fn new(terrain: &'a Terrain, mesh: &Mesh) -> Self {
        let mut drawn = vec![f64::NAN; terrain.heights().len()];
        for corners in mesh.corners() {
            let [a, b, c] = corners.map(|corner| corner.truncate() / terrain.spacing());
            let area = (b - a).perp_dot(c - a);
            if area.abs() < SLACK * SLACK {
                continue;
            }
            let low = (a.min(b).min(c) - SLACK).ceil().as_uvec2();
            let high = (a.max(b).max(c) + SLACK).as_uvec2().min(terrain.size() - 1);
            let slack =
                DVec3::new(b.distance(c), c.distance(a), a.distance(b)) * SLACK / area.abs();
            for (x, y) in (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| (x, y))) {
                let p = UVec2::new(x, y).as_dvec2();
                let weights = DVec3::new(
                    (b - p).perp_dot(c - p),
                    (c - p).perp_dot(a - p),
                    (a - p).perp_dot(b - p),
                ) / area;
                if weights.cmpge(-slack).all() {
                    let index = y as usize * terrain.size().x as usize + x as usize;
                    let (height, truth) = (
                        weights.dot(corners.map(|corner| corner.z).into()),
                        f64::from(terrain.heights()[index]),
                    );
                    if drawn[index].is_nan()
                        || (height - truth).abs() > (drawn[index] - truth).abs()
                    {
                        drawn[index] = height;
                    }
                }
            }
        }
        Self { terrain, drawn }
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
    pub fn in_pixels(&self, lens: &Pinhole) -> Fit {
        let distance = |sample, drawn| {
            lens.project(sample)
                .zip(lens.project(drawn))
                .map_or(f64::INFINITY, |(a, b)| a.distance(b))
        };
        self.fit(|sample| lens.sees(sample), distance)
    }

    /// A sample with data is still not drawn if all four cells around it are holes.
    fn is_on_ground(&self, sample: UVec2) -> bool {
        let cell = |step| sample.saturating_sub(step).min(self.terrain.size() - 2);
        self.terrain.nodata_count() == 0
            || [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE]
                .into_iter()
                .any(|step| self.terrain.is_ground(cell(step)))
    }

    fn fit(&self, counts: impl Fn(DVec3) -> bool, distance: impl Fn(DVec3, DVec3) -> f64) -> Fit {
        let (mut fit, size) = (Fit::default(), self.terrain.size());
        for (index, (&truth, &drawn)) in self.terrain.heights().iter().zip(&self.drawn).enumerate()
        {
            let at = UVec2::new(
                (index % size.x as usize) as u32,
                (index / size.x as usize) as u32,
            );
            let ground: DVec2 = at.as_dvec2() * self.terrain.spacing();
            if truth.is_nan() {
                fit.covered_nodata += u64::from(!drawn.is_nan());
            } else if counts(ground.extend(truth.into())) && self.is_on_ground(at) {
                fit.samples += 1;
                if drawn.is_nan() {
                    fit.uncovered += 1;
                } else {
                    fit.error = fit
                        .error
                        .max(distance(ground.extend(truth.into()), ground.extend(drawn)));
                }
            }
        }
        fit
    }
}
