//! A cache of the errors of the bitree's triangles.
//!
//! The stream cannot carry an error for every triangle, so each is measured when it is first asked
//! for, against the grid of heights that have arrived. That grid may itself be off the samples by a
//! *residual*, which the stream does carry, and the two add up:
//!
//! ```text
//! triangle  <-- error -->  arrived grid  <-- residual -->  samples
//! ```

use std::ops::Range;

use glam::{DVec2, IVec2, UVec2};
use rustc_hash::FxHashMap;

use super::DiamondIndex;
use crate::hierarchy::bitree::{Bitree, Triangle};
use crate::hierarchy::block::BLOCK_CELLS;
use crate::hierarchy::points_within;
use crate::lod::BlockKey;
use crate::mesher::bitree::Face;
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
    #[inline(always)]
    pub fn effective(&self) -> f64 {
        let smaller = if self.error < self.residual {
            self.error
        } else {
            self.residual
        };
        self.error + smaller
    }

    #[inline(always)]
    pub fn with_error(self, error: f64) -> Self {
        Self { error, ..self }
    }
}

/// A distance as the top 16 bits of its `f32`. These are in the same order as the distances.
///
/// It is a plain number, so that an array of zeros can be allocated without being written to. The
/// lowest [`SPARE_VALUES`] stand for no distance, and are free for other uses.
pub type PackedMetres = u16;

pub const SPARE_VALUES: PackedMetres = 4;
const UNMEASURED: PackedMetres = 0;

/// Rounds up.
fn pack(metres: f64) -> PackedMetres {
    (metres as f32).to_bits().div_ceil(1 << 16) as u16 + SPARE_VALUES
}

/// Rounds down.
#[inline(always)]
pub fn pack_limit(metres: f64) -> PackedMetres {
    ((metres as f32).to_bits() >> 16) as u16 + SPARE_VALUES
}

#[inline(always)]
fn unpack(packed: PackedMetres) -> f64 {
    f32::from_bits(u32::from(packed - SPARE_VALUES) << 16).into()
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
    index: DiamondIndex,
    /// For each diamond, the errors of its two triangles, and their residual.
    errors: Vec<[PackedMetres; 2]>,
    residuals: Vec<PackedMetres>,
    /// The height of each measured diamond's centre, which is quicker to read here than in the
    /// grid.
    heights: Vec<f32>,
    /// The squares of the whole grid, row by row.
    squares: Vec<SquareSummary>,
    squares_per_row: u32,
    /// The errors of some faces with fictitious corners, by the sum of their corners.
    drawn: FxHashMap<IVec2, DrawnError>,
}

/// A face's error, and the heights of its corners when that was measured.
#[derive(Clone, Copy)]
struct DrawnError {
    heights: [f32; 3],
    error: f32,
}

/// Once this many faces' errors are kept, most are of earlier views, and all are dropped.
const MAX_DRAWN_ERRORS: usize = 100_000;

impl TriangleErrors {
    pub fn new(bitree: Bitree) -> Self {
        let squares = bitree.last().as_uvec2() / BLOCK_CELLS + 1;
        let index = DiamondIndex::new(bitree);
        Self {
            bitree,
            errors: vec![[UNMEASURED; 2]; index.slot_count()],
            residuals: vec![UNMEASURED; index.slot_count()],
            heights: vec![0.0; index.slot_count()],
            index,
            squares: vec![SquareSummary::default(); squares.element_product() as usize],
            squares_per_row: squares.x,
            drawn: FxHashMap::default(),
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
        self.drawn.clear();
        let forget = |slots: Range<usize>| self.errors[slots].fill([UNMEASURED; 2]);
        self.index.for_each_touching(low, high, forget);
    }

    #[inline(always)]
    pub fn index(&self) -> &DiamondIndex {
        &self.index
    }

    /// The height at the centre of a diamond that has been measured since its data last changed.
    #[inline(always)]
    pub fn height_at(&self, centre: IVec2) -> f32 {
        self.heights[self.index.of(centre)]
    }

    /// The error of a triangle that can be split, given its diamond's slot and its side.
    #[inline(always)]
    pub fn packed_error(
        &mut self,
        grid: &Terrain,
        triangle: &Triangle,
        slot: usize,
        side: usize,
    ) -> PackedMetres {
        if self.errors[slot][side] == UNMEASURED {
            self.measure(grid, triangle, slot);
        }
        self.errors[slot][side]
    }

    /// How far a triangle is from the samples. It is measured against `grid` if it is not known.
    #[inline(always)]
    pub fn misfit(&mut self, grid: &Terrain, triangle: &Triangle) -> Misfit {
        // Half a cell has no samples but its corners, and no diamond to keep anything in.
        if triangle.is_finest() {
            return self.finest_misfit(triangle);
        }
        let slot = self.index.of(triangle.middle());
        Misfit {
            error: unpack(self.packed_error(grid, triangle, slot, triangle.side())),
            residual: unpack(self.residuals[slot]),
        }
    }

    #[inline(never)]
    fn finest_misfit(&self, triangle: &Triangle) -> Misfit {
        let [low, high] = self.extent(triangle);
        Misfit {
            error: 0.0,
            residual: self.residual(low, high),
        }
    }

    /// How far a face is from `grid`, but at its corners, which may be fictitious.
    pub fn as_drawn(&mut self, grid: &Terrain, face: &Face) -> f64 {
        let Triangle { entry, apex, exit } = face.triangle;
        let key = entry + apex + exit;

        // A walk can meet a face from either end of its hypotenuse.
        let [a, b, c] = face.heights;
        let mut heights = [a as f32, b as f32, c as f32];
        if entry.to_array() > exit.to_array() {
            heights.reverse();
        }
        if let Some(known) = self.drawn.get(&key)
            && known.heights == heights
        {
            return known.error.into();
        }

        if self.drawn.len() >= MAX_DRAWN_ERRORS {
            self.drawn.clear();
        }
        let error = (self.scan(grid, face) as f32).next_up();
        self.drawn.insert(key, DrawnError { heights, error });
        error.into()
    }

    #[inline(never)]
    fn scan(&self, grid: &Terrain, face: &Face) -> f64 {
        let corners = face.triangle.corners();
        let samples = corners.map(|corner| self.bitree.sample(corner).as_dvec2());
        let least = scan::tolerance(0.0);
        let furthest = scan::furthest(grid, samples, face.heights, least, f64::INFINITY);
        furthest.map_or(0.0, |furthest| furthest.error)
    }

    /// Measures a triangle's error and its diamond's residual. `slot` is the diamond's.
    #[cold]
    fn measure(&mut self, grid: &Terrain, triangle: &Triangle, slot: usize) {
        let face = Face {
            triangle: *triangle,
            heights: triangle
                .corners()
                .map(|corner| self.bitree.height(grid, corner)),
        };
        self.errors[slot][triangle.side()] = pack(self.scan(grid, &face));
        self.heights[slot] = self.bitree.height(grid, triangle.middle()) as f32;

        // The two triangles share one residual: that of the square around the diamond.
        let centre = triangle.middle();
        let reach = (triangle.apex - centre).abs().max_element();
        let low = self.bitree.sample((centre - reach).max(IVec2::ZERO));
        let high = self.bitree.sample((centre + reach).max(IVec2::ZERO));
        self.residuals[slot] = pack(self.residual(low, high));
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
