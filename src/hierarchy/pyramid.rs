//! A terrain cut into tiles: every level's heights with the holes filled, and its blocks' errors.
//!
//! The finest three levels are nearly all of the data. So that a terrain need not fit in memory,
//! they are held one *band* of rows at a time, while the coarser levels, the *overview*, are held
//! whole. A terrain that is in memory is simply one band.

use std::borrow::Cow;
use std::convert::Infallible;
use std::ops::Range;

use glam::UVec2;

use super::block::Diagonals;
use super::block_errors::BlockErrors;
use super::coverage::Coverage;
use super::level_rows::{LevelRows, mean};
use super::raster::HeightRows;
use super::{
    BLOCKS_PER_SIDE, Child, Layout, TILE_CELLS, Tile, TileKey, point_index, points_within,
};
use crate::terrain::{Quantisation, Terrain};

/// How many levels are held by bands. A block that reaches past a band has all the vertices that
/// are measured for it on the overview.
const BANDED_LEVELS: u32 = 3;
/// The rows of cells in a band: one row of the overview's finest tiles.
const BAND_CELLS: u32 = TILE_CELLS << BANDED_LEVELS;
/// The rows on each side of a band that its filler depends on.
const HALO: u32 = 2 << BANDED_LEVELS;

pub struct Pyramid {
    layout: Layout,
    quantisation: Option<Quantisation>,
    /// From level 0 up. The banded ones hold the band that was last read.
    levels: Vec<LevelRows>,
    /// For each kind of [`Diagonals`].
    errors: [BlockErrors; 2],
    coverage: Coverage,
    /// The rows of cells in a band.
    band_cells: u32,
}

impl Pyramid {
    /// With a `quantisation`, heights are rounded to its step. Errors are measured against the
    /// samples before that rounding.
    pub fn new(terrain: &Terrain, quantisation: Option<Quantisation>) -> Self {
        let size = terrain.size();
        let mut read_all = |_| Ok::<_, Infallible>(Cow::Borrowed(terrain.heights()));
        let Ok(pyramid) = Self::build(size, quantisation, size.y, &mut read_all);
        pyramid
    }

    /// For a terrain that does not fit in memory. `read` gives rows of heights, and is taken
    /// through them twice. Fine tiles are only there for the band that was last
    /// [loaded](Self::load).
    pub fn in_bands<'a, E>(
        size: UVec2,
        quantisation: Quantisation,
        read: &mut impl FnMut(Range<u32>) -> Result<Cow<'a, [f32]>, E>,
    ) -> Result<Self, E> {
        Self::build(size, Some(quantisation), BAND_CELLS, read)
    }

    fn build<'a, E>(
        size: UVec2,
        quantisation: Option<Quantisation>,
        band_cells: u32,
        read: &mut impl FnMut(Range<u32>) -> Result<Cow<'a, [f32]>, E>,
    ) -> Result<Self, E> {
        let layout = Layout::new(size);
        let mut pyramid = Self {
            layout,
            quantisation,
            levels: (0..=layout.top()).map(|_| LevelRows::default()).collect(),
            errors: [Diagonals::Alternating, Diagonals::Uniform]
                .map(|diagonals| BlockErrors::new(layout, diagonals)),
            coverage: Coverage::new(layout),
            band_cells,
        };
        // The filler comes down from the overview, and errors depend on the filler, so the
        // overview must be complete before any band is measured.
        pyramid.build_overview(read)?;
        pyramid.measure_bands(read)?;
        Ok(pyramid)
    }

    /// The first pass through the rows.
    fn build_overview<'a, E>(
        &mut self,
        read: &mut impl FnMut(Range<u32>) -> Result<Cow<'a, [f32]>, E>,
    ) -> Result<(), E> {
        let finest = self.overview_level();
        let top = self.layout.top() as usize;

        // Each band gives some rows of the overview's finest level.
        let mut heights = Vec::new();
        let mut next_row = 0;
        for band in 0..self.bands() {
            let rows = self.rows_of(band, HALO);
            let coarse = self.hold_band(rows.start, &read(rows)?);
            let end_row = if band + 1 == self.bands() {
                coarse.rows.end
            } else {
                ((band + 1) * self.band_cells) >> finest
            };
            heights.extend(coarse.heights_of(next_row..end_row));
            next_row = end_row;
        }
        self.levels[finest] = LevelRows::new(self.layout.cells(finest as u32), 0, heights);

        // Go up to the root, fill what is still empty there, and bring the filler back down.
        let round = self.rounding();
        for level in finest..top {
            self.levels[level + 1] = self.levels[level].coarsen(round);
        }
        let root = &mut self.levels[top].heights;
        let filler = round(mean(root.iter().copied()));
        for height in root.iter_mut().filter(|height| height.is_nan()) {
            *height = filler;
        }
        self.fill_downwards(finest..top);
        Ok(())
    }

    /// The second pass through the rows.
    fn measure_bands<'a, E>(
        &mut self,
        read: &mut impl FnMut(Range<u32>) -> Result<Cow<'a, [f32]>, E>,
    ) -> Result<(), E> {
        let width = self.layout.last().x as usize + 1;
        for band in 0..self.bands() {
            let with_halo = self.rows_of(band, HALO);
            let heights = read(with_halo.clone())?;
            self.hold_filled_band(with_halo.start, &heights);

            let rows = self.rows_of(band, 0);
            let start = (rows.start - with_halo.start) as usize * width;
            self.measure_band(HeightRows {
                first: rows.start,
                last: rows.end - 1,
                width,
                heights: &heights[start..start + rows.len() * width],
            });
        }
        for errors in &mut self.errors {
            errors.finish();
        }
        self.coverage.finish();
        Ok(())
    }

    /// `source` is the band that is held, as it was read.
    fn measure_band(&mut self, source: HeightRows) {
        let overview_level = self.overview_level() as u32;
        let band = &self.levels[0];
        let overview = &self.levels[overview_level as usize];
        let vertex_height = |sample: UVec2| {
            if (source.first..=source.last).contains(&sample.y) {
                band.heights[band.index(sample)]
            } else {
                // This rounds up for the grid's last row and column.
                let point = (sample + ((1 << overview_level) - 1)) >> overview_level;
                overview.heights[overview.index(point)]
            }
        };
        for errors in &mut self.errors {
            errors.measure(source, vertex_height);
        }
        self.coverage.add_rows(band, source.first, source.last);
    }

    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// The finest level that is held whole.
    fn overview_level(&self) -> usize {
        BANDED_LEVELS.min(self.layout.top()) as usize
    }

    /// How many bands there are.
    pub fn bands(&self) -> u32 {
        self.layout.last().y.div_ceil(self.band_cells)
    }

    /// The rows of samples in a band, with `halo` more on each side. Neighbours share a row.
    fn rows_of(&self, band: u32, halo: u32) -> Range<u32> {
        let first = (band * self.band_cells).saturating_sub(halo);
        let last = ((band + 1) * self.band_cells + halo).min(self.layout.last().y);
        first..last + 1
    }

    /// A function that rounds a height to the step, if there is one.
    fn rounding(&self) -> impl Fn(f32) -> f32 + Copy + use<> {
        let quantisation = self.quantisation;
        move |height| match quantisation {
            Some(steps) if !height.is_nan() => steps.metres(steps.units(height)),
            _ => height,
        }
    }

    /// Makes the banded levels from some rows, and returns what those give of the overview.
    fn hold_band(&mut self, first_row: u32, heights: &[f32]) -> LevelRows {
        let banded = self.overview_level();
        // Free the last band first, so that two are never in memory at once.
        self.levels[..banded].fill_with(LevelRows::default);

        let rounded = heights.iter().copied().map(self.rounding()).collect();
        let mut rows = LevelRows::new(self.layout.last(), first_row, rounded);
        for level in 0..banded {
            let coarser = rows.coarsen(self.rounding());
            self.levels[level] = rows;
            rows = coarser;
        }
        rows
    }

    /// Makes the banded levels from some rows, with the filler that the overview gives them.
    fn hold_filled_band(&mut self, first_row: u32, heights: &[f32]) {
        self.hold_band(first_row, heights);
        self.fill_downwards(0..self.overview_level());
    }

    /// Fills the holes of each of `levels` from the level above it, coarsest first.
    fn fill_downwards(&mut self, levels: Range<usize>) {
        for level in levels.rev() {
            let (finer, coarser) = self.levels.split_at_mut(level + 1);
            finer[level].fill_from(&coarser[0]);
        }
    }

    /// Every tile with data, parents before their children.
    pub fn keys(&self) -> Vec<TileKey> {
        let mut keys = Vec::new();
        for level in (0..=self.layout.top()).rev() {
            for position in points_within(self.layout.tiles(level) - 1) {
                let key = TileKey { level, position };
                if self.coverage.of(key) != Child::Absent {
                    keys.push(key);
                }
            }
        }
        keys
    }

    /// Holds another band, and returns the tiles with data that start in it.
    pub fn load<'a, E>(
        &mut self,
        band: u32,
        read: &mut impl FnMut(Range<u32>) -> Result<Cow<'a, [f32]>, E>,
    ) -> Result<Vec<TileKey>, E> {
        // An only band is still held from building.
        if self.bands() > 1 {
            let rows = self.rows_of(band, HALO);
            self.hold_filled_band(rows.start, &read(rows)?);
        }
        let mut keys = self.keys();
        keys.retain(|key| (key.origin().y << key.level) / self.band_cells == band);
        Ok(keys)
    }

    /// Copies one tile out. It must be on the overview, or in the band that is held.
    pub fn tile(&self, key: TileKey) -> Tile {
        let mut tile = Tile::blank(key, self.layout.tile_cells(key));

        let level = &self.levels[key.level as usize];
        let width = tile.cells.x as usize + 1;
        for y in 0..=tile.cells.y {
            let from = level.index(key.origin() + UVec2::new(0, y));
            let to = point_index(UVec2::new(0, y));
            tile.heights[to..][..width].copy_from_slice(&level.heights[from..][..width]);
            tile.near_data[to..][..width].copy_from_slice(&level.near_data[from..][..width]);
        }

        let steps = points_within(UVec2::splat(BLOCKS_PER_SIDE - 1));
        for (errors, step) in tile.errors.iter_mut().zip(steps) {
            let block = key.position * BLOCKS_PER_SIDE + step;
            *errors = self.errors.each_ref().map(|all| all.get(key.level, block));
        }

        if key.level > 0 {
            tile.children = std::array::from_fn(|quadrant| self.coverage.of(key.child(quadrant)));
        }
        tile
    }
}
