//! Assertions that several files make.

use terrabit::internals::measure::{Pinhole, open_edges};
use terrabit::internals::mesh::Mesh;
use terrabit::internals::terrain::Terrain;

/// Asserts that two terrains have the same size, the same heights and nodata in the same places.
pub fn assert_same_heights(a: &Terrain, b: &Terrain) {
    assert_eq!(a.size(), b.size());
    let differs = |(a, b): (&f32, &f32)| a != b && !(a.is_nan() && b.is_nan());
    assert_eq!(
        a.heights().iter().zip(b.heights()).position(differs),
        None,
        "the first sample that differs"
    );
}

/// Asserts that no crack is in view and that every triangle faces up. Outside the frustum, a mesh
/// may end where it likes. `case` opens the message of a failure.
pub fn assert_closed(mesh: &Mesh, terrain: &Terrain, pinhole: &Pinhole, case: &str) {
    for edge in open_edges(mesh) {
        if edge.borders_ground(terrain) {
            let along_edge = |eighths| edge.from.lerp(edge.to, f64::from(eighths) / 8.0);
            let in_view = (0..=8).any(|eighths| pinhole.sees(along_edge(eighths)));
            assert!(!in_view, "{case}: a crack along {edge:?}");
        }
    }
    for [a, b, c] in mesh.corners() {
        assert!(
            (b - a).cross(c - a).z > 0.0,
            "{case}: a flipped or empty triangle at {a} {b} {c}"
        );
    }
}
