//! The meshers as a function of a `Float32Array`.

use js_sys::{Float32Array, Uint32Array};
use wasm_bindgen::prelude::*;

use crate::{Mesher, Terrain};

#[wasm_bindgen(getter_with_clone)]
pub struct Mesh {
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
        _ => {
            return Err(JsError::new(
                "the algorithm must be bitree, restricted-quadtree or tin",
            ));
        }
    };
    let mut mesh = Terrain::new([width, height], [1.0; 2], heights)?.mesh(mesher, max_error)?;
    let (vertices, heights): (Vec<_>, Vec<_>) = mesh
        .vertices
        .iter()
        .map(|&[x, y, z]| ([x as u32, y as u32], z as f32))
        .unzip();
    mesh.triangles
        .iter_mut()
        .for_each(|triangle| triangle.swap(1, 2));
    Ok(Mesh {
        vertices: vertices.as_flattened().into(),
        heights: heights[..].into(),
        triangles: mesh.triangles.as_flattened().into(),
    })
}
