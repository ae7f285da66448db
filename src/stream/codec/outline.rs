//! All of a tile but its heights: its children, its blocks' errors and where it has data.

use glam::IVec2;

use super::coder::{Coder, Odds};
use super::tables::Spread;
use crate::hierarchy::block::{BLOCK_CELLS, BLOCK_LEVELS};
use crate::hierarchy::{BLOCKS_PER_SIDE, Child, Tile, anchor, point_index, points_within};

pub fn code<H>(coder: &mut impl Coder, tile: &mut Tile<H>, parent: Option<&Tile<H>>, step: f64) {
    if tile.key.level > 0 {
        for child in &mut tile.children {
            *child = match coder.bits(2, *child as u32) {
                0 => Child::Absent,
                1 => Child::Solid,
                _ => Child::Holed,
            };
        }
    }
    code_errors(coder, tile, step);
    code_near_data(coder, tile, parent);
}

/// Errors are rounded up to a small float: 1/16 of a step and more, eight values to the octave. Zero is exact.
fn error_of(code: i32, step: f64) -> f32 {
    let (octave, eighths) = ((code - 1) / 8, (code - 1) % 8);
    if code == 0 {
        0.0
    } else {
        (step * ((8 + eighths as u64) << octave) as f64 / 128.0) as f32
    }
}

const ERROR_CODES: i32 = 8 * 40;

fn code_of(error: f32, step: f64) -> i32 {
    let (mut low, mut high) = (0, ERROR_CODES);
    while low < high {
        let middle = (low + high) / 2;
        if error_of(middle, step) >= error {
            high = middle
        } else {
            low = middle + 1
        }
    }
    low
}

/// Each block's coarsest error follows the block before it; each finer one falls as the last block's did.
/// The errors with uniform diagonals follow those with alternating ones.
fn code_errors<H>(coder: &mut impl Coder, tile: &mut Tile<H>, step: f64) {
    const COARSEST: usize = BLOCK_LEVELS - 1;
    let finest_sent = usize::from(tile.key.level == 0);
    let (mut before, mut exactness) = ([0; BLOCK_LEVELS], Odds::default());
    for block in points_within((tile.cells - 1) / BLOCK_CELLS) {
        let [errors, uniform] = &mut tile.errors[(block.y * BLOCKS_PER_SIDE + block.x) as usize];
        // As on the sea. No finer level's error is larger than the coarsest's.
        if coder.flag(
            &mut exactness,
            errors[COARSEST] == 0.0 && uniform[COARSEST] == 0.0,
        ) {
            continue;
        }
        let mut codes = [0; BLOCK_LEVELS];
        for level in (finest_sent..BLOCK_LEVELS).rev() {
            let expected = if level == COARSEST {
                before[COARSEST]
            } else {
                (codes[level + 1] + before[level] - before[level + 1]).max(0)
            };
            let spread = Spread::around(if level == COARSEST { 4 } else { 2 });
            let surprise = coder.small(spread, code_of(errors[level], step) - expected);
            codes[level] = expected.wrapping_add(surprise).clamp(0, ERROR_CODES);
            errors[level] = error_of(codes[level], step);
            let surprise = coder.small(
                Spread::around(1),
                code_of(uniform[level], step) - codes[level],
            );
            uniform[level] = error_of(
                codes[level].wrapping_add(surprise).clamp(0, ERROR_CODES),
                step,
            );
        }
        before = codes;
    }
}

/// Each flag is coded in the context of the four before it that touch it, and of the parent's flag.
fn code_near_data<H>(coder: &mut impl Coder, tile: &mut Tile<H>, parent: Option<&Tile<H>>) {
    let cells = tile.cells;
    if coder.bits(1, tile.is_solid().into()) == 1 {
        return tile.rows().for_each(|row| tile.near_data[row].fill(true));
    }
    let mut odds = [Odds::default(); 32];
    for point in points_within(cells) {
        let above = parent.is_none_or(|parent| {
            parent.near_data[point_index(tile.key.in_parent(anchor(point, cells)))]
        });
        let context = [(-1, 0), (-1, -1), (0, -1), (1, -1)].into_iter().fold(
            usize::from(above),
            |context, step| {
                let neighbour = point
                    .checked_add_signed(IVec2::from(step))
                    .filter(|neighbour| neighbour.x <= cells.x);
                context << 1
                    | usize::from(
                        neighbour.map_or(above, |neighbour| tile.near_data[point_index(neighbour)]),
                    )
            },
        );
        let index = point_index(point);
        tile.near_data[index] = coder.flag(&mut odds[context], tile.near_data[index]);
    }
}
