//! Terrains, cameras and settings that a test spells out itself.

use glam::{DVec2, DVec3, UVec2};
use terrabit::internals::headless::Thinning;
use terrabit::internals::hierarchy::points_within;
use terrabit::internals::lod::{Camera, View};
use terrabit::internals::mesher::tin::Limits;
use terrabit::internals::terrain::Terrain;

/// A terrain of `size` samples. `height` is called for each, row by row from the south-west.
pub fn terrain_from(size: UVec2, spacing: DVec2, height: impl FnMut(UVec2) -> f32) -> Terrain {
    let heights = points_within(size - 1).map(height).collect();
    Terrain::new(size, spacing, heights).unwrap()
}

/// An ordinary camera: 45 degrees over 640 by 480 pixels, with true heights.
pub fn camera_from(eye: DVec3, target: DVec3) -> Camera {
    Camera {
        eye,
        target,
        fov: 45.0,
        viewport: UVec2::new(640, 480),
        exaggeration: 1.0,
    }
}

/// The view of [`camera_from`].
pub fn view_from(eye: DVec3, target: DVec3) -> View {
    View::new(camera_from(eye, target)).unwrap()
}

/// Drops samples for as long as the surface stays within `max_error` metres of them.
pub fn thinning_to(max_error: f64) -> Thinning<'static> {
    let limits = Limits {
        max_error,
        max_triangles: usize::MAX,
    };
    Thinning { limits, view: None }
}
