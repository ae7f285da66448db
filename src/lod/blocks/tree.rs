//! One frame's quadtree of blocks, and what has been decided for each.

use crate::lod::BlockKey;
use crate::stream::BlockSummary;

/// The index of the node above the root tile's blocks. It is always split, and never drawn.
pub const ABOVE_ROOT: usize = 0;

/// The nodes that the walk has reached. Four siblings are always side by side.
pub struct BlockTree<'a> {
    pub nodes: Vec<TreeNode<'a>>,
}

#[derive(Clone, Copy)]
pub struct TreeNode<'a> {
    pub key: BlockKey,
    pub decision: Decision,
    /// `None` for a block that is culled.
    pub data: Option<NearestData<'a>>,
    /// Whether it is wholly in the frustum, so that nothing under it need be tested.
    pub is_inside: bool,
}

#[derive(Clone, Copy)]
pub enum Decision {
    /// It is outside the frustum, or has no ground.
    Culled,
    Drawn(DrawnBlock),
    /// Its four children stand for it. They start at this index.
    Split(usize),
}

/// What is known of a block's ground: its own summary or, if its tile has not arrived, that of the
/// nearest ancestor whose tile has.
#[derive(Clone, Copy)]
pub struct NearestData<'a> {
    pub summary: &'a BlockSummary,
    /// The level of the block that the summary is of. Any finer point is fictitious.
    pub level: u32,
}

/// How a block is drawn.
#[derive(Clone, Copy)]
pub struct DrawnBlock {
    /// A whole number at rest. While geomorphing, a block at 2.3 has the vertices of level 2, moved
    /// three tenths of the way onto the surface of level 3.
    pub mesh_level: f32,
    /// The border case.
    pub borders: u32,
    /// For each border, the mesh level of its vertices, where a neighbour has a say in that.
    pub seam_levels: [Option<f32>; 4],
    /// A bound on the error in pixels, at this mesh level or any finer one that has data.
    pub pixel_error: f64,
}

impl BlockTree<'_> {
    /// A bound on the whole frame's error in pixels.
    pub fn pixel_error(&self) -> f64 {
        let mut largest = 0.0f64;
        for node in &self.nodes {
            if let Decision::Drawn(block) = &node.decision {
                largest = largest.max(block.pixel_error);
            }
        }
        largest
    }
}
