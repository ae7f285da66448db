//! Scattered points, and QuadTIN over them.

use std::collections::HashSet;
use std::sync::Arc;

use fastrand::Rng;
use glam::{DVec2, DVec3, I64Vec2, UVec2};
use terrabit::internals::headless::{Flight, HeadlessViewer, Thinning};
use terrabit::internals::hierarchy::Pyramid;
use terrabit::internals::lod::{Algorithm, Camera, Settings, View, modelled_cost};
use terrabit::internals::measure::{Pinhole, Surface, open_edges};
use terrabit::internals::mesh::Mesh;
use terrabit::internals::quadtin::Network;
use terrabit::internals::terrain::{Terrain, synthetic};

use crate::support::{
    Stream, between, camera_from, default_quantisation, random_camera, random_direction, seeds,
    terrain_from, thinning_to, view_from,
};

/// How a set of points is spread over the unit square.
#[derive(Clone, Copy)]
enum Pattern {
    Even,
    Clusters,
    SurveyLines,
    Circle,
    Grid,
}

impl Pattern {
    const ALL: [Self; 5] = [
        Self::Even,
        Self::Clusters,
        Self::SurveyLines,
        Self::Circle,
        Self::Grid,
    ];

    fn random_position(self, rng: &mut Rng) -> DVec2 {
        match self {
            Self::Even => DVec2::new(rng.f64(), rng.f64()),
            Self::Clusters => {
                let centre = DVec2::splat(f64::from(rng.u8(1..4)) / 4.0);
                centre + random_direction(rng) * rng.f64().powi(4) / 4.0
            }
            Self::SurveyLines => DVec2::new(rng.f64(), f64::from(rng.u8(..5)) / 4.0),
            Self::Circle => 0.5 + random_direction(rng) / 2.0,
            Self::Grid => DVec2::new(rng.u8(..=20).into(), rng.u8(..=20).into()) / 20.0,
        }
    }
}

/// Points on rough hills, in any pattern and far from the origin. Their x and y are whole
/// centimetres, and the highest points come twice.
fn random_points(rng: &mut Rng) -> Vec<DVec3> {
    let pattern = Pattern::ALL[usize::from(rng.u8(..5))];
    let count = rng.usize(3..8) << rng.u8(..9);
    let origin = DVec2::new(rng.f64() * 7e5, rng.f64() * 6e6).round();
    let extent = DVec2::new(500.0, between(rng, 60.0, 900.0));

    // The first three make sure that the points are not all on one line.
    let mut positions = vec![
        DVec2::new(0.1, 0.0),
        DVec2::new(0.9, 0.2),
        DVec2::new(0.4, 1.0),
    ];
    positions.extend((3..count).map(|_| pattern.random_position(rng)));

    let mut points = Vec::new();
    for position in positions {
        let offset = (position * extent * 100.0).round() / 100.0;
        let hills = 20.0 * (offset.x / 60.0).sin() * (offset.y / 45.0).cos();
        let roughness = (offset.x * offset.y).sin();
        let point = (origin + offset).extend(300.0 + hills + roughness);
        points.push(point);
        if point.z > 318.0 {
            points.push(point);
        }
    }
    points
}

/// A terrain of random points, and those points measured from the terrain's own origin.
fn random_point_set(rng: &mut Rng) -> (Terrain, Vec<DVec3>) {
    let points = random_points(rng);
    let lowest = points.iter().copied().fold(DVec3::INFINITY, DVec3::min);
    let origin = lowest.with_z(0.0);
    let local_points = points.iter().map(|point| point - origin).collect();
    (Terrain::from_points(&points).unwrap(), local_points)
}

/// The area of the points' convex hull, by Andrew's monotone chain.
fn hull_area(points: &[DVec3]) -> f64 {
    let mut sorted: Vec<DVec2> = points.iter().map(|point| point.truncate()).collect();
    sorted.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    half_hull_area(sorted.iter()) + half_hull_area(sorted.iter().rev())
}

/// The shoelace formula's terms for the half of the hull that lies to the right of sorted points.
fn half_hull_area<'a>(sorted: impl Iterator<Item = &'a DVec2>) -> f64 {
    let mut chain: Vec<DVec2> = Vec::new();
    for &point in sorted {
        while let [.., a, b] = chain[..]
            && (b - a).perp_dot(point - a) <= 0.0
        {
            chain.pop();
        }
        chain.push(point);
    }
    let edges = chain.windows(2);
    edges.map(|edge| edge[0].perp_dot(edge[1]) / 2.0).sum()
}

/// The height of the mesh at a position, if a triangle covers that or comes within 0.01 mm of it.
fn height_over(mesh: &Mesh, position: DVec2) -> Option<f64> {
    for [a, b, c] in mesh.corners() {
        // A corner's weight is the opposite side's length times the position's distance inside it.
        let sides = [(b, c), (c, a), (a, b)];
        let weights =
            sides.map(|(from, to)| (from.truncate() - position).perp_dot(to.truncate() - position));
        let weights = DVec3::from(weights);
        let lengths = DVec3::from(sides.map(|(from, to)| (from - to).truncate().length()));
        if weights.cmpge(-1e-5 * lengths).all() {
            return Some(weights.dot(DVec3::new(a.z, b.z, c.z)) / weights.element_sum());
        }
    }
    None
}

fn network_algorithms() -> impl Iterator<Item = Algorithm> {
    Algorithm::ALL
        .iter()
        .copied()
        .filter(Algorithm::needs_network)
}

/// A point as a network keeps it, for exact comparison.
#[derive(PartialEq, Eq, Hash)]
struct PointKey {
    centimetres: I64Vec2,
    height_bits: u32,
}

fn point_key(point: &DVec3) -> PointKey {
    PointKey {
        centimetres: (point.truncate() * 100.0).round().as_i64vec2(),
        height_bits: (point.z as f32).to_bits(),
    }
}

#[test]
fn at_zero_tolerance_every_point_is_a_vertex_and_the_mesh_is_the_hull() {
    let view = view_from(
        DVec3::new(250.0, -2000.0, 3000.0),
        DVec3::new(250.0, 300.0, 300.0),
    );
    for (seed, mut rng) in seeds(60) {
        let (terrain, points) = random_point_set(&mut rng);
        let pyramid = Pyramid::new(&terrain, None);
        for algorithm in network_algorithms() {
            let case = format!("{}, seed {seed}", algorithm.name);
            let mut viewer = HeadlessViewer::new(&terrain, &pyramid, algorithm).unwrap();
            let mesh = viewer.settle(&view, &Settings::within(0.0));

            let vertices: HashSet<_> = mesh.vertices.iter().map(point_key).collect();
            assert!(
                points
                    .iter()
                    .all(|point| vertices.contains(&point_key(point))),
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

            // This is Euler's formula for a triangulated disc.
            assert_eq!(
                mesh.triangles.len() + open_edges(&mesh).len() + 2,
                2 * mesh.vertices.len(),
                "{case}: not one closed sheet"
            );
        }
    }
}

/// Asserts that each open edge in view is an edge of the hull, with no point 5 cm beyond it.
fn assert_open_only_at_the_hull(mesh: &Mesh, points: &[DVec3], pinhole: &Pinhole, case: &str) {
    for edge in open_edges(mesh) {
        if pinhole.sees(edge.from.midpoint(edge.to)) {
            let outwards = -(edge.to - edge.from).truncate().normalize().perp();
            assert!(
                points
                    .iter()
                    .all(|point| (point - edge.from).truncate().dot(outwards) < 0.05),
                "{case}: a crack along {edge:?}"
            );
        }
    }
}

#[test]
fn points_in_view_are_within_the_tolerance_at_any_hyper_level() {
    let mut checked = 0;
    for (seed, mut rng) in seeds(40) {
        let (terrain, points) = random_point_set(&mut rng);
        let pyramid = Pyramid::new(&terrain, None);
        let camera = random_camera(&mut rng, &terrain);
        let pinhole = Pinhole::new(&camera);
        let hyper_level = Some(rng.u32(..6));
        let tolerance = between(&mut rng, 0.5, 12.0);
        let settings = Settings {
            hyper_level,
            ..Settings::within(tolerance)
        };

        for algorithm in network_algorithms() {
            let case = format!("{}, seed {seed}", algorithm.name);
            let mut viewer = HeadlessViewer::new(&terrain, &pyramid, algorithm).unwrap();
            let mesh = viewer.settle(&View::new(camera).unwrap(), &settings);
            for &point in points.iter().filter(|&&point| pinhole.sees(point)) {
                let Some(height) = height_over(&mesh, point.truncate()) else {
                    panic!("{case}: {point} is not covered")
                };
                let drawn = point.with_z(height);
                assert!(
                    pinhole
                        .project(drawn)
                        .unwrap()
                        .distance(pinhole.project(point).unwrap())
                        <= settings.pixel_error + 0.02,
                    "{case}"
                );
                checked += 1;
            }
            assert_open_only_at_the_hull(&mesh, &points, &pinhole, &case);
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
    let pyramid = Pyramid::new(&terrain, None);
    let view = view_from(
        DVec3::new(700.0, -600.0, 3200.0),
        DVec3::new(700.0, 700.0, 2000.0),
    );
    let pinhole = Pinhole::new(&view.camera);

    // From this close, 10 m cover far more than the half pixel that is asked for.
    let (network, _) = Network::build(&terrain, thinning_to(10.0), &mut |_| {});
    let network = Arc::new(network);
    for algorithm in network_algorithms() {
        let mut viewer = HeadlessViewer::new(&terrain, &pyramid, algorithm).unwrap();
        viewer.set_network(&network);
        let mesh = viewer.settle(&view, &Settings::within(0.5));
        let error = Surface::new(&terrain, &mesh).in_pixels(&pinhole).error;
        assert!(
            viewer.frame().is_limited_by_thinning
                && error > 0.5
                && error <= viewer.frame().reached_error,
            "{}",
            algorithm.name
        );
    }
}

#[test]
fn normal_cones_spare_ground_that_faces_away() {
    // A rippled slope falls steeply to the north, away from the eye.
    let terrain = terrain_from(UVec2::splat(129), DVec2::splat(10.0), |sample| {
        let ripple = 0.3 * (sample.x as f32).sin() * (sample.y as f32).sin();
        ripple - 8.0 * sample.y as f32
    });
    let pyramid = Pyramid::new(&terrain, None);
    let view = view_from(
        DVec3::new(640.0, -3000.0, 100.0),
        DVec3::new(640.0, 640.0, -500.0),
    );

    let algorithm = Algorithm::named("quadtin").unwrap();
    let mut viewer = HeadlessViewer::new(&terrain, &pyramid, algorithm).unwrap();
    let [all, culled] = [false, true].map(|weighted| {
        let settings = Settings {
            weighted,
            ..Settings::within(0.01)
        };
        viewer.settle(&view, &settings).triangles.len()
    });
    assert!(culled < all / 2, "{culled} of {all}");
}

/// The modelled cost of 13 frames round a synthetic range of 513 samples a side.
fn cost_of_circling(
    viewer: &mut HeadlessViewer,
    terrain: &Terrain,
    hyper_level: Option<u32>,
) -> f64 {
    let extent = DVec2::splat(512.0 * 12.0);
    let settings = Settings {
        hyper_level,
        ..Settings::within(1.0)
    };
    let mut cost = 0.0;
    for frame in 0..13 {
        let turn = f64::from(frame) / 13.0;
        let [eye, target] = Flight::Circle.pose(turn, extent, terrain.range(), |_| 0.0);
        let camera = Camera {
            viewport: UVec2::new(1024, 768),
            ..camera_from(eye, target)
        };
        let draws = &viewer.step(&View::new(camera).unwrap(), &settings).draws;
        cost += modelled_cost(draws.batches.len() as f64, draws.triangle_count() as f64);
    }
    cost
}

#[test]
fn the_automatic_hyper_level_is_near_the_cheapest() {
    let terrain = synthetic::mountains(UVec2::splat(513), 2).unwrap();
    let pyramid = Pyramid::new(&terrain, None);
    let (network, _) = Network::build(&terrain, Thinning::DEFAULT, &mut |_| {});
    let algorithm = Algorithm::named("hyper-block-tin").unwrap();
    let mut viewer = HeadlessViewer::new(&terrain, &pyramid, algorithm).unwrap();
    viewer.set_network(&network.into());

    let mut cost = |hyper_level| cost_of_circling(&mut viewer, &terrain, hyper_level);
    let costs: Vec<f64> = (0..8).map(|hyper_level| cost(Some(hyper_level))).collect();
    assert!(
        cost(None) <= 1.1 * costs.iter().copied().fold(f64::INFINITY, f64::min),
        "{costs:?}"
    );
}
