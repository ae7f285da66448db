//! The whole triangulation as one strip, as the paper's section 4 counts it.
//!
//! Only the T-junctions that the strip crosses get a line triangle. The viewer's strip, in
//! `lod/vertices/walk.rs`, has the same sequences and closes the others too.

use super::extract::NumberedMesh;
use super::{Face, Triangulation};
use crate::hierarchy::sequence::{Crossing, RailStrip, Sequence};

/// A walk over the leaves in the tree's order, which adds each to the strip.
struct SequenceWalk<'a> {
    triangulation: &'a Triangulation<'a>,
    vertices: NumberedMesh,
    strip: RailStrip<'a>,
}

impl SequenceWalk<'_> {
    /// Adds the leaves at or under `face`. `is_anticlockwise` is the winding of its entry, apex and
    /// exit, which every split reverses.
    fn descend(&mut self, face: &Face, sequence: Sequence, is_anticlockwise: bool) {
        if !self.triangulation.tree.has(&face.triangle) {
            self.strip.interrupt();
        } else if let Some(halves) = self.triangulation.halves(face) {
            for (half, sequence) in halves.iter().zip(sequence.halves()) {
                self.descend(half, sequence, !is_anticlockwise);
            }
        } else if self.triangulation.is_ground(&face.triangle) {
            self.add_leaf(face, sequence, is_anticlockwise);
        } else {
            self.strip.interrupt();
        }
    }

    #[inline]
    fn add_leaf(&mut self, face: &Face, sequence: Sequence, is_anticlockwise: bool) {
        let numbers = self.triangulation.number_corners(face, &mut self.vertices);
        let Crossing {
            behind,
            pivot,
            ahead,
        } = sequence.crossing(numbers);
        let pivot_rail = sequence.pivot_rail(is_anticlockwise);
        let moving_rail = pivot_rail.other();

        // Bring the rails to the ends of the edge by which the strip enters. If the last leaf's
        // edge only overlaps it, the triangle between the two has no area.
        let strip = &mut self.strip;
        if strip.is_interrupted() {
            strip.jump(pivot_rail, pivot, behind);
        } else if strip.end_of(pivot_rail) != pivot {
            strip.advance(pivot_rail, pivot);
        } else if strip.end_of(moving_rail) != behind {
            strip.advance(moving_rail, behind);
        }
        strip.advance(moving_rail, ahead);
    }
}

impl Triangulation<'_> {
    /// One strip over the vertices of [`Self::mesh`]. Its triangles that have an area are that
    /// mesh's.
    pub fn strip(&self) -> Vec<u32> {
        let mut indices = Vec::new();
        let mut walk = SequenceWalk {
            triangulation: self,
            vertices: self.numbered_mesh(),
            strip: RailStrip::new(&mut indices),
        };
        for (root, sequence) in self.tree.roots().into_iter().zip(Sequence::OF_ROOTS) {
            walk.descend(&self.face(root), sequence, true);
        }
        indices
    }
}
