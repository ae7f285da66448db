//! One strip through all the leaves of a bitree.
//!
//! Abásolo, De Giusti and Blat, "A Hierarchical Triangulation for Multiresolution Terrain Models",
//! section 4. The strip crosses every triangle from one edge to another, in one of three
//! *sequences*, and a split triangle hands the other two to its halves. Where neighbours differ in
//! size, their edges overlap without being equal, and a line triangle along them carries the strip
//! across. That also closes the T-junction on a GPU.

use std::hint::select_unpredictable;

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
#[derive(Clone, Copy, PartialEq)]
pub enum Sequence {
    /// In by the hypotenuse, and out by the leg at the exit.
    A,
    /// In by the leg at the entry, and out by the other leg.
    B,
    /// In by the leg at the entry, and out by the hypotenuse.
    C,
}

/// A triangle's vertices, by the parts that they play as the strip crosses it.
pub struct Crossing<Corner> {
    /// This one is only on the edge by which the strip enters.
    pub behind: Corner,
    /// This one is on both edges, so the strip turns about it.
    pub pivot: Corner,
    /// This one is only on the edge by which the strip leaves.
    pub ahead: Corner,
}

impl Sequence {
    /// The sequences of the two roots. The strip passes from one to the other by their hypotenuse.
    pub const OF_ROOTS: [Self; 2] = [Self::C, Self::A];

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
    #[inline]
    pub fn halves(self) -> [Self; 2] {
        // Neither this nor what follows has a branch, which could not be predicted.
        let first = if self == Self::A { Self::B } else { Self::A };
        let second = if self == Self::C { Self::B } else { Self::C };
        [first, second]
    }

    /// The [`Crossing::ahead`] of a triangle's entry, apex and exit.
    #[inline(always)]
    pub fn ahead(self, [_, apex, exit]: [u32; 3]) -> u32 {
        select_unpredictable(self == Self::A, apex, exit)
    }

    /// The rail that a triangle's pivot is on. `is_anticlockwise` is the winding of its entry, apex
    /// and exit.
    #[inline]
    pub fn pivot_rail(self, is_anticlockwise: bool) -> Rail {
        if (self == Self::B) == is_anticlockwise {
            Rail::Right
        } else {
            Rail::Left
        }
    }

    #[inline]
    pub fn crossing<Corner>(self, [entry, apex, exit]: [Corner; 3]) -> Crossing<Corner> {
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
pub enum Rail {
    Left,
    Right,
}

impl Rail {
    #[inline]
    pub fn other(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }
}

/// A strip that is being added to the end of a list of indices.
pub struct RailStrip<'a> {
    indices: &'a mut Vec<u32>,
    /// Where the strip starts among the indices.
    start: usize,
    /// The last vertex on the left rail and on the right.
    ends: [u32; 2],
    /// Whether the next triangle does not follow on from the last, as after a hole.
    is_interrupted: bool,
}

impl<'a> RailStrip<'a> {
    pub fn new(indices: &'a mut Vec<u32>) -> Self {
        Self {
            start: indices.len(),
            indices,
            ends: [0; 2],
            is_interrupted: true,
        }
    }

    /// The strip's place among the indices.
    pub fn range(&self) -> std::ops::Range<u32> {
        self.start as u32..self.indices.len() as u32
    }

    /// The last vertex on a rail.
    #[inline]
    pub fn end_of(&self, rail: Rail) -> u32 {
        self.ends[rail as usize]
    }

    /// Notes that a leaf is left out here.
    #[inline]
    pub fn interrupt(&mut self) {
        self.is_interrupted = true;
    }

    /// Whether the strip must [`jump`](Self::jump) before it can advance.
    #[inline]
    pub fn is_interrupted(&self) -> bool {
        self.is_interrupted
    }

    /// Moves `rail` to one vertex and the other rail to another, by line triangles alone.
    #[inline(never)]
    pub fn jump(&mut self, rail: Rail, vertex: u32, other_vertex: u32) {
        self.ends[rail as usize] = vertex;
        self.ends[rail.other() as usize] = other_vertex;
        let [left, _] = self.ends;
        if let [.., last] = self.indices[self.start..] {
            self.indices.extend([last, left]);
            if self.next_rail() == Rail::Right {
                self.indices.push(left);
            }
        }
        self.indices.extend(self.ends);
        self.is_interrupted = false;
    }

    /// Moves one rail on, which adds a triangle. To move the same rail twice running, the other's
    /// vertex is repeated.
    #[inline(always)]
    pub fn advance(&mut self, rail: Rail, vertex: u32) {
        // Whether a vertex is repeated cannot be predicted, so both cases write two indices.
        let repeats = self.next_rail() != rail;
        let length = self.indices.len() + 1 + usize::from(repeats);
        let first = select_unpredictable(repeats, self.end_of(rail.other()), vertex);
        self.indices.extend_from_slice(&[first, vertex]);
        self.indices.truncate(length);
        self.ends[rail as usize] = vertex;
    }

    /// The rail that the next index will be on.
    #[inline]
    fn next_rail(&self) -> Rail {
        if (self.indices.len() - self.start).is_multiple_of(2) {
            Rail::Left
        } else {
            Rail::Right
        }
    }
}
