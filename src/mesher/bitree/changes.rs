//! Finding the leaves whose error a criterion must look at. A point moves nothing outside its own diamond.

use super::{Face, QUEUED, Triangulation};
use crate::hierarchy::bitree::Diamond;

impl Triangulation<'_> {
    /// Calls `visit` on the leaves under `face`, but not those that `changed` will lead to.
    pub(super) fn visit_leaves(&mut self, face: &Face, visit: &mut impl FnMut(&mut Self, &Face)) {
        if !self.tree.has(&face.triangle) {
            return;
        }
        match self.halves(face) {
            None if self.is_ground(&face.triangle) => visit(self, face),
            Some(halves) if self.flags[self.tree.index(face.triangle.middle())] & QUEUED == 0 => {
                halves
                    .iter()
                    .for_each(|half| self.visit_leaves(half, visit));
            }
            _ => {}
        }
    }

    /// Every leaf, but for those that `changed` will lead to.
    pub(super) fn visit_all(&mut self, visit: &mut impl FnMut(&mut Self, &Face)) {
        for root in self.tree.roots() {
            self.visit_leaves(&self.face(root), visit);
        }
    }

    pub(super) fn visit_diamond(
        &mut self,
        diamond: &Diamond,
        visit: &mut impl FnMut(&mut Self, &Face),
    ) {
        for triangle in [0, 1].map(|side| diamond.triangle(side)) {
            if self.is_split(&triangle) {
                let halves = self
                    .face(triangle)
                    .children(self.drawn_height(diamond.centre));
                halves
                    .iter()
                    .for_each(|half| self.visit_leaves(half, visit));
            }
        }
    }

    /// Hands out the diamonds that have changed until `visit` changes no more. Coarse ones go first, since they
    /// move the fine ones.
    pub(super) fn drain_changed(&mut self, mut visit: impl FnMut(&mut Self, &Diamond)) {
        while let Some(half_level) = self
            .changed
            .iter()
            .rposition(|diamonds| !diamonds.is_empty())
        {
            for centre in std::mem::take(&mut self.changed[half_level]) {
                self.flags[self.tree.index(centre)] &= !QUEUED;
                visit(self, &Diamond::at(centre));
            }
        }
    }

    /// The corner that is furthest from its sample, and how far.
    #[inline]
    pub(super) fn worst_corner(&self, face: &Face) -> (usize, f64) {
        let corners = face.triangle.corners();
        let errors = [0, 1, 2].map(|corner| {
            (
                corner,
                (self.true_height(corners[corner]) - face.heights[corner]).abs(),
            )
        });
        errors.into_iter().fold(
            (0, 0.0),
            |worst, next| if next.1 > worst.1 { next } else { worst },
        )
    }
}
