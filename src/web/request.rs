//! What the page asks of a frame. `www/viewer/terrain.js` writes it.

use glam::DVec3;
use serde::Deserialize;
use wasm_bindgen::JsError;

use crate::lod::{Algorithm, Camera, DrawOrder, Settings, View};

#[derive(Clone, Copy, Deserialize)]
pub struct Pose {
    pub eye: [f64; 3],
    pub target: [f64; 3],
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(
    not(feature = "viewer"),
    expect(dead_code, reason = "only the viewer draws")
)]
pub struct Request {
    /// What is drawn from, and what is selected for. They differ while the camera is frozen.
    pub observer: Pose,
    pub camera: Pose,
    pub fov: f64,
    pub viewport: [u32; 2],
    pub exaggeration: f64,
    pub algorithm: String,
    /// A second algorithm, drawn to the right of the divider.
    pub compare: Option<String>,
    pub divider: f64,
    pub match_triangles: bool,
    pub pixel_error: f64,
    pub max_triangles: Option<u64>,
    pub morph_step: Option<f32>,
    pub draw_order: String,
    pub see_through: bool,
    pub second_stream: bool,
    pub weighted: bool,
    pub hyper_level: Option<u32>,
    pub shows_zones: bool,
    #[cfg(feature = "viewer")]
    pub style: crate::render::Style,
}

pub fn algorithm(name: &str) -> Result<Algorithm, JsError> {
    Algorithm::named(name).ok_or_else(|| JsError::new("there is no such algorithm"))
}

impl Request {
    pub fn view(&self, pose: Pose) -> Result<View, JsError> {
        let [eye, target] = [pose.eye, pose.target].map(DVec3::from);
        Ok(View::new(Camera {
            eye,
            target,
            fov: self.fov,
            viewport: self.viewport.into(),
            exaggeration: self.exaggeration,
        })?)
    }

    pub fn settings(&self) -> Settings {
        let Self {
            pixel_error,
            max_triangles,
            morph_step,
            second_stream,
            weighted,
            hyper_level,
            ..
        } = *self;
        let order = if self.see_through {
            DrawOrder::BackToFront
        } else {
            DrawOrder::named(&self.draw_order).unwrap_or(DrawOrder::ZBuffer)
        };
        Settings {
            pixel_error,
            max_triangles,
            morph_step,
            order,
            second_stream,
            weighted,
            hyper_level,
        }
    }
}
