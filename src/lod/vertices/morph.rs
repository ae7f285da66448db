//! Geomorphing for meshes of single vertices.
//!
//! A vertex is drawn at an offset from the middle of its hypotenuse. At zero it changes nothing, so it can come and go
//! unseen. Whenever the offset that it should have changes (it is selected, dropped, or its data arrives), it
//! moves there gradually. Both sides of an edge ask for the same offset, so no crack can open on the way.

use std::hash::Hash;

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::VertexTree;

struct VertexMotion {
    offset: DVec3,
    target: DVec3,
    /// The share of a whole morph that is still to come.
    left: f32,
    /// The frame that last moved it.
    frame: u32,
}

pub struct Morph<V> {
    motions: FxHashMap<V, VertexMotion>,
    /// Vertices that are no longer wanted but have not sunk yet, and all that they depend on.
    lingering: FxHashSet<V>,
    /// The middles of the triangles culled in the last frame and in this. What comes into view does not morph.
    unseen: [FxHashSet<V>; 2],
    frame: u32,
    step: f32,
    is_first: bool,
    is_moving: bool,
}

impl<V> Default for Morph<V> {
    fn default() -> Self {
        let (motions, lingering, unseen) = Default::default();
        Self {
            motions,
            lingering,
            unseen,
            frame: 0,
            step: 0.0,
            is_first: true,
            is_moving: false,
        }
    }
}

impl<V: Copy + Eq + Hash> Morph<V> {
    pub(super) fn begin(&mut self, tree: &impl VertexTree<Vertex = V>, step: f32) {
        (self.frame, self.step, self.is_moving) = (self.frame + 1, step, false);
        self.unseen.swap(0, 1);
        self.unseen[1].clear();
        self.lingering.clear();
        let is_sinking = |(&vertex, motion): (&V, &VertexMotion)| {
            (motion.offset != DVec3::ZERO && tree.position(vertex).is_none()).then_some(vertex)
        };
        let mut needed: Vec<V> = self.motions.iter().filter_map(is_sinking).collect();
        while let Some(vertex) = needed.pop() {
            if self.lingering.insert(vertex) {
                needed.extend(tree.parents(vertex).into_iter().flatten());
            }
        }
    }

    /// Returns whether anything has yet to move or to go.
    pub(super) fn end(&mut self) -> bool {
        self.motions.retain(|_, motion| motion.frame == self.frame);
        self.is_first = false;
        self.is_moving || !self.lingering.is_empty()
    }

    pub fn is_first(&self) -> bool {
        self.is_first
    }

    pub(super) fn lingers(&self, vertex: V) -> bool {
        !self.lingering.is_empty() && self.lingering.contains(&vertex)
    }

    pub(super) fn was_unseen(&self, middle: V) -> bool {
        self.unseen[0].contains(&middle)
    }

    pub(super) fn note_unseen(&mut self, middle: V) {
        self.unseen[1].insert(middle);
    }

    /// A vertex's offset in this frame. One that is new starts at zero, unless it `snaps`.
    pub(super) fn offset(&mut self, vertex: V, target: DVec3, snaps: bool) -> DVec3 {
        let start = if snaps { target } else { DVec3::ZERO };
        let motion = self.motions.entry(vertex).or_insert(VertexMotion {
            offset: start,
            target: start,
            left: 0.0,
            frame: 0,
        });
        if motion.frame != self.frame {
            let left = if motion.target == target {
                motion.left
            } else {
                1.0
            };
            let offset = if left > self.step {
                motion.offset.lerp(target, (self.step / left).into())
            } else {
                target
            };
            *motion = VertexMotion {
                offset,
                target,
                left: (left - self.step).max(0.0),
                frame: self.frame,
            };
            self.is_moving |= offset != target;
        }
        motion.offset
    }
}
