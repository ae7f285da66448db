//! A draw list as plain triangles, placed as `shaders/terrain.wgsl` places them.

use crate::hierarchy::block;
use crate::hierarchy::strip;
use crate::lod::{DrawList, VertexSource};
use crate::mesh::{Mesh, MeshBuilder};
use crate::stream::TileCache;
use crate::terrain::ticks_per_sample;

impl DrawList {
    /// Every triangle in draw order; x and y are in samples. Holes are not cut out: the fragment shader does that.
    pub fn mesh(&self, cache: &TileCache) -> Mesh {
        let mut mesh = MeshBuilder::default();
        for (batch, instance) in self
            .batches
            .iter()
            .flat_map(|batch| batch.instances.clone().map(move |index| (batch, index)))
        {
            let geometry = self.geometry(batch);
            let point = |index: u32| {
                if batch.source == VertexSource::Vertices {
                    let point = geometry.vertices[index as usize].point;
                    return (point.at().as_dvec2() / ticks_per_sample(cache.layout().last()))
                        .extend(point.height.into());
                }
                let (instance, vertex) = (
                    &self.instances[instance as usize],
                    block::vertex_position(index),
                );
                let (sample, (_, morph)) = (
                    instance.sample(vertex, cache.layout().last()),
                    instance.sinking(vertex),
                );
                let [height, coarser] = match batch.source {
                    VertexSource::SecondStream(start) => {
                        self.kept.heights[(start + index) as usize]
                    }
                    _ if morph == 0 => [cache.height(sample.as_dvec2()); 2],
                    _ => instance.heights(vertex, cache),
                };
                sample
                    .as_vec2()
                    .extend(height + (coarser - height) * f32::from(morph) / 255.0)
                    .as_dvec3()
            };
            let strip = &geometry.indices[batch.indices.start as usize..batch.indices.end as usize];
            let placed: Vec<u32> = strip
                .iter()
                .map(|&index| mesh.vertex_at(point(index)))
                .collect();
            mesh.extend(strip::triangles(&placed));
        }
        mesh.finish()
    }
}
