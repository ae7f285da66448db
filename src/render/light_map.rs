//! Light that depends on distant ground: cast shadows, and how deep a place lies in its surroundings.
//!
//! Both are kept as heights on a coarse lattice. The shader compares the ground's own height with them, so a
//! shadow's edge follows detail much finer than the map.

use glam::{DVec3, UVec2};

use super::gpu::to_half;
use crate::hierarchy::{Layout, points_within};
use crate::stream::TileCache;

const MOST_CELLS: u32 = 640;

/// What the map depends on, besides the heights.
#[derive(Clone, Copy, PartialEq)]
pub struct Lighting {
    pub sun: DVec3,
    pub exaggeration: f64,
    pub range: [f32; 2],
}

/// The pyramid level that the map is made from.
pub fn level(layout: Layout) -> u32 {
    layout
        .last()
        .max_element()
        .div_ceil(MOST_CELLS)
        .next_power_of_two()
        .ilog2()
}

pub fn size(layout: Layout) -> UVec2 {
    layout.cells(level(layout)) + 1
}

/// In metres.
pub fn cell(cache: &TileCache) -> f64 {
    cache.spacing().max_element() * f64::from(1 << level(cache.layout()))
}

/// The scale and offset from samples to texture coordinates.
pub fn placement(layout: Layout) -> [f32; 4] {
    let texel = size(layout).as_vec2().recip();
    let scale = texel / (1 << level(layout)) as f32;
    [scale.x, scale.y, texel.x / 2.0, texel.y / 2.0]
}

impl Lighting {
    /// How far a ray from the sun falls over one metre, in the terrain's metres.
    fn fall(&self) -> f64 {
        self.sun.z / self.sun.truncate().length() / self.exaggeration
    }

    /// Half the height over which a shadow's edge fades.
    pub fn penumbra(&self, cache: &TileCache) -> f32 {
        (0.55 * cell(cache) * self.fall()) as f32
    }

    /// The shadow's height and the surroundings' at each point, from the middle of the range and in units of it.
    pub fn texels(&self, cache: &TileCache) -> Vec<[u16; 2]> {
        let (layout, level) = (cache.layout(), level(cache.layout()));
        let size = size(layout);
        let height = |point| cache.height(layout.sample(level, point).as_dvec2());
        let heights: Vec<f32> = points_within(size - 1).map(height).collect();
        let shadows = self.shadows(&heights, size, cache.spacing() * f64::from(1 << level));
        let surroundings = blur(heights, size);
        let (middle, span) = (
            self.range[0].midpoint(self.range[1]),
            (self.range[1] - self.range[0]).max(1e-3),
        );
        let pack = |height: f32| to_half((height - middle) / span, 6e4);
        shadows
            .into_iter()
            .zip(surroundings)
            .map(|(shadow, mean)| [pack(shadow), pack(mean)])
            .collect()
    }

    /// Sweeps away from the sun, line by line, carrying the highest ray that ground has cut off.
    fn shadows(&self, heights: &[f32], size: UVec2, spacing: glam::DVec2) -> Vec<f32> {
        let sunward = self.sun.truncate() / spacing;
        let major = sunward.abs().max_position();
        let step = sunward / sunward[major].abs();
        let (fall, drift) = (
            ((step * spacing).length() * self.fall()) as f32,
            step[1 - major] as f32,
        );
        let (lines, length) = (size[major] as usize, size[1 - major] as usize);
        let index = |line: usize, along: usize| {
            let line = if step[major] > 0.0 {
                lines - 1 - line
            } else {
                line
            };
            if major == 0 {
                along * lines + line
            } else {
                line * length + along
            }
        };
        let mut shadows = vec![0.0; heights.len()];
        for line in 0..lines {
            for along in 0..length {
                let source = (along as f32 + drift).clamp(0.0, (length - 1) as f32);
                let top = |along: usize| {
                    let at = index(line.saturating_sub(1), along.min(length - 1));
                    // The map cannot tell a slope's own shade from detail, so the nearest ground casts less.
                    if line == 0 {
                        heights[at] - fall
                    } else {
                        (heights[at] - 0.5 * fall).max(shadows[at])
                    }
                };
                let (a, b) = (top(source as usize), top(source as usize + 1));
                shadows[index(line, along)] = a + (b - a) * source.fract() - fall;
            }
        }
        shadows
    }
}

/// Smooths over about four cells each way, with a running average there and back along each axis.
fn blur(mut values: Vec<f32>, size: UVec2) -> Vec<f32> {
    let (width, count) = (size.x as usize, values.len());
    let mut pull = |to: usize, from: usize| values[to] += (values[from] - values[to]) * 0.75;
    for row in (0..count).step_by(width) {
        (row + 1..row + width).for_each(|at| pull(at, at - 1));
        (row..row + width - 1).rev().for_each(|at| pull(at, at + 1));
    }
    (width..count).for_each(|at| pull(at, at - width));
    (0..count - width).rev().for_each(|at| pull(at, at + width));
    values
}
