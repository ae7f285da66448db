//! The light map, which holds what depends on distant ground, at the points of one coarse level.
//!
//! Shadows and the depth of valleys are kept as heights. The shader compares the ground's own
//! height with them, so a shadow's edge follows detail much finer than the map.

use glam::{UVec2, Vec2, Vec4};

use super::{Lighting, open_sea, sweep};
use crate::hierarchy::{Layout, TILE_POINTS, TileKey, points_within};
use crate::stream::half::to_half;
use crate::stream::relief::HeightScale;
use crate::stream::{Manifest, TileCache};

/// As half floats. `Surroundings` in `shaders/atlas.wgsl` gives their meanings.
pub type MapTexel = [u16; 4];

/// The most cells along a side of the map.
const MAX_CELLS: u32 = 640;

/// Just under the largest half float.
const LARGEST_TEXEL: f32 = 6e4;

/// The level that the map is made from: the finest that has no more than [`MAX_CELLS`] a side.
pub fn level(layout: Layout) -> u32 {
    let least_stride = layout.last().max_element().div_ceil(MAX_CELLS);
    least_stride.next_power_of_two().ilog2()
}

/// The map's width and height. It has a texel for each point of its level.
pub fn size(layout: Layout) -> UVec2 {
    layout.cells(level(layout)) + 1
}

/// The longer side of the map's cells.
pub fn cell_metres(cache: &TileCache) -> f64 {
    cache.spacing().max_element() * f64::from(1 << level(cache.layout()))
}

/// The width and height of a sample in texture coordinates.
pub fn uv_scale(layout: Layout) -> Vec2 {
    size(layout).as_vec2().recip() / (1 << level(layout)) as f32
}

/// The texture coordinates of the south-west sample, which is the middle of the first texel.
pub fn uv_offset(layout: Layout) -> Vec2 {
    size(layout).as_vec2().recip() / 2.0
}

/// Half the height over which a shadow's edge fades, in metres.
pub fn penumbra(cache: &TileCache, lighting: Lighting) -> f32 {
    (0.55 * cell_metres(cache) * lighting.fall_per_metre()) as f32
}

/// A texel for each point, row by row. `has_sea_floor` is whether the heights go on under a sea.
pub fn texels(
    cache: &TileCache,
    manifest: &Manifest,
    lighting: Lighting,
    has_sea_floor: bool,
) -> Vec<MapTexel> {
    let layout = cache.layout();
    let level = level(layout);
    let size = size(layout);
    let spacing = cache.spacing() * f64::from(1 << level);

    let heights = heights_of_level(cache, level);
    let shadows = sweep::shadow_heights(&heights, size, lighting.step(spacing));
    let sea = open_sea::mask(&heights, size, has_sea_floor);

    let scale = HeightScale::new([manifest.min, manifest.max]);
    let mut surroundings = Vec::with_capacity(heights.len());
    for (index, point) in points_within(size - 1).enumerate() {
        let is_ground =
            manifest.nodata_count == 0 || cache.is_ground(layout.sample(level, point).as_dvec2());
        let height = scale.share(heights[index]);
        surroundings.push(Vec4::new(0.0, height, is_ground.into(), sea[index]));
    }
    blur(&mut surroundings, size);

    let texel = |(means, shadow): (Vec4, f32)| {
        let values = means.with_x(scale.share(shadow));
        values.to_array().map(|value| to_half(value, LARGEST_TEXEL))
    };
    surroundings.into_iter().zip(shadows).map(texel).collect()
}

/// The heights of all of a level's points, row by row.
fn heights_of_level(cache: &TileCache, level: u32) -> Vec<f32> {
    let layout = cache.layout();
    let size = layout.cells(level) + 1;
    let mut heights = vec![0.0; size.element_product() as usize];
    for position in points_within(layout.tiles(level) - 1) {
        let key = TileKey { level, position };
        let points = layout.tile_cells(key).as_usizevec2() + 1;
        let start = key.origin().y * size.x + key.origin().x;
        let of_tile = cache.heights_of(key);
        let rows = heights[start as usize..].chunks_mut(size.x as usize);
        for (row, source) in rows
            .zip(of_tile.chunks(TILE_POINTS as usize))
            .take(points.y)
        {
            row[..points.x].copy_from_slice(&source[..points.x]);
        }
    }
    heights
}

/// Smooths over about four cells each way, with a running average there and back along each axis.
fn blur(values: &mut [Vec4], size: UVec2) {
    /// The share of the running average that is carried from one point to the next.
    const CARRIED: f32 = 0.75;

    let width = size.x as usize;
    let count = values.len();

    #[inline(always)]
    fn carry(values: &mut [Vec4], from: usize, to: usize) {
        values[to] += (values[from] - values[to]) * CARRIED;
    }

    // Go east and then west along each row.
    for row_start in (0..count).step_by(width) {
        let row_end = row_start + width;
        for index in row_start + 1..row_end {
            carry(values, index - 1, index);
        }
        for index in (row_start..row_end - 1).rev() {
            carry(values, index + 1, index);
        }
    }

    // Go north and then south along all columns at once, which reads memory in order.
    for index in width..count {
        carry(values, index - width, index);
    }
    for index in (0..count - width).rev() {
        carry(values, index + width, index);
    }
}
