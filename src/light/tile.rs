//! A tile's own light: the shadows of what is near, and how much of the sky each point sees. It is
//! made at the tile's level, so it is as fine as the detail in view.
//!
//! A point's light depends only on the heights within [`REACH`] cells of it, which are gathered
//! from the eight tiles around. So two tiles agree on their common edge, and no seam shows.

use glam::{DVec2, IVec2, UVec2, Vec4};

use super::lighting::{Lighting, SunStep};
use crate::hierarchy::{TILE_CELLS, TILE_POINTS, TileKey, point_index, points_within};
use crate::stream::{CachedTile, TileCache};

pub const REACH: usize = 32;
/// The side of a tile with its surroundings. It has room to spare for the last group of four.
const SIDE: usize = TILE_POINTS as usize + 2 * REACH + 3;
/// How many heights [`gather`] adds.
pub const GATHERED: usize = SIDE * SIDE;
/// The height where there is no tile. It is too low to hide anything.
const NOTHING: f32 = -1e15;

/// A point's horizon is sought at these distances, in cells, both ways along each of four axes.
const HORIZON_DISTANCES: [i32; 4] = [1, 3, 9, 27];
const AXES: [IVec2; 4] = [IVec2::X, IVec2::Y, IVec2::ONE, IVec2::new(-1, 1)];

/// Ground that is sampled further apart than this looks flatter than it is, so its shading is
/// strengthened. `shaders/ground.wgsl` does the same to slopes.
pub const WIDEST_TRUE_CELL: f64 = 250.0;

/// Each runs from 0 to 255, and is neutral at 128: the height above the shadow's edge, and the
/// openness to the sky. `light_at` in `shaders/atlas.wgsl` reads them.
pub type LightTexel = [u8; 2];

/// A tile and those around it that the cache has, each with its offset in tiles.
fn neighbourhood(key: TileKey, cache: &TileCache) -> impl Iterator<Item = (IVec2, &CachedTile)> {
    points_within(UVec2::splat(2)).filter_map(move |step| {
        let offset = step.as_ivec2() - 1;
        let position = key.position.checked_add_signed(offset)?;
        Some((offset, cache.get(TileKey { position, ..key })?))
    })
}

/// A number that changes whenever [`gather`] might give other heights.
pub fn revision(key: TileKey, cache: &TileCache) -> u64 {
    neighbourhood(key, cache)
        .map(|(_, cached)| cached.changed)
        .sum()
}

/// Adds the heights of a tile and its surroundings to a list, row by row.
pub fn gather(key: TileKey, cache: &TileCache, heights: &mut Vec<f32>) {
    let start = heights.len();
    heights.resize(start + GATHERED, NOTHING);
    for (offset, cached) in neighbourhood(key, cache) {
        // Where the neighbour's first point would go, and its points that fit.
        let corner = offset * TILE_CELLS as i32 + REACH as i32;
        let first = (-corner).max(IVec2::ZERO);
        let last = (SIDE as i32 - 1 - corner).min(cached.tile.cells.as_ivec2());
        let width = (last.x - first.x + 1) as usize;
        for y in first.y..last.y + 1 {
            let point = IVec2::new(first.x, y);
            let row = &cached.tile.heights[point_index(point.as_uvec2())..][..width];
            heights[start + index_of(corner + point) as usize..][..width].copy_from_slice(row);
        }
    }
}

/// Where a point is among the gathered heights, or how far an offset moves there.
#[inline(always)]
fn index_of(point: IVec2) -> isize {
    point.y as isize * SIDE as isize + point.x as isize
}

#[inline(always)]
fn four_at(heights: &[f32], index: isize) -> Vec4 {
    Vec4::from_slice(&heights[index as usize..][..4])
}

/// A texel for each point of a tile, from what [`gather`] gave. Its points are `spacing` metres
/// apart.
pub fn texels(heights: &[f32], spacing: DVec2, lighting: Lighting) -> Vec<LightTexel> {
    let step = lighting.step(spacing);
    let shadows = shadow_heights(heights, step);
    let gain = lighting.exaggeration * (spacing.max_element() / WIDEST_TRUE_CELL).max(1.0).sqrt();
    let slope_per_metre = AXES.map(|axis| (gain / (axis.as_dvec2() * spacing).length()) as f32);

    let mut texels = Vec::with_capacity(TILE_POINTS.pow(2) as usize + 3);
    for y in 0..TILE_POINTS as i32 {
        let row_start = index_of(IVec2::new(0, y) + REACH as i32);
        let row_end = texels.len() + TILE_POINTS as usize;
        for group in 0..TILE_POINTS.div_ceil(4) as isize {
            let index = row_start + 4 * group;
            // Level ground is one step's fall above the shadow of the next point.
            let clearance = (four_at(heights, index) - four_at(&shadows, index)) / step.fall;
            let sunlit = to_bytes(clearance / 4.0);
            let open = to_bytes(-occlusion(heights, index, &slope_per_metre));
            for lane in 0..4 {
                texels.push([sunlit[lane], open[lane]]);
            }
        }
        texels.truncate(row_end);
    }
    texels
}

/// From -0.5 to 0.5, and clamped to that.
#[inline(always)]
fn to_bytes(values: Vec4) -> [u8; 4] {
    (values * 255.0 + 128.0).to_array().map(|value| value as u8)
}

/// For each point, the highest ray that is cut off within [`REACH`] steps towards the sun. Each
/// pass joins two such reaches end to end, and so doubles the reach.
fn shadow_heights(heights: &[f32], step: SunStep) -> Vec<f32> {
    let mut shadows = vec![NOTHING; GATHERED];
    raise_shadows(&mut shadows, heights, step, 1);
    let mut reach = 1;
    while reach < REACH {
        let shorter = shadows.clone();
        raise_shadows(&mut shadows, &shorter, step, reach);
        reach *= 2;
    }
    shadows
}

/// Raises `shadows` to the rays that graze `casters` so many steps towards the sun. A ray that
/// leaves the gathered square at a side comes back in at the other, but only beyond the reach.
fn raise_shadows(shadows: &mut [f32], casters: &[f32], step: SunStep, steps: usize) {
    // The ray passes between two points, which are neighbours along the minor axis.
    let offset = step.cells * steps as f64;
    let before = index_of(offset.floor().as_ivec2());
    let after = index_of(offset.ceil().as_ivec2());
    let share = (offset - offset.floor()).max_element() as f32;
    let fall = step.fall * steps as f32;

    let mut index = (-before).max(0);
    let end = GATHERED as isize - after.max(0);
    while index + 4 <= end {
        let caster = four_at(casters, index + before) * (1.0 - share)
            + four_at(casters, index + after) * share;
        let raised = four_at(shadows, index).max(caster - fall);
        raised.write_to_slice(&mut shadows[index as usize..][..4]);
        index += 4;
    }
}

/// How far the horizon stands above four points: 0 on any plane, towards 1 in a pit, and negative
/// on a ridge. Opposite horizons are added, so that a mere slope cancels.
#[inline(always)]
fn occlusion(heights: &[f32], index: isize, slope_per_metre: &[f32; 4]) -> Vec4 {
    let own = four_at(heights, index);
    let mut sum = Vec4::ZERO;
    for axis in 0..AXES.len() {
        let stride = index_of(AXES[axis]);
        let mut ahead = Vec4::splat(NOTHING);
        let mut behind = ahead;
        for distance in HORIZON_DISTANCES {
            let offset = stride * distance as isize;
            let scale = slope_per_metre[axis] / distance as f32;
            ahead = ahead.max((four_at(heights, index + offset) - own) * scale);
            behind = behind.max((four_at(heights, index - offset) - own) * scale);
        }
        // This stands in for the sine of the horizon's angle. The grid's edge is no ridge.
        let angles = ahead / (1.0 + ahead.abs()) + behind / (1.0 + behind.abs());
        let is_inside = ahead.min(behind).cmpgt(Vec4::splat(-1e4));
        sum += Vec4::select(is_inside, angles, Vec4::ZERO);
    }
    sum / (2 * AXES.len()) as f32
}
