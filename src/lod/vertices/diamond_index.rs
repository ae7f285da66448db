//! Where to keep a value for each diamond of a grid, so that a frame reads few cache lines.
//!
//! A mesh mostly uses every fourth or eighth sample. In an array of all samples, each of those
//! would have a cache line to itself, and a frame would spend most of its time waiting for memory.
//! So each level has rows of its own here, in which its diamonds lie side by side.

use std::ops::Range;

use glam::IVec2;

use crate::hierarchy::bitree::Bitree;

/// The points of one level, row by row. Those that a coarser level has too are not used.
#[derive(Clone, Copy, Default)]
struct LevelRows {
    start: u32,
    width: u32,
    height: u32,
}

#[derive(Clone)]
pub struct DiamondIndex {
    /// One for each number of zero bits that can end a vertex's coordinates.
    levels: [LevelRows; 32],
    slot_count: usize,
}

impl DiamondIndex {
    pub fn new(bitree: Bitree) -> Self {
        let mut levels = [LevelRows::default(); 32];
        let mut start = 0;
        for (level, rows) in levels[..=bitree.half_levels() / 2].iter_mut().enumerate() {
            // A diamond that has a triangle on the grid is centred at most one stride past its
            // edge.
            let [width, height] = ((bitree.last() >> level as i32) + 2).as_uvec2().to_array();
            *rows = LevelRows {
                start,
                width,
                height,
            };
            start += width * height;
        }
        Self {
            levels,
            slot_count: start as usize,
        }
    }

    /// The length of an array that [`Self::of`] addresses.
    pub fn slot_count(&self) -> usize {
        self.slot_count
    }

    /// The slot of the diamond at `centre`, which must not be a corner of the roots.
    #[inline(always)]
    pub fn of(&self, centre: IVec2) -> usize {
        let level = (centre.x | centre.y).trailing_zeros() % 32;
        let rows = &self.levels[level as usize];
        (rows.start + (centre.y as u32 >> level) * rows.width + (centre.x as u32 >> level)) as usize
    }

    /// Calls `visit` with the slots of all diamonds that touch a rectangle of samples, and a few
    /// more.
    pub fn for_each_touching(&self, low: IVec2, high: IVec2, mut visit: impl FnMut(Range<usize>)) {
        for (level, rows) in self
            .levels
            .iter()
            .enumerate()
            .take_while(|(_, rows)| rows.width > 0)
        {
            let first = ((low >> level as i32) - 1).max(IVec2::ZERO).as_uvec2();
            let end = ((high >> level as i32) + 2).as_uvec2();
            for y in first.y..end.y.min(rows.height) {
                let row = (rows.start + y * rows.width) as usize;
                visit(row + first.x as usize..row + end.x.min(rows.width) as usize);
            }
        }
    }
}
