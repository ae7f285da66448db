//! Removing the points that a mesh no longer needs (the paper's section 3.3).
//!
//! A mesh that is kept from one view to the next is updated in two steps. This is the first, and
//! takes out each point whose two triangles would do without it. That can move fictitious points
//! under other leaves, so [`Triangulation::refine_by`] must follow, to add what is lacking.

use super::{Face, Triangulation, Verdict};
use crate::hierarchy::bitree::Triangle;

impl Triangulation<'_> {
    /// `judge` is as for [`Self::refine_by`], but is also asked about triangles that are split.
    pub(crate) fn coarsen_by(&mut self, mut judge: impl FnMut(&Face, f64) -> Verdict) {
        for root in self.tree.roots() {
            self.coarsen_under(&self.face(root), &mut judge);
        }
    }

    /// Goes from the leaves up, as a split can only be undone after those under it. Returns whether
    /// `face` is left as a leaf.
    fn coarsen_under(
        &mut self,
        face: &Face,
        judge: &mut impl FnMut(&Face, f64) -> Verdict,
    ) -> bool {
        if !self.tree.has(&face.triangle) {
            return true;
        }
        let Some([first, second]) = self.halves(face) else {
            return true;
        };
        let is_first_a_leaf = self.coarsen_under(&first, judge);
        let is_second_a_leaf = self.coarsen_under(&second, judge);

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
        match judge(face, corner_error) {
            Verdict::Culled | Verdict::Passes => true,
            Verdict::Fails(_) => false,
            Verdict::Unsure(tolerance) => {
                corner_error <= tolerance && !self.exceeds(face, tolerance)
            }
        }
    }
}
