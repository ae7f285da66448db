//! Criteria that judge each point by itself, and so bound nothing.

use glam::DVec3;

use super::{Criterion, Triangulation};
use crate::hierarchy::bitree::Triangle;

/// Selects each point that is more than this many metres from its own hypotenuse. Errors add up from level to
/// level, so the surface can stray several times as far.
pub struct Midpoint(pub f64);

/// Selects each point that turns a triangle's normal by more than this many degrees.
pub struct NormalAngle(pub f64);

impl Triangulation<'_> {
    /// Selects the midpoint of every triangle over ground that is `wanted`, judged by true heights alone.
    fn select_where(&mut self, triangle: Triangle, wanted: &impl Fn([DVec3; 3], DVec3) -> bool) {
        if self.tree.has(&triangle) && !triangle.is_finest() {
            let place = |vertex| {
                (self.tree.sample(vertex).as_dvec2() * self.terrain.spacing())
                    .extend(self.true_height(vertex))
            };
            if wanted(triangle.corners().map(place), place(triangle.middle())) {
                self.select(triangle.middle());
            }
            triangle
                .children()
                .into_iter()
                .for_each(|child| self.select_where(child, wanted));
        }
    }
}

impl Criterion for Midpoint {
    fn select(&self, mesh: &mut Triangulation) {
        let strays = |[entry, _, exit]: [DVec3; 3], middle: DVec3| {
            // Half way, unless the grid's edge has shortened the hypotenuse.
            let along = (exit - entry).truncate();
            let share = (middle - entry).truncate().dot(along) / along.length_squared();
            (middle.z - entry.lerp(exit, share).z).abs() > self.0
        };
        mesh.tree
            .roots()
            .into_iter()
            .for_each(|root| mesh.select_where(root, &strays));
    }
}

impl Criterion for NormalAngle {
    fn select(&self, mesh: &mut Triangulation) {
        let turns = |[entry, apex, exit]: [DVec3; 3], middle: DVec3| {
            let normal = |a: DVec3, b: DVec3, c: DVec3| {
                Some((b - a).cross(c - a)).filter(|normal| normal.z != 0.0)
            };
            let halves = [normal(entry, apex, middle), normal(middle, apex, exit)]
                .into_iter()
                .flatten();
            let angle = |(a, b): (DVec3, DVec3)| a.cross(b).length().atan2(a.dot(b)).to_degrees();
            halves
                .zip(normal(entry, apex, exit).into_iter().cycle())
                .any(|pair| angle(pair) > self.0)
        };
        mesh.tree
            .roots()
            .into_iter()
            .for_each(|root| mesh.select_where(root, &turns));
    }
}
