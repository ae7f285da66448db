//! The error of every diamond in a tile, which is what an adaptive block chooses its vertices by.
//!
//! A diamond's error is the furthest that any of the tile's points lies from its two triangles,
//! while they are not split. Only points near data count, and only diamonds that fit in a block. A
//! diamond on the tile's edge has its other triangle in the next tile, which measures that itself.
//! So a tile needs nothing from its neighbours, and the worker can measure it as it is decoded.

use glam::{DVec2, DVec3, UVec2};

use super::block::{BLOCK_CELLS, BLOCK_LEVELS};
use super::{CELL_CORNERS, Layout, TILE_POINTS, Tile, point_index, points_within, rises_eastward};

/// In metres. Anything less is rounding, which must not make an exact fit look inexact.
const LEAST_ERROR: f64 = 1e-7;

/// A distance in one byte, on a scale with eight *rungs* to the octave. Rung 0 is no distance, the
/// next is 15 µm, and the last is infinite. Each of the others is the top bits of an `f32`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rung(pub u8);

impl Rung {
    pub const INFINITE: Self = Self(u8::MAX);
    /// The bits of an `f32` that are below a rung's.
    const DROPPED_BITS: u32 = 20;
    /// The top bits that rung 0 would have: those of 2^-16, less one.
    const OFFSET: u32 = ((127 - 16) << 3) - 1;

    /// The lowest rung that is no less than `metres`.
    #[inline(always)]
    fn at_least(metres: f64) -> Self {
        if metres <= LEAST_ERROR {
            return Self(0);
        }
        let top_bits = ((metres as f32).to_bits() >> Self::DROPPED_BITS) + 1;
        Self(top_bits.saturating_sub(Self::OFFSET).clamp(1, 255) as u8)
    }

    /// The highest finite rung that is no more than `metres`, which must not be negative.
    #[inline]
    pub fn at_most(metres: f32) -> Self {
        let top_bits = metres.to_bits() >> Self::DROPPED_BITS;
        Self(top_bits.saturating_sub(Self::OFFSET).min(254) as u8)
    }

    #[inline]
    pub fn metres(self) -> f32 {
        match self {
            Self(0) => 0.0,
            Self::INFINITE => f32::INFINITY,
            Self(rung) => f32::from_bits((u32::from(rung) + Self::OFFSET) << Self::DROPPED_BITS),
        }
    }
}

/// For each point of a tile, the [`Rung`] of the diamond that is centred there. The blocks' own
/// corners have zero.
pub fn diamond_errors(tile: &Tile, layout: Layout) -> Vec<u8> {
    let is_counted = |(&height, &is_near_data)| if is_near_data { height } else { f32::NAN };
    let mut meter = DiamondMeter {
        tile,
        layout,
        counted: tile
            .heights
            .iter()
            .zip(&tile.near_data)
            .map(is_counted)
            .collect(),
        rungs: vec![0; tile.heights.len()],
    };

    // The grid's last cell can be narrower than the rest, and so can a tile's.
    let whole_cells = ((layout.last() >> tile.key.level) - tile.key.origin()).min(tile.cells);
    for size in 0..BLOCK_LEVELS {
        let side = BLOCK_CELLS >> size;
        for square in points_within((tile.cells - 1) / side) {
            if ((square + 1) * side).cmpgt(whole_cells).any() {
                meter.measure_bent_square(square, side);
            } else if side == 2 {
                // Three in four squares are these, and a constant side unrolls their loops.
                meter.measure_square(square, 2);
            } else {
                meter.measure_square(square, side);
            }
        }
    }
    meter.rungs
}

/// Measures a tile by squares. Each is one diamond, and its four quarters are halves of four more.
///
/// ```text
///     +-------e-------+
///     | \           / |      c is the centre of the square's own diamond, which one of the two
///     |   \       /   |      diagonals cuts in half. Each e is the centre of a diamond that has
///     e       c       e      one quarter here, and its other half in the next square.
///     |   /       \   |
///     | /           \ |
///     +-------e-------+
/// ```
struct DiamondMeter<'a> {
    tile: &'a Tile,
    layout: Layout,
    /// The heights, with NaN for those that do not count. A comparison passes over those.
    counted: Vec<f32>,
    rungs: Vec<u8>,
}

impl DiamondMeter<'_> {
    #[inline(always)]
    fn raise(&mut self, index: usize, metres: f64) {
        self.rungs[index] = self.rungs[index].max(Rung::at_least(metres).0);
    }

    /// The whole square is its four quarters with the centre moved onto the diagonal. So one scan
    /// of a quarter, a row at a time from the centre out, gives both errors.
    #[inline(always)]
    fn measure_square(&mut self, square: UVec2, side: u32) {
        const NORTH: isize = TILE_POINTS as isize;
        let rows = side as isize / 2;
        let per_row = 1.0 / rows as f64;
        let centre = point_index(square * side + side / 2) as isize;
        let heights = &self.tile.heights;
        let height = |step: isize| f64::from(heights[(centre + step * rows) as usize]);

        let diagonal = NORTH + if rises_eastward(square) { 1 } else { -1 };
        let at_centre = height(0);
        let centre_offset = at_centre - (height(diagonal) + height(-diagonal)) / 2.0;
        let is_centre_counted = !self.counted[centre as usize].is_nan();
        let mut square_error = if is_centre_counted {
            centre_offset.abs()
        } else {
            0.0
        };

        for [outward, across] in [[NORTH, 1], [-NORTH, 1], [1, NORTH], [-1, NORTH]] {
            let start = height(outward - across);
            let end = height(outward + across);
            let outward_slope = ((start + end) / 2.0 - at_centre) * per_row;
            let across_slope = (end - start) / 2.0 * per_row;

            let mut quarter_error = 0.0;
            for row in 1..rows + 1 {
                // The last row ends in the square's corners, which have no error.
                let reach = row.min(rows - 1);
                let mut plane =
                    at_centre + outward_slope * row as f64 - across_slope * reach as f64;
                let lowered_by = centre_offset * (rows - row) as f64 * per_row;
                for step in -reach..reach + 1 {
                    let index = centre + row * outward + step * across;
                    let above = f64::from(self.counted[index as usize]) - plane;
                    quarter_error = larger(quarter_error, above.abs());
                    square_error = larger(square_error, (above + lowered_by).abs());
                    plane += across_slope;
                }
            }
            let edge_middle = (centre + outward * rows) as usize;
            self.rungs[edge_middle] = self.rungs[edge_middle].max(Rung::at_least(quarter_error).0);
        }
        self.raise(centre as usize, square_error);
    }

    /// For a square that reaches past the grid's edge, which moves its corners onto that.
    fn measure_bent_square(&mut self, square: UVec2, side: u32) {
        let [south_west, south_east, north_west, north_east] =
            CELL_CORNERS.map(|step| (square + step) * side);
        let centre = (south_west + north_east) / 2;
        let rim = [south_west, south_east, north_east, north_west];
        let corner = |index: usize| rim[index % 4];

        let first = usize::from(!rises_eastward(square));
        for start in [first, first + 2] {
            let error = self.bent_error([corner(start), corner(start + 1), corner(start + 2)]);
            self.raise(point_index(centre), error);
        }
        for start in 0..4 {
            let error = self.bent_error([corner(start), corner(start + 1), centre]);
            self.raise(point_index((corner(start) + corner(start + 1)) / 2), error);
        }
    }

    /// The sides of a bent triangle cut across cells. So its plane is held against all the corners
    /// of each cell that it overlaps, which bounds the error anywhere in them.
    fn bent_error(&self, anticlockwise: [UVec2; 3]) -> f64 {
        let points = anticlockwise.map(|point| point.min(self.tile.cells));
        let [a, b, c] = points.map(|point| self.position(point, &self.tile.heights));
        let normal = (b - a).cross(c - a);
        if normal.z == 0.0 {
            return 0.0;
        }

        let low = points[0].min(points[1]).min(points[2]);
        let high = points[0].max(points[1]).max(points[2]);
        let mut error = 0.0;
        for cell in points_within(high - low - 1) {
            let corners = CELL_CORNERS.map(|step| self.position(low + cell + step, &self.counted));
            let is_beyond = |[from, to]: [DVec3; 2]| {
                let along: DVec2 = (to - from).truncate();
                let is_outside = |corner: &DVec3| along.perp_dot((corner - from).truncate()) <= 0.0;
                corners.iter().all(is_outside)
            };
            if [[a, b], [b, c], [c, a]].into_iter().any(is_beyond) {
                continue;
            }
            for corner in corners {
                error = larger(error, ((corner - a).dot(normal) / normal.z).abs());
            }
        }
        error
    }

    /// A point's sample, with its entry in `heights`.
    fn position(&self, point: UVec2, heights: &[f32]) -> DVec3 {
        let key = self.tile.key;
        let sample = self.layout.sample(key.level, key.origin() + point);
        sample.as_dvec2().extend(heights[point_index(point)].into())
    }
}

/// `other` may be NaN, which is passed over. This is quicker than `f64::max`.
#[inline(always)]
fn larger(largest: f64, other: f64) -> f64 {
    if other > largest { other } else { largest }
}
