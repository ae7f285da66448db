//! Level adjustment and border selection, for blocks of different sizes.
//!
//! A seam is one side of a block together with all the smaller blocks across it. Its vertices are as far apart
//! as its finest block's. Blocks one level coarser take the border case; coarser ones are raised first.

use super::{Choice, Descent, Past, Tree};
use crate::hierarchy::block::{EAST, NORTH, SOUTH, WEST};

/// One side of a seam: the border that its blocks turn to the seam, and which children lie on that border.
struct Side {
    border: u32,
    children: [usize; 2],
}

const WEST_TO_EAST: [Side; 2] = [
    Side {
        border: EAST,
        children: [1, 3],
    },
    Side {
        border: WEST,
        children: [0, 2],
    },
];
const SOUTH_TO_NORTH: [Side; 2] = [
    Side {
        border: NORTH,
        children: [2, 3],
    },
    Side {
        border: SOUTH,
        children: [0, 1],
    },
];

impl Tree<'_> {
    /// Raising a block can upset its other seams, so passes repeat until one raises nothing. That pass's
    /// border cases stand. Levels only rise, and never past the finest that was chosen, so it ends.
    pub(super) fn adjust(&mut self) {
        loop {
            for entry in self.entries.iter_mut() {
                if let Choice::Block(leaf) = &mut entry.choice {
                    (leaf.borders, leaf.seams) = (0, [None; 4]);
                }
            }
            let mut raised = false;
            for index in 0..self.entries.len() {
                let Choice::Split(first) = self.entries[index].choice else {
                    continue;
                };
                for sides in [&WEST_TO_EAST, &SOUTH_TO_NORTH] {
                    for half in 0..2 {
                        raised |= self.join(
                            [
                                first + sides[1].children[half],
                                first + sides[0].children[half],
                            ],
                            sides,
                        );
                    }
                }
            }
            if !raised {
                return;
            }
        }
    }

    /// Fits all the seams between two neighbours of one size. Returns whether it raised a block.
    fn join(&mut self, pair: [usize; 2], sides: &[Side; 2]) -> bool {
        let ([near, far], [near_side, far_side]) = (pair, sides);
        match (&self.entries[near].choice, &self.entries[far].choice) {
            (Choice::Culled, _) | (_, Choice::Culled) => false,
            (Choice::Block(a), Choice::Block(b)) if a.mesh_level == b.mesh_level => false,
            (&Choice::Split(a), &Choice::Split(b)) => {
                self.join([a + near_side.children[0], b + far_side.children[0]], sides)
                    | self.join([a + near_side.children[1], b + far_side.children[1]], sides)
            }
            _ => {
                let seam = self.finest(near, near_side).min(self.finest(far, far_side));
                self.fit(near, near_side, seam) | self.fit(far, far_side, seam)
            }
        }
    }

    /// The least mesh_level among the blocks on one side of a seam.
    fn finest(&self, index: usize, side: &Side) -> f32 {
        match self.entries[index].choice {
            Choice::Culled => f32::INFINITY,
            Choice::Block(ref leaf) => leaf.mesh_level,
            Choice::Split(first) => self
                .finest(first + side.children[0], side)
                .min(self.finest(first + side.children[1], side)),
        }
    }

    fn fit(&mut self, index: usize, side: &Side, seam: f32) -> bool {
        let entry = &mut self.entries[index];
        let (node, has_data) = (
            entry.node,
            entry
                .known
                .is_some_and(|known| known.1 as f32 <= seam + 1.0),
        );
        match &mut entry.choice {
            Choice::Culled => false,
            &mut Choice::Split(first) => {
                self.fit(first + side.children[0], side, seam)
                    | self.fit(first + side.children[1], side, seam)
            }
            Choice::Block(leaf) if leaf.mesh_level <= seam + 1.0 => {
                leaf.borders |= if leaf.mesh_level as u32 > seam as u32 {
                    side.border
                } else {
                    0
                };
                leaf.seams[side.border.ilog2() as usize] = Some(seam);
                false
            }
            Choice::Block(leaf) if node.level as f32 <= seam + 1.0 => {
                leaf.mesh_level = seam + 1.0;
                if !has_data {
                    // As in `errors`: its new vertices are fictitious.
                    leaf.pixels *= 3.0;
                    let tile = self
                        .context
                        .cache
                        .layout()
                        .tile_at(leaf.mesh_level as u32, node.origin());
                    self.frame
                        .requests
                        .need(self.context.cache, tile, leaf.pixels);
                }
                true
            }
            Choice::Block(leaf) => {
                let past = if self.step > 0.0 {
                    Past::MeshLevel(leaf.mesh_level)
                } else {
                    Past::Unseen
                };
                let ceiling = leaf.mesh_level;
                self.split(
                    index,
                    Descent {
                        past,
                        ceiling,
                        merging_to: None,
                    },
                );
                self.fit(index, side, seam);
                true
            }
        }
    }
}
