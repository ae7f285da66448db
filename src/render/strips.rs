//! The static index buffers: every border case of every level, as strips and as lines.

use std::cell::OnceCell;
use std::ops::Range;

use super::Gpu;
use crate::hierarchy::block::{BLOCK_LEVELS, BORDER_CASES};
use crate::hierarchy::strip;
use crate::lod::{Batch, Instance};

pub struct Shapes {
    indices: wgpu::Buffer,
    ranges: Vec<Range<u32>>,
}

impl Shapes {
    fn new(gpu: &Gpu, label: &str, indices_of: impl Fn(u32) -> Vec<u32>) -> Self {
        let (mut all, mut ranges) = (Vec::new(), Vec::new());
        for shape in 0..BLOCK_LEVELS as u32 * BORDER_CASES {
            let start = all.len() as u32;
            all.extend(indices_of(shape).into_iter().map(|index| index as u16));
            ranges.push(start..all.len() as u32);
        }
        // Copies are made in fours of bytes.
        all.resize(all.len().next_multiple_of(2), 0);
        let indices = gpu.buffer(label, size_of_val(&all[..]), wgpu::BufferUsages::INDEX);
        gpu.queue.write_buffer(&indices, 0, bytemuck::cast_slice(&all));
        Self { indices, ranges }
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass, batches: &[Batch]) {
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint16);
        // The finest blocks are mostly the nearest, and hide more when drawn first.
        for batch in batches.iter().rev() {
            pass.draw_indexed(self.ranges[batch.shape as usize].clone(), 0, batch.instances.clone());
        }
    }
}

pub struct Strips {
    pub triangles: Shapes,
    lines: OnceCell<Shapes>,
}

impl Strips {
    pub fn new(gpu: &Gpu) -> Self {
        Self { triangles: Shapes::new(gpu, "block strips", Instance::strip), lines: OnceCell::new() }
    }

    /// WebGPU has no wireframe mode. An edge runs each way in its two triangles, so one way draws it once.
    pub fn lines(&self, gpu: &Gpu) -> &Shapes {
        let edges = |[a, b, c]: [u32; 3]| {
            [[a, b], [b, c], [c, a]].into_iter().filter(|[from, to]| from < to).flatten()
        };
        self.lines.get_or_init(|| {
            Shapes::new(gpu, "block lines", |shape| {
                strip::triangles(&Instance::strip(shape)).flat_map(edges).collect()
            })
        })
    }
}
