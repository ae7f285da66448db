//! Draw order, and the other options of tiled blocks.

use std::collections::HashMap;

use fastrand::Rng;
use glam::{DVec2, DVec3};
use terrabit::internals::headless::HeadlessViewer;
use terrabit::internals::hierarchy::Pyramid;
use terrabit::internals::lod::{Algorithm, Camera, DrawOrder, Settings, View};
use terrabit::internals::mesh::Mesh;
use terrabit::internals::terrain::Terrain;

use crate::support::{between, random_camera, random_terrain, random_terrain_where, seeds};

fn tiled_algorithms() -> impl Iterator<Item = Algorithm> {
    let all = Algorithm::ALL.iter().copied();
    all.filter(|algorithm| algorithm.is_tiled)
}

/// The edges that two triangles share, counted by when the one on the eye's side is drawn.
#[derive(Default)]
struct SharedEdges {
    nearer_last: usize,
    nearer_first: usize,
}

fn count_shared_edges(mesh: &Mesh, eye: DVec2) -> SharedEdges {
    // Each directed edge has its triangle on its left.
    let mut drawn_at = HashMap::new();
    for (place, &[a, b, c]) in mesh.triangles.iter().enumerate() {
        for edge in [(a, b), (b, c), (c, a)] {
            drawn_at.insert(edge, place);
        }
    }

    // An edge counts in the direction that has the eye on its left. One that points at the eye has
    // no nearer side.
    let mut counts = SharedEdges::default();
    for (&(from, to), left) in &drawn_at {
        let [a, b] = [from, to].map(|vertex| mesh.vertices[vertex as usize].truncate());
        let is_eye_on_left = (b - a).normalize().perp_dot(eye - a) > 1e-6;
        if is_eye_on_left && let Some(right) = drawn_at.get(&(to, from)) {
            if left < right {
                counts.nearer_first += 1;
            } else {
                counts.nearer_last += 1;
            }
        }
    }
    counts
}

/// A wide view of the terrain's middle from above its top. In every round but the first, the eye is
/// over a place where the order changes.
fn random_view(rng: &mut Rng, terrain: &Terrain, round: usize) -> View {
    let last = (terrain.size() - 1).as_dvec2();
    let anywhere = DVec2::new(between(rng, -0.6, 1.6), between(rng, -0.6, 1.6)) * last;
    let on_cell_side = anywhere.with_x(anywhere.x.round());
    let on_sample = anywhere.round();
    let on_block_corner = (anywhere / 32.0).round() * 32.0;
    let on_diagonal = DVec2::splat(anywhere.x);
    let position = [
        anywhere,
        on_cell_side,
        on_sample,
        on_block_corner,
        on_diagonal,
    ][round];

    let [lowest, highest] = terrain.range().map(f64::from);
    let height = highest + between(rng, 3.0, 60.0) * terrain.spacing().x;
    let camera = Camera {
        eye: (position * terrain.spacing()).extend(height),
        target: (last / 2.0 * terrain.spacing() + 0.1).extend(lowest),
        fov: 120.0,
        exaggeration: 1.0,
        ..random_camera(rng, terrain)
    };
    View::new(camera).unwrap()
}

#[test]
fn the_nearer_triangle_of_every_edge_comes_later() {
    let mut edges = 0;
    let mut naive_faults = 0;
    for (seed, mut rng) in seeds(18) {
        let terrain = random_terrain(&mut rng, 200);
        let pyramid = Pyramid::new(&terrain, None);
        for algorithm in tiled_algorithms() {
            // One viewer serves every eye, so a strip kept for one sector is tried on the others.
            let mut viewer = HeadlessViewer::new(&terrain, &pyramid, algorithm).unwrap();
            for round in 0..5 {
                let case = format!("{}, seed {seed}, round {round}", algorithm.name);
                let view = random_view(&mut rng, &terrain, round);
                let mut edges_in = |order| {
                    let settings = Settings {
                        order,
                        ..Settings::within(3.0)
                    };
                    let mesh = viewer.settle(&view, &settings);
                    count_shared_edges(&mesh, view.camera.eye.truncate())
                };

                let back_to_front = edges_in(DrawOrder::BackToFront);
                assert_eq!(
                    (
                        back_to_front.nearer_first,
                        edges_in(DrawOrder::FrontToBack).nearer_last
                    ),
                    (0, 0),
                    "{case}"
                );
                edges += back_to_front.nearer_last;
                if round == 0 {
                    naive_faults += edges_in(DrawOrder::Naive).nearer_first;
                }
            }
        }
    }

    // The test has seen many edges, and can tell a wrong order.
    assert!(
        edges > 1_000_000 && naive_faults > 10_000,
        "{edges} edges; the naive order went wrong at {naive_faults}"
    );
}

/// A sorted list with the sum of each triangle's corners, to about a millimetre. It depends neither
/// on the order of the triangles nor on that of their corners.
fn fingerprint(mesh: &Mesh) -> Vec<[i64; 3]> {
    let mut sums = Vec::new();
    for corners in mesh.corners() {
        let sum: DVec3 = corners.into_iter().sum();
        sums.push((sum * 1024.0).round().as_i64vec3().to_array());
    }
    sums.sort_unstable();
    sums
}

#[test]
fn neither_the_order_nor_the_source_of_heights_changes_the_triangles() {
    for (seed, mut rng) in seeds(12) {
        let terrain = random_terrain_where(&mut rng, 260, |terrain| terrain.nodata_count() == 0);
        let pyramid = Pyramid::new(&terrain, None);
        let view = View::new(random_camera(&mut rng, &terrain)).unwrap();
        for algorithm in tiled_algorithms() {
            let triangles = |settings| {
                let mut viewer = HeadlessViewer::new(&terrain, &pyramid, algorithm).unwrap();
                fingerprint(&viewer.settle(&view, &settings))
            };
            let varied = Settings {
                order: DrawOrder::BackToFront,
                second_stream: true,
                ..Settings::within(2.0)
            };
            assert!(
                triangles(Settings::within(2.0)) == triangles(varied),
                "{}, seed {seed}",
                algorithm.name
            );
        }
    }
}
