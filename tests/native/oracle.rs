//! The oracle must find faults that are put there, or the properties that rest on it prove nothing.

use glam::{DVec2, DVec3, UVec2};
use terrabit::internals::lod::Camera;
use terrabit::internals::measure::{Pinhole, Surface, open_edges, pixel_error};
use terrabit::internals::mesh::Mesh;
use terrabit::internals::terrain::Terrain;

use crate::support::{camera_from, terrain_from};

/// Triangles over the vertices of a flat square, 40 m a side.
///
/// ```text
/// 3-------2
/// |       |
/// |   4   |
/// |       |
/// 0-------1
/// ```
fn square(triangles: &[[u32; 3]]) -> Mesh {
    let vertices = [
        (0.0, 0.0),
        (40.0, 0.0),
        (40.0, 40.0),
        (0.0, 40.0),
        (20.0, 20.0),
    ];
    Mesh {
        vertices: vertices.map(|(x, y)| DVec3::new(x, y, 0.0)).into(),
        triangles: triangles.into(),
    }
}

#[test]
fn finds_errors_gaps_and_covered_holes() {
    // Flat, but for a spike in the middle and a south-eastern corner without data.
    let height = |sample: UVec2| match sample.to_array() {
        [2, 2] => 3.0,
        [4, 0] => f32::NAN,
        _ => 0.0,
    };
    let terrain = terrain_from(UVec2::splat(5), DVec2::splat(10.0), height);
    let whole = Surface::new(&terrain, &square(&[[0, 1, 2], [0, 2, 3]]));
    let fit = whole.in_metres();
    assert_eq!(
        (fit.error, fit.samples, fit.uncovered, fit.covered_nodata),
        (3.0, 24, 0, 1)
    );

    // One triangle leaves out the ten samples beyond the diagonal.
    assert_eq!(
        Surface::new(&terrain, &square(&[[0, 1, 2]]))
            .in_metres()
            .uncovered,
        10
    );

    // With a field of view of 90 degrees, 500 pixels span a length equal to the depth. So the spike
    // of 3 m, at a depth of 100 m, covers 15 pixels.
    let pinhole = Pinhole::new(&Camera {
        eye: DVec3::new(20.0, -80.0, 0.0),
        target: DVec3::new(20.0, 20.0, 0.0),
        fov: 90.0,
        viewport: UVec2::splat(1000),
        exaggeration: 1.0,
    });
    assert!((whole.in_pixels(&pinhole).error - 15.0).abs() < 1e-9);
}

#[test]
fn finds_t_junctions_and_passes_a_closed_mesh() {
    let terrain = terrain_from(UVec2::splat(5), DVec2::splat(10.0), |_| 0.0);
    let cracks = |triangles| {
        let edges = open_edges(&square(triangles));
        edges
            .iter()
            .filter(|edge| edge.borders_ground(&terrain))
            .count()
    };
    assert_eq!(cracks(&[[0, 1, 2], [0, 2, 3]]), 0);

    // Vertex 4 splits the diagonal on one side only, so the diagonal and both its halves are open.
    assert_eq!(cracks(&[[0, 1, 2], [0, 4, 3], [4, 2, 3]]), 3);
}

#[test]
fn finds_a_crack_that_runs_mostly_over_a_hole() {
    // Only the cells at the two ends of the diagonal are ground.
    let height = |sample: UVec2| {
        if sample == UVec2::splat(2) {
            f32::NAN
        } else {
            0.0
        }
    };
    let terrain = terrain_from(UVec2::splat(5), DVec2::splat(10.0), height);
    let edges = open_edges(&square(&[[0, 1, 2]]));
    assert!(edges.iter().any(|edge| edge.borders_ground(&terrain)));
}

#[test]
fn a_mesh_that_leaves_out_ground_in_view_has_no_finite_error() {
    let whole = square(&[[0, 1, 2], [0, 2, 3]]);
    let grid = terrain_from(UVec2::splat(5), DVec2::splat(10.0), |_| 0.0);
    let point_set = Terrain::from_points(&whole.vertices).unwrap();
    let pinhole = Pinhole::new(&camera_from(
        DVec3::new(20.0, -80.0, 90.0),
        DVec3::new(20.0, 20.0, 0.0),
    ));
    for (terrain, is_of_points) in [(grid, false), (point_set, true)] {
        let error = |mesh: &Mesh| pixel_error(&terrain, mesh, &pinhole, is_of_points);
        assert_eq!(error(&whole), 0.0);
        assert_eq!(error(&square(&[[0, 1, 2]])), f64::INFINITY);
        assert_eq!(error(&square(&[])), f64::INFINITY);
    }
}
