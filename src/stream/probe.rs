//! Where a ray meets the surface that has arrived: march along it until it is under the ground, and
//! then bisect the last step.

use std::ops::Range;

use glam::DVec3;

use super::TileCache;

/// A step may be the distance so far divided by this, since a pixel also covers more far away.
const DISTANCE_PER_STEP: f64 = 1000.0;
const BISECTIONS: u32 = 16;
/// Stands in for the reciprocal of zero. Infinity would give NaN for a ray along a face of the box.
const HUGE: f64 = 1e30;

impl TileCache {
    /// The first ground along a ray, in the terrain's metres. `range` bounds the terrain's heights.
    pub fn cast(&self, origin: DVec3, direction: DVec3, range: [f32; 2]) -> Option<DVec3> {
        let direction = direction.try_normalize()?;
        let point_at = |distance: f64| origin + direction * distance;

        // Only the part of the ray in the terrain's box matters. The box has a cell to spare above
        // and below.
        let cell = self.spacing().min_element();
        let extent = self.layout().last().as_dvec2() * self.spacing();
        let [lowest, highest] = range;
        let low = DVec3::new(0.0, 0.0, f64::from(lowest) - cell);
        let high = extent.extend(f64::from(highest) + cell);
        let inside = distances_in_box(origin, direction, low, high);

        let mut above = inside.start;
        while above < inside.end {
            let next = above + (cell / 2.0).max(above / DISTANCE_PER_STEP);
            if !self.is_under_ground(point_at(next)) {
                above = next;
                continue;
            }

            // The ground is within this step.
            let mut under = next;
            for _ in 0..BISECTIONS {
                let middle = above.midpoint(under);
                if self.is_under_ground(point_at(middle)) {
                    under = middle;
                } else {
                    above = middle;
                }
            }
            return Some(point_at(under));
        }
        None
    }

    /// `point` is in metres.
    fn is_under_ground(&self, point: DVec3) -> bool {
        let position = point.truncate() / self.spacing();
        self.is_ground(position) && point.z <= f64::from(self.height(position))
    }
}

/// The distances along a ray at which it is in the box from `low` to `high`, by the slab method.
/// The range is empty if the ray misses.
fn distances_in_box(origin: DVec3, direction: DVec3, low: DVec3, high: DVec3) -> Range<f64> {
    let inverse = direction.map(|part| if part == 0.0 { HUGE } else { part.recip() });
    let to_low = (low - origin) * inverse;
    let to_high = (high - origin) * inverse;
    let entry = to_low.min(to_high).max_element().max(0.0);
    let exit = to_low.max(to_high).min_element();
    entry..exit
}
