//! The uniforms of a frame.

use bytemuck::{Pod, Zeroable};
use glam::DVec3;

use super::atlas::page_pitch;
use super::light_map::{self, Lighting};
use crate::lod::View;
use crate::stream::TileCache;
use crate::terrain::ticks_per_sample;

/// How the terrain is drawn, apart from the camera.
#[derive(Clone, Copy, serde::Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Style {
    pub wireframe: bool,
    pub contours: bool,
    /// One of the constants in `shaders/surface.wgsl`.
    pub colouring: u32,
    /// Only where a draw list is painted back to front.
    pub see_through: bool,
    /// Degrees clockwise from north, and above the horizon.
    pub sun: [f64; 2],
    /// What the heat map of errors runs up to.
    pub pixel_error: f64,
    /// The eye that the mesh was selected for.
    pub selected_from: [f64; 3],
}

impl Style {
    pub(super) fn sun(&self) -> DVec3 {
        let [azimuth, elevation] = [self.sun[0], self.sun[1].clamp(1.0, 89.0)].map(f64::to_radians);
        DVec3::new(
            azimuth.sin() * elevation.cos(),
            azimuth.cos() * elevation.cos(),
            elevation.sin(),
        )
    }
}

/// One, two or five times a power of ten, giving 20 to 50 lines over the relief.
fn contour_interval(relief: f32) -> f32 {
    let steps = std::iter::successors(Some(0.001), |power| Some(power * 10.0))
        .flat_map(|power| [power, 2.0 * power, 5.0 * power]);
    steps
        .take(36)
        .find(|step| relief / step <= 50.0)
        .unwrap_or(1.0)
}

/// Mirrored by `Scene` in `shaders/scene.wgsl`, which describes the fields.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Scene {
    right: [f32; 4],
    up: [f32; 4],
    forward: [f32; 4],
    sun: [f32; 4],
    eye_sample: [i32; 2],
    eye_fraction: [f32; 2],
    spacing: [f32; 2],
    last: [u32; 2],
    range: [f32; 2],
    eye_height: f32,
    exaggeration: f32,
    focal: f32,
    top_level: u32,
    page_pitch: u32,
    colouring: u32,
    light_map: [f32; 4],
    light_scale: [f32; 4],
    selected_from: [f32; 2],
    pixel_error: f32,
    contour_interval: f32,
    tick_bits: u32,
    is_textured: u32,
    instances: u32,
    _padding: u32,
}
const _: () = assert!(size_of::<Scene>() == 192);

impl Scene {
    pub fn new(
        cache: &TileCache,
        view: &View,
        style: Style,
        lighting: Lighting,
        instances: usize,
    ) -> Self {
        let (layout, spacing, camera) = (cache.layout(), cache.spacing(), view.camera);
        let with = |axis: DVec3, w: f64| axis.extend(w).as_vec4().to_array();
        let eye = camera.eye.truncate() / spacing;
        let eye_sample = eye
            .clamp(glam::DVec2::ZERO, layout.last().as_dvec2())
            .floor();
        // Haze is in proportion to the terrain, and lifts as the eye draws back so that the whole stays visible.
        let extent = layout.last().as_dvec2() * spacing;
        let centre = (extent / 2.0).extend(f64::from(lighting.range[0]) * camera.exaggeration);
        let visibility = (1.15 * extent.length()).max(1.6 * camera.eye.distance(centre));
        // WebGL2 has no reversed depth, and needs the near plane as far out as it can safely be.
        let clearance = (camera.eye.z - f64::from(cache.height(eye)) * camera.exaggeration)
            .max((eye - eye_sample).length() * spacing.min_element() - spacing.length());
        Self {
            right: with(view.right, view.reach.x),
            up: with(view.up, view.reach.y),
            forward: with(
                view.forward,
                (spacing.min_element() / 1000.0).max(clearance / 20.0),
            ),
            sun: with(lighting.sun, visibility.recip()),
            eye_sample: eye_sample.as_ivec2().into(),
            eye_fraction: (eye - eye_sample).as_vec2().into(),
            spacing: spacing.as_vec2().into(),
            last: layout.last().into(),
            range: lighting.range,
            eye_height: (camera.eye.z / camera.exaggeration) as f32,
            exaggeration: camera.exaggeration as f32,
            focal: view.focal as f32,
            top_level: layout.top(),
            page_pitch: page_pitch(layout),
            colouring: style.colouring,
            selected_from: (DVec3::from(style.selected_from).truncate() / spacing)
                .as_vec2()
                .into(),
            pixel_error: style.pixel_error as f32,
            contour_interval: if style.contours {
                contour_interval(lighting.range[1] - lighting.range[0])
            } else {
                0.0
            },
            tick_bits: (ticks_per_sample(layout.last()) as u32).ilog2(),
            is_textured: cache.is_textured().into(),
            instances: instances as u32,
            _padding: 0,
            light_map: light_map::placement(layout),
            light_scale: [
                lighting.penumbra(cache),
                light_map::cell(cache) as f32,
                if style.see_through { 0.55 } else { 1.0 },
                0.0,
            ],
        }
    }
}
