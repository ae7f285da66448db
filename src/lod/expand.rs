//! A draw list as plain triangles, placed as `shaders/terrain.wgsl` places them.

use glam::UVec2;

use super::{DrawList, Instance, Source};
use crate::hierarchy::block::{self, BLOCK_SPAN, FINEST_LEVEL};
use crate::hierarchy::{height_in_cell, rises_eastward, strip};
use crate::mesh::{Mesh, MeshBuilder};
use crate::stream::TileCache;
use crate::terrain::ticks_per_sample;

impl Instance {
    /// The sample under a canonical vertex.
    pub(super) fn sample(&self, vertex: UVec2, last: UVec2) -> UVec2 {
        (UVec2::from(self.origin) + ((vertex << u32::from(self.scale)) >> 1u32)).min(last)
    }

    /// The level that a vertex sinks onto, as log2 of its stride, and how far in 255ths.
    fn sinking(&self, vertex: UVec2) -> (u32, u8) {
        let coarser = u32::from(self.scale) + FINEST_LEVEL + 1 - u32::from(self.level);
        let side = [vertex.y == 0, vertex.x == BLOCK_SPAN, vertex.y == BLOCK_SPAN, vertex.x == 0]
            .iter()
            .position(|&is_on| is_on);
        side.map_or((coarser, self.slack), |side| {
            (coarser - u32::from(self.borders >> side & 1), self.border_slack[side])
        })
    }

    /// A vertex's height, and the height under it of the level that it sinks onto.
    pub(super) fn heights(&self, vertex: UVec2, cache: &TileCache) -> [f32; 2] {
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

impl DrawList {
    /// Every triangle in draw order; x and y are in samples. Holes are not cut out: the fragment shader does that.
    pub fn mesh(&self, cache: &TileCache) -> Mesh {
        let mut mesh = MeshBuilder::default();
        for (batch, instance) in
            self.batches.iter().flat_map(|batch| batch.instances.clone().map(move |index| (batch, index)))
        {
            let geometry = self.geometry(batch);
            let point = |index: u32| {
                if batch.source == Source::Vertices {
                    let point = geometry.vertices[index as usize].point;
                    return (point.at().as_dvec2() / ticks_per_sample(cache.layout().last()))
                        .extend(point.height.into());
                }
                let (instance, vertex) = (&self.instances[instance as usize], block::vertex_position(index));
                let (sample, (_, slack)) =
                    (instance.sample(vertex, cache.layout().last()), instance.sinking(vertex));
                let [height, coarser] = match batch.source {
                    Source::SecondStream(start) => self.kept.heights[(start + index) as usize],
                    _ if slack == 0 => [cache.height(sample.as_dvec2()); 2],
                    _ => instance.heights(vertex, cache),
                };
                sample.as_vec2().extend(height + (coarser - height) * f32::from(slack) / 255.0).as_dvec3()
            };
            let strip = &geometry.indices[batch.indices.start as usize..batch.indices.end as usize];
            let placed: Vec<u32> = strip.iter().map(|&index| mesh.vertex_at(point(index))).collect();
            mesh.extend(strip::triangles(&placed));
        }
        mesh.finish()
    }
}
