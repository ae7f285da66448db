//! Plain triangles: what every algorithm's result is turned into for export and measurement.

use glam::{DVec2, DVec3};
use rustc_hash::FxHashMap;

/// An indexed triangle mesh, wound anticlockwise seen from above.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub vertices: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    /// Each triangle's corners, in order.
    pub fn corners(&self) -> impl Iterator<Item = [DVec3; 3]> + '_ {
        self.triangles
            .iter()
            .map(|triangle| triangle.map(|index| self.vertices[index as usize]))
    }

    /// The mesh with x and y multiplied by `spacing`: from samples to metres.
    pub fn scaled(mut self, spacing: DVec2) -> Self {
        self.vertices
            .iter_mut()
            .for_each(|vertex| *vertex *= spacing.extend(1.0));
        self
    }
}

/// Builds a height field's mesh, with one vertex for each place on the ground.
#[derive(Default)]
pub(crate) struct MeshBuilder {
    mesh: Mesh,
    indices: FxHashMap<[i64; 3], u32>,
}

impl MeshBuilder {
    /// The vertex at `point`, whose x and y are in samples. Places a ten-millionth of a sample apart count as one.
    pub fn vertex_over(&mut self, point: DVec3) -> u32 {
        self.find(point, 0)
    }

    /// The same, but two heights at one place stay two vertices, so that a crack stays a crack.
    pub fn vertex_at(&mut self, point: DVec3) -> u32 {
        self.find(point, ((point.z + 0.0) as f32).to_bits().into())
    }

    fn find(&mut self, point: DVec3, height: i64) -> u32 {
        // The odd offset keeps simple fractions away from where rounding tips over.
        let place = (point.truncate() * 16_777_216.0 + 0.137)
            .round()
            .as_i64vec2();
        *self
            .indices
            .entry([height, place.x, place.y])
            .or_insert_with(|| {
                self.mesh.vertices.push(point);
                self.mesh.vertices.len() as u32 - 1
            })
    }

    pub fn position(&self, index: u32) -> DVec2 {
        self.mesh.vertices[index as usize].truncate()
    }

    pub fn extend(&mut self, triangles: impl IntoIterator<Item = [u32; 3]>) {
        self.mesh.triangles.extend(triangles);
    }

    pub fn finish(self) -> Mesh {
        self.mesh
    }
}
