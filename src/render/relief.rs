//! A tile's relief: the slopes and hollows that the fragment shader lights the ground by.
//!
//! Each point's relief comes from central differences with its four neighbours. On a tile's edge
//! one of those belongs to the next tile, so the heights are first padded with a ring of the
//! neighbouring tiles' points. Both tiles on an edge then agree there.
//!
//! ```text
//!       n n n n          . the tile's own points
//!     w . . . . e
//!     w . . . . e        Point (x, y) is at `rows[y + 1][x + 1]`.
//!     w . . . . e        The ring's corners are not needed.
//!       s s s s
//! ```

use glam::{IVec2, UVec2};

use super::texture::to_half;
use crate::hierarchy::{TILE_CELLS, TILE_POINTS, Tile, TileKey, point_index};
use crate::stream::TileCache;

/// Slopes and bends are clamped to this, so that they fit in half floats.
const STEEPEST: f32 = 1e3;

/// A row of a tile's heights, with one point more at each end. NaN stands for no data.
type PaddedRow = [f32; TILE_POINTS as usize + 2];

/// For each point, as half floats: the slope east, the slope north, the bend, and whether the cell
/// to its north-east is ground. `Relief` in `shaders/atlas.wgsl` gives their meanings.
pub fn texels(cache: &TileCache, tile: &Tile) -> Vec<[u16; 4]> {
    let cells = tile.cells.as_usizevec2();
    let sizes_x = cell_sizes(cache, tile.key, 0);
    let sizes_y = cell_sizes(cache, tile.key, 1);
    let rows = padded_rows(cache, tile);

    // This runs for every point of every tile that changes, so all that it calls is inlined.
    let mut texels = vec![[0; 4]; tile.heights.len()];
    for (y, [south, row, north]) in rows.array_windows().enumerate() {
        let row_start = point_index(UVec2::new(0, y as u32));
        for x in 0..cells.x + 1 {
            let height = tile.heights[row_start + x];
            let west_to_east = [row[x], height, row[x + 2]];
            let south_to_north = [south[x + 1], height, north[x + 1]];
            let eastward = differentiate(west_to_east, [sizes_x[x], sizes_x[x + 1]]);
            let northward = differentiate(south_to_north, [sizes_y[y], sizes_y[y + 1]]);

            // The sum is NaN if any corner has no data.
            let corner_sum = row[x + 1] + row[x + 2] + north[x + 1] + north[x + 2];
            let is_ground = x < cells.x && y < cells.y && !corner_sum.is_nan();

            texels[row_start + x] = [
                to_half(eastward.slope, STEEPEST),
                to_half(northward.slope, STEEPEST),
                to_half(eastward.bend + northward.bend, STEEPEST),
                if is_ground { to_half(1.0, 1.0) } else { 0 },
            ];
        }
    }
    texels
}

/// The metres along `axis` of the cell that ends at each of a tile's points, and of one cell more.
/// They are all alike but for the grid's last, which is usually narrower.
fn cell_sizes(cache: &TileCache, key: TileKey, axis: usize) -> Vec<f32> {
    let layout = cache.layout();
    let sample = |point: u32| f64::from(layout.sample(key.level, key.origin() + point)[axis]);
    (0..=TILE_POINTS)
        .map(|point| {
            let samples = if point == 0 {
                f64::from(1 << key.level)
            } else {
                sample(point) - sample(point - 1)
            };
            // Past the grid's edge a cell has no size, and could not be divided by.
            (samples.max(1.0) * cache.spacing()[axis]) as f32
        })
        .collect()
}

/// A tile's heights inside a ring of its neighbours'.
fn padded_rows(cache: &TileCache, tile: &Tile) -> Vec<PaddedRow> {
    let point_rows = tile.cells.y as usize + 1;
    let mut rows: Vec<PaddedRow> = vec![[f32::NAN; _]; point_rows + 2];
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
        pad_side(&mut rows, cache, tile, side);
    }
    rows
}

/// Fills one side of the ring from the neighbouring tile there, if the cache holds it.
fn pad_side(rows: &mut [PaddedRow], cache: &TileCache, tile: &Tile, side: IVec2) {
    let Some(position) = tile.key.position.checked_add_signed(side) else {
        return;
    };
    let level = tile.key.level;
    let Some(neighbour) = cache.get(TileKey { level, position }) else {
        return;
    };

    // Walk along the side, one point outside the tile.
    let cells = tile.cells.as_ivec2();
    let start = side.max(IVec2::ZERO) * cells + side;
    let direction = side.perp().abs();
    for step in 0..=direction.dot(cells) {
        let point = start + direction * step;
        let in_neighbour = point_index((point - side * TILE_CELLS as i32).as_uvec2());
        // A tile that has not arrived has fictitious heights, and no holes yet.
        if !neighbour.arrived || neighbour.tile.near_data[in_neighbour] {
            let padded = point + 1;
            rows[padded.y as usize][padded.x as usize] = neighbour.tile.heights[in_neighbour];
        }
    }
}

/// How the ground changes along one axis.
struct Differences {
    /// The rise over a metre.
    slope: f32,
    /// Half the change of slope from one cell to the next. It is positive in a hollow.
    bend: f32,
}

/// The differences at the middle one of three heights, given the metres between them. They are
/// one-sided where a neighbour has no data.
#[inline(always)]
fn differentiate(heights: [f32; 3], gaps: [f32; 2]) -> Differences {
    let [before, here, after] = heights;
    let [gap_before, gap_after] = gaps;
    let straight = |slope| Differences { slope, bend: 0.0 };
    match (before.is_nan(), after.is_nan()) {
        (false, false) => Differences {
            slope: (after - before) / (gap_before + gap_after),
            bend: (before + after - 2.0 * here) / (gap_before + gap_after),
        },
        (false, true) => straight((here - before) / gap_before),
        (true, false) => straight((after - here) / gap_after),
        (true, true) => straight(0.0),
    }
}
