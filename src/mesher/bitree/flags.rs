//! The byte of state that a triangulation keeps for each vertex.

use std::ops::{BitAnd, BitOr};

use bytemuck::{Pod, Zeroable};

/// What is known of a vertex, and of the two sides of the diamond that it is the centre of.
///
/// ```text
///     7        6        5        4        3         2       1        0
/// +--------+--------+--------+--------+----------+------+--------+--------+
/// | side 1 | side 0 | queued | pinned | selected | real | side 1 | side 0 |
/// | culled | culled |        |        |          |      | split  | split  |
/// +--------+--------+--------+--------+----------+------+--------+--------+
/// ```
#[repr(transparent)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Flags(u8);

impl Flags {
    pub const BOTH_SIDES_SPLIT: Self = Self(0b11);

    /// The vertex has its sample's height, and splits both sides.
    pub const REAL: Self = Self(1 << 2);

    /// The vertex is wanted for its own sake, so it stays when nothing finer depends on it.
    pub const SELECTED: Self = Self(1 << 3);

    /// The vertex is a corner of the grid or leads to a hole's outline, and cannot be removed.
    pub const PINNED: Self = Self(1 << 4);

    /// The vertex's diamond is waiting in the triangulation's queue of changes.
    pub const QUEUED: Self = Self(1 << 5);

    /// Makes `count` flags with no bit set. They are allocated as bytes, which the allocator can
    /// hand out already zeroed, so a coarse mesh of a large grid never touches most of them.
    pub fn cleared(count: usize) -> Vec<Self> {
        bytemuck::cast_vec(vec![0u8; count])
    }

    /// The bit that says that the triangle on `side` is split.
    #[inline]
    pub fn split(side: usize) -> Self {
        Self(1 << side)
    }

    /// The bit that says that the view does not see the triangle on `side`.
    #[inline]
    pub fn culled(side: usize) -> Self {
        Self((1 << 6) << side)
    }

    #[inline]
    pub fn insert(&mut self, bits: Self) {
        self.0 |= bits.0;
    }

    #[inline]
    pub fn remove(&mut self, bits: Self) {
        self.0 &= !bits.0;
    }

    #[inline]
    fn has_any(self, bits: Self) -> bool {
        (self.0 & bits.0) != 0
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub fn is_real(self) -> bool {
        self.has_any(Self::REAL)
    }

    #[inline]
    pub fn is_selected(self) -> bool {
        self.has_any(Self::SELECTED)
    }

    #[inline]
    pub fn is_pinned(self) -> bool {
        self.has_any(Self::PINNED)
    }

    #[inline]
    pub fn is_queued(self) -> bool {
        self.has_any(Self::QUEUED)
    }

    #[inline]
    pub fn is_split(self, side: usize) -> bool {
        self.has_any(Self::split(side))
    }

    #[inline]
    pub fn is_either_side_split(self) -> bool {
        self.has_any(Self::BOTH_SIDES_SPLIT)
    }

    /// How many of the diamond's two sides are not split.
    #[inline]
    pub fn unsplit_sides(self) -> usize {
        (!self.0 & Self::BOTH_SIDES_SPLIT.0).count_ones() as usize
    }

    #[inline]
    pub fn is_culled(self, side: usize) -> bool {
        self.has_any(Self::culled(side))
    }
}

impl BitOr for Flags {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// Gives what is true of both vertices, so that one branch can test several.
impl BitAnd for Flags {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}
