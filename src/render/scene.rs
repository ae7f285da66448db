//! The uniforms of a frame.

use bytemuck::{Pod, Zeroable};
use glam::DVec3;

use super::atlas::page_pitch;
use super::light_map::{self, Lighting};
use crate::lod::View;
use crate::stream::TileCache;

/// How the terrain is drawn, apart from the camera.
#[derive(Clone, Copy)]
pub struct Style {
    pub wireframe: bool,
    pub level_colours: bool,
    /// Only where the draw list is painted back to front.
    pub see_through: bool,
}

impl Style {
    /// Towards a late afternoon sun in the west.
    pub(super) fn sun(&self) -> DVec3 {
        let (azimuth, elevation) = (284.0f64.to_radians(), 19.0f64.to_radians());
        DVec3::new(azimuth.sin() * elevation.cos(), azimuth.cos() * elevation.cos(), elevation.sin())
    }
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
    level_colours: u32,
    light_map: [f32; 4],
    light_scale: [f32; 4],
}
const _: () = assert!(size_of::<Scene>() == 160);

impl Scene {
    pub fn new(cache: &TileCache, view: &View, style: Style, lighting: Lighting) -> Self {
        let (layout, spacing, camera) = (cache.layout(), cache.spacing(), view.camera);
        let with = |axis: DVec3, w: f64| axis.extend(w).as_vec4().to_array();
        let eye = camera.eye.truncate() / spacing;
        let eye_sample = eye.clamp(glam::DVec2::ZERO, layout.last().as_dvec2()).floor();
        // Haze is in proportion to the terrain, and lifts as the eye draws back so that the whole stays visible.
        let extent = layout.last().as_dvec2() * spacing;
        let centre = (extent / 2.0).extend(f64::from(lighting.range[0]) * camera.exaggeration);
        let visibility = (1.15 * extent.length()).max(1.6 * camera.eye.distance(centre));
        Self {
            right: with(view.right, view.reach.x),
            up: with(view.up, view.reach.y),
            forward: with(view.forward, spacing.min_element() / 1000.0),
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
            level_colours: style.level_colours.into(),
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
