//! HyperBlock-QuadTIN.
//!
//! Lario, Pajarola and Tirado, 2003, section 4. The network is cut into blocks, each with its own depth and level
//! errors, and a frame selects a level and a border case for each instead of selecting vertices.
//!
//! The paper makes all 16 strips of every level in advance, which takes some fifty times the network's memory.
//! Here a strip is made when it is first drawn, and stays in the GPU's buffer from then on.

mod cost;
mod cut;
mod stages;

#[cfg(feature = "build")]
pub use cost::cheapest_hyper_level;
pub use cost::modelled_cost;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Algorithm, Create, hyper_block};
use crate::lod::vertices::{MAX_SIDE, Morph, VertexTree, draw_tree, draw_triangles};
use crate::lod::vertices::{NetworkTree, root_pixels};
use crate::lod::{Context, DrawList, Frame, Select, Transition};
use crate::quadtin::{NONE, Network, NetworkTriangle};
use cut::{Cut, Owner};
use stages::{Choice, Selection};

pub const ALGORITHM: Algorithm = Algorithm {
    title: "Hyper-block TIN",
    about: "Cuts QuadTIN into blocks that keep their strips on the GPU. \
        A frame only picks each block’s level and borders.",
    paper: hyper_block::ALGORITHM.paper,
    has_hyper_level: true,
    max_side: Some(MAX_SIDE),
    ..Algorithm::new(
        "hyper-block-tin",
        Create::OnNetwork(|network| Box::new(HyperBlockTin::new(network))),
    )
};

/// Past this, the kept strips are made afresh.
const MOST_KEPT_BYTES: usize = 96 << 20;
const DEEPEST_CUT: u32 = 12;

pub struct HyperBlockTin {
    network: Arc<Network>,
    cut: Cut,
    selection: Selection,
    /// Each strip's place among the kept indices, and its triangles.
    strips: FxHashMap<(u32, Choice), (Range<u32>, u32)>,
    morph: Morph<u32>,
}

impl HyperBlockTin {
    pub fn new(network: Arc<Network>) -> Self {
        let (selection, strips, morph) = Default::default();
        Self {
            cut: Cut::new(&network, network.hyper_level),
            network,
            selection,
            strips,
            morph,
        }
    }

    /// Whether a block that has made `choice` has a vertex that it owns.
    fn has(&self, vertex: u32, owner: Owner, choice: Choice) -> bool {
        let (depth, level) = (
            u32::from(self.network.node(vertex).depth) - 2 * self.cut.hyper_level,
            u32::from(choice.level),
        );
        depth <= 2 * level || depth == 2 * level + 1 && choice.borders >> owner.border & 1 == 1
    }

    /// Whether a vertex is in the mesh when each block has made the choice that `choice_of` gives.
    fn is_selected(&self, vertex: u32, choice_of: impl Fn(u32) -> Option<Choice>) -> bool {
        let owned = |&owner: &Owner| {
            owner.block != NONE
                && choice_of(owner.block).is_some_and(|choice| self.has(vertex, owner, choice))
        };
        u32::from(self.network.node(vertex).depth) < 2 * self.cut.hyper_level
            || self.cut.owners[vertex as usize].iter().any(owned)
    }

    fn chosen(&self, block: u32) -> Option<Choice> {
        self.selection.choices[block as usize]
    }

    fn draw_blocks(&mut self, draws: &mut DrawList) {
        if self.strips.is_empty() || draws.kept.bytes() > MOST_KEPT_BYTES {
            self.strips.clear();
            draws.discard_kept();
        }
        for &block in &self.selection.visible {
            let Some(choice) = self.chosen(block) else {
                continue;
            };
            if !self.strips.contains_key(&(block, choice)) {
                let is_selected =
                    |vertex| self.is_selected(vertex, |owner| (owner == block).then_some(choice));
                let tree = NetworkTree {
                    network: &self.network,
                    is_selected,
                    is_culled: |_: &NetworkTriangle| false,
                };
                let roots = self.cut.blocks[block as usize].roots.iter().map(
                    |&(face, anticlockwise, depth)| {
                        (face, anticlockwise, tree.depth().saturating_sub(depth))
                    },
                );
                let strip = draw_triangles(&tree, roots, &mut draws.kept);
                self.strips.insert((block, choice), strip);
            }
            let (indices, triangles) = self.strips[&(block, choice)].clone();
            draws.push_mesh(
                true,
                indices,
                triangles,
                block << 4 | u32::from(choice.borders),
            );
        }
    }
}

impl Select for HyperBlockTin {
    fn select(
        &mut self,
        Context {
            view,
            settings,
            tolerance,
            transition,
            ..
        }: Context,
        frame: &mut Frame,
    ) {
        let hyper_level = settings
            .hyper_level
            .unwrap_or(self.network.hyper_level)
            .min(DEEPEST_CUT);
        if hyper_level != self.cut.hyper_level {
            (self.cut, self.selection, self.strips) = (
                Cut::new(&self.network, hyper_level),
                Selection::default(),
                FxHashMap::default(),
            );
        }
        self.selection.update(&self.cut, view, tolerance);
        let mut morph = std::mem::take(&mut self.morph);
        if let Transition::Morph(_) = transition {
            // Moving vertices would spoil the kept strips, so the same mesh is walked afresh.
            let is_selected = |vertex| {
                self.is_selected(vertex, |block| {
                    self.chosen(block).or(Some(Choice {
                        level: 0,
                        borders: 0,
                    }))
                })
            };
            let is_culled = |face: &NetworkTriangle| {
                let node = self.network.node(face.middle);
                let owner = self.cut.owners[face.middle as usize]
                    [usize::from(node.apexes[0] != face.corners[1])];
                owner.block != NONE && self.chosen(owner.block).is_none()
            };
            draw_tree(
                &NetworkTree {
                    network: &self.network,
                    is_selected,
                    is_culled,
                },
                &mut morph,
                transition,
                frame,
            );
        } else {
            self.draw_blocks(&mut frame.draws);
        }
        if transition != Transition::Jump {
            self.morph = morph;
        }
        let blocks = self
            .selection
            .doubtful
            .iter()
            .map(|&block| &self.cut.blocks[block as usize]);
        let thinning = blocks
            .map(|block| view.error_projection(block.bounds).pixels(block.floor))
            .fold(root_pixels(&self.network, view), f64::max);
        frame.is_limited_by_thinning = thinning > tolerance;
        frame.pixel_error = if frame.is_moving {
            f64::INFINITY
        } else {
            thinning.max(tolerance)
        };
    }

    fn request(&mut self, _: Context, _: &mut Frame) {}
}
