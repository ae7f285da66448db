//! The meshers as a function of a `Float32Array`.

use js_sys::{Float32Array, Uint32Array};
use wasm_bindgen::prelude::*;

use crate::{Mesher, Terrain};

#[wasm_bindgen(getter_with_clone)]
pub struct Mesh {
    /// Column, row and height of each vertex.
    #[wasm_bindgen(readonly)]
    pub positions: Float32Array,
    /// Three vertices for each triangle, anticlockwise when rows run upwards.
    #[wasm_bindgen(readonly)]
    pub triangles: Uint32Array,
}

/// Meshes a grid so that no sample is further than `max_error` from the surface. NaN is a hole.
/// `algorithm` is `bitree`, `restricted-quadtree` or `tin`.
#[wasm_bindgen]
pub fn mesh(
    heights: Vec<f32>,
    width: u32,
    height: u32,
    algorithm: &str,
    max_error: f64,
) -> Result<Mesh, JsError> {
    let mesher = match algorithm {
        "bitree" => Mesher::Bitree,
        "restricted-quadtree" => Mesher::RestrictedQuadtree,
        "tin" => Mesher::Tin,
        _ => return Err(JsError::new("the algorithm must be bitree, restricted-quadtree or tin")),
    };
    let mesh = Terrain::new([width, height], [1.0; 2], heights)?.mesh(mesher, max_error)?;
    let positions: Vec<_> = mesh.vertices.as_flattened().iter().map(|&value| value as f32).collect();
    Ok(Mesh { positions: positions[..].into(), triangles: mesh.triangles.as_flattened().into() })
}
