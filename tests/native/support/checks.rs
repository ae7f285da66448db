//! Assertions that several files make.

use std::collections::HashSet;

use glam::DVec3;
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

/// Whether a triangle's corners are on one line in space, but for the rounding of their heights.
pub fn is_line_triangle([a, b, c]: [DVec3; 3]) -> bool {
    let normal = (b - a).cross(c - a);
    let length = [b - a, c - b, a - c].map(|side| side.truncate().length());
    let length = length.into_iter().fold(0.0, f64::max);
    let rounding = 1e-6 * (1.0 + a.z.abs().max(b.z.abs()).max(c.z.abs()));
    normal.z.abs() < 1e-9 * length * length && normal.length() < rounding * length
}

/// Asserts that no crack is in view and that every triangle faces up. Outside the frustum, a mesh
/// may end where it likes. `case` opens the message of a failure.
pub fn assert_closed(mesh: &Mesh, terrain: &Terrain, pinhole: &Pinhole, case: &str) {
    for edge in open_edges(mesh) {
        let in_view = edge
            .points_beside_ground(terrain)
            .any(|point| pinhole.sees(point));
        assert!(!in_view, "{case}: a crack along {edge:?}");
    }
    for [a, b, c] in mesh.corners() {
        let normal = (b - a).cross(c - a);
        assert!(
            normal.z > 0.0 || is_line_triangle([a, b, c]),
            "{case}: a flipped triangle or a wall at {a} {b} {c}"
        );
    }
}

/// Asserts that wherever two triangles meet, they share a whole edge by its vertices' indices. Any
/// other meeting shows as two unshared edges that run along each other.
pub fn assert_shares_inner_edges(mesh: &Mesh, case: &str) {
    /// In metres.
    const TOUCHING: f64 = 1e-5;

    let mut edges = HashSet::new();
    for &[a, b, c] in &mesh.triangles {
        edges.extend([[a, b], [b, c], [c, a]]);
    }
    let unshared: Vec<_> = edges
        .iter()
        .filter(|&&[from, to]| !edges.contains(&[to, from]))
        .map(|edge| edge.map(|index| mesh.vertices[index as usize].truncate()))
        .collect();

    for &[from, to] in &unshared {
        let length = from.distance(to);
        let along = (to - from) / length;
        for other in &unshared {
            let [start, end] = other.map(|point| point - from);
            let is_in_line = along.perp_dot(start).abs().max(along.perp_dot(end).abs()) < TOUCHING;
            // The triangle across an edge runs along it the other way.
            let overlap = along.dot(start).min(length) - along.dot(end).max(0.0);
            assert!(
                !is_in_line || overlap < TOUCHING,
                "{case}: the edge from {from} to {to} is not shared with {other:?}"
            );
        }
    }
}
