//! Cracks: edges that only one triangle uses. A T-junction counts, since it can sparkle on a GPU.

use glam::{DVec2, DVec3};
use rustc_hash::FxHashMap;

use crate::{mesh::Mesh, terrain::Terrain};

/// An edge with a triangle on its left and none on its right.
#[derive(Clone, Copy, Debug)]
pub struct OpenEdge {
    pub from: DVec3,
    pub to: DVec3,
}

impl OpenEdge {
    /// Whether there should be a triangle on its right: it is not the grid's border or a hole's.
    pub fn borders_ground(&self, terrain: &Terrain) -> bool {
        let [from, to] = [self.from, self.to].map(|end| end.truncate() / terrain.spacing());
        let beside = from.lerp(to, 0.493) - (to - from).normalize_or_zero().perp() * 1e-5;
        let on_grid =
            beside.cmpgt(DVec2::ZERO).all() && beside.cmplt((terrain.size() - 1).as_dvec2()).all();
        on_grid && terrain.is_ground(beside.as_uvec2())
    }
}

/// Vertices are matched by position, exactly, whatever their indices.
pub fn open_edges(mesh: &Mesh) -> Vec<OpenEdge> {
    let mut places = FxHashMap::default();
    let place = |(vertex, index): (&DVec3, u32)| {
        *places
            .entry(vertex.to_array().map(|v| (v + 0.0).to_bits().swap_bytes()))
            .or_insert(index)
    };
    let same: Vec<u32> = mesh.vertices.iter().zip(0..).map(place).collect();
    let mut uses: FxHashMap<[u32; 2], i32> = FxHashMap::default();
    for [a, b, c] in mesh
        .triangles
        .iter()
        .map(|triangle| triangle.map(|index| same[index as usize]))
    {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            *uses.entry([from.min(to), from.max(to)]).or_default() += to.cmp(&from) as i32;
        }
    }
    let edge = |from: u32, to: u32| OpenEdge {
        from: mesh.vertices[from as usize],
        to: mesh.vertices[to as usize],
    };
    uses.into_iter()
        .filter(|&(_, net)| net != 0)
        .map(|([low, high], net)| {
            if net > 0 {
                edge(low, high)
            } else {
                edge(high, low)
            }
        })
        .collect()
}
