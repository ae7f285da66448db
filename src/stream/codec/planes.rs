//! Where a padded tile's points lie in memory.
//!
//! A pass codes every second point of every second row. Each of the four parities of x and y has a
//! plane of its own, so that for a whole row of a pass, a tap reads one unbroken run of memory.
//!
//! ```text
//! in the tile        in memory
//!
//! c d c d
//! a b a b            | a a | b b | c c | d d |
//! c d c d            | a a | b b | c c | d d |
//! a b a b            plane 0   1     2     3
//! ```

use crate::hierarchy::TILE_CELLS;

/// The points of padding on each side of a tile. No tap reaches further.
pub const MARGIN: i32 = 4;
/// The most points in a row of one pass, rounded up to whole vectors of four.
pub const PASS_ROW: usize = (TILE_CELLS as usize / 2 + 1).next_multiple_of(4);
/// The distance between a plane's rows. A plane has half of the margin on each side.
pub const PITCH: usize = PASS_ROW + MARGIN as usize;
/// The entries in one plane, and in all four.
pub const PLANE: usize = PITCH * PITCH;
pub const ALL_PLANES: usize = 4 * PLANE;

/// The index in the planes of a tile's point, which may be in the margin.
#[inline]
pub const fn address_of(x: i32, y: i32) -> usize {
    let x = (x + MARGIN) as usize;
    let y = (y + MARGIN) as usize;
    let plane = y % 2 * 2 + x % 2;
    plane * PLANE + y / 2 * PITCH + x / 2
}
