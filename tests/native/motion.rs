//! From frame to frame: moving cameras, geomorphs and budgets.

use glam::{DVec3, UVec2};
use terrabit::internals::headless::{HeadlessViewer, Thinning};
use terrabit::internals::hierarchy::Pyramid;
use terrabit::internals::lod::{Algorithm, Camera, Settings, View};
use terrabit::internals::measure::{Pinhole, Surface};
use terrabit::internals::quadtin::Network;
use terrabit::internals::terrain::{Terrain, synthetic};

use crate::support::{between, random_camera, random_terrain, seeds};
use crate::views::{assert_closed, camera};

fn mountains(side: u32) -> (Terrain, Pyramid) {
    let terrain = synthetic::mountains(UVec2::splat(side), 7).unwrap();
    let pyramid = Pyramid::new(&terrain, None);
    (terrain, pyramid)
}

/// With a network, if the algorithm needs one, that nothing has been thinned from.
fn start<'a>(
    terrain: &'a Terrain,
    pyramid: &'a Pyramid,
    algorithm: Algorithm,
) -> HeadlessViewer<'a> {
    let mut still = HeadlessViewer::new(terrain, pyramid, algorithm).unwrap();
    if algorithm.needs_network() {
        let whole = Thinning {
            limits: terrabit::internals::mesher::tin::Limits {
                max_error: 0.0,
                max_triangles: usize::MAX,
            },
            view: None,
        };
        still.set_network(&Network::build(terrain, whole, &mut |_| {}).0.into());
    }
    still
}

/// Looks at the middle of a terrain from `distance` times its width away.
fn overlooking(terrain: &Terrain, turn: f64, distance: f64) -> View {
    let extent = (terrain.size() - 1).as_dvec2() * terrain.spacing();
    let target = (extent / 2.0).extend(terrain.range()[1].midpoint(terrain.range()[0]).into());
    camera(
        target + DVec3::new(turn.cos(), turn.sin(), 0.55) * extent.x * distance,
        target,
    )
}

#[test]
fn every_frame_of_a_flight_is_closed_and_as_good_as_it_says() {
    for (seed, mut rng) in seeds(14) {
        let terrain = random_terrain(&mut rng, 170);
        let pyramid = Pyramid::new(&terrain, None);
        for &algorithm in Algorithm::ALL {
            let mut still = start(&terrain, &pyramid, algorithm);
            let morph_step = (seed % 2 == 0).then(|| between(&mut rng, 0.15, 0.6) as f32);
            let settings = Settings {
                morph_step,
                second_stream: rng.bool(),
                ..Settings::within(between(&mut rng, 2.0, 10.0))
            };
            let (mut now, mut goal) = (
                random_camera(&mut rng, &terrain),
                random_camera(&mut rng, &terrain),
            );
            for step in 0..10 {
                // A drift, and once a jump.
                (now, goal) = if step == 6 {
                    (goal, now)
                } else {
                    (
                        Camera {
                            eye: now.eye.lerp(goal.eye, 0.06),
                            ..now
                        },
                        goal,
                    )
                };
                let (view, lens, case) = (
                    View::new(now).unwrap(),
                    Pinhole::new(&now),
                    format!("{}, seed {seed}, step {step}", algorithm.name),
                );
                let promised = still.step(&view, &settings).pixel_error;
                let mesh = still.mesh(&view, &settings);
                assert_closed(&mesh, &terrain, &lens, &case);
                let fit = Surface::new(&terrain, &mesh).in_pixels(&lens);
                assert!(
                    fit.error <= promised + 1e-6,
                    "{case}: {} shown as {promised}",
                    fit.error
                );
            }
            let view = View::new(now).unwrap();
            assert!(
                (0..200).any(|_| still.step(&view, &settings).is_settled()),
                "{}, seed {seed} never settles",
                algorithm.name
            );
            let fit = Surface::new(&terrain, &still.mesh(&view, &settings))
                .in_pixels(&Pinhole::new(&now));
            assert!(
                fit.error <= settings.pixel_error && fit.uncovered == 0,
                "{}, seed {seed}: {fit:?}",
                algorithm.name
            );
        }
    }
}

/// The most that any sample's drawn height changes in one frame, as tiles arrive and the tolerance falls and rises.
fn largest_pop(
    terrain: &Terrain,
    pyramid: &Pyramid,
    algorithm: Algorithm,
    morph_step: Option<f32>,
) -> f64 {
    let (mut still, view) = (
        start(terrain, pyramid, algorithm),
        overlooking(terrain, 1.0, 2.0),
    );
    let (mut last, mut pop) = (Vec::new(), 0.0f64);
    for tolerance in [3.0, 0.3, 3.0] {
        let settings = Settings {
            morph_step,
            ..Settings::within(tolerance)
        };
        loop {
            let is_settled = still.step(&view, &settings).is_settled();
            let mesh = still.mesh(&view, &settings);
            let drawn = Surface::new(terrain, &mesh).heights().to_vec();
            pop = last
                .iter()
                .zip(&drawn)
                .map(|(a, b): (&f64, _)| (a - b).abs())
                .fold(pop, f64::max);
            last = drawn;
            if is_settled {
                break;
            }
        }
    }
    pop
}

#[test]
fn geomorphing_takes_the_pop_out_of_refining_coarsening_and_arriving_data() {
    let (terrain, pyramid) = mountains(129);
    for &algorithm in Algorithm::ALL {
        let [sudden, gradual] =
            [None, Some(0.1)].map(|step| largest_pop(&terrain, &pyramid, algorithm, step));
        // A block's stitching fan has a crease that the next level lacks, which can move by half its vertex's offset.
        // In a network, a vertex also slides over the ground.
        let share =
            if algorithm.is_tiled || algorithm.name == "hyper-block" || algorithm.needs_network() {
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
        let mut still = start(&terrain, &pyramid, algorithm);
        let mut triangles = |settings| still.settle(&view, &settings).triangles.len();
        let (fine, coarse) = (
            triangles(Settings::within(1.0)),
            triangles(Settings::within(6.0)),
        );
        assert!(
            algorithm.name == "full" || fine < 300_000 && coarse < fine / 3,
            "{}: {fine}, then {coarse}",
            algorithm.name
        );
        for budget in [60_000, 9_000] {
            let spent = triangles(Settings {
                max_triangles: Some(budget as u64),
                ..Settings::within(1.0)
            });
            // Whole levels of a uniform grid are four times apart, and a chunk is 2,048 triangles.
            let least = if algorithm.is_tiled && algorithm.name != "geomipmap" {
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
    let mut still =
        HeadlessViewer::new(&terrain, &pyramid, Algorithm::named("bitree").unwrap()).unwrap();
    let [plain, weighted] = [false, true].map(|weighted| {
        still.settle(
            &view,
            &Settings {
                weighted,
                ..Settings::within(1.0)
            },
        )
    });
    let error = Surface::new(&terrain, &weighted)
        .in_pixels(&Pinhole::new(&view.camera))
        .error;
    assert!(
        weighted.triangles.len() < plain.triangles.len() * 2 / 3
            && error > 1.0
            && error <= still.frame().pixel_error
    );
}

#[test]
fn split_zones_hold_a_budget_while_looking_at_few_nodes() {
    let (terrain, pyramid) = mountains(513);
    let mut still =
        HeadlessViewer::new(&terrain, &pyramid, Algorithm::named("split-zone").unwrap()).unwrap();
    still.load_all();
    let (settings, frames) = (
        Settings {
            max_triangles: Some(6000),
            ..Settings::within(1.0)
        },
        3000,
    );
    let (mut on_budget, mut looked_at) = (0, 0.0);
    for frame in 0..frames {
        let frame = still.step(
            &overlooking(&terrain, f64::from(frame) / 955.0, 0.4),
            &settings,
        );
        on_budget += u32::from((5700..=6300).contains(&frame.draws.triangle_count()));
        looked_at += frame
            .evaluations
            .map(|[nodes, queued]| nodes as f64 / queued as f64)
            .unwrap()
            / f64::from(frames);
    }
    assert!(
        on_budget >= frames * 95 / 100 && looked_at <= 0.073,
        "{on_budget} frames on budget, {looked_at} of the nodes looked at"
    );
}

#[test]
fn an_algorithm_that_needs_the_whole_grid_states_its_limit() {
    let cache = terrabit::internals::stream::TileCache::new(
        terrabit::internals::hierarchy::Layout::new(UVec2::splat(16_385)),
        glam::DVec2::ONE,
    );
    for &algorithm in Algorithm::ALL {
        let refusal = terrabit::internals::lod::Selector::new(algorithm, &cache)
            .err()
            .map(|error| error.to_string());
        assert_eq!(
            refusal.is_none(),
            ["hyper-block", "chunked-quadtree"].contains(&algorithm.name)
        );
        assert!(refusal.is_none_or(|message| message.contains("takes terrains of up to")));
    }
}
