//! One block in a draw list, and where its vertices are drawn. `shaders/terrain.wgsl` places them
//! in the same way on the GPU.

use bytemuck::{Pod, Zeroable};
use glam::UVec2;

use crate::hierarchy::block::BLOCK_SPAN;
use crate::hierarchy::{CELL_CORNERS, height_in_cell, rises_eastward};
use crate::stream::TileCache;

/// Where and how a block's strip is drawn. `Instance` in the shader has the same layout.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Instance {
    /// The south-west sample.
    pub origin: [u32; 2],
    /// The block's own level: it is `32 << level` samples wide.
    pub level: u8,
    pub relative_level: u8,
    /// The border case, plus [`Self::UNIFORM`] if the diagonals are uniform.
    pub borders: u8,
    /// How far the vertices have moved onto the next coarser level, out of [`Self::FULL_MORPH`].
    pub morph: u8,
    /// The same on the south, east, north and west borders, where a neighbour must agree.
    pub border_morph: [u8; 4],
}

/// Where geomorphing takes one vertex.
pub struct MorphTarget {
    /// The level whose surface it moves onto.
    pub level: u32,
    /// How far it has moved, out of [`Instance::FULL_MORPH`].
    pub morph: u8,
}

impl Instance {
    pub const UNIFORM: u8 = 16;
    pub const FULL_MORPH: f32 = 255.0;

    /// The sample under a canonical vertex. `last` is the grid's north-east sample.
    pub fn sample(&self, vertex: UVec2, last: UVec2) -> UVec2 {
        // Canonical positions count half cells.
        let offset = (vertex << u32::from(self.level)) >> 1u32;
        (UVec2::from(self.origin) + offset).min(last)
    }

    pub fn morph_target(&self, vertex: UVec2) -> MorphTarget {
        let mesh_level = u32::from(self.level) + u32::from(self.relative_level);
        let Some(border) = border_of(vertex) else {
            return MorphTarget {
                level: mesh_level + 1,
                morph: self.morph,
            };
        };
        // A border with extra vertices is one level finer than the block, as its neighbour is.
        let has_extra_vertices = (self.borders & (1 << border)) != 0;
        MorphTarget {
            level: if has_extra_vertices {
                mesh_level
            } else {
                mesh_level + 1
            },
            morph: self.border_morph[border],
        }
    }

    /// A vertex's own height, and the height at the same place of the level that it morphs onto.
    pub fn heights(&self, vertex: UVec2, cache: &TileCache) -> [f32; 2] {
        let layout = cache.layout();
        let sample = self.sample(vertex, layout.last());

        let level = self.morph_target(vertex).level;
        let cell = sample.min(layout.last() - 1) >> level;
        let corners = CELL_CORNERS.map(|step| layout.sample(level, cell + step).as_dvec2());
        let within = (sample.as_dvec2() - corners[0]) / (corners[3] - corners[0]);
        let is_uniform = (self.borders & Self::UNIFORM) != 0;
        let coarser_height = height_in_cell(
            corners.map(|corner| cache.height(corner)),
            within,
            is_uniform || rises_eastward(cell),
        );
        [cache.height(sample.as_dvec2()), coarser_height]
    }
}

/// The first of the south, east, north and west borders that a canonical vertex is on.
fn border_of(vertex: UVec2) -> Option<usize> {
    let is_on = [
        vertex.y == 0,
        vertex.x == BLOCK_SPAN,
        vertex.y == BLOCK_SPAN,
        vertex.x == 0,
    ];
    is_on.iter().position(|&is_on| is_on)
}
