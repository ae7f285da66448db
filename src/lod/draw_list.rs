//! The one output of every algorithm: what the renderer draws, and what `terrabit frame` writes.
//!
//! A draw list is a row of [`Batch`]es, one for each draw call. A batch is a triangle strip, of one
//! of two kinds. A *block* strip indexes the canonical vertices and is drawn once for each
//! [`Instance`]. A *mesh* strip indexes [`Vertex`] values that the algorithm has made itself.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::Instance;
use crate::terrain::Point;

/// A vertex of an algorithm's own mesh. `Vertex` in `shaders/terrain.wgsl` has the same layout.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Vertex {
    pub point: Point,
    /// The half level of the finest triangle that uses it, for the colouring by levels.
    pub half_level: u8,
    /// One of the constants below, for the colouring by points.
    pub kind: u8,
    /// For the colouring by blocks: any number that tells its block from the neighbours, times 16,
    /// plus its border case.
    pub label: u16,
}

impl Vertex {
    pub const REAL: u8 = 0;
    pub const FICTITIOUS: u8 = 1;
    pub const STEINER: u8 = 2;
    /// It has the height of the tiles that have arrived, which the shader can tell more of.
    pub const STREAMED: u8 = 3;
}

/// Triangle strips, and what their indices refer to.
#[derive(Clone, Debug, Default)]
pub struct Geometry {
    pub indices: Vec<u32>,
    /// For [`VertexSource::Vertices`].
    pub vertices: Vec<Vertex>,
    /// For [`VertexSource::SecondStream`]: each vertex's height, and the height that it morphs to.
    pub heights: Vec<[f32; 2]>,
}

impl Geometry {
    /// Appends a strip, and returns its place among the indices.
    pub(super) fn add_strip(&mut self, strip: &[u32]) -> Range<u32> {
        let start = self.indices.len() as u32;
        self.indices.extend(strip);
        start..self.indices.len() as u32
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
    /// The canonical vertices of a block, placed by each instance. Their heights are read from the
    /// GPU's copy of the tile cache.
    Texture,
    /// The same vertices, with the kept geometry's `heights` from this index on.
    SecondStream(u32),
    /// The `vertices` of the geometry that has the strip.
    Vertices,
}

/// One draw call.
#[derive(Clone, Debug)]
pub struct Batch {
    /// Whether the strip is in the kept geometry, and not in the fresh.
    pub is_kept: bool,
    pub indices: Range<u32>,
    pub source: VertexSource,
    /// For a block strip, its instances in the list. A mesh strip has none there, and is drawn
    /// once.
    pub instances: Range<u32>,
}

#[derive(Clone, Debug, Default)]
pub struct DrawList {
    /// Geometry that stays from frame to frame. It only grows, so only its new end is uploaded.
    pub kept: Geometry,
    /// Rises when the kept geometry is discarded, which tells the renderer to upload it all again.
    pub generation: u32,
    /// Geometry that was made for this frame.
    pub fresh: Geometry,
    pub instances: Vec<Instance>,
    pub batches: Vec<Batch>,
    /// Whether the triangles come in a painter's order, and are drawn without the depth test.
    pub is_painted: bool,
    /// Whether the mesh's own outline is the terrain's, so that the grid's holes must not be cut
    /// out of it. That is so for a network over a point set.
    pub has_own_outline: bool,
    triangles: u64,
}

impl DrawList {
    /// Adds triangles to the count of a trial, which draws nothing.
    pub(super) fn count_without_drawing(&mut self, triangles: u32) {
        self.triangles += u64::from(triangles);
    }

    /// Empties the list for the next frame, but for its kept geometry.
    pub(super) fn clear(&mut self) {
        self.fresh.clear();
        self.instances.clear();
        self.batches.clear();
        self.is_painted = false;
        self.triangles = 0;
    }

    pub(super) fn discard_kept(&mut self) {
        self.kept.clear();
        self.generation += 1;
    }

    /// Adds a block. It joins the last batch if that draws the same strip.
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

        if let Some(last) = self.batches.last_mut()
            && last.is_kept == is_kept
            && last.indices == indices
            && last.source == source
        {
            last.instances.end += 1;
        } else {
            self.batches.push(Batch {
                is_kept,
                indices,
                source,
                instances: index..index + 1,
            });
        }
    }

    /// Adds a strip of an algorithm's own vertices.
    pub(super) fn push_mesh(&mut self, is_kept: bool, indices: Range<u32>, triangles: u32) {
        self.triangles += u64::from(triangles);
        if triangles > 0 {
            self.batches.push(Batch {
                is_kept,
                indices,
                source: VertexSource::Vertices,
                instances: 0..1,
            });
        }
    }

    /// The geometry that a batch's strip is in.
    pub fn geometry(&self, batch: &Batch) -> &Geometry {
        if batch.is_kept {
            &self.kept
        } else {
            &self.fresh
        }
    }

    /// The triangles, counted before holes are cut. Those that only turn a strip do not count, but
    /// those that close a T-junction do.
    pub fn triangle_count(&self) -> u64 {
        self.triangles
    }
}
