//! Geomorphing for blocks: a mesh level moves only so far from one frame to the next.
//!
//! A block that wants its children first slides to its own finest level, and they then start from
//! there, with the same triangles. Four children that are no longer wanted first slide to the mesh
//! level that their parent wants, or as near to it as they can, and the parent takes over from
//! there when all have arrived. So neither change can be seen.

use super::tree::{ABOVE_ROOT, BlockTree, Decision};
use crate::hierarchy::block::MAX_RELATIVE_LEVEL;
use crate::lod::{Instance, Transition};

/// How a block's ground was drawn in the last frame.
#[derive(Clone, Copy)]
pub enum LastDrawn {
    /// It was not, or there is no geomorphing. It may start at any level.
    Unseen,
    /// By this block or an ancestor, at this mesh level.
    At(f32),
    /// By its four children, which start at this index of the last frame's nodes.
    Split(usize),
}

/// The last frame, while geomorphing.
#[derive(Default)]
pub struct MorphHistory {
    /// One for each node of its tree.
    nodes: Vec<LastDrawn>,
    instances: Vec<Instance>,
}

impl MorphHistory {
    pub fn rule_for(&self, transition: Transition) -> MorphRule<'_> {
        match transition {
            Transition::Morph(max_change) => MorphRule {
                max_change,
                last_frame: &self.nodes,
            },
            Transition::Jump | Transition::Trial => MorphRule {
                max_change: 0.0,
                last_frame: &[],
            },
        }
    }

    /// Notes a finished frame. Returns whether it differs from the last, in which case the next one
    /// may differ again.
    pub fn record(
        &mut self,
        transition: Transition,
        tree: &BlockTree,
        instances: &[Instance],
    ) -> bool {
        match transition {
            Transition::Trial => false,
            Transition::Jump => {
                self.nodes.clear();
                false
            }
            Transition::Morph(_) => {
                let has_moved = !self.nodes.is_empty() && self.instances != instances;
                instances.clone_into(&mut self.instances);
                self.nodes.clear();
                for node in &tree.nodes {
                    self.nodes.push(match node.decision {
                        Decision::Culled => LastDrawn::Unseen,
                        Decision::Drawn(block) => LastDrawn::At(block.mesh_level),
                        Decision::Split(first_child) => LastDrawn::Split(first_child),
                    });
                }
                has_moved
            }
        }
    }
}

/// What one frame may change.
#[derive(Clone, Copy)]
pub struct MorphRule<'a> {
    /// How far a mesh level may move. It is zero if there is no geomorphing.
    max_change: f32,
    last_frame: &'a [LastDrawn],
}

impl MorphRule<'_> {
    /// How the whole terrain was last drawn.
    pub fn whole_terrain(&self) -> LastDrawn {
        self.last_frame
            .get(ABOVE_ROOT)
            .copied()
            .unwrap_or(LastDrawn::Unseen)
    }

    /// How one quadrant of a block's ground was last drawn.
    #[inline]
    pub fn quadrant_of(&self, parent: LastDrawn, quadrant: usize) -> LastDrawn {
        match parent {
            LastDrawn::Split(first_child) => self.last_frame[first_child + quadrant],
            whole => whole,
        }
    }

    /// The history to give the children of a block that was at `mesh_level` when a seam made it
    /// split. While geomorphing they start from that level, so that the split itself shows nothing.
    pub fn start_at(&self, mesh_level: f32) -> LastDrawn {
        if self.max_change > 0.0 {
            LastDrawn::At(mesh_level)
        } else {
            LastDrawn::Unseen
        }
    }

    /// This frame's mesh level for a block of `level`, on its way from `last` to `target`. In the
    /// target and in the result, `None` means that the block's children are drawn instead.
    /// They take over once it would be finer than the mesh level `handover`.
    #[inline]
    pub fn advance(
        &self,
        level: u32,
        handover: u32,
        last: LastDrawn,
        target: Option<f32>,
    ) -> Option<f32> {
        match (last, target) {
            (LastDrawn::At(was), Some(target)) => {
                Some(target.clamp(was - self.max_change, was + self.max_change))
            }
            (LastDrawn::At(was), None) => {
                let finer = was - self.max_change;
                (finer >= handover as f32).then_some(finer)
            }
            (LastDrawn::Split(first_child), Some(target)) => {
                self.take_over(first_child, level - 1, target)
            }
            (LastDrawn::Split(_), None) | (LastDrawn::Unseen, _) => target,
        }
    }

    /// The mesh level at which a parent takes over from its children, once they have all come as
    /// near to `target` as they can.
    fn take_over(&self, first_child: usize, child_level: u32, target: f32) -> Option<f32> {
        let nearest = target.min((child_level + MAX_RELATIVE_LEVEL) as f32);
        let children = &self.last_frame[first_child..first_child + 4];
        let are_all_there = children.iter().all(|child| match *child {
            LastDrawn::Unseen => true,
            LastDrawn::At(mesh_level) => mesh_level == nearest,
            LastDrawn::Split(_) => false,
        });
        are_all_there.then(|| target.min(nearest + self.max_change))
    }
}
