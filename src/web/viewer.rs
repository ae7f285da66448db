//! The viewer as `www/viewer.js` drives it. Fetching and input are JavaScript's.
//! The JSON that crosses is described in `www/types.js`.

use std::sync::Arc;

use glam::DVec3;
use js_sys::{Function, Promise};
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

use crate::lod::{Algorithm, Camera, DrawOrder, Requests, Selector, Settings, View};
use crate::render::{DrawBuffers, Gpu, Layer, Mirror, Renderer, Style};
use crate::stream::{Decoder, Manifest, TileCache};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Request {
    eye: [f64; 3],
    target: [f64; 3],
    fov: f64,
    viewport: [u32; 2],
    exaggeration: f64,
    algorithm: String,
    pixel_error: f64,
    wireframe: bool,
    level_colours: bool,
    max_triangles: Option<u64>,
    morph_step: Option<f32>,
    draw_order: String,
    see_through: bool,
    second_stream: bool,
    weighted: bool,
}

impl Request {
    fn parse(json: &str) -> Result<(Algorithm, View, Settings, Style), JsError> {
        let request: Self = serde_json::from_slice(json.as_bytes())?;
        let Self { eye, target, fov, viewport, exaggeration, wireframe, level_colours, see_through, .. } =
            request;
        let Self { pixel_error, max_triangles, morph_step, second_stream, weighted, .. } = request;
        let order =
            if see_through { Some(DrawOrder::BackToFront) } else { DrawOrder::named(&request.draw_order) };
        Ok((
            Algorithm::named(&request.algorithm).ok_or_else(|| JsError::new("there is no such algorithm"))?,
            View::new(Camera {
                eye: eye.into(),
                target: target.into(),
                fov,
                viewport: viewport.into(),
                exaggeration,
            })?,
            Settings {
                pixel_error,
                max_triangles,
                morph_step,
                order: order.unwrap_or(DrawOrder::ZBuffer),
                second_stream,
                weighted,
            },
            Style { wireframe, level_colours, see_through },
        ))
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Report {
    algorithm: &'static str,
    triangles: u64,
    draw_calls: usize,
    select_ms: f64,
    bytes_uploaded: usize,
    points_received: u64,
    points_fictitious: u64,
    /// Null while it is unbounded.
    pixel_error: f64,
    is_moving: bool,
    wanted: Vec<String>,
}

fn now() -> f64 {
    web_sys::window().and_then(|window| window.performance()).map_or(0.0, |performance| performance.now())
}

/// The names of the algorithms, the default first.
#[wasm_bindgen]
pub fn algorithms() -> Vec<String> {
    Algorithm::ALL.iter().map(|algorithm| algorithm.name.into()).collect()
}

/// A canvas with its graphics device.
#[wasm_bindgen]
pub struct Screen {
    renderer: Renderer,
}

#[wasm_bindgen]
impl Screen {
    /// `on_failure` is called with a message if the device is lost or refuses a command.
    pub async fn create(canvas: HtmlCanvasElement, on_failure: Function) -> Result<Screen, JsError> {
        console_error_panic_hook::set_once();
        let gpu = Gpu::new(wgpu::SurfaceTarget::Canvas(canvas)).await?;
        let report = move |message: String| drop(on_failure.call1(&JsValue::NULL, &message.into()));
        let report_loss = report.clone();
        gpu.device.set_device_lost_callback(move |_, message| report_loss(message));
        gpu.device.on_uncaptured_error(Arc::new(move |error| report(error.to_string())));
        Ok(Self { renderer: Renderer::new(gpu) })
    }

    /// The most pixels along one side of the canvas.
    #[wasm_bindgen(getter, js_name = maxSide)]
    pub fn max_side(&self) -> u32 {
        self.renderer.gpu().device.limits().max_texture_dimension_2d
    }

    /// Resolves when the GPU has finished all that has been drawn so far.
    pub fn finished(&self) -> Promise {
        Promise::new(&mut |resolve, _| {
            self.renderer.gpu().queue.on_submitted_work_done(move || drop(resolve.call0(&JsValue::NULL)))
        })
    }
}

/// An algorithm at work, with its buffers once it has drawn.
struct Running {
    selector: Selector,
    buffers: Option<DrawBuffers>,
}

impl Running {
    fn of<'a>(
        slot: &'a mut Option<Self>,
        algorithm: Algorithm,
        cache: &TileCache,
    ) -> Result<&'a mut Self, JsError> {
        // The last one is dropped first, so that the two never hold their memory at once.
        let running = match slot.take().filter(|running| running.selector.algorithm().name == algorithm.name)
        {
            Some(running) => running,
            None => Self { selector: Selector::new(algorithm, cache)?, buffers: None },
        };
        Ok(slot.insert(running))
    }
}

fn paths(decoder: &Decoder, requests: &Requests) -> Vec<String> {
    decoder.files_for(requests.keys()).into_iter().map(|key| decoder.manifest().tile_path(key)).collect()
}

/// A terrain as it streams in.
#[wasm_bindgen]
pub struct Landscape {
    decoder: Decoder,
    cache: TileCache,
    running: Option<Running>,
    mirror: Option<Mirror>,
}

#[wasm_bindgen]
impl Landscape {
    #[wasm_bindgen(constructor)]
    pub fn new(manifest: &[u8]) -> Result<Landscape, JsError> {
        let manifest = Manifest::parse(manifest)?;
        let cache = TileCache::new(manifest.layout(), manifest.spacing());
        Ok(Self { decoder: Decoder::new(manifest), cache, running: None, mirror: None })
    }

    /// Takes the file at one of the paths that a report wants.
    pub fn receive(&mut self, path: &str, file: &[u8]) -> Result<(), JsError> {
        let key = self
            .decoder
            .manifest()
            .tile_key(path)
            .ok_or_else(|| JsError::new("that is no tile of this terrain"))?;
        self.decoder.receive(key, file)?.into_iter().for_each(|tile| self.cache.insert(tile));
        Ok(())
    }

    /// The ground's height in metres, or that of the nearest edge off the grid; undefined before any has arrived.
    #[wasm_bindgen(js_name = heightAt)]
    pub fn height_at(&self, x: f64, y: f64) -> Option<f32> {
        (!self.cache.lattices().is_empty())
            .then(|| self.cache.height(glam::DVec2::new(x, y) / self.cache.spacing()))
    }

    /// Where a ray first meets the ground, in the terrain's metres.
    pub fn cast(&self, origin: &[f64], direction: &[f64]) -> Option<Vec<f64>> {
        let vector = |numbers: &[f64]| <[f64; 3]>::try_from(numbers).ok().map(DVec3::from);
        let range = [self.decoder.manifest().min, self.decoder.manifest().max];
        Some(self.cache.cast(vector(origin)?, vector(direction)?, range)?.to_array().into())
    }

    /// The files that a view wants, without the cost of drawing it.
    pub fn plan(&mut self, request: &str) -> Result<Vec<String>, JsError> {
        let (algorithm, view, settings, _) = Request::parse(request)?;
        let running = Running::of(&mut self.running, algorithm, &self.cache)?;
        Ok(paths(&self.decoder, running.selector.plan(&self.cache, &view, &settings)))
    }

    pub fn draw(&mut self, request: &str, screen: &mut Screen) -> Result<String, JsError> {
        let (algorithm, view, settings, style) = Request::parse(request)?;
        let Running { selector, buffers } = Running::of(&mut self.running, algorithm, &self.cache)?;
        let start = now();
        let frame = selector.update(&self.cache, &view, &settings);
        let select_ms = now() - start;

        let (manifest, renderer) = (self.decoder.manifest(), &mut screen.renderer);
        let mirror = self.mirror.get_or_insert_with(|| renderer.mirror(manifest));
        let layer = Layer {
            draws: &frame.draws,
            buffers: buffers.get_or_insert_with(|| DrawBuffers::new(renderer.gpu())),
        };
        let cost = renderer.draw(mirror, &mut self.cache, layer, &view, style)?;
        let points =
            (u64::from(manifest.width) * u64::from(manifest.height)).saturating_sub(manifest.nodata_count);
        let points_received = self.cache.points_received().min(points);
        Ok(serde_json::to_string(&Report {
            algorithm: algorithm.name,
            triangles: frame.draws.triangle_count(),
            draw_calls: cost.draw_calls,
            select_ms,
            bytes_uploaded: cost.bytes_uploaded,
            points_received,
            points_fictitious: points - points_received,
            pixel_error: frame.pixel_error,
            is_moving: frame.is_moving,
            wanted: paths(&self.decoder, &frame.requests),
        })?)
    }
}
