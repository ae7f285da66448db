//! Removing the points that a mesh no longer needs (the paper's section 3.3).
//!
//! A mesh that is kept from one view to the next is updated in two steps. This is the first, and
//! takes out each point whose two triangles would do without it. That can move fictitious points
//! under other leaves, so [`Triangulation::refine_by`] must follow, to add what is lacking.

use super::{Face, Triangulation, Verdict};
use crate::hierarchy::bitree::Triangle;

/// A mesh can be coarsened in this many parts, one after another.
pub(crate) const COARSENING_PARTS: u32 = 4;

/// The parts take turns among the subtrees at this depth, so that each is spread over the view.
const PART_DEPTH: u32 = 9;

impl Triangulation<'_> {
    /// `judge` is as for [`Self::refine_by`], but is also asked about triangles that are split.
    /// With a `part`, only that share of the finer points is looked at.
    pub(crate) fn coarsen_by(
        &mut self,
        part: Option<u32>,
        mut judge: impl FnMut(&Face, f64) -> Verdict,
    ) {
        for (path, root) in (2..).zip(self.tree.roots()) {
            self.coarsen_under(&self.face(root), path, part, &mut judge);
        }
    }

    /// Goes from the leaves up, as a split can only be undone after those under it. Returns whether
    /// `face` is left as a leaf. `path` is a one, and then a bit for each turn on the way down.
    fn coarsen_under(
        &mut self,
        face: &Face,
        path: u64,
        part: Option<u32>,
        judge: &mut impl FnMut(&Face, f64) -> Verdict,
    ) -> bool {
        if !self.tree.has(&face.triangle) {
            return true;
        }
        let Some([first, second]) = self.halves(face) else {
            return true;
        };
        if path.ilog2() == PART_DEPTH
            && part.is_some_and(|part| path as u32 % COARSENING_PARTS != part)
        {
            return false;
        }
        let is_first_a_leaf = self.coarsen_under(&first, 2 * path, part, judge);
        let is_second_a_leaf = self.coarsen_under(&second, 2 * path + 1, part, judge);

        let middle = face.triangle.middle();
        if self.flags_at(middle).is_selected() {
            if self.is_middle_spare(face, judge) {
                self.remove_vertex(middle);
            }
        } else if is_first_a_leaf && is_second_a_leaf && self.would_pass(face, judge) {
            self.prune(middle);
        }
        !self.is_split(&face.triangle)
    }

    /// Whether both triangles that a face's middle splits would do without it. Only one of the two
    /// answers for them, so that neither is judged twice.
    #[inline]
    fn is_middle_spare(&self, face: &Face, judge: &mut impl FnMut(&Face, f64) -> Verdict) -> bool {
        let Triangle { entry, apex, exit } = face.triangle;
        let across = Triangle {
            entry,
            apex: entry + exit - apex,
            exit,
        };
        if !self.tree.has(&across) {
            return self.would_pass(face, judge);
        }
        if face.triangle.side() == 1 || !self.would_pass(face, judge) {
            return false;
        }

        let [at_entry, _, at_exit] = face.heights;
        let neighbour = Face {
            triangle: across,
            heights: [at_entry, self.drawn_height(across.apex), at_exit],
        };
        self.would_pass(&neighbour, judge)
    }

    /// Whether a face would do as a leaf.
    #[inline]
    fn would_pass(&self, face: &Face, judge: &mut impl FnMut(&Face, f64) -> Verdict) -> bool {
        let corner_error = self.worst_corner(face).error;
        !matches!(judge(face, corner_error), Verdict::Fails(_))
    }
}
