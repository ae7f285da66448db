//! One block in a draw list.

use bytemuck::{Pod, Zeroable};
use glam::UVec2;

use crate::hierarchy::block::BLOCK_SPAN;
use crate::hierarchy::{height_in_cell, rises_eastward};
use crate::stream::TileCache;

/// Where a block strip is drawn. Mirrored by `Instance` in `shaders/terrain.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Instance {
    /// The south-west sample.
    pub origin: [u32; 2],
    /// The block is `BLOCK_CELLS << scale` samples wide.
    pub level: u8,
    pub relative_level: u8,
    /// The border case, plus [`Self::UNIFORM`] for uniform diagonals.
    pub borders: u8,
    /// Geomorphing: how far the vertices have sunk onto the next coarser level, in 255ths.
    pub morph: u8,
    /// The same on the south, east, north and west borders, where a neighbour must agree.
    pub border_morph: [u8; 4],
}

impl Instance {
    pub const UNIFORM: u8 = 16;
}

impl Instance {
    /// The sample under a canonical vertex.
    pub fn sample(&self, vertex: UVec2, last: UVec2) -> UVec2 {
        (UVec2::from(self.origin) + ((vertex << u32::from(self.level)) >> 1u32)).min(last)
    }

    /// The level that a vertex sinks onto, as log2 of its stride, and how far in 255ths.
    pub fn sinking(&self, vertex: UVec2) -> (u32, u8) {
        let coarser = u32::from(self.level) + u32::from(self.relative_level) + 1;
        let side = [
            vertex.y == 0,
            vertex.x == BLOCK_SPAN,
            vertex.y == BLOCK_SPAN,
            vertex.x == 0,
        ]
        .iter()
        .position(|&is_on| is_on);
        side.map_or((coarser, self.morph), |side| {
            (
                coarser - u32::from(self.borders >> side & 1),
                self.border_morph[side],
            )
        })
    }

    /// A vertex's height, and the height under it of the level that it sinks onto.
    pub fn heights(&self, vertex: UVec2, cache: &TileCache) -> [f32; 2] {
        let (layout, (level, _)) = (cache.layout(), self.sinking(vertex));
        let sample = self.sample(vertex, layout.last());
        let cell = sample.min(layout.last() - 1) >> level;
        let corners = [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE]
            .map(|step| layout.sample(level, cell + step).as_dvec2());
        let within = (sample.as_dvec2() - corners[0]) / (corners[3] - corners[0]);
        let rises = self.borders & Self::UNIFORM != 0 || rises_eastward(cell);
        [
            cache.height(sample.as_dvec2()),
            height_in_cell(corners.map(|corner| cache.height(corner)), within, rises),
        ]
    }
}
