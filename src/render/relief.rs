//! A tile's slopes and hollows: what the fragment shader lights the ground by.

use glam::{IVec2, UVec2};

use super::gpu::to_half;
use crate::hierarchy::{TILE_CELLS, TILE_POINTS, Tile, TileKey, point_index};
use crate::stream::TileCache;

const STEEPEST: f32 = 1e3;

/// A row of a tile, with one point more at each end.
type Row = [f32; TILE_POINTS as usize + 2];

/// A tile's heights inside a ring of its neighbours', so that both tiles on an edge agree there. NaN is no data.
fn with_ring(cache: &TileCache, tile: &Tile) -> Vec<Row> {
    let mut rows: Vec<Row> = vec![[f32::NAN; _]; tile.cells.y as usize + 3];
    for (row, indices) in rows[1..].iter_mut().zip(tile.rows()) {
        for (height, index) in row[1..].iter_mut().zip(indices) {
            *height = if tile.near_data[index] {
                tile.heights[index]
            } else {
                f32::NAN
            };
        }
    }
    for side in [IVec2::NEG_X, IVec2::X, IVec2::NEG_Y, IVec2::Y] {
        let key = tile
            .key
            .position
            .checked_add_signed(side)
            .map(|position| TileKey {
                position,
                ..tile.key
            });
        let Some(other) = key.and_then(|key| cache.get(key)) else {
            continue;
        };
        let (start, along) = (
            side.max(IVec2::ZERO) * tile.cells.as_ivec2() + side,
            side.perp().abs(),
        );
        for step in 0..=along.dot(tile.cells.as_ivec2()) {
            let point = start + along * step;
            let index = point_index((point - side * TILE_CELLS as i32).as_uvec2());
            if !other.arrived || other.tile.near_data[index] {
                rows[(point.y + 1) as usize][(point.x + 1) as usize] = other.tile.heights[index];
            }
        }
    }
    rows
}

/// The slope and the bend at the middle one of three heights, which are `widths` apart.
#[inline(always)]
fn slope_and_bend([a, height, b]: [f32; 3], [before, after]: [f32; 2]) -> (f32, f32) {
    match (a.is_nan(), b.is_nan()) {
        (false, false) => (
            (b - a) / (before + after),
            (a + b - 2.0 * height) / (before + after),
        ),
        (false, true) => ((height - a) / before, 0.0),
        (true, false) => ((b - height) / after, 0.0),
        (true, true) => (0.0, 0.0),
    }
}

/// For each point: the slope east and north, the hollowness, and whether the cell to its north-east is ground.
pub fn texels(cache: &TileCache, tile: &Tile) -> Vec<[u16; 4]> {
    let (layout, key, cells) = (cache.layout(), tile.key, tile.cells.as_usizevec2());
    // The width of the cell that ends at each point. The last is narrower on most grids.
    let [across, up]: [Vec<f32>; 2] = std::array::from_fn(|axis| {
        let sample = |along: u32| f64::from(layout.sample(key.level, key.origin() + along)[axis]);
        let width = |along: u32| {
            if along == 0 {
                f64::from(1 << key.level)
            } else {
                sample(along) - sample(along - 1)
            }
        };
        (0..=TILE_POINTS)
            .map(|along| (width(along).max(1.0) * cache.spacing()[axis]) as f32)
            .collect()
    });
    let (rows, mut texels) = (with_ring(cache, tile), vec![[0; 4]; tile.heights.len()]);
    for (y, [south, row, north]) in rows.array_windows().enumerate() {
        let start = point_index(UVec2::new(0, y as u32));
        for x in 0..cells.x + 1 {
            let height = tile.heights[start + x];
            let (eastward, bend_x) =
                slope_and_bend([row[x], height, row[x + 2]], [across[x], across[x + 1]]);
            let (northward, bend_y) =
                slope_and_bend([south[x + 1], height, north[x + 1]], [up[y], up[y + 1]]);
            let corners = row[x + 1] + row[x + 2] + north[x + 1] + north[x + 2];
            let is_ground = x < cells.x && y < cells.y && !corners.is_nan();
            let ground = if is_ground { to_half(1.0, 1.0) } else { 0 };
            texels[start + x] = [
                to_half(eastward, STEEPEST),
                to_half(northward, STEEPEST),
                to_half(bend_x + bend_y, STEEPEST),
                ground,
            ];
        }
    }
    texels
}
