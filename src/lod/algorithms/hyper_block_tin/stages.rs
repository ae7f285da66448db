//! A frame's three stages (section 4.3).

use super::cut::Cut;
use crate::lod::View;
use crate::view::Overlap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Choice {
    pub level: u8,
    /// The borders that have the next level's vertices.
    pub borders: u8,
}

#[derive(Default)]
pub struct Selection {
    /// For each block; `None` if it is culled.
    pub choices: Vec<Option<Choice>>,
    pub visible: Vec<u32>,
    /// The blocks in which what thinning has left may be over the tolerance.
    pub doubtful: Vec<u32>,
}

impl Selection {
    pub fn update(&mut self, cut: &Cut, view: &View, tolerance: f64) {
        self.choices.resize(cut.blocks.len(), None);
        self.visible
            .drain(..)
            .for_each(|block| self.choices[block as usize] = None);
        self.doubtful.clear();
        self.choose_levels(cut, view, tolerance, (cut.tiers.len(), 0), false);
        self.adjust(cut);
        for &index in &self.visible {
            let level = self.level(index);
            let is_extended = |side: &usize| self.demand(cut, index, *side) > level;
            let borders = (0..4).filter(is_extended).map(|side| 1 << side).sum();
            self.choices[index as usize] = Some(Choice { level, borders });
        }
    }

    fn level(&self, block: u32) -> u8 {
        self.choices[block as usize].map_or(0, |choice| choice.level)
    }

    /// The level whose vertices the neighbour has put on a border.
    fn demand(&self, cut: &Cut, block: u32, side: usize) -> u8 {
        let border = cut.blocks[block as usize].borders[side];
        border.neighbour.map_or(0, |(neighbour, _)| {
            self.level(neighbour).min(border.deepest)
        })
    }

    /// Culls down the tree, and gives each block the coarsest level that will do.
    fn choose_levels(
        &mut self,
        cut: &Cut,
        view: &View,
        tolerance: f64,
        (tier, index): (usize, usize),
        is_inside: bool,
    ) {
        let bounds = if tier == 0 {
            cut.blocks.get(index).map(|block| &block.bounds)
        } else {
            cut.tiers[tier - 1].get(index)
        };
        let Some(&bounds) = bounds else { return };
        let overlap = if is_inside {
            Overlap::Inside
        } else {
            view.overlap(bounds)
        };
        if overlap != Overlap::Outside && tier > 0 {
            (0..4).for_each(|child| {
                self.choose_levels(
                    cut,
                    view,
                    tolerance,
                    (tier - 1, 4 * index + child),
                    overlap == Overlap::Inside,
                )
            });
        } else if overlap != Overlap::Outside {
            let (block, allowed) = (
                &cut.blocks[index],
                view.error_projection(bounds).allowed_metres(tolerance),
            );
            let level = block
                .levels
                .iter()
                .take_while(|level| level.error > allowed)
                .count() as u8;
            self.choices[index] = Some(Choice { level, borders: 0 });
            self.visible.push(index as u32);
            self.doubtful
                .extend((block.floor > allowed).then_some(index as u32));
        }
    }

    /// Raises levels until no block is more than one behind what a neighbour has put on their border.
    fn adjust(&mut self, cut: &Cut) {
        let mut unchecked = self.visible.clone();
        while let Some(index) = unchecked.pop() {
            let least = (0..4)
                .map(|side| self.demand(cut, index, side))
                .max()
                .unwrap_or(0)
                .saturating_sub(1);
            if self.choices[index as usize].is_some_and(|choice| choice.level < least) {
                self.choices[index as usize] = Some(Choice {
                    level: least,
                    borders: 0,
                });
                unchecked.extend(
                    cut.blocks[index as usize]
                        .borders
                        .iter()
                        .filter_map(|border| Some(border.neighbour?.0)),
                );
            }
        }
    }
}
