//! Criteria that judge each point by itself (the paper's section 3.2).
//!
//! They compare a point with the triangle that it would split, as if that triangle's corners were
//! all real. They never look at the surface that results, and so bound nothing.

use glam::DVec3;

use super::{Criterion, Triangulation};
use crate::hierarchy::bitree::Triangle;

/// Selects each point that is more than this many metres from its own hypotenuse. Errors add up
/// from level to level, so the surface can stray several times as far.
pub struct Midpoint(pub f64);

impl Criterion for Midpoint {
    fn select(&self, mesh: &mut Triangulation) {
        let Self(metres) = *self;
        let is_wanted = |corners, middle| distance_from_hypotenuse(corners, middle) > metres;
        for root in mesh.tree.roots() {
            mesh.select_where(root, &is_wanted);
        }
    }
}

/// The vertical distance of a triangle's middle from its hypotenuse.
#[inline]
fn distance_from_hypotenuse([entry, _, exit]: [DVec3; 3], middle: DVec3) -> f64 {
    // The share is a half, unless the grid's edge has shortened the hypotenuse.
    let hypotenuse = (exit - entry).truncate();
    let share = (middle - entry).truncate().dot(hypotenuse) / hypotenuse.length_squared();
    (middle.z - entry.lerp(exit, share).z).abs()
}

/// Selects each point that turns a triangle's normal by more than this many degrees.
pub struct NormalAngle(pub f64);

impl Criterion for NormalAngle {
    fn select(&self, mesh: &mut Triangulation) {
        let Self(degrees) = *self;
        let is_wanted = |corners, middle| turns_normal(corners, middle, degrees);
        for root in mesh.tree.roots() {
            mesh.select_where(root, &is_wanted);
        }
    }
}

/// Whether the normal of either half is more than `degrees` from that of the whole triangle.
#[inline]
fn turns_normal([entry, apex, exit]: [DVec3; 3], middle: DVec3, degrees: f64) -> bool {
    let Some(whole) = normal(entry, apex, exit) else {
        return false;
    };
    let is_turned = |half: DVec3| {
        let radians = half.cross(whole).length().atan2(half.dot(whole));
        radians.to_degrees() > degrees
    };
    normal(entry, apex, middle).is_some_and(is_turned)
        || normal(middle, apex, exit).is_some_and(is_turned)
}

/// A triangle's normal, of any length. It has none if the grid's edge has squashed it to a line.
#[inline]
fn normal(a: DVec3, b: DVec3, c: DVec3) -> Option<DVec3> {
    let normal = (b - a).cross(c - a);
    (normal.z != 0.0).then_some(normal)
}

impl Triangulation<'_> {
    /// Selects the middle of every triangle, at or under this one, that `is_wanted`.
    ///
    /// The test is given the triangle's corners and its middle, in metres and at their true
    /// heights. A sample without data has a height of NaN, which fails every comparison.
    fn select_where(&mut self, triangle: Triangle, is_wanted: &impl Fn([DVec3; 3], DVec3) -> bool) {
        if !self.tree.has(&triangle) || triangle.is_finest() {
            return;
        }
        let in_metres = |vertex| {
            let ground = self.tree.sample(vertex).as_dvec2() * self.terrain.spacing();
            ground.extend(self.true_height(vertex))
        };
        let corners = triangle.corners().map(in_metres);
        if is_wanted(corners, in_metres(triangle.middle())) {
            self.select(triangle.middle());
        }
        for child in triangle.children() {
            self.select_where(child, is_wanted);
        }
    }
}
