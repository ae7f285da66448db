//! The error that a visible block would have at each mesh level, in metres and in pixels.

use super::tree::NearestData;
use crate::hierarchy::block::{Diagonals, LevelErrors, MAX_RELATIVE_LEVEL};
use crate::view::ErrorProjection;

/// How many residuals a fictitious vertex can be from its sample.
///
/// The surface of the data that has arrived is within one residual of every sample. But a
/// neighbouring tile may have given the missing one its edge, whose real points are up to one
/// residual off that surface, and the fictitious points that are interpolated from them follow.
const FICTITIOUS_VERTEX_RESIDUALS: f32 = 2.0;

/// A mesh with fictitious vertices has at most this many times the error of the data that has
/// arrived: that error itself, and its vertices' own.
pub const FICTITIOUS_ERROR_FACTOR: f64 = 1.0 + FICTITIOUS_VERTEX_RESIDUALS as f64;

pub struct ProjectedErrors {
    /// The block's own level.
    level: u32,
    /// The finest relative level that has real data, or the coarsest if none has.
    finest_with_data: u32,
    pub metres: LevelErrors,
    projection: ErrorProjection,
}

impl ProjectedErrors {
    /// For a block of `level`. Where `data` is an ancestor's, its errors bound the block's.
    #[inline]
    pub fn new(
        level: u32,
        data: NearestData,
        diagonals: Diagonals,
        projection: ErrorProjection,
    ) -> Self {
        let of_data = data.summary.errors[diagonals as usize];
        let missing_levels = data.level - level;
        let without_data = of_data[0] + FICTITIOUS_VERTEX_RESIDUALS * data.summary.residual();
        let metres = std::array::from_fn(|relative_level| {
            match relative_level.checked_sub(missing_levels as usize) {
                Some(relative_to_data) => of_data[relative_to_data],
                None => without_data,
            }
        });
        Self {
            level,
            finest_with_data: missing_levels.min(MAX_RELATIVE_LEVEL),
            metres,
            projection,
        }
    }

    /// The error in pixels at the relative level that was chosen or, if none would do, at the
    /// finest that has data. It is what fetching more could gain.
    #[inline]
    pub fn pixels_at_best(&self, chosen: Option<u32>) -> f64 {
        let relative_level = chosen.unwrap_or(self.finest_with_data);
        self.projection.pixels(self.metres[relative_level as usize])
    }

    /// A bound on the error in pixels at a mesh level, which has a fraction while geomorphing.
    #[inline]
    pub fn pixels_at(&self, mesh_level: f32) -> f64 {
        let finer = (mesh_level as u32 - self.level) as usize;
        let coarser = (mesh_level.ceil() as u32 - self.level) as usize;
        let metres = if finer == coarser {
            self.metres[finer]
        } else {
            // This is the finer mesh with each vertex moved part of the way to the coarser one.
            // Both are within the coarser error of the sample, so it moves twice that at most.
            2.0 * self.metres[coarser] + self.metres[finer]
        };
        self.projection.pixels(metres)
    }
}
