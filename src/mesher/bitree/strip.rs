//! The whole triangulation as one strip (the paper's section 4).
//!
//! The strip crosses every triangle from one side to another, in one of three sequences, and a split triangle
//! hands the other two to its halves. Where neighbours differ in level their sides overlap without being equal,
//! and a line triangle along them carries the strip across. That also closes the T-junction on a GPU.

use super::extract::Vertices;
use super::{Face, Triangulation};

/// The sides by which the strip enters and leaves a triangle.
#[derive(Clone, Copy)]
enum Sequence {
    /// Hypotenuse, then leg.
    A,
    /// Leg, then leg.
    B,
    /// Leg, then hypotenuse.
    C,
}

impl Sequence {
    fn halves(self) -> [Self; 2] {
        match self {
            Self::A => [Self::B, Self::C],
            Self::B => [Self::A, Self::C],
            Self::C => [Self::A, Self::B],
        }
    }

    /// Of entry, apex and exit: the corner that the strip leaves behind, the one it turns about, and the new one.
    fn order(self) -> [usize; 3] {
        match self {
            Self::A => [0, 2, 1],
            Self::B => [0, 1, 2],
            Self::C => [1, 0, 2],
        }
    }
}

struct Walk<'a> {
    from: &'a Triangulation<'a>,
    vertices: Vertices,
    strip: Vec<u32>,
    /// Whether a leaf off the grid or over a hole lies between the last triangle and the next.
    interrupted: bool,
}

impl Walk<'_> {
    fn descend(&mut self, face: &Face, sequence: Sequence, anticlockwise: bool) {
        if !self.from.tree.has(&face.triangle) {
            self.interrupted = true;
        } else if let Some(halves) = self.from.halves(face) {
            halves
                .iter()
                .zip(sequence.halves())
                .for_each(|(half, sequence)| self.descend(half, sequence, !anticlockwise));
        } else if self.from.is_ground(&face.triangle) {
            let samples = self.from.samples(&face.triangle);
            let numbers =
                [0, 1, 2].map(|corner| self.vertices.number(samples[corner], face.heights[corner]));
            let [behind, pivot, new] = sequence.order().map(|corner| numbers[corner]);
            // Even places of a strip are its left rail, and odd ones its right.
            let pivot_rail = usize::from(matches!(sequence, Sequence::B) == anticlockwise);
            self.enter(if pivot_rail == 1 {
                [behind, pivot]
            } else {
                [pivot, behind]
            });
            self.advance(1 - pivot_rail, new);
        } else {
            self.interrupted = true;
        }
    }

    /// Brings the rails to the ends of `side`.
    fn enter(&mut self, side: [u32; 2]) {
        let interrupted = std::mem::take(&mut self.interrupted);
        let Some(&last) = self.strip.last() else {
            return self.strip.extend(side);
        };
        let length = self.strip.len();
        let rails = [0, 1].map(|rail| self.strip[length - 1 - (length - 1 + rail) % 2]);
        match [0, 1].map(|rail| rails[rail] == side[rail]) {
            [true, true] => {}
            [true, false] if !interrupted => self.advance(1, side[1]),
            [false, true] if !interrupted => self.advance(0, side[0]),
            _ => {
                self.strip.extend([last, side[0]]);
                self.strip
                    .extend(&[side[0], side[0], side[1]][1 - length % 2..]);
            }
        }
    }

    /// Moves one rail on. To move the same rail twice, the other's vertex is repeated: a line triangle.
    fn advance(&mut self, rail: usize, vertex: u32) {
        if self.strip.len() % 2 != rail {
            self.strip.push(self.strip[self.strip.len() - 2]);
        }
        self.strip.push(vertex);
    }
}

impl Triangulation<'_> {
    /// One strip over the vertices of [`Self::mesh`]. Its triangles that have an area are that mesh's.
    pub fn strip(&self) -> Vec<u32> {
        let mut walk = Walk {
            from: self,
            vertices: self.numbered(),
            strip: Vec::new(),
            interrupted: false,
        };
        for (root, sequence) in self
            .tree
            .roots()
            .into_iter()
            .zip([Sequence::C, Sequence::A])
        {
            walk.descend(&self.face(root), sequence, true);
        }
        walk.strip
    }
}
