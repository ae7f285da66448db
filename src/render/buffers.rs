//! A draw list's copy on the GPU.

use wgpu::BufferUsages;

use super::gpu::{Gpu, GrowingBuffer};
use crate::lod::{DrawList, Geometry};

/// WebGPU has no wireframe mode, so each index of a strip gets the three edges of the triangle that it ends.
pub const LINE_INDICES: u32 = 6;

pub struct GeometryBuffers {
    pub indices: GrowingBuffer,
    pub vertices: GrowingBuffer,
    pub heights: GrowingBuffer,
    pub lines: GrowingBuffer,
    /// What `lines` holds. It is only filled for a wireframe.
    line_indices: Vec<u32>,
}

impl GeometryBuffers {
    fn new(gpu: &Gpu) -> Self {
        let (index, vertex) = (
            |label| GrowingBuffer::new(gpu, label, BufferUsages::INDEX),
            |label| GrowingBuffer::new(gpu, label, BufferUsages::VERTEX),
        );
        Self {
            indices: index("strips"),
            vertices: vertex("vertices"),
            heights: vertex("second stream"),
            lines: index("lines"),
            line_indices: Vec::new(),
        }
    }

    fn clear(&mut self) {
        [
            &mut self.indices,
            &mut self.vertices,
            &mut self.heights,
            &mut self.lines,
        ]
        .into_iter()
        .for_each(GrowingBuffer::clear);
        self.line_indices.clear();
    }

    /// Uploads what `geometry` has gained, and returns how many bytes that was.
    fn extend(&mut self, gpu: &Gpu, geometry: &Geometry, wireframe: bool) -> usize {
        let strip = &geometry.indices;
        for at in
            (self.line_indices.len() / LINE_INDICES as usize..strip.len()).filter(|_| wireframe)
        {
            let [a, b, c] = [2, 1, 0].map(|back| strip[at.saturating_sub(back)]);
            self.line_indices.extend(if a == b || b == c || a == c {
                [c; 6]
            } else {
                [a, b, b, c, c, a]
            });
        }
        self.indices.extend(gpu, strip)
            + self.vertices.extend(gpu, &geometry.vertices)
            + self.heights.extend(gpu, &geometry.heights)
            + self.lines.extend(gpu, &self.line_indices)
    }
}

/// Belongs to one draw list, whose kept geometry it follows.
pub struct DrawBuffers {
    pub kept: GeometryBuffers,
    pub fresh: GeometryBuffers,
    pub instances: GrowingBuffer,
    generation: u32,
}

impl DrawBuffers {
    pub fn new(gpu: &Gpu) -> Self {
        let instances = GrowingBuffer::new(gpu, "instances", BufferUsages::VERTEX);
        Self {
            kept: GeometryBuffers::new(gpu),
            fresh: GeometryBuffers::new(gpu),
            instances,
            generation: 0,
        }
    }

    /// Returns the bytes uploaded.
    pub(super) fn update(&mut self, gpu: &Gpu, draws: &DrawList, wireframe: bool) -> usize {
        if std::mem::replace(&mut self.generation, draws.generation) != draws.generation {
            self.kept.clear();
        }
        self.fresh.clear();
        self.instances.clear();
        self.kept.extend(gpu, &draws.kept, wireframe)
            + self.fresh.extend(gpu, &draws.fresh, wireframe)
            + self.instances.extend(gpu, &draws.instances)
    }
}
