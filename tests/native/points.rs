//! Scattered points, and QuadTIN over them.

use std::collections::HashSet;

use fastrand::Rng;
use glam::{DVec2, DVec3, UVec2};
use terrabit::internals::headless::{Flight, HeadlessViewer, Thinning};
use terrabit::internals::hierarchy::Pyramid;
use terrabit::internals::lod::{Algorithm, Settings, View, modelled_cost};
use terrabit::internals::measure::{Pinhole, open_edges};
use terrabit::internals::mesh::Mesh;
use terrabit::internals::quadtin::Network;
use terrabit::internals::terrain::{Terrain, synthetic};

use crate::support::{Stream, between, default_quantisation, random_camera, seeds};
use crate::views::camera;

/// Even, clustered, along survey lines, on a circle or on a lattice; far from the origin, and some twice.
fn random_points(rng: &mut Rng) -> Vec<DVec3> {
    let (kind, count, far) = (
        rng.u8(..5),
        rng.usize(3..8) << rng.u8(..9),
        DVec2::new(rng.f64() * 7e5, rng.f64() * 6e6).round(),
    );
    let stretch = DVec2::new(500.0, between(rng, 60.0, 900.0));
    let mut points = vec![
        DVec2::new(0.1, 0.0),
        DVec2::new(0.9, 0.2),
        DVec2::new(0.4, 1.0),
    ];
    points.extend((3..count).map(|_| match kind {
        0 => DVec2::new(rng.f64(), rng.f64()),
        1 => {
            DVec2::splat(f64::from(rng.u8(1..4)) / 4.0)
                + DVec2::from_angle(rng.f64() * 6.3) * rng.f64().powi(4) / 4.0
        }
        2 => DVec2::new(rng.f64(), f64::from(rng.u8(..5)) / 4.0),
        3 => 0.5 + DVec2::from_angle(rng.f64() * 6.3) / 2.0,
        _ => DVec2::new(rng.u8(..=20).into(), rng.u8(..=20).into()) / 20.0,
    }));
    let lift = |at: DVec2| {
        (far + at)
            .extend(300.0 + 20.0 * (at.x / 60.0).sin() * (at.y / 45.0).cos() + (at.x * at.y).sin())
    };
    points
        .into_iter()
        .map(|at| lift((at * stretch * 100.0).round() / 100.0))
        .flat_map(|point| vec![point; 1 + usize::from(point.z > 318.0)])
        .collect()
}

/// By Andrew's monotone chain.
fn hull_area(points: &[DVec3]) -> f64 {
    let mut sorted: Vec<DVec2> = points.iter().map(|point| point.truncate()).collect();
    sorted.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let chain = |order: &mut dyn Iterator<Item = &DVec2>| {
        let mut chain: Vec<DVec2> = Vec::new();
        for &point in order {
            while matches!(chain[..], [.., a, b] if (b - a).perp_dot(point - a) <= 0.0) {
                chain.pop();
            }
            chain.push(point);
        }
        chain
            .windows(2)
            .map(|edge| edge[0].perp_dot(edge[1]) / 2.0)
            .sum::<f64>()
    };
    chain(&mut sorted.iter()) + chain(&mut sorted.iter().rev())
}

fn height_over(mesh: &Mesh, at: DVec2) -> Option<f64> {
    let inside = |[a, b, c]: [DVec3; 3]| {
        let weights = DVec3::from(
            [(b, c), (c, a), (a, b)]
                .map(|(from, to)| (from.truncate() - at).perp_dot(to.truncate() - at)),
        );
        let lengths = DVec3::from([b - c, c - a, a - b].map(|side| side.truncate().length()));
        (weights.cmpge(-1e-5 * lengths).all())
            .then(|| weights.dot(DVec3::new(a.z, b.z, c.z)) / weights.element_sum())
    };
    mesh.corners().find_map(inside)
}

/// The terrain, and the points from its origin.
fn local(points: &[DVec3]) -> (Terrain, Vec<DVec3>) {
    let low = points
        .iter()
        .fold(DVec3::INFINITY, |low, &point| low.min(point))
        .with_z(0.0);
    (
        Terrain::from_points(points).unwrap(),
        points.iter().map(|point| point - low).collect(),
    )
}

fn networks() -> impl Iterator<Item = Algorithm> {
    Algorithm::ALL
        .iter()
        .copied()
        .filter(Algorithm::needs_network)
}

#[test]
fn at_zero_tolerance_every_point_is_a_vertex_and_the_mesh_is_the_hull() {
    for (seed, mut rng) in seeds(60) {
        let (terrain, points) = local(&random_points(&mut rng));
        let (pyramid, view) = (
            Pyramid::new(&terrain, None),
            camera(
                DVec3::new(250.0, -2000.0, 3000.0),
                DVec3::new(250.0, 300.0, 300.0),
            ),
        );
        for algorithm in networks() {
            let (mesh, case) = (
                HeadlessViewer::new(&terrain, &pyramid, algorithm)
                    .unwrap()
                    .settle(&view, &Settings::within(0.0)),
                format!("{}, seed {seed}", algorithm.name),
            );
            let centimetres = |point: &DVec3| {
                (
                    (point.truncate() * 100.0).round().as_i64vec2(),
                    (point.z as f32).to_bits(),
                )
            };
            let vertices: HashSet<_> = mesh.vertices.iter().map(centimetres).collect();
            assert!(
                points
                    .iter()
                    .all(|point| vertices.contains(&centimetres(point))),
                "{case}"
            );
            let areas: Vec<f64> = mesh
                .corners()
                .map(|[a, b, c]| (b - a).cross(c - a).z / 2.0)
                .collect();
            assert!(
                areas.iter().all(|&area| area > 0.0)
                    && (areas.iter().sum::<f64>() - hull_area(&points)).abs() < 0.02,
                "{case}"
            );
            assert_eq!(
                mesh.triangles.len() + open_edges(&mesh).len() + 2,
                2 * mesh.vertices.len(),
                "{case}: not one closed sheet"
            );
        }
    }
}

#[test]
fn points_in_view_are_within_the_tolerance_at_any_hyper_level() {
    let mut checked = 0;
    for (seed, mut rng) in seeds(40) {
        let (terrain, points) = local(&random_points(&mut rng));
        let (pyramid, camera) = (
            Pyramid::new(&terrain, None),
            random_camera(&mut rng, &terrain),
        );
        let (lens, settings) = (
            Pinhole::new(&camera),
            Settings {
                hyper_level: Some(rng.u32(..6)),
                ..Settings::within(between(&mut rng, 0.5, 12.0))
            },
        );
        for algorithm in networks() {
            let (mesh, case) = (
                HeadlessViewer::new(&terrain, &pyramid, algorithm)
                    .unwrap()
                    .settle(&View::new(camera).unwrap(), &settings),
                format!("{}, seed {seed}", algorithm.name),
            );
            for &point in points.iter().filter(|&&point| lens.sees(point)) {
                let drawn = point.with_z(
                    height_over(&mesh, point.truncate())
                        .unwrap_or_else(|| panic!("{case}: {point} is not covered")),
                );
                assert!(
                    lens.project(drawn)
                        .unwrap()
                        .distance(lens.project(point).unwrap())
                        <= settings.pixel_error + 0.02,
                    "{case}"
                );
                checked += 1;
            }
            // An edge that is open and in view must be the hull's.
            for edge in open_edges(&mesh)
                .iter()
                .filter(|edge| lens.sees(edge.from.midpoint(edge.to)))
            {
                let right = -(edge.to - edge.from).truncate().normalize().perp();
                assert!(
                    points
                        .iter()
                        .all(|point| (point - edge.from).truncate().dot(right) < 0.05),
                    "{case}: a crack along {edge:?}"
                );
            }
        }
    }
    assert!(checked > 5000);
}

#[test]
fn too_few_points_are_refused() {
    let line: Vec<DVec3> = (0..50)
        .map(|step| DVec3::new(3.0, 7.0, 1.0) * f64::from(step))
        .collect();
    for points in [
        &[][..],
        &[DVec3::ONE; 5],
        &line[..2],
        &line,
        &[DVec3::ZERO, DVec3::X, DVec3::NAN],
    ] {
        assert!(
            Terrain::from_points(points)
                .unwrap_err()
                .to_string()
                .contains("at least three points")
        );
    }
}

#[test]
fn points_survive_packing() {
    let terrain = Terrain::from_points(&random_points(&mut Rng::with_seed(3))).unwrap();
    assert_eq!(
        Stream::of(&terrain, default_quantisation(&terrain))
            .unpack()
            .unwrap()
            .points(),
        terrain.points()
    );
}

#[test]
fn thinning_that_breaks_the_tolerance_is_owned_up_to() {
    let terrain = synthetic::mountains(UVec2::splat(129), 1).unwrap();
    let (pyramid, view) = (
        Pyramid::new(&terrain, None),
        camera(
            DVec3::new(700.0, -600.0, 3200.0),
            DVec3::new(700.0, 700.0, 2000.0),
        ),
    );
    let thinning = Thinning {
        limits: terrabit::internals::mesher::tin::Limits {
            max_error: 10.0,
            max_triangles: usize::MAX,
        },
        view: None,
    };
    let network = Network::build(&terrain, thinning, &mut |_| {}).0.into();
    for algorithm in networks() {
        let mut still = HeadlessViewer::new(&terrain, &pyramid, algorithm).unwrap();
        still.set_network(&network);
        let error = terrabit::internals::measure::Surface::new(
            &terrain,
            &still.settle(&view, &Settings::within(0.5)),
        )
        .in_pixels(&Pinhole::new(&view.camera))
        .error;
        assert!(
            still.frame().is_limited_by_thinning
                && error > 0.5
                && error <= still.frame().pixel_error,
            "{}",
            algorithm.name
        );
    }
}

#[test]
fn normal_cones_spare_ground_that_faces_away() {
    let terrain = crate::support::terrain_from(UVec2::splat(129), DVec2::splat(10.0), |p| {
        0.3 * (p.x as f32).sin() * (p.y as f32).sin() - 8.0 * p.y as f32
    });
    let (pyramid, view) = (
        Pyramid::new(&terrain, None),
        camera(
            DVec3::new(640.0, -3000.0, 100.0),
            DVec3::new(640.0, 640.0, -500.0),
        ),
    );
    let mut still =
        HeadlessViewer::new(&terrain, &pyramid, Algorithm::named("quadtin").unwrap()).unwrap();
    let [all, culled] = [false, true].map(|weighted| {
        still
            .settle(
                &view,
                &Settings {
                    weighted,
                    ..Settings::within(0.01)
                },
            )
            .triangles
            .len()
    });
    assert!(culled < all / 2, "{culled} of {all}");
}

#[test]
fn the_automatic_hyper_level_is_near_the_cheapest() {
    let terrain = synthetic::mountains(UVec2::splat(513), 2).unwrap();
    let (pyramid, network) = (
        Pyramid::new(&terrain, None),
        Network::build(&terrain, Thinning::DEFAULT, &mut |_| {})
            .0
            .into(),
    );
    let mut still = HeadlessViewer::new(
        &terrain,
        &pyramid,
        Algorithm::named("hyper-block-tin").unwrap(),
    )
    .unwrap();
    still.set_network(&network);
    let mut cost = |hyper_level| {
        let of_frame = |frame| {
            let [eye, target] = Flight::Circle.pose(
                f64::from(frame) / 13.0,
                DVec2::splat(512.0 * 12.0),
                terrain.range(),
                |_| 0.0,
            );
            let view = View::new(terrabit::internals::lod::Camera {
                viewport: UVec2::new(1024, 768),
                ..camera(eye, target).camera
            })
            .unwrap();
            let draws = &still
                .step(
                    &view,
                    &Settings {
                        hyper_level,
                        ..Settings::within(1.0)
                    },
                )
                .draws;
            modelled_cost(draws.batches.len() as f64, draws.triangle_count() as f64)
        };
        (0..13).map(of_frame).sum::<f64>()
    };
    let costs: Vec<f64> = (0..8).map(|level| cost(Some(level))).collect();
    assert!(
        cost(None) <= 1.1 * costs.iter().copied().fold(f64::INFINITY, f64::min),
        "{costs:?}"
    );
}
