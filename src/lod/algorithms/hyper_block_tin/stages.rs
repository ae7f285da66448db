//! The three stages that select a frame's blocks (section 4.3).
//!
//! 1. Cull the blocks, and give each visible one the coarsest refinement that the view allows.
//! 2. Refine blocks further, until none is more than one refinement behind a neighbour.
//! 3. Extend each border that has a finer neighbour across it.

use super::block::{TinBorder, TinChoice};
use super::cut::{BOXES_PER_GROUP, Cut};
use crate::lod::View;
use crate::view::Overlap;

/// What one view needs of a cut's blocks. It is used again from frame to frame, with the same cut.
#[derive(Default)]
pub struct TinSelection {
    /// One for each block, which is `None` if the block is culled.
    choices: Vec<Option<TinChoice>>,
    /// The blocks that have a choice.
    pub visible: Vec<u32>,
    /// The visible blocks whose thinning error may be over the tolerance.
    pub too_thin: Vec<u32>,
}

impl TinSelection {
    /// Selects for `view`. The tolerance is in pixels.
    pub fn update(&mut self, cut: &Cut, view: &View, tolerance: f64) {
        self.clear(cut);
        self.choose_refinements(cut, view, tolerance, cut.top_tier(), 0, Overlap::Partly);
        self.refine_to_meet_neighbours(cut);
        self.choose_border_cases(cut);
    }

    /// How a block is to be drawn, or `None` if it is culled.
    #[inline]
    pub fn choice(&self, block: u32) -> Option<TinChoice> {
        self.choices[block as usize]
    }

    fn clear(&mut self, cut: &Cut) {
        self.choices.resize(cut.blocks.len(), None);
        for block in self.visible.drain(..) {
            self.choices[block as usize] = None;
        }
        self.too_thin.clear();
    }

    /// Stage 1, for the blocks in box `index` of a tier. `parent_overlap` is how the box around
    /// that one lies to the frustum.
    fn choose_refinements(
        &mut self,
        cut: &Cut,
        view: &View,
        tolerance: f64,
        tier: usize,
        index: usize,
        parent_overlap: Overlap,
    ) {
        let Some(bounds) = cut.box_in_tier(tier, index) else {
            return;
        };

        // Nothing in a box that is wholly in view needs testing.
        let overlap = if parent_overlap == Overlap::Inside {
            Overlap::Inside
        } else {
            view.overlap(bounds)
        };
        if overlap == Overlap::Outside {
            return;
        }

        if tier > 0 {
            let first_child = BOXES_PER_GROUP * index;
            for child in first_child..first_child + BOXES_PER_GROUP {
                self.choose_refinements(cut, view, tolerance, tier - 1, child, overlap);
            }
            return;
        }

        let block = &cut.blocks[index];
        let allowed = view.error_projection(bounds).allowed_metres(tolerance);
        self.choices[index] = Some(TinChoice::unextended(block.coarsest_within(allowed)));
        self.visible.push(index as u32);
        if block.thinning_error > allowed {
            self.too_thin.push(index as u32);
        }
    }

    /// Stage 2. Extending a border makes up for one refinement, and no more.
    fn refine_to_meet_neighbours(&mut self, cut: &Cut) {
        let mut unchecked = self.visible.clone();
        while let Some(block) = unchecked.pop() {
            let Some(choice) = self.choice(block) else {
                continue;
            };
            let borders = &cut.block(block).borders;

            let mut finest_across = 0;
            for border in borders {
                finest_across = finest_across.max(self.refinement_across(border));
            }

            // Refining this block may leave its other neighbours too far behind in turn.
            let needed = finest_across.saturating_sub(1);
            if choice.refinement < needed {
                self.choices[block as usize] = Some(TinChoice::unextended(needed));
                unchecked.extend(borders.iter().filter_map(|border| border.neighbour));
            }
        }
    }

    /// Stage 3.
    fn choose_border_cases(&mut self, cut: &Cut) {
        for &block in &self.visible {
            let mut choice = TinChoice::unextended(self.refinement(block));
            for (number, border) in cut.block(block).borders.iter().enumerate() {
                if self.refinement_across(border) > choice.refinement {
                    choice.borders |= 1 << number;
                }
            }
            self.choices[block as usize] = Some(choice);
        }
    }

    /// A block's refinement. A culled block counts as being at its coarsest.
    #[inline]
    fn refinement(&self, block: u32) -> u8 {
        self.choice(block).map_or(0, |choice| choice.refinement)
    }

    /// The finest refinement whose vertices the neighbour has put on a border. A neighbour that is
    /// finer only inside itself asks for nothing more.
    #[inline]
    fn refinement_across(&self, border: &TinBorder) -> u8 {
        match border.neighbour {
            Some(neighbour) => self.refinement(neighbour).min(border.finest_refinement),
            None => 0,
        }
    }
}
