//! Finding the leaves whose error a criterion must look at (the paper's section 3.3).
//!
//! A point moves nothing outside its own diamond. So a criterion looks at every leaf once, and from
//! then on only at the leaves of the diamonds that its own selections have put in a queue.

use super::flags::Flags;
use super::{Face, Triangulation};
use crate::hierarchy::bitree::Diamond;

/// The corner of a face that is drawn furthest from its sample. Only a fictitious one can be off.
#[derive(Clone, Copy)]
pub(super) struct WorstCorner {
    /// Which corner it is: 0 for the entry, 1 for the apex or 2 for the exit.
    pub corner: usize,
    /// The vertical distance, in metres.
    pub error: f64,
}

impl WorstCorner {
    /// The answer for a face whose corners are all at their samples' heights.
    pub const EXACT: Self = Self {
        corner: 0,
        error: 0.0,
    };
}

impl Triangulation<'_> {
    /// Queues a diamond for [`Self::drain_changed`], unless it is queued. `index` is its centre's.
    #[inline]
    pub(super) fn note_change(&mut self, diamond: &Diamond, index: usize) {
        if !self.flags[index].is_queued() {
            self.flags[index].insert(Flags::QUEUED);
            self.changed[diamond.half_level()].push(diamond.centre);
        }
    }

    /// Calls `visit` on each queued diamond, including those that `visit` queues, until none is
    /// left. Coarse diamonds go first, since they move the fictitious points of the fine ones.
    pub(super) fn drain_changed(&mut self, mut visit: impl FnMut(&mut Self, &Diamond)) {
        while let Some(half_level) = self.coarsest_changed() {
            for centre in std::mem::take(&mut self.changed[half_level]) {
                self.flags_mut(centre).remove(Flags::QUEUED);
                visit(self, &Diamond::at(centre));
            }
        }
    }

    /// The largest half level that has a diamond in the queue.
    #[inline]
    fn coarsest_changed(&self) -> Option<usize> {
        self.changed.iter().rposition(|centres| !centres.is_empty())
    }

    /// Calls `visit` on the leaves over ground at or under `face`. It skips those under a queued
    /// diamond, which will be visited when that diamond's turn comes.
    pub(super) fn visit_leaves(&mut self, face: &Face, visit: &mut impl FnMut(&mut Self, &Face)) {
        if !self.tree.has(&face.triangle) {
            return;
        }
        let Some(halves) = self.halves(face) else {
            if self.is_ground(&face.triangle) {
                visit(self, face);
            }
            return;
        };
        if !self.flags_at(face.triangle.middle()).is_queued() {
            for half in &halves {
                self.visit_leaves(half, visit);
            }
        }
    }

    /// Does [`Self::visit_leaves`] for the whole mesh.
    pub(super) fn visit_all(&mut self, visit: &mut impl FnMut(&mut Self, &Face)) {
        for root in self.tree.roots() {
            self.visit_leaves(&self.face(root), visit);
        }
    }

    /// Does [`Self::visit_leaves`] for each side of a diamond that is split.
    pub(super) fn visit_diamond(
        &mut self,
        diamond: &Diamond,
        visit: &mut impl FnMut(&mut Self, &Face),
    ) {
        for side in 0..2 {
            let triangle = diamond.triangle(side);
            if self.is_split(&triangle) {
                let face = self.face(triangle);
                let halves = face.children(self.drawn_height(diamond.centre));
                for half in &halves {
                    self.visit_leaves(half, visit);
                }
            }
        }
    }

    /// This runs for every leaf of a bitree, and the compiler would otherwise leave it as a call.
    #[inline(always)]
    pub(super) fn worst_corner(&self, face: &Face) -> WorstCorner {
        let vertices = face.triangle.corners();
        let mut worst = WorstCorner::EXACT;
        for (corner, &vertex) in vertices.iter().enumerate() {
            let error = (self.true_height(vertex) - face.heights[corner]).abs();
            if error > worst.error {
                worst = WorstCorner { corner, error };
            }
        }
        worst
    }
}
