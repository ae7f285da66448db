//! Cutting a network into hyper-blocks (section 4.1).
//!
//! Two splits make one depth of the quadtree, so the cut lies `2 * hyper_level` splits below the
//! roots. Each diamond there becomes a block. The triangles of a branch that ends sooner join the
//! special block of the last quadtree square above them.
//!
//! ```text
//!  depth   the quadtree, cut at hyper-level 2      from above
//!    0                 o                        +---+---+-------+
//!             .-----.--+--.-----.               | B | B |       |    B  a block
//!    1        o     o     o     S               +---+---+   S   |    S  a special block
//!            /||\  /||\  /||\                   | B | B |       |
//!    2  - -  BBBB  BBBB  BBBB  - -  the cut     +---+---+---+---+
//!            ::::  ::::  ::::                   | B | B | B | B |
//!            their refinements                  +---+---+---+---+
//!                                               | B | B | B | B |
//!                                               +---+---+---+---+
//! ```

use rustc_hash::FxHashMap;

use super::block::{BORDERS, INSIDE, Refinement, RootTriangle, TinBlock, TinBorder, TinChoice};
use crate::quadtin::{CORNERS, NONE, Network, NetworkTriangle};
use crate::view::Bounds;

/// How many boxes of one tier a box of the next holds.
pub const BOXES_PER_GROUP: usize = 4;

/// The block that one side of a vertex's diamond belongs to.
#[derive(Clone, Copy)]
pub struct Owner {
    /// It is [`NONE`] for a vertex above the cut, and for a side that is outside the network.
    pub block: u32,
    /// The border of that block that the vertex is on, or [`INSIDE`].
    border: u8,
}

impl Owner {
    const NOBODY: Self = Self {
        block: NONE,
        border: INSIDE,
    };
}

/// Which of its block's borders each edge of a triangle lies on, or [`INSIDE`].
#[derive(Clone, Copy)]
struct EdgeBorders {
    hypotenuse: u8,
    /// From the entry to the apex.
    first_leg: u8,
    /// From the apex to the exit.
    second_leg: u8,
}

impl EdgeBorders {
    /// A block's first root triangle has borders 0 and 1 for its legs, and its second 2 and 3.
    fn of_root(number: usize) -> Self {
        let first_leg = 2 * (number % 2) as u8;
        Self {
            hypotenuse: INSIDE,
            first_leg,
            second_leg: first_leg + 1,
        }
    }

    /// Each half has one of the triangle's legs for its hypotenuse, and half of the triangle's
    /// hypotenuse for a leg.
    fn halves(self) -> [Self; 2] {
        [
            Self {
                hypotenuse: self.first_leg,
                first_leg: self.hypotenuse,
                second_leg: INSIDE,
            },
            Self {
                hypotenuse: self.second_leg,
                first_leg: INSIDE,
                second_leg: self.hypotenuse,
            },
        ]
    }
}

/// A network's blocks at one hyper-level.
pub struct Cut {
    pub hyper_level: u32,
    /// In the tree's order, so that blocks that are close in the list are close on the ground.
    pub blocks: Vec<TinBlock>,
    /// For each vertex of the network, the owners of its two sides.
    owners: Vec<[Owner; 2]>,
    /// A tree of boxes for culling: boxes around four blocks each, then around four of those, and
    /// so on up to a single box.
    tiers: Vec<Vec<Bounds>>,
}

impl Cut {
    pub fn new(network: &Network, hyper_level: u32) -> Self {
        let mut cut = Self {
            hyper_level,
            blocks: Vec::new(),
            owners: vec![[Owner::NOBODY; 2]; network.vertices.len()],
            tiers: Vec::new(),
        };

        let mut block_by_centre = FxHashMap::default();
        for triangle in network.roots() {
            let root = RootTriangle {
                triangle,
                is_anticlockwise: true,
                depth: 0,
            };
            cut.gather_roots(network, root, NONE, &mut block_by_centre);
        }

        for index in 0..cut.blocks.len() {
            cut.measure_block(network, index);
        }
        cut.link_neighbours(network);
        cut.build_tiers();
        cut
    }

    #[inline]
    pub fn block(&self, index: u32) -> &TinBlock {
        &self.blocks[index as usize]
    }

    /// The owner of a triangle that can be split.
    #[inline]
    pub fn owner(&self, network: &Network, triangle: &NetworkTriangle) -> Owner {
        self.owners[triangle.middle as usize][side_of(network, triangle)]
    }

    /// Whether a vertex is in the mesh when each block is drawn as `choice_of` says. A block for
    /// which that gives `None` brings no vertices.
    pub fn has_vertex(
        &self,
        network: &Network,
        vertex: u32,
        choice_of: impl Fn(u32) -> Option<TinChoice>,
    ) -> bool {
        // Every vertex above the cut is a corner of some block.
        let depth = u32::from(network.vertex(vertex).depth);
        if depth < self.depth() {
            return true;
        }

        for owner in &self.owners[vertex as usize] {
            if owner.block != NONE
                && let Some(choice) = choice_of(owner.block)
                && choice.has_vertex(depth - self.depth(), owner.border)
            {
                return true;
            }
        }
        false
    }

    /// The tier of the single box around all blocks. Tier 0 is the blocks' own boxes.
    pub fn top_tier(&self) -> usize {
        self.tiers.len()
    }

    /// One box of a tier, or `None` if the tier has fewer.
    #[inline]
    pub fn box_in_tier(&self, tier: usize, index: usize) -> Option<Bounds> {
        if tier == 0 {
            self.blocks.get(index).map(|block| block.bounds)
        } else {
            self.tiers[tier - 1].get(index).copied()
        }
    }

    /// The splits from the network's roots down to the cut.
    #[inline]
    fn depth(&self) -> u32 {
        2 * self.hyper_level
    }

    /// Walks down to the cut, and gives each triangle at which it stops to a block. Blocks are
    /// known by their centres. `square_centre` is that of the last quadtree square above the
    /// triangle.
    fn gather_roots(
        &mut self,
        network: &Network,
        root: RootTriangle,
        square_centre: u32,
        block_by_centre: &mut FxHashMap<u32, usize>,
    ) {
        let middle = root.triangle.middle;
        let is_leaf = middle == NONE;
        if is_leaf || u32::from(root.depth) == self.depth() {
            let centre = if is_leaf { square_centre } else { middle };
            let index = *block_by_centre
                .entry(centre)
                .or_insert_with(|| self.add_empty_block(network));
            self.blocks[index].roots.push(root);
            return;
        }

        // At even depths a triangle is half a square, and its middle is that square's centre.
        let square_centre = if root.depth.is_multiple_of(2) {
            middle
        } else {
            square_centre
        };
        for triangle in network.halves(&root.triangle) {
            let half = RootTriangle {
                triangle,
                is_anticlockwise: !root.is_anticlockwise,
                depth: root.depth + 1,
            };
            self.gather_roots(network, half, square_centre, block_by_centre);
        }
    }

    /// Returns the new block's index.
    fn add_empty_block(&mut self, network: &Network) -> usize {
        self.blocks.push(TinBlock {
            roots: Vec::new(),
            refinements: vec![Refinement::default()],
            borders: [TinBorder::default(); BORDERS],
            bounds: network.bounds_of([], 0.0),
            thinning_error: 0.0,
        });
        self.blocks.len() - 1
    }

    /// Finds a block's refinements, box and thinning error, and makes it the owner of its vertices.
    fn measure_block(&mut self, network: &Network, index: usize) {
        for number in 0..self.blocks[index].roots.len() {
            let block = &mut self.blocks[index];
            block.refinements[0].triangles += 1;
            let triangle = block.roots[number].triangle;
            self.measure_under(network, index, &triangle, 0, EdgeBorders::of_root(number));
        }

        // So far each refinement has counted only the triangles that it adds.
        let refinements = &mut self.blocks[index].refinements;
        for finer in 1..refinements.len() {
            refinements[finer].triangles += refinements[finer - 1].triangles;
        }

        // Refining can make an error larger. Covering the finer ones too lets a frame refine a
        // block further than its error asks, to meet a neighbour.
        for finer in (1..refinements.len()).rev() {
            let finer_error = refinements[finer].error;
            let coarser = &mut refinements[finer - 1];
            coarser.error = coarser.error.max(finer_error);
        }
    }

    /// Adds a triangle and all under it to the measures of block `index`. The triangle is `depth`
    /// splits below the block's roots.
    fn measure_under(
        &mut self,
        network: &Network,
        index: usize,
        triangle: &NetworkTriangle,
        depth: usize,
        edges: EdgeBorders,
    ) {
        let block = &mut self.blocks[index];
        if triangle.middle == NONE {
            measure_leaf(block, network, triangle);
            return;
        }
        measure_split(block, network, triangle, depth, edges.hypotenuse);

        self.owners[triangle.middle as usize][side_of(network, triangle)] = Owner {
            block: index as u32,
            border: edges.hypotenuse,
        };

        let [first, second] = network.halves(triangle);
        let [first_edges, second_edges] = edges.halves();
        self.measure_under(network, index, &first, depth + 1, first_edges);
        self.measure_under(network, index, &second, depth + 1, second_edges);
    }

    /// A vertex one split below the cut is the middle of a border, so its two owners are
    /// neighbours.
    fn link_neighbours(&mut self, network: &Network) {
        let border_depth = self.depth() + 1;
        for (vertex, &[a, b]) in network.vertices.iter().zip(&self.owners) {
            if u32::from(vertex.depth) != border_depth || a.block == NONE || b.block == NONE {
                continue;
            }
            for (owner, other) in [(a, b), (b, a)] {
                let block = &mut self.blocks[owner.block as usize];
                block.borders[usize::from(owner.border)].neighbour = Some(other.block);
            }
        }
    }

    fn build_tiers(&mut self) {
        let mut tier: Vec<Bounds> = self.blocks.iter().map(|block| block.bounds).collect();
        while tier.len() > 1 {
            tier = tier
                .chunks(BOXES_PER_GROUP)
                .filter_map(|group| group.iter().copied().reduce(Bounds::union))
                .collect();
            self.tiers.push(tier.clone());
        }
    }
}

/// Which side of its diamond a triangle is: 0 or 1.
#[inline]
fn side_of(network: &Network, triangle: &NetworkTriangle) -> usize {
    let [_, apex, _] = triangle.corners;
    usize::from(network.vertex(triangle.middle).apexes[0] != apex)
}

/// Adds a triangle that is never split to a block's box and thinning error.
fn measure_leaf(block: &mut TinBlock, network: &Network, triangle: &NetworkTriangle) {
    // A leaf's error is kept by the vertex whose split made it, which is its apex.
    let [_, apex, _] = triangle.corners;
    let thinning_error = if apex < CORNERS {
        network.root_thinning_error
    } else {
        network.vertex(apex).thinning_error
    };

    let bounds = network.bounds_of(triangle.corners, thinning_error);
    block.bounds = block.bounds.union(bounds);
    block.thinning_error = block.thinning_error.max(thinning_error);
}

/// Adds the split of a triangle to a block's box, refinements and borders. The triangle is `depth`
/// splits below the block's roots, and its hypotenuse lies on `border` or [`INSIDE`].
fn measure_split(
    block: &mut TinBlock,
    network: &Network,
    triangle: &NetworkTriangle,
    depth: usize,
    border: u8,
) {
    let error = network.vertex(triangle.middle).own_error;
    let reach = if error.is_finite() { error } else { 0.0 };
    let bounds = network.bounds_of(triangle.corners, reach);
    block.bounds = block.bounds.union(bounds);

    // The split comes in with this refinement, so the one before can draw the triangle whole.
    let refinement = depth.div_ceil(2);
    if block.refinements.len() <= refinement {
        block
            .refinements
            .resize(refinement + 1, Refinement::default());
    }
    block.refinements[refinement].triangles += 1;
    if refinement > 0 {
        let coarser = &mut block.refinements[refinement - 1];
        coarser.error = coarser.error.max(error);
    }

    if border != INSIDE {
        let border = &mut block.borders[usize::from(border)];
        border.finest_refinement = border.finest_refinement.max(refinement as u8);
    }
}
