//! From frame to frame: moving cameras, geomorphs and budgets.

use fastrand::Rng;
use glam::{DVec2, DVec3, UVec2};
use terrabit::internals::headless::HeadlessViewer;
use terrabit::internals::hierarchy::{Layout, Pyramid};
use terrabit::internals::lod::{Algorithm, QueueActivity, Selector, Settings, View};
use terrabit::internals::measure::{Pinhole, Surface};
use terrabit::internals::quadtin::Network;
use terrabit::internals::stream::TileCache;
use terrabit::internals::terrain::{Terrain, synthetic};

use crate::support::{
    assert_closed, between, random_camera, random_terrain, seeds, thinning_to, view_from,
};

fn mountains(side: u32) -> (Terrain, Pyramid) {
    let terrain = synthetic::mountains(UVec2::splat(side), 7).unwrap();
    let pyramid = Pyramid::new(&terrain, None);
    (terrain, pyramid)
}

/// A viewer. An algorithm that needs a network gets one that is exact at every sample.
fn viewer_of<'a>(
    terrain: &'a Terrain,
    pyramid: &'a Pyramid,
    algorithm: Algorithm,
) -> HeadlessViewer<'a> {
    let mut viewer = HeadlessViewer::new(terrain, pyramid, algorithm).unwrap();
    if algorithm.needs_network() {
        let (network, _) = Network::build(terrain, thinning_to(0.0), &mut |_| {});
        viewer.set_network(&network.into());
    }
    viewer
}

/// Looks down at the middle of a terrain. The eye is `angle` radians round from the east, and
/// `distance` times the terrain's width away over the ground.
fn overlooking(terrain: &Terrain, angle: f64, distance: f64) -> View {
    let extent = (terrain.size() - 1).as_dvec2() * terrain.spacing();
    let [lowest, highest] = terrain.range();
    let target = (extent / 2.0).extend(highest.midpoint(lowest).into());
    let eye = target + DVec3::new(angle.cos(), angle.sin(), 0.55) * extent.x * distance;
    view_from(eye, target)
}

fn random_settings(rng: &mut Rng, is_geomorphing: bool) -> Settings {
    let morph_step = if is_geomorphing {
        Some(between(rng, 0.15, 0.6) as f32)
    } else {
        None
    };
    let second_stream = rng.bool();
    let tolerance = between(rng, 2.0, 10.0);
    Settings {
        morph_step,
        second_stream,
        ..Settings::within(tolerance)
    }
}

/// Runs one frame, and asserts that it is closed and no worse than the error that it reports.
fn assert_next_frame_is_honest(
    viewer: &mut HeadlessViewer,
    terrain: &Terrain,
    view: &View,
    settings: &Settings,
    case: &str,
) {
    let promised = viewer.step(view, settings).reached_error;
    let mesh = viewer.mesh(view, settings);
    let pinhole = Pinhole::new(&view.camera);
    assert_closed(&mesh, terrain, &pinhole, case);
    let fit = Surface::new(terrain, &mesh).in_pixels(&pinhole);
    assert!(
        fit.error <= promised + 1e-6,
        "{case}: {} shown as {promised}",
        fit.error
    );
}

#[test]
fn every_frame_of_a_flight_is_closed_and_as_good_as_it_says() {
    for (seed, mut rng) in seeds(14) {
        let terrain = random_terrain(&mut rng, 170);
        let pyramid = Pyramid::new(&terrain, None);
        for &algorithm in Algorithm::ALL {
            let mut viewer = viewer_of(&terrain, &pyramid, algorithm);
            let settings = random_settings(&mut rng, seed % 2 == 0);
            let mut camera = random_camera(&mut rng, &terrain);
            let mut goal = random_camera(&mut rng, &terrain);

            // The eye drifts towards the goal. Once it jumps there, and then it drifts back.
            for step in 0..10 {
                if step == 6 {
                    std::mem::swap(&mut camera, &mut goal);
                } else {
                    camera.eye = camera.eye.lerp(goal.eye, 0.06);
                }
                let view = View::new(camera).unwrap();
                let case = format!("{}, seed {seed}, step {step}", algorithm.name);
                assert_next_frame_is_honest(&mut viewer, &terrain, &view, &settings, &case);
            }

            // At rest, the view settles within the tolerance.
            let view = View::new(camera).unwrap();
            assert!(
                (0..200).any(|_| viewer.step(&view, &settings).is_settled()),
                "{}, seed {seed} never settles",
                algorithm.name
            );
            let mesh = viewer.mesh(&view, &settings);
            let fit = Surface::new(&terrain, &mesh).in_pixels(&Pinhole::new(&camera));
            assert!(
                fit.error <= settings.pixel_error && fit.uncovered == 0,
                "{}, seed {seed}: {fit:?}",
                algorithm.name
            );
        }
    }
}

/// The most metres by which any sample's drawn height changes in one frame, as tiles arrive and the
/// tolerance falls and rises.
fn largest_pop(
    terrain: &Terrain,
    pyramid: &Pyramid,
    algorithm: Algorithm,
    morph_step: Option<f32>,
) -> f64 {
    let mut viewer = viewer_of(terrain, pyramid, algorithm);
    let view = overlooking(terrain, 1.0, 2.0);
    let mut previous_heights: Vec<f64> = Vec::new();
    let mut largest = 0.0f64;
    for tolerance in [3.0, 0.3, 3.0] {
        let settings = Settings {
            morph_step,
            ..Settings::within(tolerance)
        };
        loop {
            let is_settled = viewer.step(&view, &settings).is_settled();
            let mesh = viewer.mesh(&view, &settings);
            let heights = Surface::new(terrain, &mesh).heights().to_vec();
            for (before, after) in previous_heights.iter().zip(&heights) {
                largest = largest.max((before - after).abs());
            }
            previous_heights = heights;
            if is_settled {
                break;
            }
        }
    }
    largest
}

#[test]
fn geomorphing_takes_the_pop_out_of_refining_coarsening_and_arriving_data() {
    let (terrain, pyramid) = mountains(129);
    for &algorithm in Algorithm::ALL {
        let sudden = largest_pop(&terrain, &pyramid, algorithm, None);
        let gradual = largest_pop(&terrain, &pyramid, algorithm, Some(0.1));

        // A block's fan has a crease that the next level lacks, which can move by half of its
        // vertex's offset. In a network, a vertex also slides over the ground.
        let has_fans = algorithm.is_tiled || algorithm.name == "hyper-block";
        let share = if has_fans || algorithm.needs_network() {
            0.5
        } else {
            0.2
        };
        assert!(
            sudden > 1.0 && gradual < sudden * share,
            "{}: {gradual} m against {sudden} m",
            algorithm.name
        );
    }
}

#[test]
fn every_algorithm_simplifies_and_keeps_a_budget() {
    let (terrain, pyramid) = mountains(513);
    let view = overlooking(&terrain, 2.0, 0.9);
    for &algorithm in Algorithm::ALL {
        let mut viewer = viewer_of(&terrain, &pyramid, algorithm);
        let mut triangles = |settings| viewer.settle(&view, &settings).triangles.len();

        // The full grid has 524,288 triangles.
        let fine = triangles(Settings::within(1.0));
        let coarse = triangles(Settings::within(6.0));
        assert!(
            algorithm.name == "full" || (fine < 300_000 && coarse < fine / 3),
            "{}: {fine}, then {coarse}",
            algorithm.name
        );

        for budget in [60_000, 9_000] {
            let spent = triangles(Settings {
                max_triangles: Some(budget as u64),
                ..Settings::within(1.0)
            });
            // Whole levels of a uniform grid are four times apart, and a chunk is 2,048 triangles.
            let has_large_steps = algorithm.is_tiled && algorithm.name != "geomipmap";
            let least = if has_large_steps {
                budget / 4
            } else {
                budget * 3 / 4
            };
            assert!(
                (least..=budget).contains(&spent),
                "{}: {spent} for {budget}",
                algorithm.name
            );
        }
    }
}

#[test]
fn the_weights_save_triangles_and_give_up_the_bound() {
    let (terrain, pyramid) = mountains(257);
    let view = overlooking(&terrain, 0.5, 0.8);
    let mut viewer = viewer_of(&terrain, &pyramid, Algorithm::named("bitree").unwrap());
    let [plain, weighted] = [false, true].map(|weighted| {
        let settings = Settings {
            weighted,
            ..Settings::within(1.0)
        };
        viewer.settle(&view, &settings)
    });

    // The error passes the tolerance, but the frame reports that.
    let pinhole = Pinhole::new(&view.camera);
    let error = Surface::new(&terrain, &weighted).in_pixels(&pinhole).error;
    assert!(
        weighted.triangles.len() < plain.triangles.len() * 2 / 3
            && error > 1.0
            && error <= viewer.frame().reached_error
    );
}

#[test]
fn split_zones_hold_a_budget_while_looking_at_few_nodes() {
    let (terrain, pyramid) = mountains(513);
    let mut viewer = viewer_of(&terrain, &pyramid, Algorithm::named("split-zone").unwrap());
    viewer.load_all();
    let settings = Settings {
        max_triangles: Some(6000),
        ..Settings::within(1.0)
    };

    // The flight is half a circle. A frame is on budget if it is within 5% of it.
    let frames = 3000;
    let mut on_budget = 0;
    let mut looked_at = 0.0;
    for index in 0..frames {
        let view = overlooking(&terrain, f64::from(index) / 955.0, 0.4);
        let frame = viewer.step(&view, &settings);
        if (5700..=6300).contains(&frame.draws.triangle_count()) {
            on_budget += 1;
        }
        let QueueActivity { evaluated, queued } = frame.queue_activity.unwrap();
        looked_at += evaluated as f64 / queued as f64 / f64::from(frames);
    }
    assert!(
        on_budget >= frames * 95 / 100 && looked_at <= 0.073,
        "{on_budget} frames on budget, {looked_at} of the nodes looked at"
    );
}

#[test]
fn an_algorithm_that_needs_the_whole_grid_states_its_limit() {
    let cache = TileCache::new(Layout::new(UVec2::splat(16_385)), DVec2::ONE);
    for &algorithm in Algorithm::ALL {
        let selector = Selector::new(algorithm, &cache);
        let refusal = selector.err().map(|error| error.to_string());
        assert_eq!(
            refusal.is_none(),
            ["hyper-block", "chunked-quadtree"].contains(&algorithm.name)
        );
        assert!(refusal.is_none_or(|message| message.contains("takes terrains of up to")));
    }
}
