//! The sample that is furthest from a triangle. The meshers spend most of their time here.

use glam::{DVec2, IVec2, UVec2};

use crate::terrain::Terrain;

/// A sample's vertical distance from a triangle, in metres.
#[derive(Clone, Copy, Debug)]
pub struct Furthest {
    pub sample: UVec2,
    pub error: f64,
}

/// Of the samples inside or on a triangle of either winding, but for its corners, the furthest,
/// if it is further than `floor`.
/// The search ends early, with some sample, once one is further than `enough`.
#[inline]
pub fn furthest(
    terrain: &Terrain,
    corners: [DVec2; 3],
    heights: [f64; 3],
    floor: f64,
    enough: f64,
) -> Option<Furthest> {
    let [a, b, c] = corners;
    let (ab, ac) = (b - a, c - a);
    let slope = (ab.perp() * (heights[2] - heights[0]) - ac.perp() * (heights[1] - heights[0]))
        / ab.perp_dot(ac);
    let (mut found, mut worst) = (None, floor);
    for (y, first, last) in Rows::new([a, b, c]) {
        let row = &terrain.row(y as u32)[first as usize..=last as usize];
        let mut plane = heights[0] + slope.dot(IVec2::new(first, y).as_dvec2() - a);
        if row.len() >= 12 && is_surely_within(row, plane, slope.x, worst) {
            continue;
        }
        for (x, &height) in (first as u32..).zip(row) {
            // Nodata compares false, and so is passed over.
            let distance = (f64::from(height) - plane).abs();
            if distance > worst && !corners.contains(&UVec2::new(x, y as u32).as_dvec2()) {
                (found, worst) = (Some(UVec2::new(x, y as u32)), distance);
            }
            plane += slope.x;
        }
        if worst > enough {
            break;
        }
    }
    found.map(|sample| Furthest {
        sample,
        error: worst,
    })
}

/// Clears a row in single precision, with a margin for its rounding. The loop has no early exit and no running
/// maximum, so it compiles to SIMD.
#[inline]
fn is_surely_within(row: &[f32], start: f64, slope: f64, limit: f64) -> bool {
    let margin =
        (start.abs() + slope.abs() * row.len() as f64 + limit) * f64::from(4.0 * f32::EPSILON);
    let (start, slope, limit) = (start as f32, slope as f32, (limit - margin) as f32);
    !(0i32..).zip(row).fold(false, |any, (at, &height)| {
        any | ((height - (start + slope * at as f32)).abs() > limit)
    })
}

/// The rows of samples inside or on a triangle, each as y, first x and last x.
struct Rows {
    y: i32,
    /// By rising y.
    corners: [DVec2; 3],
    /// Run over rise of the long side, the lower short side and the upper one.
    slants: [f64; 3],
}

impl Rows {
    #[inline]
    fn new([a, b, c]: [DVec2; 3]) -> Self {
        let ordered = |p: DVec2, q: DVec2| if p.y <= q.y { (p, q) } else { (q, p) };
        let (a, b) = ordered(a, b);
        let (b, c) = ordered(b, c);
        let (a, b) = ordered(a, b);
        let slant = |from: DVec2, to: DVec2| {
            if to.y > from.y {
                (to.x - from.x) / (to.y - from.y)
            } else {
                0.0
            }
        };
        Self {
            y: a.y.ceil() as i32,
            corners: [a, b, c],
            slants: [slant(a, c), slant(a, b), slant(b, c)],
        }
    }
}

impl Iterator for Rows {
    type Item = (i32, i32, i32);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        // A side between samples misses another by 2^-18 or more, or not at all; rounding is far smaller.
        const NUDGE: f64 = 1.0 / (1 << 20) as f64;
        let [a, b, c] = self.corners;
        while f64::from(self.y) <= c.y {
            let y = self.y;
            self.y += 1;
            let long = a.x + self.slants[0] * (f64::from(y) - a.y);
            let short =
                b.x + self.slants[if f64::from(y) < b.y { 1 } else { 2 }] * (f64::from(y) - b.y);
            let (left, right) = if long < short {
                (long, short)
            } else {
                (short, long)
            };
            let (first, last) = ((left + (1.0 - NUDGE)) as i32, (right + NUDGE) as i32);
            if first <= last {
                return Some((y, first, last));
            }
        }
        None
    }
}

/// Whether the cells that a triangle overlaps include ground, and whether they include holes.
pub fn cover(terrain: &Terrain, corners: [UVec2; 3]) -> (bool, bool) {
    let [a, b, c] = corners.map(|corner| corner.as_dvec2());
    let (mut ground, mut hole) = (false, false);
    for y in a.y.min(b.y).min(c.y) as u32..a.y.max(b.y).max(c.y) as u32 {
        // Corners are samples, so within a row of cells the triangle is widest at the row's top or bottom.
        let (mut left, mut right) = (f64::INFINITY, 0.0f64);
        for (from, to) in [(a, b), (b, c), (c, a)]
            .into_iter()
            .filter(|(from, to)| from.y != to.y)
        {
            for share in [y, y + 1].map(|y| (f64::from(y) - from.y) / (to.y - from.y)) {
                if (0.0..=1.0).contains(&share) {
                    let x = from.x + (to.x - from.x) * share;
                    (left, right) = (left.min(x), right.max(x));
                }
            }
        }
        for x in (left + 1e-6) as u32..(right - 1e-6).ceil() as u32 {
            let is_ground = terrain.is_ground(UVec2::new(x, y));
            (ground, hole) = (ground | is_ground, hole | !is_ground);
        }
        if ground && hole {
            break;
        }
    }
    (ground, hole)
}

/// `metres`, or zero if that is negative or not a number, with room for the rounding in a plane's equation.
pub fn tolerance(metres: f64) -> f64 {
    metres.max(1e-8)
}
