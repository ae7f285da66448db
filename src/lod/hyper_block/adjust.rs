//! Level adjustment and border selection, for blocks of different sizes.
//!
//! A seam is one side of a block together with all the smaller blocks across it. Its vertices are as far apart
//! as its finest block's. Blocks one level coarser take the border case; coarser ones are raised first.

use super::{Choice, Tree};
use crate::hierarchy::block::{EAST, FINEST_LEVEL, NORTH, SOUTH, WEST};

/// One side of a seam: the border that its blocks turn to the seam, and which children lie on that border.
#[derive(Clone, Copy)]
struct Side {
    border: u32,
    children: [usize; 2],
}

const WEST_TO_EAST: [Side; 2] =
    [Side { border: EAST, children: [1, 3] }, Side { border: WEST, children: [0, 2] }];
const SOUTH_TO_NORTH: [Side; 2] =
    [Side { border: NORTH, children: [2, 3] }, Side { border: SOUTH, children: [0, 1] }];

impl Tree<'_> {
    /// Raising a block can upset its other seams, so passes repeat until one raises nothing. That pass's
    /// border cases stand. Levels only rise, and never past the finest that was chosen, so it ends.
    pub(super) fn adjust(&mut self) {
        loop {
            for entry in self.entries.iter_mut() {
                if let Choice::Block { borders, .. } = &mut entry.choice {
                    *borders = 0;
                }
            }
            let mut raised = false;
            for index in 0..self.entries.len() {
                let Choice::Split(first) = self.entries[index].choice else { continue };
                for sides in [WEST_TO_EAST, SOUTH_TO_NORTH] {
                    for half in 0..2 {
                        raised |= self
                            .join([first + sides[1].children[half], first + sides[0].children[half]], sides);
                    }
                }
            }
            if !raised {
                return;
            }
        }
    }

    /// Fits all the seams between two neighbours of one size. Returns whether it raised a block.
    fn join(&mut self, pair: [usize; 2], sides: [Side; 2]) -> bool {
        match pair.map(|index| self.entries[index].choice) {
            [Choice::Culled, _] | [_, Choice::Culled] => false,
            [Choice::Split(a), Choice::Split(b)] => {
                let halves = [0, 1]
                    .map(|half| self.join([a + sides[0].children[half], b + sides[1].children[half]], sides));
                halves.contains(&true)
            }
            _ => {
                let stride = self.finest_stride(pair[0], sides[0]).min(self.finest_stride(pair[1], sides[1]));
                self.fit(pair[0], sides[0], stride) | self.fit(pair[1], sides[1], stride)
            }
        }
    }

    /// The least log2 of samples between vertices, among the blocks on one side of a seam.
    fn finest_stride(&self, index: usize, side: Side) -> u32 {
        match self.entries[index].choice {
            Choice::Culled => u32::MAX,
            Choice::Block { level, .. } => self.entries[index].node.scale + FINEST_LEVEL - level,
            Choice::Split(first) => self
                .finest_stride(first + side.children[0], side)
                .min(self.finest_stride(first + side.children[1], side)),
        }
    }

    fn fit(&mut self, index: usize, side: Side, stride: u32) -> bool {
        let entry = &mut self.entries[index];
        match &mut entry.choice {
            Choice::Culled => false,
            &mut Choice::Split(first) => {
                self.fit(first + side.children[0], side, stride)
                    | self.fit(first + side.children[1], side, stride)
            }
            Choice::Block { level, borders, pixels } => {
                let matching = entry.node.scale + FINEST_LEVEL - stride;
                if matching <= *level + 1 {
                    *borders |= if matching > *level { side.border } else { 0 };
                    return false;
                }
                if matching <= FINEST_LEVEL + 1 {
                    *level = matching - 1;
                } else {
                    // The children keep the stride, so that the block's error still bounds theirs.
                    let (least_level, pixels) = (level.saturating_sub(1), *pixels);
                    self.split(index, least_level, pixels);
                    self.fit(index, side, stride);
                }
                true
            }
        }
    }
}
