//! A tile's relief: the slopes and hollows that the fragment shader lights the ground by.
//!
//! Each point's relief comes from central differences with its four neighbours. On a tile's edge
//! one of those belongs to the next tile. So the worker makes the relief of a tile by itself, and
//! only the edges are made again from the cache, whenever a neighbour comes. Both tiles on an edge
//! then agree there.

use glam::{DVec2, IVec2, UVec2};

use super::cache::{TileCache, neighbour_of};
use super::half::to_half;
use crate::hierarchy::{
    Layout, TILE_CELLS, TILE_POINTS, Tile, TileKey, point_index, points_within,
};

/// Slopes and bends are clamped to this, so that they fit in half floats.
const STEEPEST: f32 = 1e3;

/// The least half float that is normal. A GPU may read any smaller one as zero.
const LEAST_NORMAL_HALF: u16 = 0x0400;
const HALF_SIGN: u16 = 0x8000;

/// As half floats: the slope east, the slope north, the bend and the height. The bend's lowest bit
/// says whether the cell to the point's north-east is ground. `Relief` in `shaders/atlas.wgsl`
/// gives their meanings.
pub type Texel = [u16; 4];

/// A row of a tile's heights, with one point more at each end. NaN stands for no data.
type PaddedRow = [f32; TILE_POINTS as usize + 2];

/// A texel for each point of a tile, as if it had no neighbours. `range` is the terrain's lowest
/// and highest heights.
pub fn of_tile(tile: &Tile, layout: Layout, spacing: DVec2, range: [f32; 2]) -> Vec<Texel> {
    let [sizes_x, sizes_y] = [0, 1].map(|axis| cell_sizes(layout, spacing, tile.key, axis));
    let scale = HeightScale::new(range);
    let mut rows: Vec<PaddedRow> = vec![[f32::NAN; _]; tile.cells.y as usize + 3];
    for (row, indices) in rows[1..].iter_mut().zip(tile.rows()) {
        for (height, index) in row[1..].iter_mut().zip(indices) {
            *height = height_near_data(tile, index);
        }
    }

    let mut texels = vec![[0; 4]; tile.heights.len()];
    for (y, [south, row, north]) in rows.array_windows().enumerate() {
        let row_start = point_index(UVec2::new(0, y as u32));
        for x in 0..tile.cells.x as usize + 1 {
            let height = tile.heights[row_start + x];
            let west_to_east = [row[x], height, row[x + 2]];
            let south_to_north = [south[x + 1], height, north[x + 1]];

            // The sum is NaN if any corner has no data.
            let corner_sum = row[x + 1] + row[x + 2] + north[x + 1] + north[x + 2];
            texels[row_start + x] = texel(
                differentiate(west_to_east, [sizes_x[x], sizes_x[x + 1]]),
                differentiate(south_to_north, [sizes_y[y], sizes_y[y + 1]]),
                scale.share(height),
                !corner_sum.is_nan(),
            );
        }
    }
    texels
}

/// The texels along one edge of a tile.
pub struct Edge {
    /// Its south-west point.
    pub start: UVec2,
    /// Its width and height, of which one is 1.
    pub size: UVec2,
    pub texels: Vec<Texel>,
}

impl Edge {
    /// Puts it in its place among all its tile's texels.
    pub fn copy_into(&self, texels: &mut [Texel]) {
        for (step, &texel) in points_within(self.size - 1).zip(&self.texels) {
            texels[point_index(self.start + step)] = texel;
        }
    }
}

/// A tile's four edges, made with the neighbours that the cache holds.
pub fn edges(tile: &Tile, cache: &TileCache, range: [f32; 2]) -> [Edge; 4] {
    let [sizes_x, sizes_y] =
        [0, 1].map(|axis| cell_sizes(cache.layout(), cache.spacing(), tile.key, axis));
    let scale = HeightScale::new(range);
    let texel_at = |point: UVec2| {
        let height = tile.heights[point_index(point)];
        let beside = |side| height_beside(tile, point, side, cache);
        let west_to_east = [beside(IVec2::NEG_X), height, beside(IVec2::X)];
        let south_to_north = [beside(IVec2::NEG_Y), height, beside(IVec2::Y)];
        let [x, y] = point.as_usizevec2().to_array();
        texel(
            differentiate(west_to_east, [sizes_x[x], sizes_x[x + 1]]),
            differentiate(south_to_north, [sizes_y[y], sizes_y[y + 1]]),
            scale.share(height),
            point.cmplt(tile.cells).all() && tile.is_ground(point),
        )
    };

    let east = tile.cells * UVec2::X;
    let north = tile.cells * UVec2::Y;
    [
        [UVec2::ZERO, east],
        [north, east],
        [UVec2::ZERO, north],
        [east, north],
    ]
    .map(|[start, length]| Edge {
        start,
        size: length + 1,
        texels: points_within(length)
            .map(|step| texel_at(start + step))
            .collect(),
    })
}

#[inline(always)]
fn height_near_data(tile: &Tile, index: usize) -> f32 {
    if tile.near_data[index] {
        tile.heights[index]
    } else {
        f32::NAN
    }
}

/// The height one step to `side` of a point, which may be in the next tile. NaN stands for none.
#[inline]
fn height_beside(tile: &Tile, point: UVec2, side: IVec2, cache: &TileCache) -> f32 {
    let beside = point.as_ivec2() + side;
    if beside.as_uvec2().cmple(tile.cells).all() {
        return height_near_data(tile, point_index(beside.as_uvec2()));
    }

    let index = || point_index((beside - side * TILE_CELLS as i32).as_uvec2());
    match neighbour_of(tile.key, side).and_then(|key| cache.get(key)) {
        Some(neighbour) if neighbour.arrived => height_near_data(&neighbour.tile, index()),
        // A tile that has not arrived has fictitious heights, and no holes yet.
        Some(placeholder) => placeholder.tile.heights[index()],
        None => f32::NAN,
    }
}

/// How the textures hold a height: as a share of the terrain's range, from an origin. Half floats
/// are most precise around zero, so the origin is sea level if the range has that, and else its
/// middle.
#[derive(Clone, Copy)]
pub struct HeightScale {
    pub origin: f32,
    per_metre: f32,
}

impl HeightScale {
    pub fn new([lowest, highest]: [f32; 2]) -> Self {
        let has_zero = lowest <= 0.0 && highest >= 0.0;
        Self {
            origin: if has_zero {
                0.0
            } else {
                lowest.midpoint(highest)
            },
            per_metre: (highest - lowest).max(1e-3).recip(),
        }
    }

    #[inline(always)]
    pub fn share(self, height: f32) -> f32 {
        (height - self.origin) * self.per_metre
    }
}

#[inline(always)]
fn texel(eastward: Differences, northward: Differences, height: f32, is_ground: bool) -> Texel {
    let bend = to_half(eastward.bend + northward.bend, STEEPEST);
    let magnitude = (bend & !HALF_SIGN).max(LEAST_NORMAL_HALF);
    [
        to_half(eastward.slope, STEEPEST),
        to_half(northward.slope, STEEPEST),
        (bend & HALF_SIGN) | (magnitude & !1) | u16::from(is_ground),
        to_half(height, 1.0),
    ]
}

/// The metres along `axis` of the cell that ends at each of a tile's points, and of one cell more.
/// They are all alike but for the grid's last, which is usually narrower.
fn cell_sizes(layout: Layout, spacing: DVec2, key: TileKey, axis: usize) -> Vec<f32> {
    let sample = |point: u32| f64::from(layout.sample(key.level, key.origin() + point)[axis]);
    (0..=TILE_POINTS)
        .map(|point| {
            let samples = if point == 0 {
                f64::from(1 << key.level)
            } else {
                sample(point) - sample(point - 1)
            };
            // Past the grid's edge a cell has no size, and could not be divided by.
            (samples.max(1.0) * spacing[axis]) as f32
        })
        .collect()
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
