//! View-independent meshes of a whole terrain, whose error bound holds at every sample.

pub mod bitree;
pub(crate) mod scan;
pub mod tin;

use glam::UVec2;

use crate::mesh::Mesh;
use crate::terrain::Terrain;
use bitree::Scheme;

/// A way to mesh a whole terrain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mesher {
    /// Right triangles, with the fewest vertices that need a height of their own.
    Bitree,
    /// Right triangles whose vertices are all samples. The fastest.
    RestrictedQuadtree,
    /// Greedy Delaunay insertion. The fewest triangles.
    Tin,
}

impl Mesher {
    /// The library, the command and the npm package all take their meshers from here.
    pub(crate) const ALL: [Self; 3] = [Self::Bitree, Self::RestrictedQuadtree, Self::Tin];

    /// As flags and options spell it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Bitree => "bitree",
            Self::RestrictedQuadtree => "restricted-quadtree",
            Self::Tin => "tin",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|mesher| mesher.name() == name)
    }

    /// A line for the command's help.
    pub(crate) fn about(self) -> &'static str {
        match self {
            Self::Bitree => {
                "Right triangles, completed with fictitious points; sends the fewest points"
            }
            Self::RestrictedQuadtree => "Right triangles, completed with real points; the fastest",
            Self::Tin => "Greedy Delaunay insertion; the fewest triangles",
        }
    }

    /// How it completes a selection of points, if it is one of the right-triangle meshers.
    pub(crate) fn scheme(self) -> Option<Scheme> {
        match self {
            Self::Bitree => Some(Scheme::Bitree),
            Self::RestrictedQuadtree => Some(Scheme::RestrictedQuadtree),
            Self::Tin => None,
        }
    }
}

/// A mesh whose vertices stand over samples. Triangles are anticlockwise seen from above.
#[derive(Clone, Debug, Default)]
pub struct GridMesh {
    /// The sample under each vertex.
    pub samples: Vec<UVec2>,
    /// Each vertex's height in metres: its sample's own, unless the vertex is fictitious.
    pub heights: Vec<f64>,
    pub triangles: Vec<[u32; 3]>,
}

impl GridMesh {
    pub fn in_metres(self, terrain: &Terrain) -> Mesh {
        let vertices = self
            .samples
            .iter()
            .zip(self.heights)
            .map(|(sample, height)| (sample.as_dvec2() * terrain.spacing()).extend(height))
            .collect();
        Mesh {
            vertices,
            triangles: self.triangles,
        }
    }
}
