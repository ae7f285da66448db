//! Binary glTF 2.0 (Khronos): one mesh, with normals. Its axes are x east, y up and z south.
//!
//! A JSON document describes the arrays in the binary chunk that follows it. Each box but the
//! chunks' data is four bytes, and numbers are little-endian.
//!
//! ```text
//! header:        | "glTF" | version | length of the file |
//! JSON chunk:    | length | "JSON"  | the document, padded with spaces to a multiple of four |
//! binary chunk:  | length | "BIN\0" | positions | normals | indices |
//! ```

use std::io::{self, Write};

use glam::{DVec3, Vec3};
use serde_json::{Value, json};

use crate::mesh::Mesh;

const VERSION: u32 = 2;
const HEADER_BYTES: usize = 12;
const CHUNK_HEADER_BYTES: usize = 8;
/// Three `f32`, for a position or a normal.
const VECTOR_BYTES: usize = 12;
/// Three `u32`.
const TRIANGLE_BYTES: usize = 12;

// glTF names types of component and uses of a buffer by their numbers in OpenGL.
const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

/// An earthy brown, as linear red, green, blue and alpha.
const BASE_COLOUR: [f64; 4] = [0.55, 0.48, 0.38, 1.0];

/// `mesh` must have a triangle. `credit` becomes the file's copyright line.
pub fn write(mesh: &Mesh, credit: &str, out: &mut dyn Write) -> io::Result<()> {
    let mut json = document(mesh, credit).to_string().into_bytes();
    json.resize(json.len().next_multiple_of(4), b' ');
    let binary_bytes = binary_bytes(mesh);
    let file_bytes = HEADER_BYTES + 2 * CHUNK_HEADER_BYTES + json.len() + binary_bytes;

    let header = [*b"glTF", VERSION.to_le_bytes(), length_field(file_bytes)?];
    out.write_all(header.as_flattened())?;

    out.write_all([length_field(json.len())?, *b"JSON"].as_flattened())?;
    out.write_all(&json)?;

    out.write_all([length_field(binary_bytes)?, *b"BIN\0"].as_flattened())?;
    for vector in positions(mesh).chain(normals(mesh)) {
        out.write_all(vector.to_array().map(f32::to_le_bytes).as_flattened())?;
    }
    for triangle in &mesh.triangles {
        out.write_all(triangle.map(u32::to_le_bytes).as_flattened())?;
    }
    Ok(())
}

fn length_field(bytes: usize) -> io::Result<[u8; 4]> {
    match u32::try_from(bytes) {
        Ok(length) => Ok(length.to_le_bytes()),
        Err(_) => Err(io::Error::other("a glb holds 4 GiB at most")),
    }
}

/// The length of the binary chunk's data.
fn binary_bytes(mesh: &Mesh) -> usize {
    2 * VECTOR_BYTES * mesh.vertices.len() + TRIANGLE_BYTES * mesh.triangles.len()
}

/// The JSON that describes the mesh. Its parts refer to each other by index: accessors and buffer
/// views 0, 1 and 2 are the positions, the normals and the indices.
fn document(mesh: &Mesh, credit: &str) -> Value {
    let mut document = json!({
        "asset": { "version": "2.0", "generator": "terrabit" },
        "scene": 0,
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0, "name": "terrain" }],
        "meshes": [{
            "primitives": [{
                "attributes": { "POSITION": 0, "NORMAL": 1 },
                "indices": 2,
                "material": 0,
            }],
        }],
        "materials": [{
            "pbrMetallicRoughness": { "baseColorFactor": BASE_COLOUR, "metallicFactor": 0.0 },
        }],
        "accessors": accessors(mesh),
        "bufferViews": buffer_views(mesh),
        "buffers": [{ "byteLength": binary_bytes(mesh) }],
    });
    if !credit.is_empty() {
        document["asset"]["copyright"] = credit.into();
    }
    document
}

/// The type and length of each array. glTF requires the bounds of the positions too.
fn accessors(mesh: &Mesh) -> Value {
    let low = positions(mesh).reduce(Vec3::min).unwrap_or_default();
    let high = positions(mesh).reduce(Vec3::max).unwrap_or_default();
    let vertex_count = mesh.vertices.len();
    let index_count = 3 * mesh.triangles.len();
    json!([
        {
            "bufferView": 0,
            "componentType": FLOAT,
            "type": "VEC3",
            "count": vertex_count,
            "min": low.as_dvec3().to_array(),
            "max": high.as_dvec3().to_array(),
        },
        { "bufferView": 1, "componentType": FLOAT, "type": "VEC3", "count": vertex_count },
        { "bufferView": 2, "componentType": UNSIGNED_INT, "type": "SCALAR", "count": index_count },
    ])
}

/// Where each array is in the binary chunk.
fn buffer_views(mesh: &Mesh) -> Value {
    let vectors_bytes = VECTOR_BYTES * mesh.vertices.len();
    let indices_bytes = TRIANGLE_BYTES * mesh.triangles.len();
    json!([
        { "buffer": 0, "byteLength": vectors_bytes, "target": ARRAY_BUFFER },
        {
            "buffer": 0,
            "byteOffset": vectors_bytes,
            "byteLength": vectors_bytes,
            "target": ARRAY_BUFFER,
        },
        {
            "buffer": 0,
            "byteOffset": 2 * vectors_bytes,
            "byteLength": indices_bytes,
            "target": ELEMENT_ARRAY_BUFFER,
        },
    ])
}

/// The vertices, in glTF's axes.
fn positions(mesh: &Mesh) -> impl Iterator<Item = Vec3> {
    mesh.vertices.iter().map(|&vertex| to_y_up(vertex))
}

/// Each vertex's normal, in glTF's axes: the mean of the triangles around it, weighted by area.
fn normals(mesh: &Mesh) -> impl Iterator<Item = Vec3> {
    let mut sums = vec![DVec3::ZERO; mesh.vertices.len()];
    for (triangle, [a, b, c]) in mesh.triangles.iter().zip(mesh.corners()) {
        // The cross product's length is twice the triangle's area.
        let weighted_normal = (b - a).cross(c - a);
        for &vertex in triangle {
            sums[vertex as usize] += weighted_normal;
        }
    }
    sums.into_iter()
        .map(|sum| to_y_up(sum.normalize_or(DVec3::Z)))
}

/// Turns east, north and up into east, up and south.
fn to_y_up(vector: DVec3) -> Vec3 {
    // Subtracting from zero, unlike negating, never gives a negative zero.
    let south = 0.0 - vector.y;
    DVec3::new(vector.x, vector.z, south).as_vec3()
}
