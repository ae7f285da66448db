//! Draw order, and the other options of tiled blocks.

use std::collections::HashMap;

use glam::{DVec2, DVec3};
use terrabit::internals::headless::HeadlessViewer;
use terrabit::internals::hierarchy::Pyramid;
use terrabit::internals::lod::{Algorithm, Camera, DrawOrder, Settings, View};
use terrabit::internals::mesh::Mesh;

use crate::support::{between, random_camera, random_terrain, seeds};

/// How many shared edges have the triangle on the eye's side drawn later, and how many earlier.
fn nearer_later(mesh: &Mesh, eye: DVec2) -> [usize; 2] {
    let edges = |(order, &[a, b, c]): (usize, &[u32; 3])| {
        [(a, b), (b, c), (c, a)].map(|edge| (edge, order))
    };
    let drawn_at: HashMap<(u32, u32), usize> =
        mesh.triangles.iter().enumerate().flat_map(edges).collect();
    let mut counts = [0; 2];
    for (&(from, to), left) in &drawn_at {
        let [a, b] = [from, to].map(|vertex| mesh.vertices[vertex as usize].truncate());
        if let Some(right) = drawn_at
            .get(&(to, from))
            .filter(|_| (b - a).normalize().perp_dot(eye - a) > 1e-6)
        {
            counts[usize::from(left < right)] += 1;
        }
    }
    counts
}

#[test]
fn the_nearer_triangle_of_every_edge_comes_later() {
    let (mut edges, mut naive_faults) = (0, 0);
    for (seed, mut rng) in seeds(18) {
        let terrain = random_terrain(&mut rng, 200);
        let (pyramid, last) = (
            Pyramid::new(&terrain, None),
            (terrain.size() - 1).as_dvec2(),
        );
        for algorithm in Algorithm::ALL.iter().filter(|algorithm| algorithm.is_tiled) {
            // One selector for all the eyes, so that a strip kept for one sector is tried on the others.
            let mut still = HeadlessViewer::new(&terrain, &pyramid, *algorithm).unwrap();
            for round in 0..5 {
                // Anywhere in or around the grid; on a cell's side; on a sample; on a block's corner; on a diagonal.
                let anywhere =
                    DVec2::new(between(&mut rng, -0.6, 1.6), between(&mut rng, -0.6, 1.6)) * last;
                let at = [
                    anywhere,
                    anywhere.with_x(anywhere.x.round()),
                    anywhere.round(),
                    (anywhere / 32.0).round() * 32.0,
                    DVec2::splat(anywhere.x),
                ][round];
                let eye = (at * terrain.spacing()).extend(
                    f64::from(terrain.range()[1])
                        + between(&mut rng, 3.0, 60.0) * terrain.spacing().x,
                );
                let target =
                    (last / 2.0 * terrain.spacing() + 0.1).extend(terrain.range()[0].into());
                let view = View::new(Camera {
                    eye,
                    target,
                    fov: 120.0,
                    exaggeration: 1.0,
                    ..random_camera(&mut rng, &terrain)
                })
                .unwrap();
                let mut counts = |order| {
                    nearer_later(
                        &still.settle(
                            &view,
                            &Settings {
                                order,
                                ..Settings::within(3.0)
                            },
                        ),
                        eye.truncate(),
                    )
                };
                let (forwards, case) = (
                    counts(DrawOrder::BackToFront),
                    format!("{}, seed {seed}, round {round}", algorithm.name),
                );
                assert_eq!(
                    (forwards[1], counts(DrawOrder::FrontToBack)[0]),
                    (0, 0),
                    "{case}"
                );
                edges += forwards[0];
                naive_faults += if round == 0 {
                    counts(DrawOrder::Naive)[1]
                } else {
                    0
                };
            }
        }
    }
    assert!(
        edges > 1_000_000 && naive_faults > 10_000,
        "{edges} edges; the naive order went wrong at {naive_faults}"
    );
}

#[test]
fn neither_the_order_nor_the_source_of_heights_changes_the_triangles() {
    let sorted = |mesh: Mesh| {
        let mut centres: Vec<_> = mesh
            .corners()
            .map(|corners| {
                (corners.into_iter().sum::<DVec3>() * 1024.0)
                    .round()
                    .as_i64vec3()
                    .to_array()
            })
            .collect();
        centres.sort_unstable();
        centres
    };
    for (seed, mut rng) in seeds(12) {
        let terrain = std::iter::repeat_with(|| random_terrain(&mut rng, 260))
            .find(|terrain| terrain.nodata_count() == 0)
            .unwrap();
        let (pyramid, view) = (
            Pyramid::new(&terrain, None),
            View::new(random_camera(&mut rng, &terrain)).unwrap(),
        );
        for algorithm in Algorithm::ALL.iter().filter(|algorithm| algorithm.is_tiled) {
            let mesh = |settings| {
                sorted(
                    HeadlessViewer::new(&terrain, &pyramid, *algorithm)
                        .unwrap()
                        .settle(&view, &settings),
                )
            };
            let varied = Settings {
                order: DrawOrder::BackToFront,
                second_stream: true,
                ..Settings::within(2.0)
            };
            assert!(
                mesh(Settings::within(2.0)) == mesh(varied),
                "{}, seed {seed}",
                algorithm.name
            );
        }
    }
}
