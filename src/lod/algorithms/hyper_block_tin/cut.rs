//! Cutting a network into hyper-blocks (section 4.1).
//!
//! A block is a diamond of the quadtree level that is cut at, with all under it. Its level 0 has the diamond's
//! centre, and each further level two more bitree levels. Whatever ends above the cut is a *special* block, with
//! one triangulation. Its borders never gain a vertex: that would need its own triangle split.

use rustc_hash::FxHashMap;

use crate::quadtin::{CORNERS, NONE, Network, NetworkTriangle};
use crate::view::Bounds;

/// One of a block's four borders.
#[derive(Clone, Copy, Default)]
pub struct Border {
    /// The block across it, and that block's number for it.
    pub neighbour: Option<(u32, u8)>,
    /// The last level that adds a vertex on it.
    pub deepest: u8,
}

#[derive(Clone, Copy, Default)]
pub struct Level {
    /// Metres: of this level and all finer ones, in all border cases, but for what thinning has left.
    pub error: f32,
    /// In the basic case.
    pub triangles: u32,
}

pub struct TinBlock {
    /// The triangles that it is made from, each with whether it runs anticlockwise and its depth.
    pub roots: Vec<(NetworkTriangle, bool, u16)>,
    /// One for a special block.
    pub levels: Vec<Level>,
    pub borders: [Border; 4],
    pub bounds: Bounds,
    /// The largest error that thinning has left in it.
    pub floor: f32,
}

/// A block that a vertex splits a triangle of, and the border that the vertex is on, or 4.
#[derive(Clone, Copy)]
pub struct Owner {
    pub block: u32,
    pub border: u8,
}

pub const INSIDE: u8 = 4;

pub struct Cut {
    pub hyper_level: u32,
    pub blocks: Vec<TinBlock>,
    /// For each vertex at or under the cut, on each of its sides.
    pub owners: Vec<[Owner; 2]>,
    /// Boxes around four blocks each, then around four of those, and so on.
    pub tiers: Vec<Vec<Bounds>>,
}

impl Cut {
    pub fn new(network: &Network, hyper_level: u32) -> Self {
        let owners = vec![
            [Owner {
                block: NONE,
                border: INSIDE
            }; 2];
            network.nodes.len()
        ];
        let mut cut = Self {
            hyper_level,
            blocks: Vec::new(),
            owners,
            tiers: Vec::new(),
        };
        let mut by_centre = FxHashMap::default();
        network
            .roots()
            .into_iter()
            .for_each(|root| cut.gather(network, (root, true, 0), NONE, &mut by_centre));
        (0..cut.blocks.len()).for_each(|index| cut.survey(network, index));
        for (node, [a, b]) in network.nodes.iter().zip(&cut.owners) {
            if u32::from(node.depth) == 2 * hyper_level + 1 && a.block != NONE && b.block != NONE {
                cut.blocks[a.block as usize].borders[usize::from(a.border)].neighbour =
                    Some((b.block, b.border));
                cut.blocks[b.block as usize].borders[usize::from(b.border)].neighbour =
                    Some((a.block, a.border));
            }
        }
        let mut tier: Vec<Bounds> = cut.blocks.iter().map(|block| block.bounds).collect();
        while tier.len() > 1 {
            tier = tier
                .chunks(4)
                .filter_map(|four| four.iter().copied().reduce(Bounds::union))
                .collect();
            cut.tiers.push(tier.clone());
        }
        cut
    }

    /// Walks down to the cut. A leaf on the way joins the special block of the last quadtree node above it.
    fn gather(
        &mut self,
        network: &Network,
        root: (NetworkTriangle, bool, u16),
        above: u32,
        by_centre: &mut FxHashMap<u32, usize>,
    ) {
        let (face, anticlockwise, depth) = root;
        if face.middle == NONE || u32::from(depth) == 2 * self.hyper_level {
            let index = *by_centre
                .entry(if face.middle == NONE {
                    above
                } else {
                    face.middle
                })
                .or_insert_with(|| {
                    let bounds = network.bounds_of([], 0.0);
                    self.blocks.push(TinBlock {
                        roots: Vec::new(),
                        levels: vec![Level::default()],
                        borders: Default::default(),
                        bounds,
                        floor: 0.0,
                    });
                    self.blocks.len() - 1
                });
            return self.blocks[index].roots.push(root);
        }
        let above = if depth % 2 == 0 { face.middle } else { above };
        network.halves(&face).into_iter().for_each(|half| {
            self.gather(network, (half, !anticlockwise, depth + 1), above, by_centre)
        });
    }

    fn survey(&mut self, network: &Network, index: usize) {
        for (number, (face, ..)) in self.blocks[index].roots.clone().into_iter().enumerate() {
            self.descend(
                network,
                index,
                &face,
                0,
                [INSIDE, 2 * (number as u8 % 2), 2 * (number as u8 % 2) + 1],
            );
        }
        let levels = &mut self.blocks[index].levels;
        (1..levels.len()).for_each(|level| levels[level].triangles += levels[level - 1].triangles);
        (1..levels.len()).rev().for_each(|level| {
            levels[level - 1].error = levels[level - 1].error.max(levels[level].error)
        });
    }

    /// `sides` says which border the hypotenuse, the first leg and the second lie on.
    fn descend(
        &mut self,
        network: &Network,
        index: usize,
        face: &NetworkTriangle,
        depth: usize,
        sides: [u8; 3],
    ) {
        let block = &mut self.blocks[index];
        block.levels[0].triangles += u32::from(depth == 0);
        let Some(node) = network.nodes.get(face.middle as usize) else {
            let apex = face.corners[1];
            let floor = if apex < CORNERS {
                network.root_thinning_error
            } else {
                network.node(apex).thinning_error
            };
            (block.bounds, block.floor) = (
                block.bounds.union(network.bounds_of(face.corners, floor)),
                block.floor.max(floor),
            );
            return;
        };
        let reach = if node.own_error.is_finite() {
            node.own_error
        } else {
            0.0
        };
        block.bounds = block.bounds.union(network.bounds_of(face.corners, reach));
        // The vertex comes in with this level, so its triangle can be drawn up to the one before.
        let level = depth.div_ceil(2);
        block
            .levels
            .resize(block.levels.len().max(level + 1), Level::default());
        block.levels[level].triangles += 1;
        if let Some(before) = level.checked_sub(1) {
            block.levels[before].error = block.levels[before].error.max(node.own_error);
        }
        if let Some(border) = block.borders.get_mut(usize::from(sides[0])) {
            border.deepest = border.deepest.max(level as u8);
        }
        self.owners[face.middle as usize][usize::from(node.apexes[0] != face.corners[1])] = Owner {
            block: index as u32,
            border: sides[0],
        };
        let [first, second] = network.halves(face);
        self.descend(
            network,
            index,
            &first,
            depth + 1,
            [sides[1], sides[0], INSIDE],
        );
        self.descend(
            network,
            index,
            &second,
            depth + 1,
            [sides[2], INSIDE, sides[0]],
        );
    }
}
