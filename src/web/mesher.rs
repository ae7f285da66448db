//! The meshers as a function of a `Float32Array`, for the npm package.

use js_sys::{Float32Array, Uint32Array};
use wasm_bindgen::prelude::*;

use crate::{Mesher, Terrain};

/// A mesh as JavaScript's typed arrays.
#[wasm_bindgen(getter_with_clone, js_name = Mesh)]
pub struct MeshArrays {
    /// The column and the row of each vertex.
    #[wasm_bindgen(readonly)]
    pub vertices: Uint32Array,
    #[wasm_bindgen(readonly)]
    pub heights: Float32Array,
    /// Three vertices each, anticlockwise when rows run downwards, as in a picture.
    #[wasm_bindgen(readonly)]
    pub triangles: Uint32Array,
}

/// Meshes a grid so that no sample is further than `max_error` from the surface. NaN is a hole.
/// `algorithm` is the name of a mesher.
#[wasm_bindgen]
pub fn mesh(
    heights: Vec<f32>,
    width: u32,
    height: u32,
    algorithm: &str,
    max_error: f64,
) -> Result<MeshArrays, JsError> {
    let mesher = Mesher::named(algorithm).ok_or_else(unknown_mesher)?;
    // With a spacing of one, a vertex's x and y are its column and row.
    let terrain = Terrain::new([width, height], [1.0; 2], heights)?;
    let mut mesh = terrain.mesh(mesher, max_error)?;

    let (samples, heights): (Vec<[u32; 2]>, Vec<f32>) = mesh
        .vertices
        .iter()
        .map(|&[x, y, z]| ([x as u32, y as u32], z as f32))
        .unzip();
    // The library's rows run upwards, so a picture's mirror the winding.
    for triangle in &mut mesh.triangles {
        triangle.swap(1, 2);
    }
    Ok(MeshArrays {
        vertices: samples.as_flattened().into(),
        heights: heights[..].into(),
        triangles: mesh.triangles.as_flattened().into(),
    })
}

fn unknown_mesher() -> JsError {
    let [others @ .., last] = Mesher::ALL.map(Mesher::name);
    let others = others.join(", ");
    JsError::new(&format!("the algorithm must be {others} or {last}"))
}
