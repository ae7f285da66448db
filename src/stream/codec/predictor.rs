//! Predicts a point from twenty known neighbours, and how far off that is likely to be from theirs.
//!
//! A tile adds two bitree levels to its parent: the cells' centres, then the midpoints of their sides.

use glam::{IVec2, UVec2};

use super::stencil::{ROW, Stencil};
use super::tables::LEANS;
use crate::hierarchy::{Tile, anchor, point_index, points_within};

pub const TAPS: usize = 20;
/// Weights, and predictions before rounding, are in units of `2^-WEIGHT_BITS`.
pub const WEIGHT_BITS: u32 = 8;
/// Expected misses are binned two to the octave.
pub const CONTEXTS: usize = 48;

const MARGIN: i32 = 4;
const PITCH: usize = ROW + MARGIN as usize;
const PLANE: usize = PITCH * PITCH;
const AREA: usize = 4 * PLANE;

pub type Weights = [i32; TAPS];

/// Each parity has a plane of its own, so that a tap reads one run of memory for a whole row of a pass.
const fn place(x: i32, y: i32) -> usize {
    let (x, y) = ((x + MARGIN) as usize, (y + MARGIN) as usize);
    (y % 2 * 2 + x % 2) * PLANE + y / 2 * PITCH + x / 2
}

/// The points of one parity, coded row by row.
pub struct Pass {
    first: UVec2,
    /// Known neighbours. The prediction corrects the mean of the first two.
    taps: [isize; TAPS],
    /// Neighbours that are already coded, and what their misses weigh in the context.
    witnesses: [(isize, i32); 8],
}

impl Pass {
    const fn new(
        first: (i32, i32),
        taps: [(i32, i32); TAPS],
        witnesses: [(i32, i32, i32); 8],
    ) -> Self {
        const fn offset(from: (i32, i32), x: i32, y: i32) -> isize {
            place(from.0 + x, from.1 + y) as isize - place(from.0, from.1) as isize
        }
        let mut pass = Self {
            first: UVec2::new(first.0 as u32, first.1 as u32),
            taps: [0; TAPS],
            witnesses: [(0, 0); 8],
        };
        let mut index = 0;
        while index < TAPS {
            pass.taps[index] = offset(first, taps[index].0, taps[index].1);
            if index < witnesses.len() {
                let (x, y, weight) = witnesses[index];
                pass.witnesses[index] = (offset(first, x, y), weight);
            }
            index += 1;
        }
        pass
    }
}

#[rustfmt::skip]
const EARLIER_WITNESSES: [(i32, i32, i32); 8] =
    [(-2, 0, 4), (0, -2, 4), (-2, -2, 2), (2, -2, 2), (-4, 0, 1), (0, -4, 1), (4, -2, 1), (-4, -2, 1)];

/// The first pass is the root's alone: it codes the points that any other tile inherits.
#[rustfmt::skip]
static PASSES: [Pass; 4] = [
    Pass::new((0, 0), [
        (-2, 0), (0, -2), (-2, -2), (2, -2), (-4, 0), (0, -4), (-2, 0), (-2, 0), (-2, 0), (-2, 0),
        (-2, 0), (-2, 0), (-2, 0), (-2, 0), (-2, 0), (-2, 0), (-2, 0), (-2, 0), (-2, 0), (-2, 0),
    ], EARLIER_WITNESSES),
    Pass::new((1, 1), [
        (-1, -1), (1, 1), (1, -1), (-1, 1), (-3, -1), (3, 1), (3, -1), (-3, 1), (-1, -3), (1, 3),
        (1, -3), (-1, 3), (-2, 0), (0, -2), (-2, -2), (2, -2), (-3, -3), (3, 3), (3, -3), (-3, 3),
    ], EARLIER_WITNESSES),
    Pass::new((1, 0), [
        (-1, 0), (1, 0), (0, -1), (0, 1), (-2, -1), (2, 1), (2, -1), (-2, 1), (-1, -2), (1, 2),
        (1, -2), (-1, 2), (-3, 0), (3, 0), (0, -3), (0, 3), (-2, 0), (0, -2), (-2, -2), (2, -2),
    ], [(0, -1, 3), (0, 1, 3), (-2, 0, 3), (0, -2, 3), (2, -1, 1), (2, 1, 1), (-2, 1, 1), (2, -2, 1)]),
    Pass::new((0, 1), [
        (0, -1), (0, 1), (-1, 0), (1, 0), (-1, -1), (1, 1), (1, -1), (-1, 1), (-2, -1), (2, 1),
        (2, -1), (-2, 1), (-1, -2), (1, 2), (1, -2), (-1, 2), (0, -3), (0, 3), (-2, 0), (0, -2),
    ], [(-1, 0, 2), (1, 0, 2), (-1, -1, 2), (1, -1, 2), (-1, 1, 2), (1, 1, 2), (-2, 0, 2), (0, -2, 2)]),
];

pub struct Prediction {
    /// In `2^-WEIGHT_BITS` steps above `base`.
    fine: i32,
    base: i32,
    pub context: usize,
}

impl Prediction {
    fn whole(&self) -> i32 {
        self.fine.wrapping_add(1 << WEIGHT_BITS >> 1) >> WEIGHT_BITS
    }

    fn fraction(&self) -> i32 {
        self.fine.wrapping_sub(self.whole() << WEIGHT_BITS)
    }

    /// How far the prediction was rounded, as a table's lean.
    pub fn lean(&self) -> usize {
        ((self.fraction().unsigned_abs() as usize * (2 * LEANS - 1) + (1 << WEIGHT_BITS >> 1))
            >> WEIGHT_BITS)
            .min(LEANS - 1)
    }

    /// Residuals are mirrored so that the unrounded prediction always lies at or below zero.
    fn new_terrain(&self, value: i32) -> i32 {
        if self.fraction() > 0 {
            value.wrapping_neg()
        } else {
            value
        }
    }

    pub fn residual(&self, height: i32) -> i32 {
        self.new_terrain(height.wrapping_sub(self.base).wrapping_sub(self.whole()))
    }

    pub fn height(&self, residual: i32) -> i32 {
        self.new_terrain(residual)
            .wrapping_add(self.whole())
            .wrapping_add(self.base)
    }
}

/// A tile's heights inside a margin, so that no tap needs a test. Sums wrap: a wild prediction costs bits,
/// never exactness.
pub struct Canvas {
    heights: Box<[i32; AREA]>,
    /// How far each coded point was from its prediction, in eighths of a step.
    misses: Box<[i32; AREA]>,
    is_root: bool,
    /// Whether the tile has no hole and no odd side, so that every point of a pass is coded.
    is_plain: bool,
}

fn boxed(value: i32) -> Box<[i32; AREA]> {
    vec![value; AREA].try_into().expect("the length is AREA")
}

/// A parent's height, continued past its edges by reflection through the edge's point.
fn extended(parent: &Tile<i32>, point: IVec2) -> i32 {
    let at = |point: IVec2| {
        parent.heights[point_index(point.clamp(IVec2::ZERO, parent.cells.as_ivec2()).as_uvec2())]
    };
    let edge = point.clamp(IVec2::ZERO, parent.cells.as_ivec2());
    if edge == point {
        at(point)
    } else {
        at(edge).wrapping_mul(2).wrapping_sub(at(edge * 2 - point))
    }
}

fn midway(a: i32, b: i32) -> i32 {
    a.wrapping_add(b) >> 1
}

impl Canvas {
    /// Starts from the parent: its own points, and interpolated ones for the margin. `tile` gives no heights.
    pub fn new(tile: &Tile<i32>, parent: Option<&Tile<i32>>, root_level: i32) -> Self {
        let is_plain = tile.cells % 2 == UVec2::ZERO && tile.is_solid();
        let mut canvas = Self {
            heights: boxed(root_level),
            misses: boxed(0),
            is_root: parent.is_none(),
            is_plain,
        };
        let Some(parent) = parent else { return canvas };
        let corner = tile.key.in_parent(UVec2::ZERO).as_ivec2() - MARGIN / 2;
        let last = ((tile.cells + 1) / 2).as_ivec2() + MARGIN;
        let heights = &mut *canvas.heights;
        for y in 0..=last.y {
            for (x, height) in (0..).zip(&mut heights[y as usize * PITCH..][..=last.x as usize]) {
                *height = extended(parent, corner + IVec2::new(x, y));
            }
        }
        for at in 0..PLANE - 1 {
            heights[PLANE + at] = midway(heights[at], heights[at + 1]);
        }
        for at in 0..2 * PLANE - PITCH {
            heights[2 * PLANE + at] = midway(heights[at], heights[at + PITCH]);
        }
        if !is_plain {
            for point in points_within(tile.cells).filter(|&point| !is_coded(tile, point)) {
                let inherited = tile.key.in_parent(anchor(point, tile.cells));
                heights[place(point.x as i32, point.y as i32)] =
                    parent.heights[point_index(inherited)];
            }
        }
        canvas
    }

    pub fn passes(&self) -> &'static [Pass] {
        &PASSES[usize::from(!self.is_root)..]
    }

    /// The points that `pass` codes, each as its place on the canvas and its index in the tile.
    pub fn points(&self, pass: &Pass, tile: &Tile<i32>) -> Vec<(usize, usize)> {
        points_within(tile.cells / 2)
            .map(|step| pass.first + step * 2)
            .filter(|&point| {
                point.cmple(tile.cells).all() && (self.is_root || is_coded(tile, point))
            })
            .map(|point| (place(point.x as i32, point.y as i32), point_index(point)))
            .collect()
    }

    /// The mean of the first two taps, and every tap's height above it.
    pub fn neighbours(&self, pass: &Pass, at: usize) -> (i32, [i32; TAPS]) {
        let heights = pass
            .taps
            .map(|tap| self.heights[at.wrapping_add_signed(tap)]);
        let base = midway(heights[0], heights[1]);
        (base, heights.map(|height| height.wrapping_sub(base)))
    }

    /// Predicts the points of a pass in turn. `resolve` also gets the point's index in the tile, and returns its height.
    pub fn sweep(
        &mut self,
        pass: &Pass,
        weights: &Weights,
        tile: &Tile<i32>,
        mut resolve: impl FnMut(&Prediction, usize) -> i32,
    ) {
        let (heights, misses) = (&mut *self.heights, &mut *self.misses);
        let (taps, witnesses) = (
            Stencil::new(pass.taps.into_iter().zip(*weights)),
            Stencil::new(pass.witnesses.into_iter()),
        );
        let is_all_coded = self.is_root || self.is_plain;
        let total = weights
            .iter()
            .fold(0i32, |total, &weight| total.wrapping_add(weight));
        for y in (pass.first.y..=tile.cells.y).step_by(2) {
            let start = place(pass.first.x as i32, y as i32);
            let (weighed, missed) = (taps.row(heights, start), witnesses.row(misses, start));
            for column in 0..(tile.cells.x + 2 - pass.first.x) as usize / 2 {
                let (point, at) = (
                    UVec2::new(pass.first.x + 2 * column as u32, y),
                    start + column,
                );
                if !is_all_coded && !is_coded(tile, point) {
                    continue;
                }
                let tap = |tap: usize| heights[at.wrapping_add_signed(pass.taps[tap])];
                let base = midway(tap(0), tap(1));
                let fine = taps
                    .finish(weighed[column], heights, at)
                    .wrapping_sub(base.wrapping_mul(total));
                let rises = [
                    tap(0).wrapping_sub(base),
                    tap(2).wrapping_sub(base),
                    tap(3).wrapping_sub(base),
                ];
                let context = context(witnesses.finish(missed[column], misses, at) as u32, rises);
                let height = resolve(
                    &Prediction {
                        fine,
                        base,
                        context,
                    },
                    point_index(point),
                );
                let miss = (i64::from(height.wrapping_sub(base)) << WEIGHT_BITS) - i64::from(fine);
                misses[at] = (miss.unsigned_abs() >> (WEIGHT_BITS - 3)).min(1 << 24) as i32;
                heights[at] = height;
            }
        }
    }

    /// Lets the encoder fit its weights: taps only look at points that a decoder already has.
    pub fn reveal(&mut self, at: usize, height: i32) {
        self.heights[at] = height;
    }

    pub fn copy_to(&self, tile: &mut Tile<i32>) {
        for (y, row) in (0..).zip(tile.rows()) {
            let start = place(0, y);
            for (x, height) in tile.heights[row].iter_mut().enumerate() {
                *height = self.heights[start + x % 2 * PLANE + x / 2];
            }
        }
    }
}

/// Misses are larger where the neighbours' were, where the two lines through the point disagree, and on steep ground.
#[inline]
fn context(missed: u32, [along, left, right]: [i32; 3]) -> usize {
    let size = |rise: i32| rise.unsigned_abs().min(1 << 20);
    let (twist, steepness) = (
        size(left.wrapping_add(right)),
        size(along) + size(left.wrapping_sub(right)) / 2,
    );
    let expected = (missed + 8 * twist + 2 * steepness) / 8 + 1;
    let context = 2 * expected.ilog2() + ((expected << 1 >> expected.ilog2()) & 1);
    (context as usize).min(CONTEXTS - 1)
}

/// The rest are the parent's, or so far from data that they copy their anchor.
#[inline]
fn is_coded(tile: &Tile<i32>, point: UVec2) -> bool {
    tile.near_data[point_index(point)] && anchor(point, tile.cells) != point
}
