//! Choosing which of a diamond's unused points to split it at.
//!
//! Each function is given the `candidates` as indices, and a way to find their positions in ticks.
//! It returns `None` if no point will do, and the diamond is then split at a Steiner point.

use glam::IVec2;

use super::geometry::{on_edge_area, signed_area};

/// The balance that a point needs grows by this much for each candidate in the diamond.
const BALANCE_PER_CANDIDATE: f64 = 0.01;

/// No more balance than this is needed, however many candidates there are.
const MAX_BALANCE_NEEDED: f64 = 0.15;

/// The point at which to split a diamond that has both its sides. `rim` is its four corners,
/// anticlockwise from one end of the hypotenuse.
///
/// A point's *balance* is the least share that any of its four halves has of the area that it would
/// have with a split at the hypotenuse's middle. Stretching the ground does not change it. It must
/// be positive, or a half would face down.
///
/// Among many points, a balanced one keeps the halves in shape for the splits to come. The last few
/// points have no such need, and each one that is refused costs Steiner points.
pub fn choose_inside(
    candidates: &[u32],
    position: impl Fn(u32) -> IVec2,
    rim: [IVec2; 4],
) -> Option<u32> {
    let half_areas =
        |at: IVec2| [0, 1, 2, 3].map(|half| signed_area(at, rim[half], rim[(half + 1) % 4]) as f64);
    let middle = rim[0] + (rim[2] - rim[0]) / 2;
    let per_even_area = half_areas(middle).map(f64::recip);
    let balance = |at: IVec2| {
        let areas = half_areas(at);
        let shares = (0..4).map(|half| areas[half] * per_even_area[half]);
        shares.fold(f64::INFINITY, f64::min)
    };

    let (best, best_balance) = candidates
        .iter()
        .map(|&point| (point, balance(position(point))))
        .max_by(|(_, a), (_, b)| a.total_cmp(b))?;
    let needed = (BALANCE_PER_CANDIDATE * candidates.len() as f64).min(MAX_BALANCE_NEEDED);
    (best_balance >= needed).then_some(best)
}

/// The point at which to split a triangle whose hypotenuse is on the mesh's outline.
///
/// That is the point furthest beyond the hypotenuse, which is on the convex hull. If there is none
/// beyond it, it is the point on it that is nearest the middle. A point inside the triangle will
/// not do, as it would cut a notch in the mesh.
///
/// ```text
///              apex
///             / |  \
///           /   |    \
///      start - -|- - - end
///           \   | .  /
///             \ |  /
///             chosen
/// ```
pub fn choose_on_hull(
    candidates: &[u32],
    position: impl Fn(u32) -> IVec2,
    [start, end, apex]: [IVec2; 3],
) -> Option<u32> {
    let on_edge = on_edge_area(start, end);
    let area_beyond = |point: u32| -signed_area(start, end, position(point));
    let smaller_half = |point: u32| {
        let at = position(point);
        signed_area(at, end, apex).min(signed_area(at, apex, start))
    };
    let usable = candidates
        .iter()
        .copied()
        .filter(|&point| smaller_half(point) > 0 && area_beyond(point) as f64 >= -on_edge);

    let furthest = usable
        .clone()
        .max_by_key(|&point| (area_beyond(point), position(point).to_array()))?;
    if area_beyond(furthest) as f64 > on_edge {
        return Some(furthest);
    }
    usable.max_by_key(|&point| smaller_half(point))
}
