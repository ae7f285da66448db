//! Predicts a point from twenty known neighbours, and how far off that is likely to be from theirs.
//!
//! A tile adds two bitree levels to its parent: the cells' centres, then the midpoints of their sides.

use glam::{IVec2, UVec2};

use super::tables::LEANS;
use crate::hierarchy::{TILE_CELLS, Tile, anchor, lattice_index, points_within};

pub const TAPS: usize = 20;
/// Weights, and predictions before rounding, are in units of `2^-WEIGHT_BITS`.
pub const WEIGHT_BITS: u32 = 8;
/// Expected misses are binned two to the octave.
pub const CONTEXTS: usize = 48;

const MARGIN: i32 = 4;
const PITCH: i32 = TILE_CELLS as i32 + 2 * MARGIN + 2;
const AREA: usize = (PITCH * PITCH) as usize;

pub type Weights = [i32; TAPS];

/// The points of one parity, coded row by row.
pub struct Pass {
    first: UVec2,
    /// Known neighbours. The prediction corrects the mean of the first two.
    taps: [isize; TAPS],
    /// Neighbours that are already coded, and what their misses weigh in the context.
    witnesses: [(isize, u32); 8],
}

impl Pass {
    const fn new(first: (u32, u32), taps: [(i32, i32); TAPS], witnesses: [(i32, i32, u32); 8]) -> Self {
        let mut pass = Self { first: UVec2::new(first.0, first.1), taps: [0; TAPS], witnesses: [(0, 0); 8] };
        let mut index = 0;
        while index < TAPS {
            pass.taps[index] = (taps[index].1 * PITCH + taps[index].0) as isize;
            if index < witnesses.len() {
                let (x, y, weight) = witnesses[index];
                pass.witnesses[index] = ((y * PITCH + x) as isize, weight);
            }
            index += 1;
        }
        pass
    }
}

#[rustfmt::skip]
const EARLIER_WITNESSES: [(i32, i32, u32); 8] =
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
        ((self.fraction().unsigned_abs() as usize * (2 * LEANS - 1) + (1 << WEIGHT_BITS >> 1)) >> WEIGHT_BITS)
            .min(LEANS - 1)
    }

    /// Residuals are mirrored so that the unrounded prediction always lies at or below zero.
    fn mirror(&self, value: i32) -> i32 {
        if self.fraction() > 0 { value.wrapping_neg() } else { value }
    }

    pub fn residual(&self, height: i32) -> i32 {
        self.mirror(height.wrapping_sub(self.base).wrapping_sub(self.whole()))
    }

    pub fn height(&self, residual: i32) -> i32 {
        self.mirror(residual).wrapping_add(self.whole()).wrapping_add(self.base)
    }
}

/// A tile's heights inside a margin, so that no tap needs a test. Sums wrap: a wild prediction costs bits,
/// never exactness.
pub struct Canvas {
    heights: Box<[i32; AREA]>,
    /// How far each coded point was from its prediction, in eighths of a step.
    misses: Box<[u32; AREA]>,
    is_root: bool,
}

fn boxed<T: Clone + std::fmt::Debug>(value: T) -> Box<[T; AREA]> {
    vec![value; AREA].try_into().expect("the length is AREA")
}

fn place(point: IVec2) -> usize {
    ((point.y + MARGIN) * PITCH + point.x + MARGIN) as usize
}

/// A parent's height, continued past its edges by reflection through the edge's point.
fn extended(parent: &Tile<i32>, point: IVec2) -> i32 {
    let at = |point: IVec2| {
        parent.heights[lattice_index(point.clamp(IVec2::ZERO, parent.cells.as_ivec2()).as_uvec2())]
    };
    let edge = point.clamp(IVec2::ZERO, parent.cells.as_ivec2());
    if edge == point { at(point) } else { at(edge).wrapping_mul(2).wrapping_sub(at(edge * 2 - point)) }
}

fn midway(a: i32, b: i32) -> i32 {
    a.wrapping_add(b) >> 1
}

impl Canvas {
    /// Starts from the parent: its own points, and interpolated ones for the margin. `tile` gives no heights.
    pub fn new(tile: &Tile<i32>, parent: Option<&Tile<i32>>, root_level: i32) -> Self {
        let mut canvas = Self { heights: boxed(root_level), misses: boxed(0), is_root: parent.is_none() };
        let Some(parent) = parent else { return canvas };
        let (heights, corner) = (&mut canvas.heights, tile.key.in_parent(UVec2::ZERO).as_ivec2());
        let end = ((tile.cells + 1) & !1).as_ivec2() + MARGIN;
        for y in (-MARGIN..=end.y).step_by(2) {
            for x in (-MARGIN..=end.x).step_by(2) {
                let at = place(IVec2::new(x, y));
                heights[at] = extended(parent, corner + IVec2::new(x, y) / 2);
                if x > -MARGIN {
                    heights[at - 1] = midway(heights[at - 2], heights[at]);
                }
            }
            if y > -MARGIN {
                for at in place(IVec2::new(-MARGIN, y - 1))..=place(IVec2::new(end.x, y - 1)) {
                    heights[at] = midway(heights[at - PITCH as usize], heights[at + PITCH as usize]);
                }
            }
        }
        if tile.cells % 2 != UVec2::ZERO || tile.near_data.contains(&false) {
            for point in points_within(tile.cells).filter(|&point| !is_coded(tile, point)) {
                let inherited = tile.key.in_parent(anchor(point, tile.cells));
                heights[place(point.as_ivec2())] = parent.heights[lattice_index(inherited)];
            }
        }
        canvas
    }

    pub fn passes(&self) -> &'static [Pass] {
        &PASSES[usize::from(!self.is_root)..]
    }

    /// The points that `pass` codes, each as its place on the canvas and its index in the tile.
    pub fn points(&self, pass: &Pass, tile: &Tile<i32>) -> Vec<(usize, usize)> {
        let mut points = Vec::with_capacity((tile.cells / 2 + 1).element_product() as usize);
        for y in (pass.first.y..=tile.cells.y).step_by(2) {
            for point in (pass.first.x..=tile.cells.x).step_by(2).map(|x| UVec2::new(x, y)) {
                if self.is_root || is_coded(tile, point) {
                    points.push((place(point.as_ivec2()), lattice_index(point)));
                }
            }
        }
        points
    }

    /// The mean of the first two taps, and every tap's height above it.
    #[inline]
    pub fn neighbours(&self, pass: &Pass, at: usize) -> (i32, [i32; TAPS]) {
        let heights = pass.taps.map(|tap| self.heights[at.wrapping_add_signed(tap)]);
        let base = midway(heights[0], heights[1]);
        (base, heights.map(|height| height.wrapping_sub(base)))
    }

    #[inline]
    pub fn predict(&self, pass: &Pass, weights: &Weights, at: usize) -> Prediction {
        let (base, rises) = self.neighbours(pass, at);
        let fine = rises
            .iter()
            .zip(weights)
            .fold(0i32, |sum, (rise, weight)| sum.wrapping_add(rise.wrapping_mul(*weight)));
        let missed: u32 = pass
            .witnesses
            .iter()
            .map(|&(tap, weight)| self.misses[at.wrapping_add_signed(tap)] * weight)
            .sum();
        // Where the two lines through the point disagree, or the ground is steep, misses are larger.
        let twist = rises[2].wrapping_add(rises[3]).unsigned_abs().min(1 << 20);
        let steepness = rises[0].unsigned_abs().min(1 << 20)
            + (rises[2].wrapping_sub(rises[3]).unsigned_abs().min(1 << 20) >> 1);
        let expected = (missed + TWIST * twist + STEEP * steepness) / 8 + 1;
        let context = 2 * expected.ilog2() + ((expected << 1 >> expected.ilog2()) & 1);
        Prediction { fine, base, context: (context as usize).min(CONTEXTS - 1) }
    }

    #[inline]
    pub fn record(&mut self, at: usize, prediction: &Prediction, height: i32) {
        let miss =
            (i64::from(height.wrapping_sub(prediction.base)) << WEIGHT_BITS) - i64::from(prediction.fine);
        self.misses[at] = (miss.unsigned_abs() >> (WEIGHT_BITS - 3)).min(1 << 24) as u32;
        self.heights[at] = height;
    }

    /// Lets the encoder fit its weights: taps only look at points that a decoder already has.
    pub fn reveal(&mut self, at: usize, height: i32) {
        self.heights[at] = height;
    }

    pub fn copy_to(&self, tile: &mut Tile<i32>) {
        let width = tile.cells.x as usize + 1;
        for row in (0..=tile.cells.y).map(|y| UVec2::new(0, y)) {
            tile.heights[lattice_index(row)..][..width]
                .copy_from_slice(&self.heights[place(row.as_ivec2())..][..width]);
        }
    }
}

const TWIST: u32 = 8;
const STEEP: u32 = 2;

/// The rest are the parent's, or so far from data that they copy their anchor.
fn is_coded(tile: &Tile<i32>, point: UVec2) -> bool {
    tile.near_data[lattice_index(point)] && anchor(point, tile.cells) != point
}
