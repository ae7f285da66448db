//! The one output of every algorithm: what the renderer draws and what `terrabit frame` writes.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::UVec2;

use crate::hierarchy::block::{self, BLOCK_CELLS, BORDER_CASES, EAST, FINEST_LEVEL, NORTH, SOUTH, WEST};
use crate::hierarchy::{Layout, strip};
use crate::mesh::{Mesh, MeshBuilder};
use crate::stream::TileCache;

/// Where a block strip is drawn. Mirrored by `Instance` in `shaders/terrain.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Instance {
    /// The south-west sample.
    pub origin: [u32; 2],
    /// The block is `BLOCK_CELLS << scale` samples wide.
    pub scale: u32,
    /// Which strip: `level * BORDER_CASES + borders`.
    pub shape: u32,
}

impl Instance {
    pub(super) fn new(scale: u32, position: UVec2, level: u32, borders: u32) -> Self {
        Self {
            origin: ((position * BLOCK_CELLS) << scale).into(),
            scale,
            shape: level * BORDER_CASES + borders,
        }
    }

    /// The strip of a `shape`, in [`block::vertex_index`] values.
    pub fn strip(shape: u32) -> Vec<u32> {
        block::strip(shape / BORDER_CASES, shape % BORDER_CASES)
    }

    /// The triangles that are left when those past the grid's edge have collapsed.
    fn triangle_count(&self, layout: Layout) -> u32 {
        let (level, borders) = (self.shape / BORDER_CASES, self.shape % BORDER_CASES);
        let stride = self.scale + FINEST_LEVEL - level;
        let room = layout.last() - UVec2::from(self.origin);
        let along = |stride: u32, most: u32| ((room + ((1 << stride) - 1)) >> stride).min(UVec2::splat(most));
        let cells = along(stride, 2 << level);
        let added = along(stride.saturating_sub(1), 4 << level) - cells;
        let extended = |pair: u32| (borders & pair).count_ones();
        2 * cells.element_product() + added.x * extended(SOUTH | NORTH) + added.y * extended(EAST | WEST)
    }
}

/// One instanced draw.
#[derive(Clone, Debug)]
pub struct Batch {
    pub shape: u32,
    pub instances: Range<u32>,
}

#[derive(Clone, Debug, Default)]
pub struct DrawList {
    instances: Vec<Instance>,
    batches: Vec<Batch>,
}

impl DrawList {
    pub fn instances(&self) -> &[Instance] {
        &self.instances
    }

    pub fn batches(&self) -> &[Batch] {
        &self.batches
    }

    pub(super) fn clear(&mut self) {
        self.instances.clear();
        self.batches.clear();
    }

    /// Adds `instances` with one batch for each shape among them.
    pub(super) fn extend(&mut self, instances: impl Iterator<Item = Instance>) {
        let mut start = self.instances.len();
        self.instances.extend(instances);
        self.instances[start..].sort_unstable_by_key(|instance| instance.shape);
        for run in self.instances[start..].chunk_by(|a, b| a.shape == b.shape) {
            self.batches
                .push(Batch { shape: run[0].shape, instances: start as u32..(start + run.len()) as u32 });
            start += run.len();
        }
    }

    pub fn triangle_count(&self, layout: Layout) -> u64 {
        self.instances.iter().map(|instance| u64::from(instance.triangle_count(layout))).sum()
    }

    /// Every triangle in draw order, placed as the vertex shader places them; x and y are in samples.
    /// Holes are not cut out: the fragment shader does that.
    pub fn mesh(&self, cache: &TileCache) -> Mesh {
        let (mut mesh, last) = (MeshBuilder::default(), cache.layout().last());
        for batch in &self.batches {
            let strip = Instance::strip(batch.shape);
            for instance in &self.instances[batch.instances.start as usize..batch.instances.end as usize] {
                let place = |&index: &u32| {
                    let offset = (block::vertex_position(index) << instance.scale) >> 1u32;
                    let sample = (UVec2::from(instance.origin) + offset).min(last).as_dvec2();
                    mesh.vertex(sample, || cache.height(sample).into())
                };
                let placed: Vec<u32> = strip.iter().map(place).collect();
                mesh.extend(strip::triangles(&placed));
            }
        }
        mesh.finish()
    }
}
