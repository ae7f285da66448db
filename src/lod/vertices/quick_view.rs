//! A quick test of whether an error shows, for the many small things that a frame looks at.
//!
//! It is the bound of [`View::error_projection`], for any shape whose reach along the camera's axes
//! is known. Both sides of the test are squared, which leaves no root and no division.

use glam::{DVec2, DVec3};

use crate::view::View;

/// Where a point is, or how far a shape reaches, along the camera's axes. It is in metres as drawn.
#[derive(Clone, Copy)]
pub struct ViewExtent {
    /// How far it is to either side of the eye. It is never negative.
    pub aside: f64,
    /// The same for ahead of the eye or behind it, along the ground.
    pub ahead: f64,
    pub depth: f64,
    /// The same as `aside`, for above or below the camera's axis.
    pub above: f64,
}

impl ViewExtent {
    /// The worst of two, for an error's size on the screen.
    #[inline(always)]
    pub fn worst(self, other: Self) -> Self {
        // Comparisons are faster than `f64::max` and `f64::min`, which must allow for NaN.
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        Self {
            aside: larger(self.aside, other.aside),
            ahead: larger(self.ahead, other.ahead),
            depth: if self.depth < other.depth {
                self.depth
            } else {
                other.depth
            },
            above: self.above,
        }
    }
}

/// A view and a tolerance, made ready for points in the terrain's own metres.
pub struct QuickView {
    /// In the terrain's own metres.
    eye: DVec3,
    right: DVec2,
    heading: DVec2,
    /// What a metre ahead and a metre of height each add to the depth, and to `above`.
    to_depth: DVec2,
    to_above: DVec2,
    reach: DVec2,
    /// The most that a visible point can be ahead, for each metre of its depth.
    most_ahead: f64,
    tilt: f64,
    /// The metres at a depth of one that cover the tolerance on the screen.
    tolerance: f64,
    /// How far a sphere with a radius of one metre reaches: in depth, and past the frustum's sides
    /// and its top or bottom. Exaggeration stretches it.
    sphere_depth: f64,
    sphere_past_frustum: DVec2,
}

impl QuickView {
    pub fn new(view: &View, pixels: f64) -> Self {
        let stretch = DVec3::new(1.0, 1.0, view.camera.exaggeration);
        let heading = view.right.truncate().perp();
        let along = |axis: DVec3| DVec2::new(axis.truncate().dot(heading), axis.z * stretch.z);
        let past = |axis: DVec3, reach: f64| {
            let normals = [axis, -axis].map(|axis| (axis + view.forward * reach) * stretch);
            normals[0].length().max(normals[1].length())
        };
        let tilt = view.forward.z.abs();
        Self {
            eye: view.camera.eye / stretch,
            right: view.right.truncate(),
            heading,
            to_depth: along(view.forward),
            to_above: along(view.up),
            reach: view.reach,
            most_ahead: view.up.z.abs() + view.reach.y * tilt,
            tilt,
            // The margin is for rounding.
            tolerance: pixels / (view.focal * stretch.z) * (1.0 - 1e-6),
            sphere_depth: (view.forward * stretch).length(),
            sphere_past_frustum: DVec2::new(
                past(view.right, view.reach.x),
                past(view.up, view.reach.y),
            ),
        }
    }

    #[inline(always)]
    pub fn point(&self, position: DVec3) -> ViewExtent {
        let from_eye = position - self.eye;
        let ahead = self.heading.dot(from_eye.truncate());
        let ahead_and_up = DVec2::new(ahead, from_eye.z);
        ViewExtent {
            aside: self.right.dot(from_eye.truncate()).abs(),
            ahead: ahead.abs(),
            depth: self.to_depth.dot(ahead_and_up),
            above: self.to_above.dot(ahead_and_up).abs(),
        }
    }

    /// Whether a point is in the frustum.
    #[inline(always)]
    pub fn sees(&self, point: &ViewExtent) -> bool {
        (point.aside <= self.reach.x * point.depth) & (point.above <= self.reach.y * point.depth)
    }

    /// The worst of a sphere, or `None` if it is outside the frustum.
    #[inline(always)]
    pub fn sphere(&self, centre: DVec3, radius: f64) -> Option<ViewExtent> {
        let centre = self.point(centre);
        let outside = DVec2::new(centre.aside, centre.above) - self.reach * centre.depth;
        let is_culled = outside.cmpgt(self.sphere_past_frustum * radius).any();
        (!is_culled).then_some(ViewExtent {
            aside: centre.aside + radius,
            ahead: centre.ahead + radius,
            depth: centre.depth - self.sphere_depth * radius,
            above: centre.above,
        })
    }

    /// The worst of all that is within `metres` above or below a shape.
    #[inline(always)]
    pub fn thickened(&self, mut shape: ViewExtent, metres: f64) -> ViewExtent {
        shape.depth -= self.to_depth.y.abs() * metres;
        shape
    }

    /// Whether a vertical error of `metres` stays within the tolerance, at any visible point of a
    /// shape. A shape that reaches behind the eye allows none.
    #[inline(always)]
    pub fn allows(&self, shape: &ViewExtent, metres: f64) -> bool {
        let least_depth = self.thickened(*shape, metres).depth;
        let limit = self.tolerance * shape.depth * least_depth;
        let is_within = metres * metres * self.off_axis(shape).length_squared() <= limit * limit;
        ((least_depth > 0.0) & is_within) | (metres == 0.0)
    }

    /// The largest error that [`Self::allows`], for a shape that is in front of the eye.
    #[inline]
    pub fn allowed_metres(&self, shape: &ViewExtent) -> f64 {
        let at_depth = self.tolerance * shape.depth;
        at_depth * shape.depth / (self.off_axis(shape).length() + at_depth * self.to_depth.y.abs())
    }

    /// The two terms by which an error moves a point sideways and up the screen, times its depth.
    #[inline(always)]
    fn off_axis(&self, shape: &ViewExtent) -> DVec2 {
        let smaller = |a: f64, b: f64| if a < b { a } else { b };
        DVec2::new(
            smaller(shape.aside, self.reach.x * shape.depth) * self.tilt,
            smaller(shape.ahead, self.most_ahead * shape.depth),
        )
    }
}
