//! The order in which a tile's points are coded, and the neighbours that each is predicted from
//! ("The level order" in `docs/format.md`).
//!
//! A tile adds two bitree levels to its parent: the centres of the parent's cells, and then the
//! midpoints of their sides. Each pass codes the points of one parity, row by row from the south:
//!
//! ```text
//! 0 2 0 2 0     0  the parent's points, which only the root has to code
//! 3 1 3 1 3     1  the centres
//! 0 2 0 2 0     2  the midpoints of the southern and northern sides
//! 3 1 3 1 3     3  the midpoints of the western and eastern sides
//! 0 2 0 2 0
//! ```
//!
//! A *tap* is a neighbour that is known by the time that a point is coded: one of an earlier pass,
//! or an earlier one of the same pass. Beside each pass below, the left picture numbers the taps of
//! the point `*`, and the right one gives the weights of its context taps. North is up.

use glam::UVec2;

use super::planes::address_of;

pub const TAPS: usize = 20;
const CONTEXT_TAPS: usize = 8;

/// What each tap's height counts for in a prediction, in units of `2^-WEIGHT_BITS`.
pub type TapWeights = [i32; TAPS];
pub const WEIGHT_BITS: u32 = 8;

/// The points of one parity. Offsets are distances between addresses in the planes.
pub struct Pass {
    /// The pass's south-western point. The others follow at every second column and row.
    pub first: UVec2,
    /// The offsets of the neighbours whose heights predict a point's. The prediction is a
    /// correction to the mean of the first two.
    pub taps: [isize; TAPS],
    /// The offsets of the neighbours whose residuals predict the size of a point's own.
    pub context_taps: [isize; CONTEXT_TAPS],
    /// What each of those counts for. They add up to 16.
    pub context_weights: [i32; CONTEXT_TAPS],
}

impl Pass {
    /// Takes the taps as `[x, y]` from the point, and the context taps as `[x, y, weight]`.
    const fn new(
        first: UVec2,
        taps: [[i32; 2]; TAPS],
        context_taps: [[i32; 3]; CONTEXT_TAPS],
    ) -> Self {
        let mut pass = Self {
            first,
            taps: [0; TAPS],
            context_taps: [0; CONTEXT_TAPS],
            context_weights: [0; CONTEXT_TAPS],
        };

        // A `const fn` cannot have `for` loops.
        let mut index = 0;
        while index < TAPS {
            let [x, y] = taps[index];
            pass.taps[index] = offset_from(first, x, y);
            index += 1;
        }

        let mut index = 0;
        while index < CONTEXT_TAPS {
            let [x, y, weight] = context_taps[index];
            pass.context_taps[index] = offset_from(first, x, y);
            pass.context_weights[index] = weight;
            index += 1;
        }
        pass
    }
}

/// The offset of the neighbour `x` east and `y` north, which is the same for all points of a pass.
const fn offset_from(point: UVec2, x: i32, y: i32) -> isize {
    let from = address_of(point.x as i32, point.y as i32);
    let to = address_of(point.x as i32 + x, point.y as i32 + y);
    to as isize - from as isize
}

pub static PASSES: [Pass; 4] = [
    ROOT_POINTS,
    CENTRES,
    EAST_WEST_MIDPOINTS,
    NORTH_SOUTH_MIDPOINTS,
];

/// The context taps of the first two passes, which have only their own residuals to go by.
#[rustfmt::skip]
const SAME_PASS_CONTEXT: [[i32; 3]; CONTEXT_TAPS] = [
    [-2, 0, 4], [0, -2, 4], [-2, -2, 2], [2, -2, 2],
    [-4, 0, 1], [0, -4, 1], [4, -2, 1], [-4, -2, 1],
];

/// Pass 0. It has six distinct taps, and repeats the first to fill the list.
///
/// ```text
///  4  .  0  .  *  .  .  .  .        1  .  4  .  *  .  .  .  .
///  .  .  .  .  .  .  .  .  .        .  .  .  .  .  .  .  .  .
///  .  .  2  .  1  .  3  .  .        1  .  2  .  4  .  2  .  1
///  .  .  .  .  .  .  .  .  .        .  .  .  .  .  .  .  .  .
///  .  .  .  .  5  .  .  .  .        .  .  .  .  1  .  .  .  .
/// ```
#[rustfmt::skip]
const ROOT_POINTS: Pass = Pass::new(
    UVec2::new(0, 0),
    [
        [-2, 0], [0, -2], [-2, -2], [2, -2], [-4, 0], [0, -4], [-2, 0], [-2, 0], [-2, 0], [-2, 0],
        [-2, 0], [-2, 0], [-2, 0], [-2, 0], [-2, 0], [-2, 0], [-2, 0], [-2, 0], [-2, 0], [-2, 0],
    ],
    SAME_PASS_CONTEXT,
);

/// Pass 1: the centres of the parent's cells.
///
/// ```text
///  . 19  . 11  .  9  . 17  .        .  .  .  .  .  .  .  .  .
///  .  .  .  .  .  .  .  .  .        .  .  .  .  .  .  .  .  .
///  .  7  .  3  .  1  .  5  .        .  .  .  .  .  .  .  .  .
///  .  . 12  .  *  .  .  .  .        1  .  4  .  *  .  .  .  .
///  .  4  .  0  .  2  .  6  .        .  .  .  .  .  .  .  .  .
///  .  . 14  . 13  . 15  .  .        1  .  2  .  4  .  2  .  1
///  . 16  .  8  . 10  . 18  .        .  .  .  .  .  .  .  .  .
///  .  .  .  .  .  .  .  .  .        .  .  .  .  1  .  .  .  .
/// ```
#[rustfmt::skip]
const CENTRES: Pass = Pass::new(
    UVec2::new(1, 1),
    [
        [-1, -1], [1, 1], [1, -1], [-1, 1], [-3, -1], [3, 1], [3, -1], [-3, 1], [-1, -3], [1, 3],
        [1, -3], [-1, 3], [-2, 0], [0, -2], [-2, -2], [2, -2], [-3, -3], [3, 3], [3, -3], [-3, 3],
    ],
    SAME_PASS_CONTEXT,
);

/// Pass 2: the midpoints of the sides that run east and west.
///
/// ```text
///  .  .  .  . 15  .  .  .  .        .  .  .  .  .  .  .  .  .
///  .  .  . 11  .  9  .  .  .        .  .  .  .  .  .  .  .  .
///  .  .  7  .  3  .  5  .  .        .  .  1  .  3  .  1  .  .
///  . 12 16  0  *  1  . 13  .        .  .  3  .  *  .  .  .  .
///  .  .  4  .  2  .  6  .  .        .  .  .  .  3  .  1  .  .
///  .  . 18  8 17 10 19  .  .        .  .  .  .  3  .  1  .  .
///  .  .  .  . 14  .  .  .  .        .  .  .  .  .  .  .  .  .
/// ```
#[rustfmt::skip]
const EAST_WEST_MIDPOINTS: Pass = Pass::new(
    UVec2::new(1, 0),
    [
        [-1, 0], [1, 0], [0, -1], [0, 1], [-2, -1], [2, 1], [2, -1], [-2, 1], [-1, -2], [1, 2],
        [1, -2], [-1, 2], [-3, 0], [3, 0], [0, -3], [0, 3], [-2, 0], [0, -2], [-2, -2], [2, -2],
    ],
    [
        [0, -1, 3], [0, 1, 3], [-2, 0, 3], [0, -2, 3],
        [2, -1, 1], [2, 1, 1], [-2, 1, 1], [2, -2, 1],
    ],
);

/// Pass 3: the midpoints of the sides that run north and south.
///
/// ```text
///  .  .  .  . 17  .  .  .  .        .  .  .  .  .  .  .  .  .
///  .  .  . 15  . 13  .  .  .        .  .  .  .  .  .  .  .  .
///  .  . 11  7  1  5  9  .  .        .  .  .  2  .  2  .  .  .
///  .  . 18  2  *  3  .  .  .        .  .  2  2  *  2  .  .  .
///  .  .  8  4  0  6 10  .  .        .  .  .  2  .  2  .  .  .
///  .  .  . 12 19 14  .  .  .        .  .  .  .  2  .  .  .  .
///  .  .  .  . 16  .  .  .  .        .  .  .  .  .  .  .  .  .
/// ```
#[rustfmt::skip]
const NORTH_SOUTH_MIDPOINTS: Pass = Pass::new(
    UVec2::new(0, 1),
    [
        [0, -1], [0, 1], [-1, 0], [1, 0], [-1, -1], [1, 1], [1, -1], [-1, 1], [-2, -1], [2, 1],
        [2, -1], [-2, 1], [-1, -2], [1, 2], [1, -2], [-1, 2], [0, -3], [0, 3], [-2, 0], [0, -2],
    ],
    [
        [-1, 0, 2], [1, 0, 2], [-1, -1, 2], [1, -1, 2],
        [-1, 1, 2], [1, 1, 2], [-2, 0, 2], [0, -2, 2],
    ],
);
