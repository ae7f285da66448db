//! Choosing the quadrilateral at the root of a network, from points on the convex hull.
//!
//! ```text
//!       left ------ last
//!        |        /  |
//!        |     /     |
//!        |  /        |
//!      first ----- right
//! ```
//!
//! The diagonal joins the most south-westerly point to the most north-easterly, and the other two
//! corners are the points furthest to either side of it. Over a grid, those are the grid's corners.

use glam::{I64Vec2, IVec2};

use super::NetworkVertex;
use super::geometry::{on_edge_area, signed_area};
use super::reference::Reference;
use crate::terrain::Point;

/// The root's four corners, anticlockwise. `points` must not all be in line.
pub fn root_corners(points: &[Point], reference: &Reference) -> [NetworkVertex; 4] {
    let north_east = |at: IVec2| I64Vec2::from(at).element_sum();
    let mut first = highest_scoring(points, &|at| -north_east(at));
    let last = highest_scoring(points, &north_east);
    if first == last {
        // Every point ties, so the most westerly one starts the diagonal instead.
        first = highest_scoring(points, &|at| -i64::from(at.x));
    }

    let leftwards = |at: IVec2| signed_area(first.at(), last.at(), at);
    let right = highest_scoring(points, &|at| -leftwards(at));
    let left = highest_scoring(points, &leftwards);

    let on_diagonal = on_edge_area(first.at(), last.at());
    let has_right = leftwards(right.at()).abs() as f64 > on_diagonal;
    let has_left = leftwards(left.at()).abs() as f64 > on_diagonal;

    // If the diagonal is itself on the hull, there are only three corners. A Steiner point in the
    // middle of it makes the fourth, and the root's diagonal starts from there.
    let middle = NetworkVertex::unlinked(reference.steiner_point(first, last), true);
    let [first, right, last, left] =
        [first, right, last, left].map(|point| NetworkVertex::unlinked(point, false));
    match (has_right, has_left) {
        (true, true) => [first, right, last, left],
        (false, _) => [middle, last, left, first],
        (true, false) => [middle, first, right, last],
    }
}

/// The point with the highest score. Ties go to the greatest x and then y, which picks a corner of
/// the hull and never a point in the middle of one of its edges.
fn highest_scoring(points: &[Point], score: &dyn Fn(IVec2) -> i64) -> Point {
    *points
        .iter()
        .max_by_key(|point| (score(point.at()), point.place))
        .expect("there are points")
}
