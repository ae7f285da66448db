//! The strips of a network's blocks (section 4.2).
//!
//! The paper makes all 16 strips of every refinement in advance, though most are never drawn. Here
//! a strip is made when it is first drawn, and stays in the GPU's buffer from then on.

use rustc_hash::FxHashMap;

use super::chosen::{Choosers, ChosenBlock};
use super::cut::Cut;
use super::stages::TinSelection;
use crate::lod::vertices::{MeshStrip, Subtree, VertexTree, draw_subtrees};
use crate::lod::{DrawList, Geometry};
use crate::quadtin::Network;

/// Once the kept geometry is larger than this, all strips are dropped and made again as needed.
const MAX_KEPT_BYTES: usize = 96 << 20;

/// The strips that have been made for one cut, and are in the draw list's kept geometry.
#[derive(Default)]
pub struct TinStrips {
    strips: FxHashMap<ChosenBlock, MeshStrip>,
}

impl TinStrips {
    /// Draws the visible blocks of a selection, making any strips that are missing.
    pub fn draw(
        &mut self,
        network: &Network,
        cut: &Cut,
        selection: &TinSelection,
        draws: &mut DrawList,
    ) {
        // If no strip is known, whatever is kept was made for another cut.
        if self.strips.is_empty() || draws.kept.bytes() > MAX_KEPT_BYTES {
            self.strips.clear();
            draws.discard_kept();
        }

        for &block in &selection.visible {
            let Some(choice) = selection.choice(block) else {
                continue;
            };
            let chosen = ChosenBlock { block, choice };
            let strip = self
                .strips
                .entry(chosen)
                .or_insert_with(|| make_strip(network, cut, chosen, &mut draws.kept));
            draws.push_mesh(true, strip.indices.clone(), strip.triangles);
        }
    }
}

fn make_strip(network: &Network, cut: &Cut, chosen: ChosenBlock, kept: &mut Geometry) -> MeshStrip {
    let tree = Choosers::One(chosen).tree(network, cut);
    let subtrees = cut.block(chosen.block).roots.iter().map(|root| Subtree {
        triangle: root.triangle,
        is_anticlockwise: root.is_anticlockwise,
        half_level: tree.root_half_level().saturating_sub(root.depth as u8),
    });
    let first_vertex = kept.vertices.len();
    let strip = draw_subtrees(&tree, subtrees, kept);
    for vertex in &mut kept.vertices[first_vertex..] {
        vertex.label = ((chosen.block as u16) << 4) | u16::from(chosen.choice.borders);
    }
    strip
}
