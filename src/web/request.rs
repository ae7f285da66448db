//! What the page asks of a frame. `www/viewer/request.js` writes it.

use glam::DVec3;
use serde::Deserialize;
use wasm_bindgen::JsError;

use crate::lod::{Algorithm, Camera, DrawOrder, Settings, View};

/// Where a camera is and what it looks at, in metres as drawn.
#[derive(Clone, Copy, Deserialize)]
pub struct CameraPose {
    pub eye: [f64; 3],
    pub target: [f64; 3],
}

/// The fields that have no comment are those of [`Camera`] and [`Settings`].
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(
    not(feature = "viewer"),
    expect(dead_code, reason = "only the viewer draws")
)]
pub struct FrameRequest {
    /// The pose that the picture is drawn from.
    pub observer: CameraPose,
    /// The pose that triangles are selected for. It is the observer's unless the camera is frozen.
    pub camera: CameraPose,
    pub fov: f64,
    /// The device's pixels, which the tolerance is in.
    pub viewport: [u32; 2],
    /// The pixels that are drawn. They are fewer while the resolution is lowered.
    pub canvas_size: [u32; 2],
    pub exaggeration: f64,
    /// The name of the algorithm that draws.
    pub algorithm: String,
    /// The name of a second algorithm, which draws to the right of the divider.
    pub compare: Option<String>,
    /// The share of the viewport's width at which the second algorithm starts.
    pub divider: f64,
    /// Whether the second algorithm gets the first one's count of triangles as its budget.
    pub match_triangles: bool,
    pub pixel_error: f64,
    pub max_triangles: Option<u64>,
    pub morph_step: Option<f32>,
    /// The name of a [`DrawOrder`].
    pub draw_order: String,
    /// Whether the ground is translucent, which overrides `draw_order`.
    pub see_through: bool,
    pub second_stream: bool,
    pub weighted: bool,
    pub hyper_level: Option<u32>,
    /// Whether the report should list split zones, for the page to outline.
    pub shows_zones: bool,
    #[cfg(feature = "viewer")]
    pub style: crate::render::Style,
}

/// The algorithm that JavaScript has named.
pub fn algorithm(name: &str) -> Result<Algorithm, JsError> {
    Algorithm::named(name).ok_or_else(|| JsError::new("there is no such algorithm"))
}

impl FrameRequest {
    /// The view that triangles are selected for.
    pub fn view(&self) -> Result<View, JsError> {
        self.view_from(self.camera, self.viewport)
    }

    pub fn view_from(&self, pose: CameraPose, viewport: [u32; 2]) -> Result<View, JsError> {
        let camera = Camera {
            eye: DVec3::from(pose.eye),
            target: DVec3::from(pose.target),
            fov: self.fov,
            viewport: viewport.into(),
            exaggeration: self.exaggeration,
        };
        Ok(View::new(camera)?)
    }

    pub fn settings(&self) -> Settings {
        // Translucent ground only blends correctly from back to front.
        let order = if self.see_through {
            DrawOrder::BackToFront
        } else {
            DrawOrder::named(&self.draw_order).unwrap_or(DrawOrder::ZBuffer)
        };
        Settings {
            pixel_error: self.pixel_error,
            max_triangles: self.max_triangles,
            morph_step: self.morph_step,
            order,
            second_stream: self.second_stream,
            weighted: self.weighted,
            hyper_level: self.hyper_level,
        }
    }
}
