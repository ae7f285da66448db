//! From a triangle budget to the tolerance that spends it.

pub const FIRST_TOLERANCE: f64 = 16.0;
/// Below this no eye could tell, and all the data would be fetched for nothing.
pub const LEAST_TOLERANCE: f64 = 0.05;
pub const MOST_TOLERANCE: f64 = 1e5;
/// A count between this share of the budget and all of it will do, so that a steady view keeps its tolerance.
pub const ENOUGH: f64 = 0.95;

/// The tolerance, near `start`, at which `count` is just within `budget`; the largest if none is.
///
/// Triangles go about as the inverse square of the tolerance, which gives the steps until the budget is
/// bracketed. Bisection finishes.
pub fn search(start: f64, budget: u64, mut count: impl FnMut(f64) -> u64) -> f64 {
    let (mut over, mut within, mut tolerance) = (None, None, start);
    for attempt in 1.. {
        let share = count(tolerance) as f64 / budget.max(1) as f64;
        *(if share > 1.0 { &mut over } else { &mut within }) = Some(tolerance);
        let next = match (over, within) {
            _ if (ENOUGH..=1.0).contains(&share) => break,
            (Some(low), Some(high)) if high < low * 1.01 => break,
            (Some(low), Some(high)) => f64::sqrt(low * high),
            // Ever bolder, as a count can stay flat over a wide range.
            _ => {
                tolerance
                    * (share / ENOUGH.sqrt())
                        .powf(0.5 * f64::from(attempt))
                        .clamp(1.0 / 3.0, 16.0)
            }
        };
        if next.clamp(LEAST_TOLERANCE, MOST_TOLERANCE) == tolerance {
            break;
        }
        tolerance = next.clamp(LEAST_TOLERANCE, MOST_TOLERANCE);
    }
    within.unwrap_or(MOST_TOLERANCE)
}
