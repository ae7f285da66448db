//! What needs a whole terrain, for a worker: reading files, packing, QuadTIN, measuring and exporting.

use std::sync::Arc;

use glam::DVec2;
use js_sys::{Array, Function, Map, Uint8Array};
use serde::Deserialize;
use wasm_bindgen::prelude::*;

use super::request::{self, Request};
use super::values;
use crate::export::glb;
use crate::headless::{HeadlessViewer, Thinning};
use crate::hierarchy::Pyramid;
use crate::import::{self, Encoding, File, Options};
use crate::lod::{Settings, View};
use crate::measure::{Pinhole, pixel_error};
use crate::mesh::Mesh;
use crate::quadtin::Network;
use crate::stream::{self, Order, Packer, Packing};
use crate::terrain::{Terrain, Texture};

/// What a browser's 4 GB of wasm memory can safely convert.
const MOST_SAMPLES: usize = 8193 * 8193;

/// The command's reading flags.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Reading {
    spacing: Option<[f64; 2]>,
    z_scale: Option<f64>,
    z_offset: Option<f64>,
    nodata: Option<f64>,
    size: Option<[u32; 2]>,
    encoding: Option<String>,
    columns: Option<[usize; 3]>,
}

#[wasm_bindgen]
pub struct WholeTerrain {
    terrain: Terrain,
    notes: Vec<String>,
    texture: Option<Texture>,
    packer: Option<Packer>,
    pyramid: Option<Pyramid>,
    network: Option<Arc<Network>>,
}

fn whole_terrain(terrain: Terrain, notes: Vec<String>) -> Result<WholeTerrain, JsError> {
    if terrain.heights().len() > MOST_SAMPLES {
        return Err(JsError::new(
            "in a browser a terrain may have 8193 by 8193 samples; pack a larger one with the terrabit command",
        ));
    }
    Ok(WholeTerrain {
        terrain,
        notes,
        texture: None,
        packer: None,
        pyramid: None,
        network: None,
    })
}

#[wasm_bindgen]
impl WholeTerrain {
    /// `contents` holds a `Uint8Array` for each name.
    #[wasm_bindgen(js_name = fromFiles)]
    pub fn from_files(
        names: Vec<String>,
        contents: Array,
        reading: JsValue,
    ) -> Result<WholeTerrain, JsError> {
        console_error_panic_hook::set_once();
        let Reading {
            spacing,
            z_scale,
            z_offset,
            nodata,
            size,
            encoding,
            columns,
        } = values::read(reading)?;
        let encoding = Encoding::NAMES
            .iter()
            .find(|entry| Some(entry.0) == encoding.as_deref())
            .map(|entry| entry.1);
        let options = Options {
            spacing: spacing.map(DVec2::from),
            z_scale,
            z_offset,
            nodata,
            size: size.map(Into::into),
            encoding,
            columns,
        };
        let contents: Vec<Vec<u8>> = contents
            .iter()
            .map(|content| Uint8Array::from(content).to_vec())
            .collect();
        let imported = import::read(
            &names
                .iter()
                .zip(&contents)
                .map(|(name, bytes)| File { name, bytes })
                .collect::<Vec<_>>(),
            &options,
        )?;
        whole_terrain(imported.terrain, imported.notes)
    }

    /// `files` maps paths to their `Uint8Array`.
    #[wasm_bindgen(js_name = fromStream)]
    pub fn from_stream(manifest: &[u8], files: &Map) -> Result<WholeTerrain, JsError> {
        console_error_panic_hook::set_once();
        let read = |path: &str| {
            files
                .get(&path.into())
                .dyn_into::<Uint8Array>()
                .map(|file| file.to_vec())
                .map_err(|_| "it was not fetched".into())
        };
        whole_terrain(
            stream::unpack(&values::manifest(manifest)?, read)?,
            Vec::new(),
        )
    }

    /// What had to be assumed.
    #[wasm_bindgen(getter)]
    pub fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    /// Imagery for the next `pack`.
    pub fn drape(&mut self, image: &[u8]) -> Result<(), JsError> {
        self.texture = Some(import::read_texture(image)?);
        Ok(())
    }

    /// Makes the stream that `file` gives.
    pub fn pack(&mut self, by_error: bool) -> Result<(), JsError> {
        self.packer = None;
        let order = if by_error { Order::Error } else { Order::Level };
        self.packer = Some(Packer::new(
            &self.terrain,
            Packing {
                order,
                texture: self.texture.clone(),
                ..Packing::usual(&self.terrain.info())
            },
        )?);
        Ok(())
    }

    pub fn file(&self, path: &str) -> Option<Vec<u8>> {
        self.packer.as_ref()?.file(path)
    }

    /// For `StreamedTerrain.setNetwork`. `progress` is called with the share that is done.
    pub fn network(&mut self, progress: &Function) -> Vec<u8> {
        let build = || {
            Network::build(&self.terrain, Thinning::DEFAULT, &mut |share| {
                drop(progress.call1(&JsValue::NULL, &share.into()))
            })
            .0
            .into()
        };
        self.network.get_or_insert_with(build).to_bytes()
    }

    /// The largest error in pixels of a settled frame, over every sample or point in view.
    pub fn measure(&mut self, request: JsValue) -> Result<f64, JsError> {
        let request: Request = values::read(request)?;
        let (mesh, view) = self.settle(&request)?;
        let is_of_points = request::algorithm(&request.algorithm)?.needs_network();
        Ok(pixel_error(
            &self.terrain,
            &mesh,
            &Pinhole::new(&view.camera),
            is_of_points,
        ))
    }

    /// A settled frame as binary glTF.
    pub fn export(&mut self, request: JsValue) -> Result<Vec<u8>, JsError> {
        let (mesh, mut file) = (self.settle(&values::read(request)?)?.0, Vec::new());
        if mesh.triangles.is_empty() {
            return Err(JsError::new("there is no ground in view"));
        }
        glb::write(&mesh, &self.terrain.credit, &mut file)?;
        Ok(file)
    }
}

impl WholeTerrain {
    /// Selects again here, so that the page never has to expand and hand over a million triangles.
    fn settle(&mut self, request: &Request) -> Result<(Mesh, View), JsError> {
        let (view, settings) = (
            request.view(request.camera)?,
            Settings {
                morph_step: None,
                ..request.settings()
            },
        );
        let pyramid = self
            .pyramid
            .get_or_insert_with(|| Pyramid::new(&self.terrain, None));
        let mut still = HeadlessViewer::new(
            &self.terrain,
            pyramid,
            request::algorithm(&request.algorithm)?,
        )?;
        self.network
            .as_ref()
            .inspect(|network| still.set_network(network));
        Ok((still.settle(&view, &settings), view))
    }
}
