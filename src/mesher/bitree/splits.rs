//! Selecting and unselecting points, with the splits that they depend on (the paper's section 2.2).
//!
//! A triangle exists only if its parent is split, at the triangle's apex. Below, selecting `s`
//! needs the triangle `a f b`, and so a split at `f`.
//!
//! ```text
//!      restricted quadtree                bitree
//!
//!               b                           b
//!             / | \                       / | \
//!           s   |   \                   s   |   \
//!         /   \ |     \               /   \ |     \
//!       a ----- f ----- c           a ----- f ----- c
//!         \     |     /               \           /
//!           \   |   /                   \       /
//!             \ | /                       \   /
//!               d                           d
//! ```
//!
//! In the restricted quadtree `f` is real. It leaves the line `a c`, so the lower triangle must be
//! split too, and must first be made to exist. In the bitree `f` is fictitious. It stays on that
//! line, so the lower triangle can stay whole without a gap, and only `b` is needed next.

use glam::IVec2;

use super::flags::Flags;
use super::{Scheme, Triangulation};
use crate::hierarchy::bitree::{Diamond, Triangle};

impl Triangulation<'_> {
    /// Makes a vertex real, and keeps it so until it is unselected.
    #[inline]
    pub(super) fn select(&mut self, vertex: IVec2) {
        self.flags_mut(vertex).insert(Flags::SELECTED);
        self.make_real(vertex);
    }

    /// Gives a vertex its sample's height, and splits both sides of its diamond.
    #[inline]
    fn make_real(&mut self, vertex: IVec2) {
        let index = self.tree.index(vertex);
        let before = self.flags[index];
        if before.is_real() {
            return;
        }
        self.flags[index].insert(Flags::REAL);
        let diamond = Diamond::at(vertex);
        self.note_change(&diamond, index);

        if self.has_real_apexes(&diamond, index) {
            // This is the usual case: both triangles exist already, so nothing coarser changes.
            self.flags[index].insert(Flags::BOTH_SIDES_SPLIT);
            self.leaf_count += before.unsplit_sides();
        } else {
            self.split_both_sides(&diamond, index);
        }
    }

    /// Whether a diamond is wholly on the grid and both its apexes are real. `index` is its
    /// centre's.
    #[inline]
    fn has_real_apexes(&self, diamond: &Diamond, index: usize) -> bool {
        if !self.tree.holds(diamond) {
            return false;
        }
        let across = self.tree.offset(diamond.across);
        let first = self.flags[index.wrapping_add_signed(-across)];
        let second = self.flags[index.wrapping_add_signed(across)];
        (first & second).is_real()
    }

    /// Splits each side of a diamond that is on the grid and is not split yet. `index` is its
    /// centre's.
    fn split_both_sides(&mut self, diamond: &Diamond, index: usize) {
        for side in 0..2 {
            let triangle = diamond.triangle(side);
            if !self.flags[index].is_split(side) && self.tree.has(&triangle) {
                self.split_side(&triangle, index, side);
            }
        }
    }

    /// Splits a triangle, and whatever must be split for it to exist. The callers already have the
    /// `index` of its middle and its `side`.
    #[inline]
    fn split_side(&mut self, triangle: &Triangle, index: usize, side: usize) {
        self.flags[index].insert(Flags::split(side));
        self.leaf_count += self.leaves_added_by_split(triangle);
        if !self.is_real(triangle.apex) {
            self.require_split(&triangle.parent());
        }
    }

    /// Splits a triangle without selecting its middle, which is fictitious if it may be.
    pub(super) fn require_split(&mut self, triangle: &Triangle) {
        let index = self.tree.index(triangle.middle());
        let side = triangle.side();
        if !self.may_be_fictitious(triangle) {
            self.make_real(triangle.middle());
        } else if !self.flags[index].is_split(side) {
            self.split_side(triangle, index, side);
        }
    }

    /// Whether a triangle's middle may be fictitious. If the grid's edge has bent the hypotenuse,
    /// the middle does not lie on it, and so must be real.
    #[inline]
    pub(super) fn may_be_fictitious(&self, triangle: &Triangle) -> bool {
        self.scheme == Scheme::Bitree && self.is_hypotenuse_on_grid(triangle)
    }

    #[inline]
    fn is_hypotenuse_on_grid(&self, triangle: &Triangle) -> bool {
        self.tree.is_on_grid(triangle.entry.max(triangle.exit))
    }

    /// A split adds one leaf, or none if one of the halves is off the grid.
    #[inline]
    fn leaves_added_by_split(&self, triangle: &Triangle) -> usize {
        let has_both_halves = self.is_hypotenuse_on_grid(triangle)
            || triangle.children().iter().all(|child| self.tree.has(child));
        usize::from(has_both_halves)
    }

    /// Drops a selected vertex as far as finer ones allow, and the points that only it needed.
    pub(super) fn unselect(&mut self, vertex: IVec2) {
        self.flags_mut(vertex).remove(Flags::SELECTED);
        self.prune(vertex);
    }

    /// A split that only a neighbour needs brings the halves back without a new verdict, so they
    /// must not be left marked as culled.
    fn forget_verdicts_on_halves(&mut self, triangle: &Triangle) {
        for half in triangle.children() {
            if self.tree.has(&half) && !half.is_finest() {
                let culled = Flags::culled(half.side());
                self.flags_mut(half.middle()).remove(culled);
            }
        }
    }

    /// Undoes the splits at an unselected vertex that nothing finer needs, and then does the same
    /// for the apexes that those splits depended on.
    pub(super) fn prune(&mut self, vertex: IVec2) {
        let index = self.tree.index(vertex);
        if self.flags[index].is_selected() {
            return;
        }

        // A side must stay split while either of its halves is. If the vertex cannot be fictitious,
        // one such side keeps it real, and so keeps the other side too.
        let diamond = Diamond::at(vertex);
        let is_needed = [0, 1].map(|side| {
            let halves = diamond.triangle(side).children();
            halves.iter().any(|half| self.is_split(half))
        });
        if is_needed.contains(&true) && !self.may_be_fictitious(&diamond.triangle(0)) {
            return;
        }

        self.flags[index].remove(Flags::REAL);
        for (side, is_needed) in is_needed.into_iter().enumerate() {
            if !is_needed && self.flags[index].is_split(side) {
                let triangle = diamond.triangle(side);
                self.flags[index].remove(Flags::split(side));
                self.leaf_count -= self.leaves_added_by_split(&triangle);
                self.forget_verdicts_on_halves(&triangle);
                self.prune(triangle.apex);
            }
        }
    }
}
