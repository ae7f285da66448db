//! A terrain cut into tiles: every level's lattice with its holes filled, and its blocks' errors.
//!
//! The finest levels, which are nearly all of the data, can be held a band of rows at a time.

use std::borrow::Cow;
use std::convert::Infallible;
use std::ops::Range;

use glam::UVec2;

use super::block::Diagonals;
use super::block_errors::BlockErrors;
use super::level::{Level, mean};
use super::raster::Rows;
use super::{
    BLOCKS_PER_SIDE, Child, Layout, TILE_CELLS, Tile, TileKey, point_index, points_within,
};
use crate::terrain::{Quantisation, Terrain};

/// The levels that are held by bands. Coarser blocks' vertices are all on the first level that is held whole.
const BANDED_LEVELS: u32 = 3;
/// The rows of cells in a band of a terrain that is not held whole.
const BAND_CELLS: u32 = TILE_CELLS << BANDED_LEVELS;
/// The rows beyond a band that its filler depends on.
const HALO: u32 = 2 << BANDED_LEVELS;

pub struct Pyramid {
    layout: Layout,
    quantisation: Option<Quantisation>,
    levels: Vec<Level>,
    errors: [BlockErrors; 2],
    /// For each level and tile, row by row.
    contents: Vec<Vec<Child>>,
    band_cells: u32,
}

impl Pyramid {
    /// With a `quantisation`, heights are rounded to it; errors are measured against the unrounded samples.
    pub fn new(terrain: &Terrain, quantisation: Option<Quantisation>) -> Self {
        let Ok(pyramid) = Self::build(terrain.size(), quantisation, terrain.size().y, &mut |_| {
            Ok::<_, Infallible>(terrain.heights().into())
        });
        pyramid
    }

    /// For a terrain that does not fit in memory. `read` gives rows of heights; it goes through them twice.
    /// Fine tiles are only there for the band that was last [loaded](Self::load).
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
        let errors = [Diagonals::Alternating, Diagonals::Uniform]
            .map(|diagonals| BlockErrors::new(layout, diagonals));
        let levels = (0..=layout.top()).map(|_| Level::default()).collect();
        let mut this = Self {
            layout,
            quantisation,
            levels,
            errors,
            contents: vec![Vec::new()],
            band_cells,
        };

        let (banded, mut overview) = (this.banded(), Vec::new());
        for band in 0..this.bands() {
            let (rows, wide) = (this.rows(band, 0), this.rows(band, HALO));
            let coarse = this.hold(wide.start, &read(wide)?);
            let width = coarse.cells.x as usize + 1;
            let end = if rows.end == size.y {
                coarse.rows.end
            } else {
                (rows.end - 1) >> banded
            };
            overview.extend(
                &coarse.heights[overview.len() - coarse.rows.start as usize * width
                    ..(end - coarse.rows.start) as usize * width],
            );
        }
        this.complete_overview(Level::new(layout.cells(banded as u32), 0, overview));

        for band in 0..this.bands() {
            let (rows, wide) = (this.rows(band, 0), this.rows(band, HALO));
            let (heights, width) = (read(wide.clone())?, size.x as usize);
            this.hold_filled(wide.start, &heights);
            this.measure(Rows {
                first: rows.start,
                width,
                heights: &heights[(rows.start - wide.start) as usize * width..]
                    [..rows.len() * width],
            });
        }
        this.errors.iter_mut().for_each(BlockErrors::finish);
        (1..=layout.top()).for_each(|level| this.classify_by_children(level));
        Ok(this)
    }

    pub fn layout(&self) -> Layout {
        self.layout
    }

    fn banded(&self) -> usize {
        BANDED_LEVELS.min(self.layout.top()) as usize
    }

    pub fn bands(&self) -> u32 {
        self.layout.last().y.div_ceil(self.band_cells)
    }

    fn rows(&self, band: u32, halo: u32) -> Range<u32> {
        (band * self.band_cells).saturating_sub(halo)
            ..((band + 1) * self.band_cells + halo).min(self.layout.last().y) + 1
    }

    fn snap(&self) -> impl Fn(f32) -> f32 + Copy + use<> {
        let quantisation = self.quantisation;
        move |height| {
            quantisation
                .filter(|_| !height.is_nan())
                .map_or(height, |quantisation| {
                    quantisation.metres(quantisation.units(height))
                })
        }
    }

    /// Makes the banded levels from some rows, and returns what those give of the next level.
    fn hold(&mut self, first_row: u32, heights: &[f32]) -> Level {
        let banded = self.banded();
        self.levels[..banded].fill_with(Level::default);
        let mut level = Level::new(
            self.layout.last(),
            first_row,
            heights.iter().copied().map(self.snap()).collect(),
        );
        for index in 0..banded {
            let coarser = level.coarsen(self.snap());
            self.levels[index] = std::mem::replace(&mut level, coarser);
        }
        level
    }

    fn hold_filled(&mut self, first_row: u32, heights: &[f32]) {
        self.hold(first_row, heights);
        self.fill(0..self.banded());
    }

    fn fill(&mut self, levels: Range<usize>) {
        for level in levels.rev() {
            let (finer, coarser) = self.levels.split_at_mut(level + 1);
            finer[level].fill_from(&coarser[0]);
        }
    }

    fn complete_overview(&mut self, finest: Level) {
        let (banded, top, snap) = (self.banded(), self.layout.top() as usize, self.snap());
        self.levels[banded] = finest;
        (banded..top).for_each(|finer| self.levels[finer + 1] = self.levels[finer].coarsen(snap));
        let root = &mut self.levels[top].heights;
        let filler = snap(mean(root.iter().copied()));
        root.iter_mut()
            .filter(|height| height.is_nan())
            .for_each(|height| *height = filler);
        self.fill(banded..top);
    }

    /// Takes a band's errors, and notes whether all, some or none of the samples under its finest tiles have data.
    fn measure(&mut self, rows: Rows) {
        let (layout, banded) = (self.layout, self.banded());
        let (grid, overview) = (&self.levels[0], &self.levels[banded]);
        let vertex_height = |sample: UVec2| match rows.range().contains(&sample.y) {
            true => grid.heights[grid.index(sample)],
            false => {
                overview.heights[overview.index((sample + ((1 << banded) - 1)) >> banded as u32)]
            }
        };
        self.errors
            .iter_mut()
            .for_each(|errors| errors.measure(rows, vertex_height));
        for y in rows.first / TILE_CELLS..=(rows.range().end - 2) / TILE_CELLS {
            for key in (0..layout.tiles(0).x).map(|x| TileKey {
                level: 0,
                position: UVec2::new(x, y),
            }) {
                let cells = layout.tile_cells(key);
                let has = |value| {
                    (0..=cells.y).any(|y| {
                        grid.near_data[grid.index(key.origin() + UVec2::Y * y)..]
                            [..=cells.x as usize]
                            .contains(&value)
                    })
                };
                self.contents[0].push(Child::with(has(true), has(false)));
            }
        }
    }

    fn classify_by_children(&mut self, level: u32) {
        let content = |position| {
            let children = || {
                (0..4)
                    .map(move |quadrant| TileKey { level, position }.child(quadrant))
                    .filter(|&child| self.layout.contains(child))
            };
            Child::with(
                children().any(|child| self.content(child) != Child::Absent),
                children().any(|child| self.content(child) != Child::Solid),
            )
        };
        self.contents.push(
            points_within(self.layout.tiles(level) - 1)
                .map(content)
                .collect(),
        );
    }

    fn content(&self, key: TileKey) -> Child {
        let index = key.position.y * self.layout.tiles(key.level).x + key.position.x;
        if self.layout.contains(key) {
            self.contents[key.level as usize][index as usize]
        } else {
            Child::Absent
        }
    }

    /// Every tile with data, parents before their children.
    pub fn keys(&self) -> Vec<TileKey> {
        let on_level = |level| {
            points_within(self.layout.tiles(level) - 1)
                .map(move |position| TileKey { level, position })
        };
        (0..=self.layout.top())
            .rev()
            .flat_map(on_level)
            .filter(|&key| self.content(key) != Child::Absent)
            .collect()
    }

    /// Holds another band, and returns the tiles with data that start in it.
    pub fn load<'a, E>(
        &mut self,
        band: u32,
        read: &mut impl FnMut(Range<u32>) -> Result<Cow<'a, [f32]>, E>,
    ) -> Result<Vec<TileKey>, E> {
        let wide = self.rows(band, HALO);
        if self.bands() > 1 {
            self.hold_filled(wide.start, &read(wide)?);
        }
        Ok(self
            .keys()
            .into_iter()
            .filter(|key| (key.origin().y << key.level) / self.band_cells == band)
            .collect())
    }

    pub fn tile(&self, key: TileKey) -> Tile {
        let mut tile = Tile::blank(key, self.layout.tile_cells(key));
        let (level, width) = (&self.levels[key.level as usize], tile.cells.x as usize + 1);
        for row in (0..=tile.cells.y).map(|y| UVec2::new(0, y)) {
            let (from, to) = (level.index(key.origin() + row), point_index(row));
            tile.heights[to..][..width].copy_from_slice(&level.heights[from..][..width]);
            tile.near_data[to..][..width].copy_from_slice(&level.near_data[from..][..width]);
        }
        for (errors, block) in tile
            .errors
            .iter_mut()
            .zip(points_within(UVec2::splat(BLOCKS_PER_SIDE - 1)))
        {
            *errors = self.errors.each_ref().map(|errors| {
                errors.grids[key.level as usize].get(key.position * BLOCKS_PER_SIDE + block)
            });
        }
        if key.level > 0 {
            tile.children = std::array::from_fn(|quadrant| self.content(key.child(quadrant)));
        }
        tile
    }
}
