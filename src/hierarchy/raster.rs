//! The distance between a triangle and the samples under it.

use std::ops::Range;

use glam::{I64Vec2, UVec2};

/// Some whole rows of a grid's samples.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub first: u32,
    pub width: usize,
    pub heights: &'a [f32],
}

impl Rows<'_> {
    pub fn range(&self) -> Range<u32> {
        self.first..self.first + (self.heights.len() / self.width) as u32
    }
}

/// Calls `visit(y, first, last)` for each of `rows` with samples inside or on an anticlockwise triangle.
fn for_each_row(corners: [UVec2; 3], rows: Range<u32>, mut visit: impl FnMut(u32, u32, u32)) {
    let [a, b, c] = corners.map(|corner| corner.as_i64vec2());
    let (low, high) = (a.min(b).min(c), a.max(b).max(c));
    for y in low.y.max(rows.start.into())..(high.y + 1).min(rows.end.into()) {
        let (mut first, mut last) = (low.x, high.x);
        for (from, to) in [(a, b), (b, c), (c, a)] {
            // The inside is to the left: run.x (y - from.y) >= run.y (x - from.x).
            let run: I64Vec2 = to - from;
            let reach = run.x * (y - from.y);
            if run.y > 0 {
                last = last.min(from.x + reach.div_euclid(run.y));
            } else if run.y < 0 {
                first = first.max(from.x - reach.div_euclid(-run.y));
            }
        }
        if first <= last {
            visit(y as u32, first as u32, last as u32);
        }
    }
}

/// The largest vertical distance in metres from an anticlockwise triangle to a sample with data inside or on it.
pub fn triangle_error(rows: Rows, corners: [UVec2; 3], heights: [f32; 3]) -> f32 {
    let [a, b, c] =
        [0, 1, 2].map(|corner| corners[corner].as_dvec2().extend(heights[corner].into()));
    let normal = (b - a).cross(c - a);
    if normal.z == 0.0 {
        return 0.0;
    }
    let slope = -normal.truncate() / normal.z;
    let mut worst = 0.0f64;
    for_each_row(corners, rows.range(), |y, first, last| {
        let mut plane = a.z + slope.dot(UVec2::new(first, y).as_dvec2() - a.truncate());
        for &height in
            &rows.heights[(y - rows.first) as usize * rows.width..][first as usize..=last as usize]
        {
            // Nodata compares false, and so is passed over.
            let distance = (f64::from(height) - plane).abs();
            worst = if distance > worst { distance } else { worst };
            plane += slope.x;
        }
    });
    // Rounding in the plane must not make an exact fit look inexact.
    if worst < 1e-7 { 0.0 } else { worst as f32 }
}
