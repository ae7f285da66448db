//! The uniforms of a frame.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, DVec3};

use super::light_map::{self, Lighting};
use super::page_table;
use crate::lod::{Camera, View};
use crate::stream::TileCache;
use crate::terrain::ticks_per_sample;

/// The colouring that shows the ground as it would look.
const NATURAL_COLOURING: u32 = 0;

const SEE_THROUGH_OPACITY: f32 = 0.55;
const MAX_CONTOUR_LINES: f32 = 50.0;

/// How the terrain is drawn, apart from the camera.
#[derive(Clone, Copy, serde::Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Style {
    pub wireframe: bool,
    pub contours: bool,
    /// An index into the page's `COLOURINGS`, which `shaders/surface.wgsl` has as constants.
    pub colouring: u32,
    /// It only has an effect on a draw list that is painted, without a depth test.
    pub see_through: bool,
    /// The sun's degrees clockwise from north, and its degrees above the horizon.
    pub sun: [f64; 2],
    /// The tolerance in the canvas's pixels, which the heat map of errors runs up to.
    pub pixel_error: f64,
    /// The eye that the mesh was selected for, in metres.
    pub selected_from: [f64; 3],
}

impl Style {
    /// `range` is the terrain's lowest and highest heights.
    pub fn lighting(&self, exaggeration: f64, range: [f32; 2]) -> Lighting {
        Lighting {
            sun: self.sun_direction(),
            exaggeration,
            range,
        }
    }

    /// The unit vector towards the sun. It is never quite level or upright, where a shadow would
    /// have no end or no direction.
    fn sun_direction(&self) -> DVec3 {
        let [azimuth, elevation] = self.sun;
        let azimuth = azimuth.to_radians();
        let elevation = elevation.clamp(1.0, 89.0).to_radians();
        DVec3::new(
            azimuth.sin() * elevation.cos(),
            azimuth.cos() * elevation.cos(),
            elevation.sin(),
        )
    }

    /// Whether the surface shows more than the natural picture.
    pub(super) fn explains(&self) -> bool {
        self.colouring != NATURAL_COLOURING || self.contours
    }

    fn opacity(&self) -> f32 {
        if self.see_through {
            SEE_THROUGH_OPACITY
        } else {
            1.0
        }
    }

    /// The metres between contour lines, or zero for no lines. It is one, two or five times a power
    /// of ten, and gives 20 to 50 lines over a terrain whose heights span `height_span`.
    fn contour_interval(&self, height_span: f32) -> f32 {
        if !self.contours {
            return 0.0;
        }
        // Try each power of ten from a millimetre up.
        let mut power = 0.001;
        for _ in 0..12 {
            for interval in [power, 2.0 * power, 5.0 * power] {
                if height_span / interval <= MAX_CONTOUR_LINES {
                    return interval;
                }
            }
            power *= 10.0;
        }
        1.0
    }
}

/// Mirrored by `Scene` in `shaders/scene.wgsl`, which describes the fields.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Scene {
    right: [f32; 3],
    half_width: f32,
    up: [f32; 3],
    half_height: f32,
    forward: [f32; 3],
    near: f32,

    sun: [f32; 3],
    haze_density: f32,

    eye_sample: [i32; 2],
    eye_fraction: [f32; 2],
    spacing: [f32; 2],
    last: [u32; 2],

    lowest: f32,
    highest: f32,
    eye_height: f32,
    exaggeration: f32,

    focal: f32,
    top_level: u32,
    page_pitch: u32,
    colouring: u32,

    light_map_scale: [f32; 2],
    light_map_offset: [f32; 2],
    penumbra: f32,
    light_map_cell: f32,

    opacity: f32,
    pixel_error: f32,
    selected_from: [f32; 2],
    contour_interval: f32,
    tick_bits: u32,
    is_textured: u32,
    instance_count: u32,
    /// WebGL2 needs a size that is a multiple of 16 bytes.
    padding: [u32; 2],
}

const _: () = assert!(size_of::<Scene>() == 192);

impl Scene {
    pub fn new(
        cache: &TileCache,
        view: &View,
        style: Style,
        lighting: Lighting,
        instance_count: usize,
    ) -> Self {
        let layout = cache.layout();
        let spacing = cache.spacing();
        let camera = &view.camera;
        let [lowest, highest] = lighting.range;

        // These are in samples.
        let eye = camera.eye.truncate() / spacing;
        let eye_sample = eye.clamp(DVec2::ZERO, layout.last().as_dvec2()).floor();
        let eye_fraction = eye - eye_sample;
        let selected_from = DVec3::from(style.selected_from).truncate() / spacing;

        Self {
            right: view.right.as_vec3().into(),
            half_width: view.reach.x as f32,
            up: view.up.as_vec3().into(),
            half_height: view.reach.y as f32,
            forward: view.forward.as_vec3().into(),
            near: near_depth(cache, camera, eye, eye_fraction) as f32,
            sun: lighting.sun.as_vec3().into(),
            haze_density: haze_density(cache, camera, lowest) as f32,
            eye_sample: eye_sample.as_ivec2().into(),
            eye_fraction: eye_fraction.as_vec2().into(),
            spacing: spacing.as_vec2().into(),
            last: layout.last().into(),
            lowest,
            highest,
            eye_height: (camera.eye.z / camera.exaggeration) as f32,
            exaggeration: camera.exaggeration as f32,
            focal: view.focal as f32,
            top_level: layout.top(),
            page_pitch: page_table::pitch(layout),
            colouring: style.colouring,
            light_map_scale: light_map::uv_scale(layout).into(),
            light_map_offset: light_map::uv_offset(layout).into(),
            penumbra: lighting.penumbra(cache),
            light_map_cell: light_map::cell_metres(cache) as f32,
            opacity: style.opacity(),
            pixel_error: style.pixel_error as f32,
            selected_from: selected_from.as_vec2().into(),
            contour_interval: style.contour_interval(highest - lowest),
            tick_bits: (ticks_per_sample(layout.last()) as u32).ilog2(),
            is_textured: cache.is_textured().into(),
            instance_count: instance_count as u32,
            padding: [0; 2],
        }
    }
}

/// The depth of the near plane, in metres. WebGL2 gains no precision from reversed depth, so the
/// plane goes as far out as it safely can: a twentieth of the eye's distance from the terrain.
///
/// `eye` is in samples. `eye_fraction` exceeds a cell only when the eye is beyond the grid's edge.
fn near_depth(cache: &TileCache, camera: &Camera, eye: DVec2, eye_fraction: DVec2) -> f64 {
    let spacing = cache.spacing();
    let above_ground = camera.eye.z - f64::from(cache.height(eye)) * camera.exaggeration;
    let beyond_edge = eye_fraction.length() * spacing.min_element() - spacing.length();
    let clearance = above_ground.max(beyond_edge);
    let least_depth = spacing.min_element() / 1000.0;
    least_depth.max(clearance / 20.0)
}

/// The haze's density, per metre. It is in proportion to the terrain, and lifts as the eye draws
/// back so that the whole stays visible.
fn haze_density(cache: &TileCache, camera: &Camera, lowest: f32) -> f64 {
    let extent = cache.layout().last().as_dvec2() * cache.spacing();
    let centre = (extent / 2.0).extend(f64::from(lowest) * camera.exaggeration);
    let visibility = (1.15 * extent.length()).max(1.6 * camera.eye.distance(centre));
    visibility.recip()
}
