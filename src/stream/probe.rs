//! Where a ray meets the surface that has arrived.

use glam::DVec3;

use super::TileCache;

impl TileCache {
    /// The first ground along a ray, in the terrain's metres. `range` bounds the terrain's heights.
    pub fn cast(&self, origin: DVec3, direction: DVec3, range: [f32; 2]) -> Option<DVec3> {
        let direction = direction.try_normalize()?;
        let cell = self.spacing().min_element();
        let low = DVec3::new(0.0, 0.0, f64::from(range[0]) - cell);
        let high =
            (self.layout().last().as_dvec2() * self.spacing()).extend(f64::from(range[1]) + cell);
        let inverse = direction.map(|part| if part == 0.0 { 1e30 } else { part.recip() });
        let (a, b) = ((low - origin) * inverse, (high - origin) * inverse);
        let (mut above, exit) = (a.min(b).max_element().max(0.0), a.max(b).min_element());
        let is_under = |distance: f64| {
            let point = origin + direction * distance;
            let position = point.truncate() / self.spacing();
            self.is_ground(position) && point.z <= f64::from(self.height(position))
        };
        while above < exit {
            // Far away, a step may grow as a pixel does.
            let mut under = above + (cell / 2.0).max(above / 1000.0);
            if is_under(under) {
                for _ in 0..16 {
                    let middle = above.midpoint(under);
                    if is_under(middle) {
                        under = middle
                    } else {
                        above = middle
                    }
                }
                return Some(origin + direction * under);
            }
            above = under;
        }
        None
    }
}
