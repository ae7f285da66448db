//! A pinhole camera, made from textbook matrices and not from the viewer's own projection.

use glam::dcamera::rh::view::look_at_mat4;
use glam::{DMat4, DVec2, DVec3};

use crate::view::Camera;

pub struct Pinhole {
    /// From the terrain's metres to the eye's space, which looks along -z. It includes the
    /// exaggeration of heights.
    to_eye: DMat4,
    /// The distance from the eye to the screen, in pixels.
    focal_length: f64,
    /// Half of the screen's width and height, in pixels.
    half_viewport: DVec2,
}

impl Pinhole {
    pub fn new(camera: &Camera) -> Self {
        // A vertical view has north at the top of the screen.
        let is_vertical = camera.eye.truncate() == camera.target.truncate();
        let up = if is_vertical { DVec3::Y } else { DVec3::Z };
        let exaggeration = DMat4::from_scale(DVec3::new(1.0, 1.0, camera.exaggeration));
        let half_viewport = camera.viewport.as_dvec2() / 2.0;
        Self {
            to_eye: look_at_mat4(camera.eye, camera.target, up) * exaggeration,
            focal_length: half_viewport.y / (camera.fov / 2.0).to_radians().tan(),
            half_viewport,
        }
    }

    /// Where a point appears, in pixels from the screen's centre, or `None` if it is behind the
    /// eye.
    pub fn project(&self, point: DVec3) -> Option<DVec2> {
        let seen = self.to_eye.transform_point3(point);
        (seen.z < 0.0).then(|| seen.truncate() * self.focal_length / -seen.z)
    }

    /// Whether a point is in the frustum. Ground in front of it does not hide it.
    pub fn sees(&self, point: DVec3) -> bool {
        self.project(point)
            .is_some_and(|pixel| pixel.abs().cmple(self.half_viewport).all())
    }

    /// How far apart two points appear, in pixels. It is infinite if either is behind the eye.
    #[inline]
    pub fn pixels_between(&self, a: DVec3, b: DVec3) -> f64 {
        match (self.project(a), self.project(b)) {
            (Some(a), Some(b)) => a.distance(b),
            _ => f64::INFINITY,
        }
    }
}
