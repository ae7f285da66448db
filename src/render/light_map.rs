//! The light map, which holds the light that depends on distant ground: cast shadows, and how deep
//! a place lies in its surroundings.
//!
//! Both are kept as heights, at the points of one coarse level. The shader compares the ground's
//! own height with them, so a shadow's edge follows detail much finer than the map.
//!
//! ```text
//!   sun  ` .
//!            ` .
//!              /\` .      <- the shadow's height
//!             /  \   ` .
//!            /    \      ` ./\        Ground below the line is in shadow.
//!      _____/      \_______/  \___
//! ```

use glam::{DVec2, DVec3, UVec2, Vec2};

use crate::hierarchy::{Layout, TILE_POINTS, TileKey, points_within};
use crate::stream::TileCache;
use crate::stream::half::to_half;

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

/// What the map depends on, besides the heights.
#[derive(Clone, Copy, PartialEq)]
pub struct Lighting {
    /// The unit vector towards the sun.
    pub sun: DVec3,
    pub exaggeration: f64,
    /// The terrain's lowest and highest heights, in metres.
    pub range: [f32; 2],
}

impl Lighting {
    /// How far a ray from the sun falls over a metre of ground, in the terrain's own metres.
    fn fall_per_metre(&self) -> f64 {
        self.sun.z / self.sun.truncate().length() / self.exaggeration
    }

    /// Half the height over which a shadow's edge fades, in metres.
    pub fn penumbra(&self, cache: &TileCache) -> f32 {
        (0.55 * cell_metres(cache) * self.fall_per_metre()) as f32
    }

    /// For each point, row by row: the shadow's height, and the mean height of the surroundings.
    pub fn texels(&self, cache: &TileCache) -> Vec<[u16; 2]> {
        let layout = cache.layout();
        let level = level(layout);
        let size = size(layout);
        let spacing = cache.spacing() * f64::from(1 << level);

        let heights = heights_of_level(cache, level);
        let shadows = shadow_heights(&heights, &Sweep::new(self, size, spacing));
        let means = blur(heights, size);

        // Half floats are most precise near zero, so heights are kept from the middle of the range
        // and in units of it.
        let [lowest, highest] = self.range;
        let middle = lowest.midpoint(highest);
        let per_metre = (highest - lowest).max(1e-3).recip();
        let encode = |height: f32| to_half((height - middle) * per_metre, LARGEST_TEXEL);
        shadows
            .into_iter()
            .zip(means)
            .map(|(shadow, mean)| [encode(shadow), encode(mean)])
            .collect()
    }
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

/// The map as lines of points that lie across the sun's rays. They are its columns or its rows,
/// whichever the rays cross more steeply, and line 0 is the nearest to the sun.
struct Sweep {
    line_count: usize,
    points_per_line: usize,
    lines_are_columns: bool,
    /// Whether line 0 is the map's last column or row.
    is_reversed: bool,
    /// How many points further along a ray was when it crossed the line before: from -1 to 1.
    drift: f32,
    /// The metres that a ray falls from one line to the next.
    fall: f32,
}

impl Sweep {
    /// For a map of `size` points that are `spacing` metres apart.
    fn new(lighting: &Lighting, size: UVec2, spacing: DVec2) -> Self {
        let sunward = lighting.sun.truncate() / spacing;
        let major_axis = sunward.abs().max_position();
        let minor_axis = 1 - major_axis;
        // This goes one line towards the sun, in cells.
        let step = sunward / sunward[major_axis].abs();
        Self {
            line_count: size[major_axis] as usize,
            points_per_line: size[minor_axis] as usize,
            lines_are_columns: major_axis == 0,
            is_reversed: step[major_axis] > 0.0,
            drift: step[minor_axis] as f32,
            fall: ((step * spacing).length() * lighting.fall_per_metre()) as f32,
        }
    }

    /// Where a line's point is in the map, which is stored row by row.
    #[inline(always)]
    fn index(&self, line: usize, along: usize) -> usize {
        let line = if self.is_reversed {
            self.line_count - 1 - line
        } else {
            line
        };
        if self.lines_are_columns {
            along * self.line_count + line
        } else {
            line * self.points_per_line + along
        }
    }
}

/// Sweeps away from the sun, line by line, carrying the highest ray that ground has cut off.
fn shadow_heights(heights: &[f32], sweep: &Sweep) -> Vec<f32> {
    // A point's ray crossed the line before between two of its points, and always at this share.
    let first_behind = usize::from(sweep.drift >= 0.0);
    let share = sweep.drift + 1.0 - first_behind as f32;

    // The height of the highest ray that is cut off at each point of the line before, with the
    // first and the last once more. No line comes before line 0, so its shadows go under its
    // ground.
    let count = sweep.points_per_line;
    let mut cut_off = vec![0.0; count + 2];
    for along in 0..count {
        cut_off[along + 1] = heights[sweep.index(0, along)] - sweep.fall;
    }

    let mut shadows = vec![0.0; heights.len()];
    let mut next = cut_off.clone();
    for line in 0..sweep.line_count {
        cut_off[0] = cut_off[1];
        cut_off[count + 1] = cut_off[count];
        let crossings = cut_off[first_behind..].array_windows();
        for (along, (next, &[before, after])) in
            next[1..=count].iter_mut().zip(crossings).enumerate()
        {
            let index = sweep.index(line, along);
            let shadow = before + (after - before) * share - sweep.fall;
            shadows[index] = shadow;

            // The map cannot tell a slope's own shade from finer detail, so the nearest ground
            // casts a lower shadow than it should.
            let own = heights[index] - 0.5 * sweep.fall;
            *next = if own > shadow { own } else { shadow };
        }
        std::mem::swap(&mut cut_off, &mut next);
    }
    shadows
}

/// Smooths over about four cells each way, with a running average there and back along each axis.
fn blur(mut values: Vec<f32>, size: UVec2) -> Vec<f32> {
    /// The share of the running average that is carried from one point to the next.
    const CARRIED: f32 = 0.75;

    let width = size.x as usize;
    let count = values.len();
    let mut carry = |from: usize, to: usize| values[to] += (values[from] - values[to]) * CARRIED;

    // Go east and then west along each row.
    for row_start in (0..count).step_by(width) {
        let row_end = row_start + width;
        for index in row_start + 1..row_end {
            carry(index - 1, index);
        }
        for index in (row_start..row_end - 1).rev() {
            carry(index + 1, index);
        }
    }

    // Go north and then south along all columns at once, which reads memory in order.
    for index in width..count {
        carry(index - width, index);
    }
    for index in (0..count - width).rev() {
        carry(index + width, index);
    }
    values
}
