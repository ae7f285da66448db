//! What tells one block algorithm from another.

use crate::hierarchy::block::{Diagonals, LevelErrors};

/// A block algorithm's own decisions. The walk does the rest.
#[derive(Clone, Copy)]
pub struct Policy {
    pub diagonals: Diagonals,
    /// The relative level to draw a block at, or `None` to have its four children instead.
    pub choose: fn(&VisibleBlock) -> Option<u32>,
    pub splitting: Splitting,
}

/// When a block is replaced by its children.
#[derive(Clone, Copy, PartialEq)]
pub enum Splitting {
    /// When [`Policy::choose`] asks for that.
    WhenChosen,
    /// Also when they have arrived, and would draw fewer triangles than it does.
    WhenCheaper,
    /// Only the blocks of level 0 are drawn. The tree above them serves only to cull.
    Always,
}

/// A block in the frustum, as a policy sees it.
pub struct VisibleBlock<'a> {
    /// The block's own level: it is `32 << level` samples wide.
    pub level: u32,
    /// Whether it is one of the root tile's blocks, and so has no parent.
    pub is_root: bool,
    /// The tolerance being tried, if there is a triangle budget.
    pub budget_tolerance: Option<f64>,
    pub(super) errors: &'a LevelErrors,
    /// The largest error in metres that stays within the tolerance anywhere in the block.
    pub(super) allowed: f32,
}

impl VisibleBlock<'_> {
    /// The coarsest relative level that is within the tolerance; `None` if not even 0 is.
    pub fn coarsest_allowed(&self) -> Option<u32> {
        self.errors
            .iter()
            .rposition(|&error| error <= self.allowed)
            .map(|relative_level| relative_level as u32)
    }
}
