//! Takes the line triangles out of a frame that is to be saved.
//!
//! The bitree's strip closes a T-junction with a triangle of no area, which is enough for a GPU.
//! Other programs want none of those, so the larger neighbour is cut at the junction instead.

use glam::DVec2;
use rustc_hash::FxHashMap;

use crate::hierarchy::t_junctions::{ClosedMesh, add_closed};
use crate::mesh::Mesh;

/// The same surface with as many triangles, all of which have an area. x and y are in samples.
pub fn remove(mut mesh: Mesh) -> Mesh {
    let mut junctions = FxHashMap::default();
    let mut with_area = Vec::new();
    for triangle in std::mem::take(&mut mesh.triangles) {
        let places = triangle.map(|index| mesh.vertices[index as usize].truncate());
        let [a, b, c] = places;
        if (b - a).perp_dot(c - a) == 0.0 {
            junctions.extend(places.map(key_of).into_iter().zip(triangle));
        } else {
            with_area.push(triangle);
        }
    }

    let mut cut = CutMesh { mesh, junctions };
    for triangle in with_area {
        add_closed(&mut cut, triangle.each_ref(), [true; 3]);
    }
    cut.mesh
}

fn key_of(place: DVec2) -> [u64; 2] {
    // Round numbers differ only in their high bytes, and the hash mixes the low ones best.
    place.to_array().map(|axis| axis.to_bits().swap_bytes())
}

struct CutMesh {
    mesh: Mesh,
    /// The vertices of the line triangles, by their places.
    junctions: FxHashMap<[u64; 2], u32>,
}

impl ClosedMesh for CutMesh {
    type Corner = u32;

    fn vertex_between(&mut self, &from: &u32, &to: &u32) -> Option<u32> {
        let [from, to] = [from, to].map(|index| self.mesh.vertices[index as usize].truncate());
        self.junctions.get(&key_of(from.midpoint(to))).copied()
    }

    fn add_piece(&mut self, corners: [&u32; 3]) {
        self.mesh.triangles.push(corners.map(|&index| index));
    }
}
