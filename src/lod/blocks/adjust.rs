//! The second pass: level adjustment and border cases, for blocks of different sizes.
//!
//! A *seam* is one side of a block together with all the smaller blocks across it. The whole seam
//! has one spacing of vertices: that of the finest mesh level along it, on either side. A block
//! that is one level coarser than the seam takes the extra vertices by its border case. One that is
//! coarser still is first made finer. If it has no level that fine it is split, even when its
//! children's tile has not arrived.
//!
//! ```text
//!     mesh levels as chosen            after adjusting; o marks a border with extra vertices
//!
//!     +-------------+------+           +-------------+------+
//!     |             |      |           |            o|o  2  |
//!     |             |  3   |           |            o|o ooo |
//!     |      4      +------+     =>    |      2     o+------+
//!     |             |  1   |           |            o|   1  |
//!     |             |      |           |            o|      |
//!     +-------------+------+           +-------------+------+
//! ```
//!
//! The seam that runs north is at level 1 all along, because of the south-east block. So the two
//! blocks at its northern end both take extra vertices there, although their own levels are equal.

use super::descend::{FromParent, TreeBuilder};
use super::errors::FICTITIOUS_ERROR_FACTOR;
use super::fetch;
use super::tree::{BlockTree, Decision};
use crate::hierarchy::block::{EAST, NORTH, SOUTH, WEST};

/// One side of a seam.
struct SeamSide {
    /// The border that its blocks turn to the seam.
    border: u32,
    /// The two children of a block that lie on that border, from the south or the west.
    quadrants: [usize; 2],
}

/// The west and east sides of a seam that runs north.
const WEST_AND_EAST: [SeamSide; 2] = [
    SeamSide {
        border: EAST,
        quadrants: [1, 3],
    },
    SeamSide {
        border: WEST,
        quadrants: [0, 2],
    },
];

/// The south and north sides of a seam that runs east.
const SOUTH_AND_NORTH: [SeamSide; 2] = [
    SeamSide {
        border: NORTH,
        quadrants: [2, 3],
    },
    SeamSide {
        border: SOUTH,
        quadrants: [0, 1],
    },
];

/// Makes every two neighbouring blocks agree on the vertices between them.
///
/// Making a block finer can upset its other seams, so rounds repeat until one changes no level, and
/// that round's border cases stand. The rounds end, because levels only get finer, and never finer
/// than the finest that the first pass chose.
pub fn close_seams(builder: &mut TreeBuilder) {
    loop {
        clear_borders(&mut builder.tree);
        let mut has_changed = false;
        // Every seam lies on the cross between the four children of some block.
        for index in 0..builder.tree.nodes.len() {
            let Decision::Split(first_child) = builder.tree.nodes[index].decision else {
                continue;
            };
            for sides in [&WEST_AND_EAST, &SOUTH_AND_NORTH] {
                for half in 0..2 {
                    // A side lists the children along the border that faces a seam outside the
                    // block. For a seam inside it the roles swap: the children west of it are
                    // those along the block's own west border.
                    let [low_side, high_side] = sides;
                    let low = first_child + high_side.quadrants[half];
                    let high = first_child + low_side.quadrants[half];
                    has_changed |= join(builder, low, high, sides);
                }
            }
        }
        if !has_changed {
            return;
        }
    }
}

fn clear_borders(tree: &mut BlockTree) {
    for node in &mut tree.nodes {
        if let Decision::Drawn(block) = &mut node.decision {
            block.borders = 0;
            block.seam_levels = [None; 4];
        }
    }
}

/// Closes all the seams between two neighbours of one size, of which `low` is to the west or south.
/// Returns whether any level changed.
fn join(builder: &mut TreeBuilder, low: usize, high: usize, sides: &[SeamSide; 2]) -> bool {
    let [low_side, high_side] = sides;
    let tree = &builder.tree;
    match (&tree.nodes[low].decision, &tree.nodes[high].decision) {
        (Decision::Culled, _) | (_, Decision::Culled) => false,
        (Decision::Drawn(a), Decision::Drawn(b)) if a.mesh_level == b.mesh_level => false,
        (&Decision::Split(first_low), &Decision::Split(first_high)) => {
            let mut has_changed = false;
            for half in 0..2 {
                let low = first_low + low_side.quadrants[half];
                let high = first_high + high_side.quadrants[half];
                has_changed |= join(builder, low, high, sides);
            }
            has_changed
        }
        // At least one of them is a single block, so this is one seam.
        _ => {
            let seam_level =
                finest_along(tree, low, low_side).min(finest_along(tree, high, high_side));
            let has_low_changed = fit(builder, low, low_side, seam_level);
            let has_high_changed = fit(builder, high, high_side, seam_level);
            has_low_changed || has_high_changed
        }
    }
}

/// The finest mesh level among the blocks on one side of a seam.
fn finest_along(tree: &BlockTree, index: usize, side: &SeamSide) -> f32 {
    match &tree.nodes[index].decision {
        Decision::Culled => f32::INFINITY,
        Decision::Drawn(block) => block.mesh_level,
        Decision::Split(first_child) => {
            let first = finest_along(tree, first_child + side.quadrants[0], side);
            let second = finest_along(tree, first_child + side.quadrants[1], side);
            first.min(second)
        }
    }
}

/// Fits the blocks on one side of a seam to its level. Returns whether any level changed.
fn fit(builder: &mut TreeBuilder, index: usize, side: &SeamSide, seam_level: f32) -> bool {
    let coarsest = seam_level + 1.0;
    let node = &mut builder.tree.nodes[index];
    match &mut node.decision {
        Decision::Culled => false,
        &mut Decision::Split(first_child) => {
            let mut has_changed = false;
            for quadrant in side.quadrants {
                has_changed |= fit(builder, first_child + quadrant, side, seam_level);
            }
            has_changed
        }

        // The block is fine enough, and needs a border case at most.
        Decision::Drawn(block) if block.mesh_level <= coarsest => {
            if block.mesh_level as u32 > seam_level as u32 {
                block.borders |= side.border;
            }
            block.seam_levels[side.border.ilog2() as usize] = Some(seam_level);
            false
        }

        // The block is too coarse, but can be drawn finely enough.
        Decision::Drawn(block) if node.key.level as f32 <= coarsest => {
            block.mesh_level = coarsest;
            let has_data = node.data.is_some_and(|data| data.level as f32 <= coarsest);
            if !has_data {
                block.pixel_error *= FICTITIOUS_ERROR_FACTOR;
                let cache = builder.context.cache;
                fetch::drawn_points(
                    builder.requests,
                    cache,
                    node.key,
                    coarsest,
                    block.pixel_error,
                );
            }
            true
        }

        // Even the block's finest level is too coarse, so it is split. Its children may not be
        // coarser than it was, or the error would grow.
        Decision::Drawn(block) => {
            let from_parent = FromParent {
                last_drawn: builder.morph.start_at(block.mesh_level),
                coarsest: block.mesh_level,
                merging_to: None,
            };
            builder.split(index, from_parent);
            fit(builder, index, side, seam_level);
            true
        }
    }
}
