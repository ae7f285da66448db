//! The whole triangulation as one strip (the paper's section 4).
//!
//! The strip crosses every triangle from one edge to another, in one of three sequences, and a
//! split triangle hands the other two sequences to its halves. Where neighbours differ in size,
//! their edges overlap without being equal, and a line triangle along them carries the strip
//! across. That also closes the T-junction on a GPU.

use super::extract::NumberedMesh;
use super::{Face, Triangulation};

/// The edges by which the strip enters and leaves a triangle.
///
/// ```text
///           A                     B                     C
///          apex                  apex                  apex
///          /  \                  /  \                  /  \
///         /  .-\-->           --/----\-->           --/-.  \
///        /   |  \              /      \              /  |   \
///       +----|---+            +--------+            +---|----+
///    entry   |  exit       entry      exit       entry  v   exit
/// ```
#[derive(Clone, Copy)]
enum Sequence {
    /// In by the hypotenuse, and out by the leg at the exit.
    A,
    /// In by the leg at the entry, and out by the other leg.
    B,
    /// In by the leg at the entry, and out by the hypotenuse.
    C,
}

/// A triangle's vertices, by the parts that they play as the strip crosses it.
struct Crossing {
    /// This one is only on the edge by which the strip enters.
    behind: u32,
    /// This one is on both edges, so the strip turns about it.
    pivot: u32,
    /// This one is only on the edge by which the strip leaves.
    ahead: u32,
}

impl Sequence {
    /// The sequences of a triangle's halves, the one at the entry first. The strip passes from one
    /// to the other by the leg that they share.
    ///
    /// ```text
    ///            A                     B                     C
    ///           /|\                   /|\                   /|\
    ///          / | \                 / | \                 / | \
    ///         /.-|--\-->          --/--|--\-->          --/--|-.\
    ///        /B| | C \             / A | C \             / A | |B\
    ///       +--|-+----+           +----+----+           +----+-|--+
    ///          |                                               v
    /// ```
    fn halves(self) -> [Self; 2] {
        match self {
            Self::A => [Self::B, Self::C],
            Self::B => [Self::A, Self::C],
            Self::C => [Self::A, Self::B],
        }
    }

    fn crossing(self, [entry, apex, exit]: [u32; 3]) -> Crossing {
        match self {
            Self::A => Crossing {
                behind: entry,
                pivot: exit,
                ahead: apex,
            },
            Self::B => Crossing {
                behind: entry,
                pivot: apex,
                ahead: exit,
            },
            Self::C => Crossing {
                behind: apex,
                pivot: entry,
                ahead: exit,
            },
        }
    }
}

/// A strip's vertices lie on two rails. Those at even places are on its left, as it advances, and
/// those at odd places are on its right.
///
/// ```text
///     0---2---4      left
///     | / | / |  -->
///     1---3---5      right
/// ```
#[derive(Clone, Copy, PartialEq)]
enum Rail {
    Left,
    Right,
}

/// A walk over the leaves in the tree's order, which adds each to the strip.
struct SequenceWalk<'a> {
    triangulation: &'a Triangulation<'a>,
    vertices: NumberedMesh,
    strip: Vec<u32>,
    /// Whether a leaf off the grid or over a hole lies between the last triangle and the next.
    is_interrupted: bool,
}

impl SequenceWalk<'_> {
    /// Adds the leaves at or under `face`. `is_anticlockwise` is the winding of its entry, apex and
    /// exit, which every split reverses.
    fn descend(&mut self, face: &Face, sequence: Sequence, is_anticlockwise: bool) {
        if !self.triangulation.tree.has(&face.triangle) {
            self.is_interrupted = true;
        } else if let Some(halves) = self.triangulation.halves(face) {
            for (half, sequence) in halves.iter().zip(sequence.halves()) {
                self.descend(half, sequence, !is_anticlockwise);
            }
        } else if self.triangulation.is_ground(&face.triangle) {
            self.add_leaf(face, sequence, is_anticlockwise);
        } else {
            self.is_interrupted = true;
        }
    }

    #[inline]
    fn add_leaf(&mut self, face: &Face, sequence: Sequence, is_anticlockwise: bool) {
        let numbers = self.triangulation.number_corners(face, &mut self.vertices);
        let crossing = sequence.crossing(numbers);

        // The pivot keeps its rail, and the other rail moves on.
        let is_pivot_on_right = match sequence {
            Sequence::B => is_anticlockwise,
            Sequence::A | Sequence::C => !is_anticlockwise,
        };
        if is_pivot_on_right {
            self.enter(crossing.behind, crossing.pivot);
            self.advance(Rail::Left, crossing.ahead);
        } else {
            self.enter(crossing.pivot, crossing.behind);
            self.advance(Rail::Right, crossing.ahead);
        }
    }

    /// Brings the rails to the ends of the edge by which the strip enters a triangle.
    #[inline]
    fn enter(&mut self, left: u32, right: u32) {
        let is_interrupted = std::mem::take(&mut self.is_interrupted);
        if self.strip.is_empty() {
            self.strip.extend([left, right]);
            return;
        }

        let is_left_there = self.last_on(Rail::Left) == left;
        let is_right_there = self.last_on(Rail::Right) == right;
        match (is_left_there, is_right_there) {
            (true, true) => {}
            // The two edges overlap, so the triangle between them has no area.
            (true, false) if !is_interrupted => self.advance(Rail::Right, right),
            (false, true) if !is_interrupted => self.advance(Rail::Left, left),
            _ => self.jump(left, right),
        }
    }

    /// Moves both rails anywhere, by line triangles alone.
    fn jump(&mut self, left: u32, right: u32) {
        let last = self.strip[self.strip.len() - 1];
        self.strip.extend([last, left]);
        if self.next_rail() == Rail::Right {
            self.strip.push(left);
        }
        self.strip.extend([left, right]);
    }

    /// Moves one rail on. To move the same rail twice running, the other's vertex is repeated,
    /// which makes a line triangle.
    fn advance(&mut self, rail: Rail, vertex: u32) {
        if self.next_rail() != rail {
            self.strip.push(self.strip[self.strip.len() - 2]);
        }
        self.strip.push(vertex);
    }

    /// The rail that the next vertex pushed will be on.
    #[inline]
    fn next_rail(&self) -> Rail {
        if self.strip.len().is_multiple_of(2) {
            Rail::Left
        } else {
            Rail::Right
        }
    }

    #[inline]
    fn last_on(&self, rail: Rail) -> u32 {
        let places_back = if self.next_rail() == rail { 2 } else { 1 };
        self.strip[self.strip.len() - places_back]
    }
}

impl Triangulation<'_> {
    /// One strip over the vertices of [`Self::mesh`]. Its triangles that have an area are that
    /// mesh's.
    pub fn strip(&self) -> Vec<u32> {
        let mut walk = SequenceWalk {
            triangulation: self,
            vertices: self.numbered_mesh(),
            strip: Vec::new(),
            is_interrupted: false,
        };

        // The strip passes from one root to the other by the hypotenuse that they share.
        let [first, second] = self.tree.roots();
        walk.descend(&self.face(first), Sequence::C, true);
        walk.descend(&self.face(second), Sequence::A, true);
        walk.strip
    }
}
