//! A grid's place in its coordinate system, and the spacing in metres that follows from it.
//!
//! Grids are never reprojected. One in degrees or in Web Mercator is given the spacing that it has
//! on the ground at its centre, and any other projection is taken to be true to scale.

use glam::{DVec2, UVec2};
use serde::{Deserialize, Serialize};

use super::geokeys::{GeoKeys, WGS84_RADIUS};

/// Where a grid lies, in its coordinate system's own units.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Georeference {
    /// The centre of the south-west sample.
    pub origin: [f64; 2],
    /// The distance between samples, east and north.
    pub cell: [f64; 2],
    /// The coordinate system.
    pub keys: GeoKeys,
}

impl Georeference {
    /// The distance between samples in metres on the ground, at the centre of a grid of `size`.
    pub fn spacing(&self, size: UVec2) -> DVec2 {
        let keys = &self.keys;
        let cell = DVec2::from(self.cell);
        let centre_y = self.origin[1] + cell.y * f64::from(size.y - 1) / 2.0;
        if keys.is_geographic() {
            let radians_per_unit = keys.angular_unit();
            let latitude = centre_y * radians_per_unit;
            cell * radians_per_unit * metres_per_radian(keys, latitude)
        } else if keys.is_web_mercator() {
            // For longitude λ and latitude φ, x = R λ and y = R asinh(tan φ). So dλ = dx / R, and
            // dφ = cos φ dy / R.
            let latitude = (centre_y / WGS84_RADIUS).sinh().atan();
            let cell_radians = cell / WGS84_RADIUS * DVec2::new(1.0, latitude.cos());
            cell_radians * metres_per_radian(keys, latitude)
        } else {
            cell * keys.linear_unit()
        }
    }

    /// The georeference of a part of the grid whose south-west sample is `sample`.
    pub(crate) fn starting_at(&self, sample: UVec2) -> Self {
        let origin = DVec2::from(self.origin) + DVec2::from(self.cell) * sample.as_dvec2();
        Self {
            origin: origin.into(),
            ..self.clone()
        }
    }
}

/// Metres east in a radian of longitude and north in a radian of latitude, on the keys' ellipsoid
/// at `latitude` radians. They are the radius of the parallel, and the meridian's radius of
/// curvature.
fn metres_per_radian(keys: &GeoKeys, latitude: f64) -> DVec2 {
    let radius = keys.radius();
    let flattening = keys.flattening();
    let eccentricity_squared = flattening * (2.0 - flattening);
    // Geodesy calls this term W.
    let w = (1.0 - eccentricity_squared * latitude.sin().powi(2)).sqrt();
    DVec2::new(
        radius * latitude.cos() / w,
        radius * (1.0 - eccentricity_squared) / w.powi(3),
    )
}
