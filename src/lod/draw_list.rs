//! The one output of every algorithm: what the renderer draws and what `terrabit frame` writes.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::Instance;
use crate::terrain::Point;

/// A vertex of an algorithm's own mesh. Mirrored by `Vertex` in `shaders/terrain.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Vertex {
    pub point: Point,
    /// The bitree levels between its finest triangle and full resolution.
    pub half_level: u16,
    /// One of the constants below.
    pub kind: u16,
}

impl Vertex {
    pub const REAL: u16 = 0;
    pub const FICTITIOUS: u16 = 1;
    pub const STEINER: u16 = 2;
}

/// Triangle strips, and what their indices refer to.
#[derive(Clone, Debug, Default)]
pub struct Geometry {
    pub indices: Vec<u32>,
    pub vertices: Vec<Vertex>,
    /// For [`VertexSource::SecondStream`]: a height, and that of the next coarser level.
    pub heights: Vec<[f32; 2]>,
}

impl Geometry {
    /// Appends a strip, and returns its place.
    pub(super) fn add_strip(&mut self, strip: &[u32]) -> Range<u32> {
        self.indices.extend(strip);
        (self.indices.len() - strip.len()) as u32..self.indices.len() as u32
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.indices[..])
            + size_of_val(&self.vertices[..])
            + size_of_val(&self.heights[..])
    }

    fn clear(&mut self) {
        self.indices.clear();
        self.vertices.clear();
        self.heights.clear();
    }
}

/// Where a strip's vertices come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VertexSource {
    /// A block's canonical vertices, placed by each instance, with the tile cache's heights.
    Texture,
    /// The same, with the kept geometry's `heights` from this place on.
    SecondStream(u32),
    /// The `vertices` beside its indices.
    Vertices,
}

/// One draw.
#[derive(Clone, Debug)]
pub struct Batch {
    /// Whether the indices are in the kept geometry or the fresh.
    pub is_kept: bool,
    pub indices: Range<u32>,
    pub source: VertexSource,
    /// For [`VertexSource::Vertices`] just one, which is its label and has no place in the list of instances.
    pub instances: Range<u32>,
}

#[derive(Clone, Debug, Default)]
pub struct DrawList {
    /// Stays from frame to frame and only grows, so that only its new end is uploaded, until `generation` changes.
    pub kept: Geometry,
    pub generation: u32,
    /// Made for this frame.
    pub fresh: Geometry,
    pub instances: Vec<Instance>,
    pub batches: Vec<Batch>,
    /// Whether the triangles come in an order that needs no depth test.
    pub is_painted: bool,
    /// Whether its own outline is the terrain's, so that the grid's holes must not be cut out of it.
    pub has_own_outline: bool,
    triangles: u64,
}

impl DrawList {
    pub(super) fn clear(&mut self) {
        self.fresh.clear();
        self.instances.clear();
        self.batches.clear();
        (self.is_painted, self.triangles) = (false, 0);
    }

    pub(super) fn discard_kept(&mut self) {
        self.kept.clear();
        self.generation += 1;
    }

    /// Adds a block, to the last batch if that draws the same strip.
    pub(super) fn push_block(
        &mut self,
        instance: Instance,
        is_kept: bool,
        indices: Range<u32>,
        source: VertexSource,
        triangles: u32,
    ) {
        let index = self.instances.len() as u32;
        self.instances.push(instance);
        self.triangles += u64::from(triangles);
        match self.batches.last_mut() {
            Some(last)
                if (last.is_kept, &last.indices, last.source) == (is_kept, &indices, source) =>
            {
                last.instances.end += 1
            }
            _ => self.batches.push(Batch {
                is_kept,
                indices,
                source,
                instances: index..index + 1,
            }),
        }
    }

    /// Adds a strip of an algorithm's own vertices. `label` is a number for its block, times 16, plus its border case.
    pub(super) fn push_mesh(
        &mut self,
        is_kept: bool,
        indices: Range<u32>,
        triangles: u32,
        label: u32,
    ) {
        self.triangles += u64::from(triangles);
        if triangles > 0 {
            self.batches.push(Batch {
                is_kept,
                indices,
                source: VertexSource::Vertices,
                instances: label..label + 1,
            });
        }
    }

    pub fn geometry(&self, batch: &Batch) -> &Geometry {
        if batch.is_kept {
            &self.kept
        } else {
            &self.fresh
        }
    }

    /// Without line triangles, and before holes are cut.
    pub fn triangle_count(&self) -> u64 {
        self.triangles
    }
}
