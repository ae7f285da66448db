//! A terrain as it streams in, as `www/viewer/terrain.js` drives it. Fetching and input are JavaScript's.

use std::sync::Arc;

use glam::{DVec2, DVec3};
use serde::Serialize;
use wasm_bindgen::prelude::*;

use super::request::{self, Request};
use super::screen::Screen;
use super::values;
use crate::headless::Flight;
use crate::hierarchy::TileKey;
use crate::lod::{Algorithm, Selector, Settings};
use crate::quadtin::Network;
use crate::render::{DrawBuffers, GpuTerrain, Pane, Pictures};
use crate::stream::{Manifest, TileCache, transfer};

/// With their copies on the GPU, this many tiles take about 170 MB.
const MOST_TILES: usize = 512;

/// One algorithm's figures.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Figures {
    algorithm: &'static str,
    triangles: u64,
    draw_calls: usize,
    select_ms: f64,
    /// Null while it is unbounded.
    pixel_error: Option<f64>,
    is_limited_by_thinning: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Report {
    sides: Vec<Figures>,
    bytes_uploaded: usize,
    points_received: u64,
    points_fictitious: u64,
    is_moving: bool,
    needs_network: bool,
    hyper_level: Option<u32>,
    wanted: Vec<String>,
    evicted: Vec<String>,
    /// Boxes, each as its lowest and its highest corner.
    zones: Vec<[[f64; 3]; 2]>,
}

fn now() -> f64 {
    web_sys::window()
        .and_then(|window| window.performance())
        .map_or(0.0, |performance| performance.now())
}

/// An algorithm at work, with its buffers once it has drawn.
struct Running {
    selector: Selector,
    buffers: Option<DrawBuffers>,
}

#[wasm_bindgen]
pub struct StreamedTerrain {
    manifest: Manifest,
    cache: TileCache,
    pictures: Pictures,
    network: Option<Arc<Network>>,
    /// One, or two side by side.
    running: Vec<Running>,
    mirror: Option<GpuTerrain>,
}

#[wasm_bindgen]
impl StreamedTerrain {
    #[wasm_bindgen(constructor)]
    pub fn new(manifest: &[u8]) -> Result<StreamedTerrain, JsError> {
        let manifest = values::manifest(manifest)?;
        let cache = TileCache::for_manifest(&manifest);
        Ok(Self {
            manifest,
            cache,
            pictures: Pictures::default(),
            network: None,
            running: Vec::new(),
            mirror: None,
        })
    }

    /// Takes the tiles of one file, and its imagery. A tile whose parent has been let go meanwhile is dropped.
    pub fn receive(&mut self, tile_bytes: &[u8], picture: Option<web_sys::ImageBitmap>) {
        let mut picture = picture;
        for tile in transfer::tiles_from_bytes(tile_bytes) {
            if tile.key == self.cache.layout().root()
                || self.cache.arrived(tile.key.parent()).is_some()
            {
                self.pictures
                    .extend(picture.take().map(|picture| (tile.key, picture)));
                self.cache.insert(tile);
            }
        }
    }

    /// Takes what `WholeTerrain.network` built.
    #[wasm_bindgen(js_name = setNetwork)]
    pub fn set_network(&mut self, bytes: &[u8]) {
        self.network = Network::from_bytes(bytes).map(Arc::new);
        self.running
            .retain(|running| !running.selector.algorithm().needs_network());
    }

    /// For when the device has been replaced: everything is uploaded again.
    #[wasm_bindgen(js_name = leaveScreen)]
    pub fn leave_screen(&mut self) {
        self.mirror = None;
        self.running
            .iter_mut()
            .for_each(|running| running.buffers = None);
    }

    /// The ground's height in metres, or that of the nearest edge off the grid; undefined before any has arrived.
    #[wasm_bindgen(js_name = heightAt)]
    pub fn height_at(&self, x: f64, y: f64) -> Option<f32> {
        (self.cache.revision() > 0)
            .then(|| self.cache.height(DVec2::new(x, y) / self.cache.spacing()))
    }

    #[wasm_bindgen(js_name = isGround)]
    pub fn is_ground(&self, x: f64, y: f64) -> bool {
        self.cache
            .is_ground(DVec2::new(x, y) / self.cache.spacing())
    }

    /// Where a ray first meets the ground, in the terrain's metres.
    pub fn cast(&self, origin: &[f64], direction: &[f64]) -> Option<Vec<f64>> {
        let vector = |numbers: &[f64]| <[f64; 3]>::try_from(numbers).ok().map(DVec3::from);
        Some(
            self.cache
                .cast(
                    vector(origin)?,
                    vector(direction)?,
                    [self.manifest.min, self.manifest.max],
                )?
                .to_array()
                .into(),
        )
    }

    /// The eye and the target, a share `turn` of the way round the papers' flight.
    pub fn flight(&self, turn: f64) -> Vec<f64> {
        let extent = self.cache.layout().last().as_dvec2() * self.cache.spacing();
        Flight::Circle
            .pose(turn, extent, [self.manifest.min, self.manifest.max], |_| {
                0.0
            })
            .map(<[f64; 3]>::from)
            .concat()
    }

    /// The files that a view wants, without the cost of drawing it.
    pub fn plan(&mut self, request: JsValue) -> Result<Vec<String>, JsError> {
        let request: Request = values::read(request)?;
        self.start(&request)?;
        let (view, settings) = (request.view(request.camera)?, request.settings());
        self.running
            .iter_mut()
            .for_each(|running| _ = running.selector.plan(&self.cache, &view, &settings));
        Ok(self.wanted())
    }

    pub fn draw(&mut self, request: JsValue, screen: &mut Screen) -> Result<JsValue, JsValue> {
        let request: Request = values::read(request)?;
        self.start(&request)?;
        let (view, mut settings, mut sides) = (
            request.view(request.camera)?,
            request.settings(),
            Vec::new(),
        );
        let evicted = self.cache.evict(MOST_TILES);
        evicted
            .iter()
            .filter_map(|key| self.pictures.remove(key))
            .for_each(|picture| picture.close());
        for Running { selector, .. } in &mut self.running {
            let (start, algorithm) = (now(), selector.algorithm().name);
            let frame = selector.update(&self.cache, &view, &settings);
            let (triangles, draw_calls) = (frame.draws.triangle_count(), frame.draws.batches.len());
            sides.push(Figures {
                algorithm,
                triangles,
                draw_calls,
                select_ms: now() - start,
                pixel_error: Some(frame.pixel_error).filter(|pixels| pixels.is_finite()),
                is_limited_by_thinning: frame.is_limited_by_thinning,
            });
            settings = Settings {
                max_triangles: request
                    .match_triangles
                    .then_some(triangles)
                    .or(settings.max_triangles),
                ..settings
            };
        }
        let bytes_uploaded = self.render(&request, screen)?;

        let samples = u64::from(self.manifest.size().element_product())
            .saturating_sub(self.manifest.nodata_count);
        let points_received = self.cache.points_received().min(samples);
        let zones = self
            .running
            .iter_mut()
            .filter(|_| request.shows_zones)
            .flat_map(|running| running.selector.zones(&view));
        let zones = zones
            .map(|zone| [zone.low.into(), zone.high.into()])
            .collect();
        let selectors = || self.running.iter().map(|running| &running.selector);
        values::write(&Report {
            sides,
            bytes_uploaded,
            points_received,
            points_fictitious: samples - points_received,
            is_moving: selectors().any(|selector| selector.frame().is_moving),
            needs_network: self.network.is_none()
                && selectors().any(|selector| selector.algorithm().needs_network()),
            hyper_level: self.network.as_ref().map(|network| network.hyper_level),
            wanted: self.wanted(),
            evicted: evicted
                .into_iter()
                .map(|key| self.manifest.tile_path(key))
                .collect(),
            zones,
        })
    }
}

impl StreamedTerrain {
    /// Makes `running` the algorithms that are asked for. Those that go are dropped first, to free their memory.
    fn start(&mut self, request: &Request) -> Result<(), JsError> {
        let asked: Vec<Algorithm> = [&request.algorithm]
            .into_iter()
            .chain(&request.compare)
            .map(|name| request::algorithm(name))
            .collect::<Result<_, _>>()?;
        let mut kept = std::mem::take(&mut self.running);
        kept.retain(|running| {
            asked
                .iter()
                .any(|algorithm| algorithm.name == running.selector.algorithm().name)
        });
        for algorithm in asked {
            let running = match kept
                .iter()
                .position(|running| running.selector.algorithm().name == algorithm.name)
            {
                Some(index) => kept.remove(index),
                None => {
                    let mut selector = Selector::new(algorithm, &self.cache)?;
                    self.network.as_ref().inspect(|network| {
                        selector.set_network(network, self.manifest.points.is_some())
                    });
                    Running {
                        selector,
                        buffers: None,
                    }
                }
            };
            self.running.push(running);
        }
        Ok(())
    }

    fn wanted(&self) -> Vec<String> {
        let keys = self
            .running
            .iter()
            .flat_map(|running| running.selector.frame().requests.keys());
        self.cache
            .files_for(keys)
            .into_iter()
            .map(|key: TileKey| self.manifest.tile_path(key))
            .collect()
    }

    /// Returns the bytes uploaded.
    fn render(
        &mut self,
        request: &Request,
        Screen { renderer }: &mut Screen,
    ) -> Result<usize, JsError> {
        let [width, _] = request.viewport;
        let divider = if self.running.len() > 1 {
            (request.divider.clamp(0.0, 1.0) * f64::from(width)).round() as u32
        } else {
            width
        };
        let layers = self
            .running
            .iter_mut()
            .zip([0..divider, divider..width])
            .map(|(Running { selector, buffers }, columns)| Pane {
                draws: &selector.frame().draws,
                buffers: buffers.get_or_insert_with(|| DrawBuffers::new(renderer.gpu())),
                columns,
            });
        let mut layers: Vec<Pane> = layers.collect();
        let mirror = self
            .mirror
            .get_or_insert_with(|| renderer.new_terrain(&self.manifest));
        Ok(renderer.draw(
            mirror,
            (&self.cache, &self.pictures),
            &mut layers,
            &request.view(request.observer)?,
            request.style,
        )?)
    }
}
