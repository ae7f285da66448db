//! The camera, and how large a vertical error can look from it.

use glam::{DVec2, DVec3, UVec2};

/// Positions are in metres as drawn, that is, after exaggeration. Up is z.
#[derive(Clone, Copy, Debug)]
pub struct Camera {
    pub eye: DVec3,
    pub target: DVec3,
    /// Vertical, in degrees.
    pub fov: f64,
    /// In pixels.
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
    pub right: DVec3,
    pub up: DVec3,
    pub forward: DVec3,
    /// The frustum's half width and half height at a depth of one.
    pub reach: DVec2,
    /// Pixels that one metre covers at a depth of one.
    pub focal: f64,
    /// The direction of view, flattened onto the ground.
    heading: DVec3,
    /// Inward normals of the frustum's sides.
    sides: [DVec3; 4],
    /// Depth over distance, in the frustum's corner.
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

/// How a box lies to the frustum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overlap {
    Outside,
    Partly,
    Inside,
}

/// The worst place for an error in the visible part of a box.
#[derive(Clone, Copy, Debug)]
pub struct ErrorProjection {
    /// No visible point is nearer to the eye's plane.
    pub depth: f64,
    /// Pixels for a metre of the terrain's height, at a depth of one.
    gain: f64,
    /// Depth lost, at most, for a metre of the terrain's height.
    approach: f64,
}

impl ErrorProjection {
    /// The most pixels by which a vertical error of `metres` can move a visible sample.
    pub fn pixels(&self, metres: f32) -> f64 {
        let metres = f64::from(metres);
        if metres == 0.0 {
            0.0
        } else {
            self.gain * metres / (self.depth - self.approach * metres).max(0.0)
        }
    }

    /// The largest vertical error that stays within `pixels`.
    pub fn allowed_metres(&self, pixels: f64) -> f32 {
        ((pixels * self.depth / (self.gain + self.approach * pixels)) as f32)
            .next_down()
            .max(0.0)
    }
}

impl View {
    pub fn new(camera: Camera) -> Result<Self, ViewError> {
        let in_reach = [camera.eye, camera.target]
            .iter()
            .all(|point| point.length() < 1e12);
        let forward = (camera.target - camera.eye)
            .try_normalize()
            .filter(|_| in_reach)
            .ok_or(ViewError::NoDirection)?;
        if !(camera.fov > 0.0 && camera.fov < 180.0) {
            return Err(ViewError::BadFieldOfView);
        } else if camera.viewport.min_element() == 0 {
            return Err(ViewError::EmptyViewport);
        } else if !(camera.exaggeration > 0.0 && camera.exaggeration.is_finite()) {
            return Err(ViewError::BadExaggeration);
        }
        // Looking straight down, north is up the screen.
        let right = forward.cross(DVec3::Z).try_normalize().unwrap_or(DVec3::X);
        let up = right.cross(forward);
        let half = camera.viewport.as_dvec2() / 2.0;
        let focal = half.y / (camera.fov.to_radians() / 2.0).tan();
        let reach = half / focal;
        let sides = [
            forward * reach.x + right,
            forward * reach.x - right,
            forward * reach.y + up,
            forward * reach.y - up,
        ];
        let least_depth_share = reach.extend(1.0).length_recip();
        Ok(Self {
            camera,
            right,
            up,
            forward,
            reach,
            focal,
            heading: DVec3::Z.cross(right),
            sides,
            least_depth_share,
        })
    }

    /// A box's centre, from the eye, and its half size, both as drawn.
    #[inline]
    fn place(&self, bounds: Bounds) -> (DVec3, DVec3) {
        let stretch = DVec3::new(0.5, 0.5, 0.5 * self.camera.exaggeration);
        (
            (bounds.low + bounds.high) * stretch - self.camera.eye,
            (bounds.high - bounds.low) * stretch,
        )
    }

    #[inline]
    pub fn overlap(&self, bounds: Bounds) -> Overlap {
        let ((centre, extent), mut overlap) = (self.place(bounds), Overlap::Inside);
        for side in &self.sides {
            let (inside, reach) = (side.dot(centre), side.abs().dot(extent));
            if inside < -reach {
                return Overlap::Outside;
            } else if inside < reach {
                overlap = Overlap::Partly;
            }
        }
        overlap
    }

    /// `None` if the box is outside the frustum.
    #[inline]
    pub fn error_projection_if_visible(&self, bounds: Bounds) -> Option<ErrorProjection> {
        (self.overlap(bounds) != Overlap::Outside).then(|| self.error_projection(bounds))
    }

    /// A point at x, y and depth d in the camera's frame is seen at focal (x, y) / d. Moved up by e, it
    /// moves on the screen by focal e |(x forward.z, w)| / (d (d + e forward.z)), where w is how far it lies
    /// along the heading. x / d and w / d are bounded both by the box and by the frustum.
    #[inline]
    pub fn error_projection(&self, bounds: Bounds) -> ErrorProjection {
        let (centre, extent) = self.place(bounds);
        let distance = (centre.abs() - extent).max(DVec3::ZERO).length();
        let depth = (self.forward.dot(centre) - self.forward.abs().dot(extent))
            .max(distance * self.least_depth_share);
        let per_depth = |axis: DVec3| (axis.dot(centre).abs() + axis.abs().dot(extent)) / depth;
        let dip = self.forward.z.abs();
        let sideways = per_depth(self.right).min(self.reach.x) * dip;
        let ahead = per_depth(self.heading).min(self.up.z.abs() + self.reach.y * dip);
        let gain = self.focal * DVec2::new(sideways, ahead).length() * self.camera.exaggeration;
        ErrorProjection {
            depth,
            gain,
            approach: dip * self.camera.exaggeration,
        }
    }
}
