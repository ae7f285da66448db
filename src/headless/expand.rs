//! A draw list as plain triangles, placed as `shaders/terrain.wgsl` places them.

use glam::DVec3;

use crate::hierarchy::{block, strip};
use crate::lod::{DrawList, Instance, Vertex, VertexSource};
use crate::mesh::{Mesh, MeshBuilder};
use crate::stream::TileCache;
use crate::terrain::ticks_per_sample;

impl DrawList {
    /// Every triangle in draw order, with x and y in samples. Holes are not cut out.
    pub fn mesh(&self, cache: &TileCache) -> Mesh {
        let mut mesh = MeshBuilder::default();
        self.for_each_strip(cache, |positions| {
            let placed: Vec<u32> = positions.iter().map(|&at| mesh.vertex_at(at)).collect();
            mesh.extend(strip::triangles(&placed));
        });
        mesh.finish()
    }

    /// Calls `visit` with each strip in draw order, as the positions of its vertices. Their x and y
    /// are in samples.
    pub fn for_each_strip(&self, cache: &TileCache, mut visit: impl FnMut(&[DVec3])) {
        let mut positions = Vec::new();
        for batch in &self.batches {
            let geometry = self.geometry(batch);
            let strip = &geometry.indices[batch.indices.start as usize..batch.indices.end as usize];
            for instance in batch.instances.clone() {
                positions.clear();
                for &index in strip {
                    positions.push(match batch.source {
                        VertexSource::Vertices => {
                            own_vertex(&geometry.vertices[index as usize], cache)
                        }
                        source => self.block_vertex(instance, index, source, cache),
                    });
                }
                visit(&positions);
            }
        }
    }

    /// Where one of the list's instances draws the canonical vertex `index`.
    fn block_vertex(
        &self,
        instance: u32,
        index: u32,
        source: VertexSource,
        cache: &TileCache,
    ) -> DVec3 {
        let instance = &self.instances[instance as usize];
        let vertex = block::vertex_position(index);
        let sample = instance.sample(vertex, cache.layout().last());
        let morph = instance.morph_target(vertex).morph;
        let [own, coarser] = match source {
            VertexSource::SecondStream(start) => self.kept.heights[(start + index) as usize],
            _ if morph == 0 => [cache.height(sample.as_dvec2()); 2],
            _ => instance.heights(vertex, cache),
        };
        let height = own + (coarser - own) * f32::from(morph) / Instance::FULL_MORPH;
        sample.as_vec2().extend(height).as_dvec3()
    }
}

/// Where a vertex of an algorithm's own mesh is drawn.
fn own_vertex(vertex: &Vertex, cache: &TileCache) -> DVec3 {
    let in_samples = vertex.point.at().as_dvec2() / ticks_per_sample(cache.layout().last());
    in_samples.extend(vertex.point.height.into())
}
