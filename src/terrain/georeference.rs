//! A grid's place in its coordinate system.

use glam::{DAffine2, DVec2, UVec2};
use serde::{Deserialize, Serialize};

use super::geokeys::GeoKeys;

/// Where a grid lies, in its coordinate system's own units.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Georeference {
    /// The centre of the south-west sample.
    pub origin: [f64; 2],
    /// The distance between samples, along a row and along a column.
    pub cell: [f64; 2],
    /// For a rotated grid, the unit vectors along a row and along a column. Without them, those are
    /// the system's x and y.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub axes: Option<[[f64; 2]; 2]>,
    /// The coordinate system.
    pub keys: GeoKeys,
}

impl Georeference {
    /// The inverse of [`Self::transform`].
    pub fn new(transform: DAffine2, keys: GeoKeys) -> Self {
        let steps = [transform.matrix2.x_axis, transform.matrix2.y_axis];
        let cell = steps.map(|step| step.x.hypot(step.y));
        let axes = [steps[0] / cell[0], steps[1] / cell[1]];
        Self {
            origin: transform.translation.into(),
            cell,
            axes: (axes != DVec2::AXES).then(|| axes.map(Into::into)),
            keys,
        }
    }

    /// The map from a column and a row, counted from the south-west, to the system's coordinates.
    pub fn transform(&self) -> DAffine2 {
        let [along_row, along_column] = self.axes.map_or(DVec2::AXES, |axes| axes.map(Into::into));
        DAffine2::from_cols(
            along_row * self.cell[0],
            along_column * self.cell[1],
            self.origin.into(),
        )
    }

    /// The georeference of a part of the grid whose south-west sample is `sample`.
    pub(crate) fn starting_at(&self, sample: UVec2) -> Self {
        Self {
            origin: self.transform().transform_point2(sample.as_dvec2()).into(),
            ..self.clone()
        }
    }
}
