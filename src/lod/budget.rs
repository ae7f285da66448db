//! From a triangle budget to the tolerance that spends it.

/// Where the first search starts, in pixels.
pub const FIRST_TOLERANCE: f64 = 16.0;
/// Below this no eye could tell a difference, and all the data would be fetched for nothing.
pub const LEAST_TOLERANCE: f64 = 0.05;
/// At this every algorithm draws its coarsest mesh.
pub const MOST_TOLERANCE: f64 = 1e5;
/// A count between this share of the budget and all of it will do, so that a steady view keeps its
/// tolerance.
pub const ENOUGH: f64 = 0.95;
/// Bisection ends when its two tolerances are within this ratio.
const NARROWEST_BRACKET: f64 = 1.01;

/// The tolerance near `start` at which `count` gives just under `budget` triangles. If every
/// tolerance gives too many, it is [`MOST_TOLERANCE`]. The last call to `count` is at that
/// tolerance.
///
/// The search extrapolates until it has a tolerance on each side of the budget, and then bisects.
pub fn search(start: f64, budget: u64, mut count: impl FnMut(f64) -> u64) -> f64 {
    // The latest tolerances that gave too many triangles, and few enough.
    let mut too_fine = None;
    let mut affordable = None;
    let mut tolerance = start;
    for attempt in 1.. {
        let share = count(tolerance) as f64 / budget.max(1) as f64;
        if share > 1.0 {
            too_fine = Some(tolerance);
        } else {
            affordable = Some(tolerance);
        }
        if (ENOUGH..=1.0).contains(&share) {
            break;
        }

        let next = match (too_fine, affordable) {
            (Some(low), Some(high)) if high < low * NARROWEST_BRACKET => break,
            (Some(low), Some(high)) => f64::sqrt(low * high),
            _ => tolerance * extrapolation(share, attempt),
        };
        let next = next.clamp(LEAST_TOLERANCE, MOST_TOLERANCE);
        if next == tolerance {
            break;
        }
        tolerance = next;
    }

    // A mesh that is updated from the last one can come out a little larger the second time.
    let mut best = affordable.unwrap_or(MOST_TOLERANCE);
    if best != tolerance {
        while count(best) > budget && best < MOST_TOLERANCE {
            best = (best * NARROWEST_BRACKET).min(MOST_TOLERANCE);
        }
    }
    best
}

/// What to multiply a tolerance by, when it gave `share` of the budget.
///
/// Triangles go about as the inverse square of the tolerance, which gives the first step. Each
/// further attempt steps further than that, because a count can stay flat over a wide range. Steps
/// down are kept small, as a tolerance far too fine takes long to count.
fn extrapolation(share: f64, attempt: u32) -> f64 {
    let aim = ENOUGH.sqrt();
    (share / aim)
        .powf(0.5 * f64::from(attempt))
        .clamp(1.0 / 3.0, 16.0)
}
