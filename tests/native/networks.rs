//! QuadTIN over a thinned grid: refining it for views, and the bounds that its vertices carry.

use std::sync::Arc;

use glam::{DVec3, UVec2, Vec4};
use terrabit::internals::headless::{HeadlessViewer, Thinning};
use terrabit::internals::hierarchy::Pyramid;
use terrabit::internals::lod::{Algorithm, Settings, View};
use terrabit::internals::measure::{Pinhole, pixel_error};
use terrabit::internals::quadtin::{NONE, Network, ViewTolerance};
use terrabit::internals::terrain::{Terrain, synthetic};

use crate::support::{between, random_camera, random_terrain, seeds, thinning_to, view_from};

/// A network that starts far too thin and is refined for `tolerance`. It goes through its bytes, as
/// one from the worker does.
fn refined_network(terrain: &Terrain, tolerance: ViewTolerance) -> Arc<Network> {
    let [lowest, highest] = terrain.range();
    let thinning = Thinning {
        tolerance,
        ..thinning_to(f64::from(highest - lowest) / 10.0)
    };
    let (network, _) = Network::build(terrain, thinning, &mut |_| {});
    Network::from_bytes(&network.to_bytes()).unwrap().into()
}

/// What a settled frame says of itself, and its true error.
#[derive(Debug)]
struct Outcome {
    is_limited: bool,
    reported: f64,
    measured: f64,
}

/// The outcome for each algorithm that draws a network.
fn outcomes(terrain: &Terrain, network: &Arc<Network>, view: &View, pixels: f64) -> Vec<Outcome> {
    let pyramid = Pyramid::new(terrain, None);
    let mut outcomes = Vec::new();
    for name in ["quadtin", "hyper-block-tin"] {
        let algorithm = Algorithm::named(name).unwrap();
        let mut viewer = HeadlessViewer::new(terrain, &pyramid, algorithm).unwrap();
        viewer.set_network(network);
        viewer.settle(view, &Settings::within(pixels));
        outcomes.push(Outcome {
            is_limited: viewer.frame().is_limited_by_thinning,
            reported: viewer.frame().reached_error,
            measured: pixel_error(
                terrain,
                &viewer.drawn_mesh(),
                &Pinhole::new(&view.camera),
                false,
            ),
        });
    }
    outcomes
}

#[test]
fn a_network_meets_the_tolerance_in_its_views_and_owns_up_in_others() {
    let mut limited_frames = 0;
    for (seed, mut rng) in seeds(40) {
        let terrain = random_terrain(&mut rng, 200);
        let pixels = between(&mut rng, 0.5, 4.0);
        let views = [(); 3].map(|()| View::new(random_camera(&mut rng, &terrain)).unwrap());
        let [served @ .., other] = &views;
        let network = refined_network(&terrain, ViewTolerance::new(served, pixels));

        for view in served {
            for outcome in outcomes(&terrain, &network, view, pixels) {
                assert!(
                    !outcome.is_limited && outcome.reported.max(outcome.measured) <= pixels,
                    "seed {seed}: {outcome:?} for {pixels}"
                );
            }
        }
        for outcome in outcomes(&terrain, &network, other, pixels) {
            assert!(
                outcome.measured <= outcome.reported,
                "seed {seed}: {outcome:?}"
            );
            limited_frames += usize::from(outcome.measured > pixels);
        }
    }
    // Without these, the networks may have been fine enough from the start.
    assert!(limited_frames > 0);
}

#[test]
fn a_network_stops_at_its_limit_of_vertices_and_says_so() {
    let terrain = synthetic::mountains(UVec2::splat(200), 1).unwrap();
    let views = [view_from(
        DVec3::new(1200.0, -2000.0, 5000.0),
        DVec3::new(1200.0, 1200.0, 2000.0),
    )];
    let tolerance = ViewTolerance {
        max_vertices: 3000,
        ..ViewTolerance::new(&views, 0.01)
    };
    let network = refined_network(&terrain, tolerance);

    // The view asks for all 40,000 samples. Those taken back before the limit are still put in.
    let count = network.vertices.len();
    assert!((3000..6000).contains(&count), "{count} vertices");
    for outcome in outcomes(&terrain, &network, &views[0], 0.01) {
        assert!(
            outcome.is_limited && outcome.measured <= outcome.reported,
            "{outcome:?}"
        );
    }
}

#[test]
fn a_vertex_has_a_sphere_around_the_triangles_that_it_splits() {
    for (seed, mut rng) in seeds(20) {
        let terrain = random_terrain(&mut rng, 80);
        let (network, _) = Network::build(&terrain, Thinning::DEFAULT, &mut |_| {});
        let mut triangles = network.roots().to_vec();
        while let Some(triangle) = triangles.pop() {
            if triangle.middle == NONE {
                continue;
            }
            let sphere = Vec4::from(network.vertex(triangle.middle).sphere).as_dvec4();
            for corner in triangle.corners {
                let distance = network.position(corner).distance(sphere.truncate());
                assert!(distance <= sphere.w, "seed {seed}: {triangle:?}");
            }
            triangles.extend(network.halves(&triangle));
        }
    }
}
