//! A terrain's place on the globe, for the page's cursor.

use glam::DVec2;
use wasm_bindgen::prelude::*;

use super::values;
use crate::crs::{Ground, Kind};

#[wasm_bindgen]
pub struct Coordinates {
    ground: Ground,
    spacing: DVec2,
}

#[wasm_bindgen]
impl Coordinates {
    /// `manifest` is the text of a `terrain.json` that has a georeference.
    #[wasm_bindgen(constructor)]
    pub fn new(manifest: &str) -> Result<Coordinates, JsError> {
        let manifest = values::manifest(manifest.as_bytes())?;
        let Some(georeference) = &manifest.georeference else {
            return Err(JsError::new("the terrain has no georeference"));
        };
        Ok(Self {
            ground: Ground::new(georeference, manifest.size()),
            spacing: manifest.spacing(),
        })
    }

    /// The source's own coordinates of a point in metres, unless those are angles.
    #[wasm_bindgen(js_name = onMap)]
    pub fn on_map(&self, x: f64, y: f64) -> Option<Vec<f64>> {
        let coordinates = self.ground.coordinates(DVec2::new(x, y) / self.spacing);
        (self.ground.system.kind() != Kind::Geographic).then(|| coordinates.to_array().into())
    }

    /// Its longitude and latitude in degrees, if the system is known.
    #[wasm_bindgen(js_name = lonLat)]
    pub fn lon_lat(&self, x: f64, y: f64) -> Option<Vec<f64>> {
        let lon_lat = self.ground.lon_lat(DVec2::new(x, y) / self.spacing)?;
        self.ground.is_on_globe().then(|| lon_lat.to_array().into())
    }
}
