//! The camera, and how large a vertical error can look from it.
//!
//! The promise in pixels rests on this file. For a box around some ground, [`View`] gives an
//! [`ErrorProjection`], which converts between metres of vertical error and pixels at the worst
//! place in that box.
//!
//! Metres *as drawn* have their heights multiplied by the exaggeration. The camera is in those.
//! Boxes and errors are in the terrain's own metres.

use glam::{DVec2, DVec3, UVec2};

/// Beyond this many metres from the origin, the arithmetic here would lose its precision.
const FURTHEST_CAMERA: f64 = 1e12;

/// A perspective camera with z up. Positions are in metres as drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub eye: DVec3,
    pub target: DVec3,
    /// The vertical field of view, in degrees.
    pub fov: f64,
    /// Width and height in pixels.
    pub viewport: UVec2,
    /// What heights are multiplied by.
    pub exaggeration: f64,
}

#[derive(Debug, thiserror::Error)]
pub enum ViewError {
    #[error("the eye and the target must be two different points, within 1e12 m of the origin")]
    NoDirection,
    #[error("the field of view must be between 0 and 180 degrees")]
    BadFieldOfView,
    #[error("the viewport must be at least one pixel each way")]
    EmptyViewport,
    #[error("the exaggeration must be above zero")]
    BadExaggeration,
}

/// A camera made ready for tests against boxes. The frustum has no near or far plane.
#[derive(Clone, Debug)]
pub struct View {
    pub camera: Camera,
    // The camera's axes, as unit vectors.
    pub right: DVec3,
    pub up: DVec3,
    pub forward: DVec3,
    /// The frustum's half width and half height at a depth of one.
    pub reach: DVec2,
    /// The focal length: the pixels that one metre covers at a depth of one.
    pub focal: f64,
    /// The direction of view, flattened onto the ground.
    heading: DVec3,
    /// The inward normals of the frustum's four sides.
    side_normals: [DVec3; 4],
    /// The least that a visible point's depth can be, as a share of its distance. The frustum's
    /// corners have it.
    least_depth_share: f64,
}

/// An axis-aligned box in the terrain's own metres.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub low: DVec3,
    pub high: DVec3,
}

impl Bounds {
    pub fn union(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
        }
    }
}

/// How much of a box is in the frustum. A box just off one of its edges may count as `Partly`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overlap {
    Outside,
    Partly,
    Inside,
}

/// How vertical errors appear on the screen, at the worst place in the visible part of a box.
#[derive(Clone, Copy, Debug)]
pub struct ErrorProjection {
    /// No visible point of the box has a smaller depth.
    pub depth: f64,
    /// The most pixels that a metre of error would cover at a depth of one.
    pixels_per_metre: f64,
    /// The most depth that a point loses for each metre of error, as that can bring it nearer.
    depth_per_metre: f64,
}

impl ErrorProjection {
    /// The most pixels by which a vertical error of `metres` can move a visible sample. It is
    /// infinite if the error could take the sample behind the eye.
    pub fn pixels(&self, metres: f32) -> f64 {
        let metres = f64::from(metres);
        if metres == 0.0 {
            return 0.0;
        }
        let least_depth = (self.depth - self.depth_per_metre * metres).max(0.0);
        self.pixels_per_metre * metres / least_depth
    }

    /// The largest vertical error that stays within `pixels`: the inverse of [`Self::pixels`].
    pub fn allowed_metres(&self, pixels: f64) -> f32 {
        let metres = pixels * self.depth / (self.pixels_per_metre + self.depth_per_metre * pixels);
        // Rounding to single precision must not allow more.
        (metres as f32).next_down().max(0.0)
    }
}

/// A box as the eye has it, in metres as drawn.
struct RelativeBox {
    /// From the eye.
    centre: DVec3,
    half_size: DVec3,
}

impl RelativeBox {
    /// How far its centre lies along `axis`, and how far it reaches either way from there.
    #[inline]
    fn along(&self, axis: DVec3) -> (f64, f64) {
        (axis.dot(self.centre), axis.abs().dot(self.half_size))
    }
}

fn side_normals([right, up, forward]: [DVec3; 3], reach: DVec2) -> [DVec3; 4] {
    [
        forward * reach.x + right,
        forward * reach.x - right,
        forward * reach.y + up,
        forward * reach.y - up,
    ]
}

impl View {
    pub fn new(camera: Camera) -> Result<Self, ViewError> {
        let is_near_origin =
            camera.eye.length() < FURTHEST_CAMERA && camera.target.length() < FURTHEST_CAMERA;
        let forward = match (camera.target - camera.eye).try_normalize() {
            Some(forward) if is_near_origin => forward,
            _ => return Err(ViewError::NoDirection),
        };
        if !(camera.fov > 0.0 && camera.fov < 180.0) {
            return Err(ViewError::BadFieldOfView);
        }
        if camera.viewport.min_element() == 0 {
            return Err(ViewError::EmptyViewport);
        }
        if !(camera.exaggeration > 0.0 && camera.exaggeration.is_finite()) {
            return Err(ViewError::BadExaggeration);
        }

        // Looking straight down, north is up the screen.
        let right = forward.cross(DVec3::Z).try_normalize().unwrap_or(DVec3::X);
        let up = right.cross(forward);
        let half_viewport = camera.viewport.as_dvec2() / 2.0;
        let focal = half_viewport.y / (camera.fov.to_radians() / 2.0).tan();
        let reach = half_viewport / focal;
        Ok(Self {
            camera,
            right,
            up,
            forward,
            reach,
            focal,
            heading: DVec3::Z.cross(right),
            side_normals: side_normals([right, up, forward], reach),
            least_depth_share: reach.extend(1.0).length_recip(),
        })
    }

    /// The same view, with a frustum that reaches `pixels` past each edge of the screen.
    pub fn with_margin(&self, pixels: f64) -> Self {
        let reach = self.reach + pixels / self.focal;
        Self {
            reach,
            side_normals: side_normals([self.right, self.up, self.forward], reach),
            least_depth_share: reach.extend(1.0).length_recip(),
            ..*self
        }
    }

    #[inline]
    fn relative_box(&self, bounds: Bounds) -> RelativeBox {
        let half_as_drawn = DVec3::new(0.5, 0.5, 0.5 * self.camera.exaggeration);
        RelativeBox {
            centre: (bounds.low + bounds.high) * half_as_drawn - self.camera.eye,
            half_size: (bounds.high - bounds.low) * half_as_drawn,
        }
    }

    #[inline]
    pub fn overlap(&self, bounds: Bounds) -> Overlap {
        let relative = self.relative_box(bounds);
        let mut overlap = Overlap::Inside;
        for &normal in &self.side_normals {
            let (inside_by, radius) = relative.along(normal);
            if inside_by < -radius {
                return Overlap::Outside;
            }
            if inside_by < radius {
                overlap = Overlap::Partly;
            }
        }
        overlap
    }

    /// How far a box is outside the frustum at least, in metres as drawn. It is above zero if, and
    /// only if, the box's [`Overlap`] is `Outside`.
    #[inline]
    pub fn distance_outside(&self, bounds: Bounds) -> f64 {
        let relative = self.relative_box(bounds);
        let mut largest = f64::NEG_INFINITY;
        for &normal in &self.side_normals {
            let (inside_by, radius) = relative.along(normal);
            largest = largest.max(-inside_by - radius);
        }
        // The normals are longer than one, but none is longer than one over this.
        largest * self.least_depth_share
    }

    /// The distance from the eye to a box's furthest corner, in metres as drawn.
    #[inline]
    pub fn distance_to_furthest(&self, bounds: Bounds) -> f64 {
        let relative = self.relative_box(bounds);
        (relative.centre.abs() + relative.half_size).length()
    }

    /// `None` if the box is outside the frustum.
    #[inline]
    pub fn error_projection_if_visible(&self, bounds: Bounds) -> Option<ErrorProjection> {
        match self.overlap(bounds) {
            Overlap::Outside => None,
            Overlap::Partly | Overlap::Inside => Some(self.error_projection(bounds)),
        }
    }

    /// For a box that is not outside the frustum.
    ///
    /// Take a point at depth `d`, which is `x` to the right of the eye and `w` ahead of it along
    /// the ground. Raising it by `e` moves it on the screen by
    ///
    /// ```text
    ///     focal * e * length(x / d * forward.z, w / d) / (d + e * forward.z)
    /// ```
    ///
    /// So an error straight below the eye cannot be seen at all, and one in a corner of the screen
    /// looks largest. The box limits `d`, `x / d` and `w / d`, and so does the frustum. For each,
    /// the tighter limit is taken.
    #[inline]
    pub fn error_projection(&self, bounds: Bounds) -> ErrorProjection {
        let relative = self.relative_box(bounds);
        let gap = (relative.centre.abs() - relative.half_size).max(DVec3::ZERO);
        let (centre_depth, radius) = relative.along(self.forward);
        let depth = (centre_depth - radius).max(gap.length() * self.least_depth_share);

        let most_per_depth = |axis: DVec3| {
            let (centre, radius) = relative.along(axis);
            (centre.abs() + radius) / depth
        };
        let tilt = self.forward.z.abs();
        let sideways = most_per_depth(self.right).min(self.reach.x) * tilt;
        let ahead = most_per_depth(self.heading).min(self.up.z.abs() + self.reach.y * tilt);

        let exaggeration = self.camera.exaggeration;
        ErrorProjection {
            depth,
            pixels_per_metre: self.focal * DVec2::new(sideways, ahead).length() * exaggeration,
            depth_per_metre: tilt * exaggeration,
        }
    }
}
