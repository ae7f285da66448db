//! The reference: two triangles for every cell in view, of the finest data that has arrived.

use super::blocks::{Candidate, Policy};
use crate::hierarchy::block::{Diagonals, FINEST_LEVEL};

/// A view of the whole terrain holds all of it.
pub const MAX_SAMPLES: u64 = 8193 * 8193;

pub const POLICY: Policy = Policy { diagonals: Diagonals::Uniform, level, has_one_size: false };

/// Under a budget the grid is thinned evenly, and the tolerance that is being tried stands for the stride.
fn level(candidate: &Candidate) -> Option<u32> {
    let stride = candidate.budget_tolerance.map_or(0, |tolerance| (tolerance as u32).max(1).ilog2());
    stride.checked_sub(candidate.scale).map(|coarser| FINEST_LEVEL.saturating_sub(coarser))
}
