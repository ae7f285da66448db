//! Binary glTF 2.0. Its axes are y up and z south.

use std::io::{self, Write};

use glam::{DVec3, Vec3};
use serde_json::json;

use crate::mesh::Mesh;

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

fn y_up(vector: DVec3) -> Vec3 {
    DVec3::new(vector.x, vector.z, 0.0 - vector.y).as_vec3()
}

/// The mean of the faces around each vertex, by area.
fn normals(mesh: &Mesh) -> Vec<[f32; 3]> {
    let mut sums = vec![DVec3::ZERO; mesh.vertices.len()];
    for (triangle, [a, b, c]) in mesh.triangles.iter().zip(mesh.corners()) {
        triangle
            .iter()
            .for_each(|&vertex| sums[vertex as usize] += (b - a).cross(c - a));
    }
    sums.into_iter()
        .map(|sum| y_up(sum.normalize_or(DVec3::Z)).into())
        .collect()
}

/// `mesh` must have a triangle. `credit` becomes the file's copyright line.
pub fn write(mesh: &Mesh, credit: &str, out: &mut dyn Write) -> io::Result<()> {
    let positions = || mesh.vertices.iter().map(|&vertex| y_up(vertex));
    let bound = |pick: fn(Vec3, Vec3) -> Vec3| {
        positions()
            .reduce(pick)
            .unwrap_or_default()
            .as_dvec3()
            .to_array()
    };
    let (vertex_bytes, index_bytes) = (12 * mesh.vertices.len(), 12 * mesh.triangles.len());
    let mut document = json!({
        "asset": { "version": "2.0", "generator": "terrabit" },
        "scene": 0,
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0, "name": "terrain" }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "NORMAL": 1 }, "indices": 2, "material": 0 }] }],
        "materials": [{ "pbrMetallicRoughness": { "baseColorFactor": [0.55, 0.48, 0.38, 1.0], "metallicFactor": 0.0 } }],
        "accessors": [
            { "bufferView": 0, "componentType": FLOAT, "type": "VEC3", "count": mesh.vertices.len(),
              "min": bound(Vec3::min), "max": bound(Vec3::max) },
            { "bufferView": 1, "componentType": FLOAT, "type": "VEC3", "count": mesh.vertices.len() },
            { "bufferView": 2, "componentType": UNSIGNED_INT, "type": "SCALAR", "count": 3 * mesh.triangles.len() },
        ],
        "bufferViews": [
            { "buffer": 0, "byteLength": vertex_bytes, "target": ARRAY_BUFFER },
            { "buffer": 0, "byteOffset": vertex_bytes, "byteLength": vertex_bytes, "target": ARRAY_BUFFER },
            { "buffer": 0, "byteOffset": 2 * vertex_bytes, "byteLength": index_bytes, "target": ELEMENT_ARRAY_BUFFER },
        ],
        "buffers": [{ "byteLength": 2 * vertex_bytes + index_bytes }],
    });
    if !credit.is_empty() {
        document["asset"]["copyright"] = credit.into();
    }
    let mut text = document.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');

    let length = |bytes: usize| {
        u32::try_from(bytes)
            .map(u32::to_le_bytes)
            .map_err(|_| io::Error::other("a glb holds 4 GiB at most"))
    };
    let binary = 2 * vertex_bytes + index_bytes;
    out.write_all(
        &[
            *b"glTF",
            2u32.to_le_bytes(),
            length(28 + text.len() + binary)?,
            length(text.len())?,
            *b"JSON",
        ]
        .concat(),
    )?;
    out.write_all(&text)?;
    out.write_all(&[length(binary)?, *b"BIN\0"].concat())?;
    let floats = positions()
        .map(<[f32; 3]>::from)
        .chain(normals(mesh))
        .flatten()
        .map(f32::to_bits);
    floats
        .chain(mesh.triangles.iter().flatten().copied())
        .try_for_each(|word| out.write_all(&word.to_le_bytes()))
}
