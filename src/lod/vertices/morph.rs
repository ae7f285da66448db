//! Geomorphing for meshes of single vertices.
//!
//! A vertex is drawn at an offset from the middle of its hypotenuse. At zero it changes nothing, so
//! it can come and go unseen. Whenever the offset that it should have changes (it is selected, it
//! is dropped, or its data arrives), it moves there gradually. Both sides of an edge ask for the
//! same offset, so no crack can open on the way.
//!
//! ```text
//!              o  target
//!              :
//!           .- * -.  as drawn
//!       .-'    |    '-.
//!    .-'       | offset '-.
//!   o----------+-----------o  the hypotenuse
//! ```

use std::hash::Hash;

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::VertexTree;

/// Where one vertex is on its way. Offsets have x and y in samples, and z in metres.
struct VertexMotion {
    offset: DVec3,
    /// The offset that it is moving to.
    target: DVec3,
    /// The share of a whole morph that is still to come.
    remaining: f32,
    /// The number of the frame that last drew it.
    frame: u32,
}

impl VertexMotion {
    /// Moves towards `target` by `step`, which is a share of a whole morph.
    #[inline]
    fn advance(&mut self, target: DVec3, step: f32) {
        // A new target starts a whole morph from wherever the vertex is.
        if self.target != target {
            self.remaining = 1.0;
        }
        self.target = target;

        self.offset = if self.remaining > step {
            self.offset.lerp(target, (step / self.remaining).into())
        } else {
            target
        };
        self.remaining = (self.remaining - step).max(0.0);
    }
}

/// The motions of a mesh's vertices from frame to frame. `V` is what a vertex is known by.
pub struct Morph<V> {
    /// One for every vertex that was drawn in the last frame, or so far in this.
    motions: FxHashMap<V, VertexMotion>,
    /// The vertices that are no longer selected but have not yet sunk onto their hypotenuses, and
    /// all that they depend on.
    lingering: FxHashSet<V>,
    /// The middles of the triangles that were culled in the last frame. What comes into view
    /// appears at once, as there is no earlier picture of it to morph from.
    culled_before: FxHashSet<V>,
    /// The same for this frame.
    culled_now: FxHashSet<V>,
    /// The number of this frame, from one.
    frame: u32,
    /// The share of a whole morph that this frame takes.
    step: f32,
    is_first: bool,
    /// Whether a vertex of this frame is short of its target.
    is_moving: bool,
}

impl<V> Default for Morph<V> {
    fn default() -> Self {
        Self {
            motions: FxHashMap::default(),
            lingering: FxHashSet::default(),
            culled_before: FxHashSet::default(),
            culled_now: FxHashSet::default(),
            frame: 0,
            step: 0.0,
            is_first: true,
            is_moving: false,
        }
    }
}

impl<V: Copy + Eq + Hash> Morph<V> {
    /// Starts a frame that moves towards `tree` by `step`, which is a share of a whole morph.
    pub(super) fn begin(&mut self, tree: &impl VertexTree<Vertex = V>, step: f32) {
        self.frame += 1;
        self.step = step;
        self.is_moving = false;

        std::mem::swap(&mut self.culled_before, &mut self.culled_now);
        self.culled_now.clear();

        self.find_lingering(tree);
    }

    fn find_lingering(&mut self, tree: &impl VertexTree<Vertex = V>) {
        // These vertices still stand off their hypotenuses, though the tree has dropped them.
        let mut needed = Vec::new();
        for (&vertex, motion) in &self.motions {
            if motion.offset != DVec3::ZERO && tree.position(vertex).is_none() {
                needed.push(vertex);
            }
        }

        // The walk only reaches them if all their ancestors stay too.
        self.lingering.clear();
        while let Some(vertex) = needed.pop() {
            if self.lingering.insert(vertex) {
                needed.extend(tree.parents(vertex).into_iter().flatten());
            }
        }
    }

    /// Ends a frame, and forgets the vertices that it did not draw. Returns whether any vertex has
    /// yet to reach its target or to leave the mesh.
    pub(super) fn end(&mut self) -> bool {
        self.motions.retain(|_, motion| motion.frame == self.frame);
        self.is_first = false;
        self.is_moving || !self.lingering.is_empty()
    }

    /// Whether no frame has ended yet, so that there is nothing to morph from.
    pub fn is_first(&self) -> bool {
        self.is_first
    }

    /// Whether a vertex must be drawn even if it is not selected.
    pub(super) fn lingers(&self, vertex: V) -> bool {
        !self.lingering.is_empty() && self.lingering.contains(&vertex)
    }

    /// Whether the last frame culled a triangle with this middle.
    pub(super) fn was_culled(&self, middle: V) -> bool {
        self.culled_before.contains(&middle)
    }

    pub(super) fn note_culled(&mut self, middle: V) {
        self.culled_now.insert(middle);
    }

    /// A vertex's offset in this frame, on its way to `target`. A new vertex starts at zero or, if
    /// it `snaps`, at the target.
    pub(super) fn offset(&mut self, vertex: V, target: DVec3, snaps: bool) -> DVec3 {
        let start = if snaps { target } else { DVec3::ZERO };
        let motion = self.motions.entry(vertex).or_insert(VertexMotion {
            offset: start,
            target: start,
            remaining: 0.0,
            frame: 0,
        });

        // Both sides of an edge ask for its vertex, which must move only once.
        if motion.frame != self.frame {
            motion.frame = self.frame;
            motion.advance(target, self.step);
            self.is_moving |= motion.offset != target;
        }
        motion.offset
    }
}
