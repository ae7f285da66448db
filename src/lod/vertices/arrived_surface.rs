//! The surface that has arrived, as one flat grid at full resolution.
//!
//! Selecting single vertices reads heights all over the terrain, which is far quicker in one array
//! than through the tile cache. So each tile is copied here as it arrives. Where no finer tile has
//! come yet, the samples between a tile's points are interpolated in its triangles.

use glam::{DVec2, IVec2, UVec2};

use super::TriangleErrors;
use crate::hierarchy::bitree::Bitree;
use crate::hierarchy::block::BLOCK_CELLS;
use crate::hierarchy::{
    BLOCKS_PER_SIDE, CELL_CORNERS, Layout, Tile, anchor, height_in_cell, point_index,
    points_within, rises_eastward,
};
use crate::lod::BlockKey;
use crate::stream::{CachedTile, TileCache};
use crate::terrain::{Terrain, ticks_per_sample};

/// The best height that has arrived for every sample of a terrain.
pub struct ArrivedSurface {
    grid: Terrain,
    bitree: Bitree,
    ticks_per_sample: u32,
    /// The tile cache's revision when it was last copied from.
    revision: u64,
}

impl ArrivedSurface {
    /// A surface of the cache's size, with no heights until the first [`update`](Self::update).
    pub fn new(cache: &TileCache) -> Self {
        let size = cache.layout().last() + 1;

        // The NaNs are written afterwards, so that the grid counts no nodata. Meshes then span its
        // holes, which are cut out later, and a vertex in a hole is fictitious.
        let zeros = vec![0.0; size.element_product() as usize];
        let mut grid =
            Terrain::new(size, cache.spacing(), zeros).expect("the cache is of a terrain");
        for y in 0..size.y {
            grid.row_mut(y).fill(f32::NAN);
        }

        Self {
            grid,
            bitree: Bitree::new(size),
            ticks_per_sample: ticks_per_sample(size - 1) as u32,
            revision: 0,
        }
    }

    /// The heights, which are NaN where there is no ground.
    #[inline]
    pub fn grid(&self) -> &Terrain {
        &self.grid
    }

    #[inline]
    pub fn bitree(&self) -> Bitree {
        self.bitree
    }

    /// The metres from one sample to the next.
    #[inline]
    pub fn spacing(&self) -> DVec2 {
        self.grid.spacing()
    }

    pub fn ticks_per_sample(&self) -> u32 {
        self.ticks_per_sample
    }

    /// The place of a vertex of the bitree, in ticks.
    #[inline]
    pub fn place(&self, vertex: IVec2) -> [i32; 2] {
        let ticks = self.bitree.sample(vertex) * self.ticks_per_sample;
        ticks.as_ivec2().into()
    }

    /// The height of a vertex of the bitree, in metres.
    #[inline]
    pub fn height(&self, vertex: IVec2) -> f64 {
        self.bitree.height(&self.grid, vertex)
    }

    /// Copies in the tiles that have arrived since the last call, and keeps `errors` in step with
    /// them. Returns whether there were any.
    pub fn update(&mut self, cache: &TileCache, errors: &mut TriangleErrors) -> bool {
        let mut new_tiles: Vec<&CachedTile> = cache
            .tiles()
            .map(|(_, cached)| cached)
            .filter(|cached| cached.arrived && cached.revision > self.revision)
            .collect();

        // The coarsest go first, so that finer tiles write over them.
        new_tiles.sort_by_cached_key(|cached| !cached.tile.key.level);
        for cached in &new_tiles {
            self.copy_tile(cache, cached, errors);
        }

        self.revision = cache.revision();
        !new_tiles.is_empty()
    }

    fn copy_tile(&mut self, cache: &TileCache, cached: &CachedTile, errors: &mut TriangleErrors) {
        let layout = cache.layout();
        let tile = &cached.tile;
        let key = tile.key;

        for place in points_within((tile.cells - 1) / BLOCK_CELLS) {
            let block = BlockKey {
                level: key.level,
                position: key.position * BLOCKS_PER_SIDE + place,
            };
            let origin = place * BLOCK_CELLS;
            let cells = (tile.cells - origin).min(UVec2::splat(BLOCK_CELLS));

            // Only the finest block that has arrived speaks for the samples between its points.
            let is_finest = key.level == 0 || cache.arrived(block.children_tile()).is_none();
            if is_finest {
                errors.note_block(block, block.summary(cached));
            }
            if is_finest && key.level > 0 {
                for step in points_within(cells - 1) {
                    self.interpolate_cell(layout, tile, origin + step);
                }
            }
            for step in points_within(cells) {
                self.copy_point(layout, tile, origin + step);
            }
        }

        let low = layout.sample(key.level, key.origin());
        let high = layout.sample(key.level, key.origin() + tile.cells);
        errors.forget(low.as_ivec2(), high.as_ivec2());
    }

    /// Writes the samples under one cell of a tile, from the cell's two triangles.
    #[inline]
    fn interpolate_cell(&mut self, layout: Layout, tile: &Tile, cell: UVec2) {
        let corners = CELL_CORNERS.map(|step| tile.heights[point_index(cell + step)]);
        let low = layout.sample(tile.key.level, tile.key.origin() + cell);
        let high = layout.sample(tile.key.level, tile.key.origin() + cell + 1);
        let cells_per_sample = (high - low).as_dvec2().recip();

        // A hole leaves the samples on its sides to any ground beside it.
        let is_ground = tile.is_ground(cell);
        let inset = if is_ground { 0 } else { 1 };
        let first = low + inset;
        let last = high - inset;

        for y in first.y..=last.y {
            // Zipping with the row saves a bounds check for each sample.
            let row = &mut self.grid.row_mut(y)[first.x as usize..];
            for (x, height) in (first.x..=last.x).zip(row) {
                let within = (UVec2::new(x, y) - low).as_dvec2() * cells_per_sample;
                *height = if is_ground {
                    height_in_cell(corners, within, rises_eastward(cell))
                } else {
                    f32::NAN
                };
            }
        }
    }

    /// Writes the sample under one point of a tile.
    #[inline]
    fn copy_point(&mut self, layout: Layout, tile: &Tile, point: UVec2) {
        let index = point_index(point);
        let sample = layout.sample(tile.key.level, tile.key.origin() + point);

        // A point deep in a hole has no height, unless a coarser level has it too. Then its filler
        // stays, so that the coarser triangles can still span the hole's outline.
        if tile.near_data[index] || tile.key == layout.root() {
            self.grid.row_mut(sample.y)[sample.x as usize] = tile.heights[index];
        } else if anchor(point, tile.cells) != point {
            self.grid.row_mut(sample.y)[sample.x as usize] = f32::NAN;
        }
    }
}
