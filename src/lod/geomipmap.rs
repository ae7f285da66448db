//! Geomipmapping: the first walk of "Block and Quadtree Based Simplification in Tiled Blocks Terrain Algorithms".
//!
//! All blocks have one size. The quadtree only culls, and stops testing under a node that is wholly in view;
//! each block then picks the index sequence of the coarsest level that will do.

use super::blocks::Policy;
use crate::hierarchy::block::Diagonals;

/// Every block in view is drawn, however far away: here, 65,536 of them.
pub const MAX_SAMPLES: u64 = 8193 * 8193;

pub const POLICY: Policy = Policy {
    diagonals: Diagonals::Uniform,
    level: |candidate| candidate.coarsest_allowed(),
    has_one_size: true,
};
