//! A pinhole camera, from textbook matrices.

use glam::{DMat4, DVec2, DVec3, dcamera::rh::view::look_at_mat4};

use crate::view::Camera;

pub struct Pinhole {
    to_eye: DMat4,
    focal: f64,
    half: DVec2,
}

impl Pinhole {
    pub fn new(camera: &Camera) -> Self {
        let up = if camera.eye.truncate() == camera.target.truncate() {
            DVec3::Y
        } else {
            DVec3::Z
        };
        let stretch = DMat4::from_scale(DVec3::new(1.0, 1.0, camera.exaggeration));
        let half = camera.viewport.as_dvec2() / 2.0;
        Self {
            to_eye: look_at_mat4(camera.eye, camera.target, up) * stretch,
            focal: half.y / (camera.fov / 2.0).to_radians().tan(),
            half,
        }
    }

    /// Pixels from the screen's centre; `None` behind the eye.
    pub fn project(&self, point: DVec3) -> Option<DVec2> {
        let seen = self.to_eye.transform_point3(point);
        (seen.z < 0.0).then(|| seen.truncate() * self.focal / -seen.z)
    }

    pub fn sees(&self, point: DVec3) -> bool {
        self.project(point)
            .is_some_and(|pixel| pixel.abs().cmple(self.half).all())
    }
}
