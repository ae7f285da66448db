//! Takes a grid's heights at the samples of another, which may be in another coordinate system.

use glam::{DVec2, UVec2};

use super::grid::Grid;
use crate::crs::Ground;

/// The map between the samples of two grids.
pub struct Warp<'a> {
    pub source: &'a Ground,
    pub target: &'a Ground,
    /// If their coordinates mean the same, no point need go by longitude and latitude.
    pub shares_system: bool,
}

impl Warp<'_> {
    pub fn to_target(&self, sample: DVec2) -> Option<DVec2> {
        self.carry(self.source, self.target, sample)
    }

    pub fn to_source(&self, sample: DVec2) -> Option<DVec2> {
        self.carry(self.target, self.source, sample)
    }

    fn carry(&self, from: &Ground, to: &Ground, sample: DVec2) -> Option<DVec2> {
        if self.shares_system {
            Some(to.sample_at(from.coordinates(sample)))
        } else {
            to.sample_at_lon_lat(from.lon_lat(sample)?)
        }
    }
}

/// The height at a column and a row with fractions, or NaN if the nearest sample is nodata.
///
/// It is bilinear, among those of the four samples around that have data. A grid reaches half a
/// cell past its outer samples, so that two which adjoin leave no gap.
pub fn height_at(grid: &Grid, place: DVec2) -> f32 {
    let last = grid.facts.size - 1;
    let inside = place.clamp(DVec2::ZERO, last.as_dvec2());
    let height = |sample: UVec2| grid.heights[(sample.y * grid.facts.size.x + sample.x) as usize];
    if !place.abs_diff_eq(inside, 0.5 + 1e-6) || height(inside.round().as_uvec2()).is_nan() {
        return f32::NAN;
    }

    let south_west = inside.as_uvec2().min(last - 1);
    let mut sum = 0.0;
    let mut total_weight = 0.0;
    for corner in [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE] {
        let sample = south_west + corner;
        let weight = (1.0 - (inside - sample.as_dvec2()).abs()).element_product();
        if !height(sample).is_nan() {
            sum += weight * f64::from(height(sample));
            total_weight += weight;
        }
    }
    (sum / total_weight) as f32
}
