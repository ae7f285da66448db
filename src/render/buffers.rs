//! A draw list's copy on the GPU.

use std::ops::Range;

use wgpu::BufferUsages;

use super::gpu::Gpu;
use super::growing_buffer::GrowingBuffer;
use crate::lod::{DrawList, Geometry};

/// WebGPU has no wireframe mode, so each index of a strip gets the three edges of the triangle that
/// it ends, in a list of lines.
const LINE_INDICES_PER_INDEX: u32 = 6;

/// Where the edges of a strip's triangles are in [`GeometryBuffers::lines`].
#[inline]
pub fn lines_of_strip(strip: &Range<u32>) -> Range<u32> {
    // A strip's first two indices end no triangle of its own.
    let first = strip.start + 2;
    first * LINE_INDICES_PER_INDEX..strip.end * LINE_INDICES_PER_INDEX
}

/// The copy of one [`Geometry`].
pub struct GeometryBuffers {
    pub strips: GrowingBuffer,
    pub vertices: GrowingBuffer,
    /// The second stream.
    pub heights: GrowingBuffer,
    /// The edges of the strips' triangles. They are only made while a wireframe is drawn.
    pub lines: GrowingBuffer,
    /// What `lines` holds, which is needed again whenever that buffer grows.
    line_indices: Vec<u32>,
}

impl GeometryBuffers {
    fn new(gpu: &Gpu) -> Self {
        Self {
            strips: GrowingBuffer::new(gpu, "strips", BufferUsages::INDEX),
            vertices: GrowingBuffer::new(gpu, "vertices", BufferUsages::VERTEX),
            heights: GrowingBuffer::new(gpu, "second stream", BufferUsages::VERTEX),
            lines: GrowingBuffer::new(gpu, "lines", BufferUsages::INDEX),
            line_indices: Vec::new(),
        }
    }

    fn clear(&mut self) {
        self.strips.clear();
        self.vertices.clear();
        self.heights.clear();
        self.lines.clear();
        self.line_indices.clear();
    }

    /// Uploads what `geometry` has gained, and returns how many bytes that was.
    fn catch_up(&mut self, gpu: &Gpu, geometry: &Geometry, wireframe: bool) -> usize {
        if wireframe {
            self.add_missing_lines(&geometry.indices);
        }
        self.strips.catch_up(gpu, &geometry.indices)
            + self.vertices.catch_up(gpu, &geometry.vertices)
            + self.heights.catch_up(gpu, &geometry.heights)
            + self.lines.catch_up(gpu, &self.line_indices)
    }

    fn add_missing_lines(&mut self, strips: &[u32]) {
        let done = self.line_indices.len() / LINE_INDICES_PER_INDEX as usize;
        for last in done..strips.len() {
            let a = strips[last.saturating_sub(2)];
            let b = strips[last.saturating_sub(1)];
            let c = strips[last];
            // A line triangle only turns or jumps, so its edges get no length.
            let is_line_triangle = a == b || b == c || a == c;
            let edges = if is_line_triangle {
                [c; LINE_INDICES_PER_INDEX as usize]
            } else {
                [a, b, b, c, c, a]
            };
            self.line_indices.extend(edges);
        }
    }
}

/// The copy of one [`DrawList`]. It must be given the same list in every frame, since it uploads
/// only what that list's kept geometry has gained.
pub struct DrawBuffers {
    pub(super) kept: GeometryBuffers,
    fresh: GeometryBuffers,
    pub(super) instances: GrowingBuffer,
    /// The generation of the geometry in `kept`.
    generation: u32,
}

impl DrawBuffers {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            instances: GrowingBuffer::new(gpu, "instances", BufferUsages::VERTEX),
            kept: GeometryBuffers::new(gpu),
            fresh: GeometryBuffers::new(gpu),
            generation: 0,
        }
    }

    /// The buffers of the kept geometry, or of the fresh.
    pub(super) fn geometry(&self, is_kept: bool) -> &GeometryBuffers {
        if is_kept { &self.kept } else { &self.fresh }
    }

    /// Uploads what is new in this frame's `draws`, and returns how many bytes that was.
    pub(super) fn update(&mut self, gpu: &Gpu, draws: &DrawList, wireframe: bool) -> usize {
        if self.generation != draws.generation {
            self.generation = draws.generation;
            self.kept.clear();
        }
        self.fresh.clear();
        self.instances.clear();

        self.kept.catch_up(gpu, &draws.kept, wireframe)
            + self.fresh.catch_up(gpu, &draws.fresh, wireframe)
            + self.instances.catch_up(gpu, &draws.instances)
    }
}
