//! Hyper-blocks on the regular grid.
//!
//! Lario, Pajarola and Tirado, "HyperBlock-QuadTIN: Hyper-Block Quadtree based Triangulated Irregular
//! Networks", 2003, section 4. Whole blocks are selected instead of vertices, and each is drawn from strips
//! that were made once. A frame has the paper's three stages: cull and choose each block's level; raise levels
//! until neighbours differ by one at most; choose border cases.
//!
//! The paper's blocks all have one size, so their number grows with the terrain. Here every node of the quadtree
//! is a hyper-block, and is only replaced by its children when its finest level will not do.

mod adjust;

use super::node::Node;
use super::view::Sight;
use super::{Frame, Instance, Select, View};
use crate::hierarchy::block::FINEST_LEVEL;
use crate::stream::TileCache;

#[derive(Clone, Copy)]
enum Choice {
    /// Outside the frustum, or without ground.
    Culled,
    Block {
        level: u32,
        borders: u32,
        pixels: f64,
    },
    /// The index of the first of four children.
    Split(usize),
}

#[derive(Clone, Copy)]
struct Entry {
    node: Node,
    choice: Choice,
}

#[derive(Default)]
pub struct HyperBlock {
    /// Kept only for its allocation.
    entries: Vec<Entry>,
}

/// One frame's tree of choices, with the root at index zero.
struct Tree<'a> {
    entries: &'a mut Vec<Entry>,
    cache: &'a TileCache,
    view: &'a View,
    tolerance: f64,
    frame: &'a mut Frame,
}

impl Select for HyperBlock {
    fn select(&mut self, cache: &TileCache, view: &View, tolerance: f64, frame: &mut Frame) {
        self.entries.clear();
        self.entries.push(Entry { node: Node::above_root(cache), choice: Choice::Culled });
        let mut tree = Tree { entries: &mut self.entries, cache, view, tolerance, frame };
        tree.split(0, 0, f64::INFINITY);
        tree.adjust();
        frame.draws.extend(self.entries.iter().filter_map(|&Entry { node, choice }| {
            let Choice::Block { level, borders, pixels } = choice else { return None };
            frame.pixel_error = frame.pixel_error.max(pixels);
            Some(Instance::new(node.scale, node.position, level, borders))
        }));
    }
}

impl Tree<'_> {
    /// Replaces a block, whose error is `pixels`, by its children, at `least_level` or finer.
    fn split(&mut self, index: usize, least_level: u32, pixels: f64) {
        let (parent, first) = (self.entries[index].node, self.entries.len());
        self.entries[index].choice = Choice::Split(first);
        self.entries.extend(parent.children().map(|node| Entry { node, choice: Choice::Culled }));
        let lattice = self.cache.arrived(parent.children_tile());
        if lattice.is_none() {
            self.frame.requests.need(self.cache, parent.children_tile(), pixels);
        }
        for (index, node) in (first..).zip(parent.children()) {
            let Some(lattice) = lattice else {
                // A neighbour needs these finer than their data: they are drawn with fictitious points.
                if node.is_on_grid(self.cache) {
                    self.entries[index].choice = Choice::Block { level: least_level, borders: 0, pixels };
                }
                continue;
            };
            let Some(block) = node.block(lattice) else { continue };
            if let Some(sight) = self.view.sight(node.bounds(self.cache, block)) {
                self.choose_level(index, &block.errors, lattice.tolerance(), sight, least_level);
            }
        }
    }

    /// Takes the coarsest level within the tolerance, else the children, else the best that has arrived.
    fn choose_level(
        &mut self,
        index: usize,
        errors: &[f32],
        vertex_error: f32,
        sight: Sight,
        least_level: u32,
    ) {
        let allowed = sight.allowed(self.tolerance);
        let enough = (least_level..=FINEST_LEVEL).find(|&level| errors[level as usize] <= allowed);
        let (node, level) = (self.entries[index].node, enough.unwrap_or(FINEST_LEVEL));
        let pixels = sight.pixels(errors[level as usize]);
        // In the error order, a further layer is cheaper than the triangles that would make up for it.
        if vertex_error > allowed / 2.0 {
            self.frame.requests.need(
                self.cache,
                if node.scale > 0 { node.children_tile() } else { node.tile() },
                pixels,
            );
        }
        if enough.is_none() && node.scale > 0 {
            if self.cache.arrived(node.children_tile()).is_some() {
                return self.split(index, least_level.saturating_sub(1), pixels);
            }
            self.frame.requests.need(self.cache, node.children_tile(), pixels);
        }
        self.entries[index].choice = Choice::Block { level, borders: 0, pixels };
    }
}
