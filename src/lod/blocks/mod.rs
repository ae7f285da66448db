//! The quadtree walk that all the block algorithms share. A [`Policy`] makes it one or another.
//!
//! Every node of the quadtree is a block of 32 by 32 cells of one level, and its four children
//! cover the same ground one level finer. A frame gives the blocks their triangles in three passes:
//!
//! 1. **Descend** (`descend.rs`). From the root, cull each block against the frustum, and let the
//!    policy pick its *mesh level* from its errors (`errors.rs`) or ask for its children. On the
//!    way, missing tiles are requested (`fetch.rs`) and changes of level are slowed (`morph.rs`).
//! 2. **Adjust** (`adjust.rs`). Find the finest mesh level along each seam between blocks. Make
//!    the others there at most one level coarser, and let those take its vertices by border cases.
//! 3. **Emit** (`emit.rs`). A relative level and a border case name a strip that was made in
//!    advance, so each block becomes one [`Instance`](super::Instance) of that strip.

mod adjust;
mod descend;
mod emit;
mod errors;
mod fetch;
mod morph;
mod policy;
mod tree;

pub use policy::{Policy, Splitting, VisibleBlock};

use super::{Context, DrawOrder, Frame, Select, Settings};
use descend::TreeBuilder;
use emit::Emitter;
use morph::MorphHistory;

/// A block algorithm, with what it keeps from frame to frame.
pub struct BlockWalk {
    policy: Policy,
    emitter: Emitter,
    history: MorphHistory,
}

impl BlockWalk {
    pub fn new(policy: Policy) -> Self {
        Self {
            policy,
            emitter: Emitter::new(policy.diagonals),
            history: MorphHistory::default(),
        }
    }
}

impl Select for BlockWalk {
    fn select(&mut self, context: Context, frame: &mut Frame) {
        let morph = self.history.rule_for(context.transition);
        let mut builder = TreeBuilder::new(self.policy, context, morph, &mut frame.requests);
        builder.descend_from_root();
        adjust::close_seams(&mut builder);
        let tree = builder.tree;

        self.emitter.emit(&tree, context, &mut frame.draws);
        frame.reached_error = tree.pixel_error();
        frame.is_moving = self
            .history
            .record(context.transition, &tree, &frame.draws.instances);
    }

    /// Selecting blocks is cheap enough to do for the requests alone, without the costly options.
    fn request(&mut self, context: Context, frame: &mut Frame) {
        let settings = Settings {
            order: DrawOrder::ZBuffer,
            second_stream: false,
            ..*context.settings
        };
        let context = Context {
            settings: &settings,
            ..context
        };
        self.select(context, frame);
    }
}
