//! A hyper-block of a network: its refinements, its borders and their cases (section 4.2).
//!
//! A block is one diamond at the depth of the cut, with all that is under it. The diamond's
//! hypotenuse is the block's diagonal, and the legs of its two root triangles are its four borders.
//! Refinement 0 has the diamond's centre. Each further refinement goes two splits deeper, first to
//! the middles of the squares' sides and then to the centres of the smaller squares.
//!
//! ```text
//!      the borders      refinement 0      with border 1      refinement 1
//!                                           extended         (squares only)
//!           2
//!       +-------+         +-------+         +-------+         +---o---+
//!       |     / |         | \   / |         | \   / |         | o | o |
//!     3 |   /   | 1       |   o   |         |   o---o         o---o---o
//!       | /     |         | /   \ |         | /   \ |         | o | o |
//!       +-------+         +-------+         +-------+         +---o---+
//!           0
//! ```
//!
//! An *extended* border has the next refinement's vertices, to meet a finer neighbour. Borders are
//! numbered in the order of the root triangles and their legs, not by the compass. The drawing is
//! regular, but a network's vertices lie only near these places, and its branches end anywhere.
//!
//! The triangles of branches that end above the cut make *special* blocks, which have only one
//! triangulation. Their borders never gain a vertex, as that would split one of their triangles.

use crate::quadtin::NetworkTriangle;
use crate::view::Bounds;

/// How many borders a block has.
pub const BORDERS: usize = 4;

/// Stands for a border's number where a vertex or an edge is on no border.
pub const INSIDE: u8 = BORDERS as u8;

pub struct TinBlock {
    /// The triangles that it is made from.
    pub roots: Vec<RootTriangle>,
    /// From the coarsest to the finest. A special block has just one.
    pub refinements: Vec<Refinement>,
    pub borders: [TinBorder; BORDERS],
    /// A box around the block at every refinement, and around the points under it.
    pub bounds: Bounds,
    /// The largest error that thinning has left in it, in metres. No refinement removes this.
    pub thinning_error: f32,
}

impl TinBlock {
    /// The coarsest refinement whose error is within `allowed` metres. The finest has no error.
    #[inline]
    pub fn coarsest_within(&self, allowed: f32) -> u8 {
        let too_coarse = self
            .refinements
            .iter()
            .take_while(|refinement| refinement.error > allowed);
        too_coarse.count() as u8
    }
}

/// A triangle of the network at which a block starts.
#[derive(Clone, Copy)]
pub struct RootTriangle {
    pub triangle: NetworkTriangle,
    /// Whether its entry, apex and exit run anticlockwise.
    pub is_anticlockwise: bool,
    /// The splits from the network's roots down to it.
    pub depth: u16,
}

/// What is known of a block at one refinement.
#[derive(Clone, Copy, Default)]
pub struct Refinement {
    /// The largest error, in metres, of this refinement and all finer ones in any border case. It
    /// leaves out the thinning error.
    pub error: f32,
    /// How many triangles it has when no border is extended.
    pub triangles: u32,
}

#[derive(Clone, Copy, Default)]
pub struct TinBorder {
    /// The block across it. It is `None` at the network's edge, and if it never gains a vertex.
    pub neighbour: Option<u32>,
    /// The finest refinement that adds a vertex on it.
    pub finest_refinement: u8,
}

/// How a block is to be drawn.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TinChoice {
    pub refinement: u8,
    /// The border case: bit `n` is set if border `n` is extended.
    pub borders: u8,
}

impl TinChoice {
    pub const COARSEST: Self = Self::unextended(0);

    /// A refinement with no border extended.
    pub const fn unextended(refinement: u8) -> Self {
        Self {
            refinement,
            borders: 0,
        }
    }

    /// Whether a block drawn so has one of its vertices, which is `depth` splits below its centre
    /// and lies on `border` or [`INSIDE`].
    #[inline]
    pub fn has_vertex(self, depth: u32, border: u8) -> bool {
        let deepest = 2 * u32::from(self.refinement);
        let is_extended = ((self.borders >> border) & 1) == 1;
        depth <= deepest || (depth == deepest + 1 && is_extended)
    }
}
