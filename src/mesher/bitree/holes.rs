//! Refining along the outlines of holes, so that no triangle is partly ground and partly hole.

use super::Triangulation;
use super::flags::Flags;
use crate::hierarchy::bitree::Triangle;
use crate::hierarchy::points_within;
use crate::mesher::scan;

impl Triangulation<'_> {
    /// Splits `triangle` until every leaf under it is wholly over ground or wholly over a hole, and
    /// pins the points that do so.
    pub(super) fn trace_holes(&mut self, triangle: Triangle) {
        if !self.tree.has(&triangle) || triangle.is_finest() || !self.meets_outline(&triangle) {
            return;
        }
        self.select(triangle.middle());
        self.flags_mut(triangle.middle()).insert(Flags::PINNED);
        for child in triangle.children() {
            self.trace_holes(child);
        }
    }

    /// Whether a triangle, or any that it could be split into, may cover both ground and hole.
    fn meets_outline(&self, triangle: &Triangle) -> bool {
        let [a, b, c] = self.samples(triangle);
        let corners = triangle.corners();
        if corners.iter().all(|&corner| self.tree.is_on_grid(corner)) {
            let (has_ground, has_hole) = scan::cover(self.terrain, [a, b, c]);
            return has_ground && has_hole;
        }

        // The grid's edge has bent this triangle. Its halves can bulge out of it, but not out of
        // its bounding box, so every cell of the box counts.
        let low = a.min(b).min(c);
        let high = a.max(b).max(c);
        points_within(high - low - 1)
            .any(|cell| self.terrain.is_ground(low + cell) != self.terrain.is_ground(low))
    }
}
