//! A cache of the errors of the bitree's triangles.
//!
//! The stream cannot carry an error for every triangle, so each is measured when it is first asked
//! for, against the grid of heights that have arrived. That grid may itself be off the samples by a
//! *residual*, which the stream does carry, and the two add up:
//!
//! ```text
//! triangle  <-- error -->  arrived grid  <-- residual -->  samples
//! ```

use glam::{DVec2, IVec2, UVec2};

use crate::hierarchy::bitree::{Bitree, Triangle};
use crate::hierarchy::block::BLOCK_CELLS;
use crate::hierarchy::points_within;
use crate::lod::BlockKey;
use crate::mesher::scan;
use crate::stream::BlockSummary;
use crate::terrain::Terrain;
use crate::view::Bounds;

/// How far a triangle with real corners is from the samples, in metres.
#[derive(Clone, Copy)]
pub struct Misfit {
    /// From the triangle to the arrived grid.
    pub error: f64,
    /// From the arrived grid to the samples.
    pub residual: f64,
}

impl Misfit {
    /// The metres that selection must keep within the tolerance.
    ///
    /// This is the sum of the two, unless the residual is the larger. Data is fetched until the
    /// residual is within half the tolerance, so a smaller error will be within the other half, and
    /// splitting the triangle in the meantime would gain nothing.
    pub fn effective(&self) -> f64 {
        self.error + self.error.min(self.residual)
    }
}

/// The packed value that stands for no measurement. [`pack`] never gives it.
const UNMEASURED: u16 = 0;

/// Where a diamond's residual is among its packed values, after the errors of its sides 0 and 1.
const RESIDUAL: usize = 2;

/// Shortens a distance to the top 16 bits of its `f32`, rounded up, plus one.
fn pack(metres: f64) -> u16 {
    ((metres as f32).to_bits().div_ceil(1 << 16) + 1) as u16
}

fn unpack(packed: u16) -> f64 {
    f32::from_bits(u32::from(packed - 1) << 16).into()
}

/// What the stream says of a square of [`BLOCK_CELLS`] samples a side, by the finest block that has
/// arrived over it.
#[derive(Clone, Copy, Default)]
struct SquareSummary {
    /// In metres.
    residual: f32,
    /// Every sample lies between these two heights.
    range: [f32; 2],
}

impl SquareSummary {
    const NO_GROUND: Self = Self {
        residual: 0.0,
        range: [f32::INFINITY, f32::NEG_INFINITY],
    };
}

/// The errors that have been measured so far against one grid, and that grid's residuals.
///
/// It does not own the grid, so that it can go on measuring while a mesh borrows that.
pub struct TriangleErrors {
    bitree: Bitree,
    /// For each diamond, packed: the errors of its two triangles, then its residual. Plain arrays
    /// of zeros are allocated without being written to.
    measured: Vec<[u16; 3]>,
    /// The squares of the whole grid, row by row.
    squares: Vec<SquareSummary>,
    squares_per_row: u32,
}

impl TriangleErrors {
    pub fn new(bitree: Bitree) -> Self {
        let squares = bitree.last().as_uvec2() / BLOCK_CELLS + 1;
        Self {
            bitree,
            measured: vec![[UNMEASURED; 3]; bitree.slot_count()],
            squares: vec![SquareSummary::default(); squares.element_product() as usize],
            squares_per_row: squares.x,
        }
    }

    /// Takes the residual and the range of the squares under a block from its summary, which is
    /// `None` if the block has no ground.
    pub(super) fn note_block(&mut self, block: BlockKey, summary: Option<&BlockSummary>) {
        let square = match summary {
            Some(summary) => SquareSummary {
                residual: summary.residual(),
                range: summary.range,
            },
            None => SquareSummary::NO_GROUND,
        };

        // The block's north and east sides start its neighbours' squares. The grid's last row and
        // column have no such neighbour, and may start squares of their own.
        let grid_last = self.bitree.last().as_uvec2();
        let far_corner = block.origin() + (BLOCK_CELLS << block.level);
        let last_sample = UVec2::select(far_corner.cmpge(grid_last), grid_last, far_corner - 1);

        let first = block.origin() / BLOCK_CELLS;
        let last = last_sample / BLOCK_CELLS;
        for step in points_within(last - first) {
            let place = first + step;
            self.squares[(place.y * self.squares_per_row + place.x) as usize] = square;
        }
    }

    /// Forgets the errors of the triangles that touch a rectangle of samples, and of a few more.
    pub(super) fn forget(&mut self, low: IVec2, high: IVec2) {
        for level in 0..self.bitree.half_levels() / 2 {
            // The diamonds that reach one stride from their centres are centred on multiples of
            // it, which can lie past the grid's edge.
            let stride: i32 = 1 << level;
            let grown_low = low.max(IVec2::splat(stride)) - stride;
            let first = (grown_low + (stride - 1)) & -stride;
            let last = (high + stride).min(self.bitree.last() + stride - 1);

            for y in (first.y..=last.y).step_by(stride as usize) {
                for x in (first.x..=last.x).step_by(stride as usize) {
                    self.measured[self.bitree.index(IVec2::new(x, y))] = [UNMEASURED; 3];
                }
            }
        }
    }

    /// How far a triangle is from the samples. It is measured against `grid` if it is not known.
    #[inline]
    pub fn misfit(&mut self, grid: &Terrain, triangle: &Triangle) -> Misfit {
        // Half a cell has no samples but its corners, and no diamond to keep anything in.
        if triangle.is_finest() {
            let [low, high] = self.extent(triangle);
            return Misfit {
                error: 0.0,
                residual: self.residual(low, high),
            };
        }

        let index = self.bitree.index(triangle.middle());
        let side = triangle.side();
        if self.measured[index][side] == UNMEASURED {
            self.measure(grid, triangle, index);
        }
        Misfit {
            error: unpack(self.measured[index][side]),
            residual: unpack(self.measured[index][RESIDUAL]),
        }
    }

    /// Measures a triangle's error and its diamond's residual. `index` is the diamond's.
    fn measure(&mut self, grid: &Terrain, triangle: &Triangle, index: usize) {
        let corners = triangle.corners();
        let samples = corners.map(|corner| self.bitree.sample(corner).as_dvec2());
        let heights = corners.map(|corner| self.bitree.height(grid, corner));
        let furthest = scan::furthest(grid, samples, heights, scan::tolerance(0.0), f64::INFINITY);
        let error = furthest.map_or(0.0, |furthest| furthest.error);
        self.measured[index][triangle.side()] = pack(error);

        // The two triangles share one residual: that of the square around the diamond.
        let centre = triangle.middle();
        let reach = (triangle.apex - centre).abs().max_element();
        let low = self.bitree.sample((centre - reach).max(IVec2::ZERO));
        let high = self.bitree.sample((centre + reach).max(IVec2::ZERO));
        self.measured[index][RESIDUAL] = pack(self.residual(low, high));
    }

    /// A box that holds a triangle, its samples and its halves, given that its corners are at
    /// `heights` and that no sample is more than `reach` metres above or below it.
    #[inline]
    pub fn bounds(
        &self,
        triangle: &Triangle,
        heights: [f64; 3],
        reach: f64,
        spacing: DVec2,
    ) -> Bounds {
        let [low, high] = self.extent(triangle);
        let [a, b, c] = heights;
        let mut bottom = a.min(b).min(c) - reach;
        let mut top = a.max(b).max(c) + reach;

        // The halves of a triangle that the grid's edge has bent can bulge over other samples.
        let north_east = triangle.entry.max(triangle.apex).max(triangle.exit);
        if !self.bitree.is_on_grid(north_east) {
            for square in self.squares_over(low, high) {
                let [lowest, highest] = square.range;
                bottom = bottom.min(lowest.into());
                top = top.max(highest.into());
            }
        }

        Bounds {
            low: (low.as_dvec2() * spacing).extend(bottom),
            high: (high.as_dvec2() * spacing).extend(top),
        }
    }

    /// The south-west and north-east samples of the rectangle around a triangle.
    fn extent(&self, triangle: &Triangle) -> [UVec2; 2] {
        let [a, b, c] = triangle.corners();
        [
            self.bitree.sample(a.min(b).min(c)),
            self.bitree.sample(a.max(b).max(c)),
        ]
    }

    /// The largest residual in a rectangle of samples, in metres.
    fn residual(&self, low: UVec2, high: UVec2) -> f64 {
        // A sample on the line between two squares may have its height from either.
        let low = low.saturating_sub(UVec2::ONE);
        self.squares_over(low, high)
            .fold(0.0, |largest, square| square.residual.max(largest))
            .into()
    }

    /// The squares that hold a rectangle of samples.
    fn squares_over(&self, low: UVec2, high: UVec2) -> impl Iterator<Item = &SquareSummary> {
        let first = low / BLOCK_CELLS;
        let last = high / BLOCK_CELLS;
        (first.y..=last.y).flat_map(move |y| {
            let row = &self.squares[(y * self.squares_per_row) as usize..];
            &row[first.x as usize..=last.x as usize]
        })
    }
}
