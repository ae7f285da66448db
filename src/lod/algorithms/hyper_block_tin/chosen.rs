//! The vertices that blocks have chosen, as a selection that the vertex walk can draw.

use super::block::TinChoice;
use super::cut::Cut;
use super::stages::TinSelection;
use crate::lod::vertices::{NetworkSelection, NetworkTree, TriangleState};
use crate::quadtin::{NONE, Network, NetworkTriangle};

/// One way of drawing one block.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ChosenBlock {
    pub block: u32,
    pub choice: TinChoice,
}

/// The blocks that have a say.
#[derive(Clone, Copy)]
pub enum Choosers<'a> {
    /// Its strip must serve whatever the neighbours choose.
    One(ChosenBlock),
    /// Those of a whole frame. A culled one counts as being at its coarsest.
    All(&'a TinSelection),
}

pub struct ChosenVertices<'a> {
    network: &'a Network,
    cut: &'a Cut,
    choosers: Choosers<'a>,
}

impl<'a> Choosers<'a> {
    pub fn tree(self, network: &'a Network, cut: &'a Cut) -> NetworkTree<'a, ChosenVertices<'a>> {
        let selection = ChosenVertices {
            network,
            cut,
            choosers: self,
        };
        NetworkTree { network, selection }
    }
}

impl NetworkSelection for ChosenVertices<'_> {
    fn is_selected(&self, vertex: u32) -> bool {
        let choice_of = |block| match self.choosers {
            Choosers::One(chosen) => (block == chosen.block).then_some(chosen.choice),
            Choosers::All(all) => Some(all.choice(block).unwrap_or(TinChoice::COARSEST)),
        };
        self.cut.has_vertex(self.network, vertex, choice_of)
    }

    fn state(&self, triangle: &NetworkTriangle) -> TriangleState {
        let mut is_culled = false;
        if let Choosers::All(all) = self.choosers {
            let block = self.cut.owner(self.network, triangle).block;
            is_culled = block != NONE && all.choice(block).is_none();
        }
        TriangleState {
            is_split: self.is_selected(triangle.middle),
            is_culled,
        }
    }
}
