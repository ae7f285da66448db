//! The meshers as a function of a `Float32Array`.

use glam::{DVec2, UVec2};
use js_sys::{Float32Array, Uint32Array};
use wasm_bindgen::prelude::*;

use crate::mesher::bitree::{Bounded, Scheme, Triangulation};
use crate::mesher::tin;
use crate::terrain::Terrain;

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
    if max_error.is_nan() || max_error < 0.0 {
        return Err(JsError::new("the largest error must be zero or more"));
    }
    let terrain = Terrain::new(UVec2::new(width, height), DVec2::ONE, heights)?;
    let hierarchical = |scheme| {
        let mut triangulation = Triangulation::new(&terrain, scheme);
        triangulation.refine(&Bounded(max_error));
        triangulation.mesh()
    };
    let mesh = match algorithm {
        "bitree" => hierarchical(Scheme::Bitree),
        "restricted-quadtree" => hierarchical(Scheme::RestrictedQuadtree),
        "tin" => tin::triangulate(&terrain, tin::Limits { max_error, max_triangles: usize::MAX }),
        _ => return Err(JsError::new("the algorithm must be bitree, restricted-quadtree or tin")),
    };
    let place = |(sample, &height): (&UVec2, &f64)| [sample.x as f32, sample.y as f32, height as f32];
    let positions: Vec<_> = mesh.samples.iter().zip(&mesh.heights).map(place).collect();
    Ok(Mesh { positions: positions.as_flattened().into(), triangles: mesh.triangles.as_flattened().into() })
}
