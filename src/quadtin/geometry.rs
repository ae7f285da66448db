//! Which side of a line a point is on. Positions are in ticks, so the answers are exact.

use glam::{I64Vec2, IVec2};

/// A point within this many ticks of the hull's edge counts as on it. A Steiner point there has
/// been rounded to whole ticks, which bends the edge a little.
const ON_EDGE_TICKS: f64 = 4.0;

/// Twice the area of a triangle. It is positive if the corners run anticlockwise, which is to say
/// that `c` is to the left of the line from `a` to `b`.
#[inline]
pub fn signed_area(a: IVec2, b: IVec2, c: IVec2) -> i64 {
    I64Vec2::from(b - a).perp_dot(I64Vec2::from(c - a))
}

/// The largest [`signed_area`], of either sign, that a point can make with an edge and be on it.
#[inline]
pub fn on_edge_area(from: IVec2, to: IVec2) -> f64 {
    ON_EDGE_TICKS * (to - from).as_dvec2().length()
}
