//! View-independent meshes whose error bound holds at every sample.

pub mod bitree;
pub(crate) mod scan;
pub mod tin;

use glam::UVec2;

use crate::mesh::Mesh;
use crate::terrain::Terrain;

/// A mesh whose vertices stand over samples. Triangles are anticlockwise seen from above.
#[derive(Clone, Debug, Default)]
pub struct GridMesh {
    pub samples: Vec<UVec2>,
    /// Metres, for each vertex: the sample's own, unless the vertex is fictitious.
    pub heights: Vec<f64>,
    pub triangles: Vec<[u32; 3]>,
}

impl GridMesh {
    pub fn in_metres(self, terrain: &Terrain) -> Mesh {
        let place = |(sample, &height): (&UVec2, &f64)| {
            (sample.as_dvec2() * terrain.spacing()).extend(height)
        };
        Mesh {
            vertices: self.samples.iter().zip(&self.heights).map(place).collect(),
            triangles: self.triangles,
        }
    }
}
