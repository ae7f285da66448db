//! From frame to frame: moving cameras, geomorphs and budgets.

use fastrand::Rng;
use glam::{DVec2, DVec3, UVec2};
use terrabit::internals::headless::HeadlessViewer;
use terrabit::internals::hierarchy::{Layout, Pyramid};
use terrabit::internals::lod::{Algorithm, QueueActivity, Selector, Settings, View};
use terrabit::internals::measure::{Pinhole, Surface};
use terrabit::internals::mesh::Mesh;
use terrabit::internals::stream::TileCache;
use terrabit::internals::terrain::Terrain;

use crate::support::{
    assert_closed, between, is_line_triangle, mountains, overlooking, random_camera,
    random_terrain, seeds, view_from, viewer_of,
};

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
/// Returns its true error, in pixels.
fn assert_next_frame_is_honest(
    viewer: &mut HeadlessViewer,
    terrain: &Terrain,
    view: &View,
    settings: &Settings,
    case: &str,
) -> f64 {
    let promised = viewer.step(view, settings).reached_error;
    let mesh = viewer.drawn_mesh();
    let pinhole = Pinhole::new(&view.camera);
    assert_closed(&mesh, terrain, &pinhole, case);
    let fit = Surface::new(terrain, &mesh).in_pixels(&pinhole);
    assert!(
        fit.error <= promised + 1e-6,
        "{case}: {} shown as {promised}",
        fit.error
    );
    // Before the root tile arrives nothing is drawn, and nothing is promised.
    let is_waiting = mesh.triangles.is_empty() && promised.is_infinite();
    assert!(fit.uncovered == 0 || is_waiting, "{case}: {fit:?}");
    fit.error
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
            let mesh = viewer.drawn_mesh();
            let fit = Surface::new(&terrain, &mesh).in_pixels(&Pinhole::new(&camera));
            assert!(
                fit.error <= settings.pixel_error && fit.uncovered == 0,
                "{}, seed {seed}: {fit:?}",
                algorithm.name
            );
        }
    }
}

#[test]
fn a_frame_in_mid_morph_has_a_real_bound() {
    for &algorithm in Algorithm::ALL {
        let mut frames_behind = 0;
        for (seed, mut rng) in seeds(12) {
            let terrain = random_terrain(&mut rng, 120);
            let pyramid = Pyramid::new(&terrain, None);
            let mut viewer = viewer_of(&terrain, &pyramid, algorithm);
            viewer.load_all();

            // From here no vertex can come near the eye, so every error has a finite size.
            let extent = (terrain.size() - 1).as_dvec2() * terrain.spacing();
            let [lowest, highest] = terrain.range().map(f64::from);
            let target = (extent / 2.0).extend(highest);
            let distance = extent.length() + 2.0 * (highest - lowest);
            let view = view_from(target + DVec3::new(0.3, -1.0, 0.6) * distance, target);

            for tolerance in [12.0, 0.3, 4.0] {
                let settings = Settings {
                    morph_step: Some(0.3),
                    ..Settings::within(tolerance)
                };
                let case = format!("{}, seed {seed}, {tolerance} pixels", algorithm.name);
                loop {
                    let error =
                        assert_next_frame_is_honest(&mut viewer, &terrain, &view, &settings, &case);
                    assert!(viewer.frame().reached_error.is_finite(), "{case}");
                    frames_behind += usize::from(error > tolerance);
                    if viewer.frame().is_settled() {
                        break;
                    }
                }
            }
        }
        // Only a frame that lags behind its tolerance tests the bound on that lag.
        assert!(
            frames_behind > 0 || algorithm.name == "full",
            "{}",
            algorithm.name
        );
    }
}

/// The most metres by which any sample's drawn height changes in one frame.
#[derive(Debug, Default)]
struct Pops {
    /// Where a block is stitched to a finer one, in either frame.
    under_fans: f64,
    elsewhere: f64,
}

/// The triangles that are not half a square. Among blocks, those are the fans.
fn fans_of(mesh: &Mesh) -> Mesh {
    let is_slanted = |side: DVec3| side.x != 0.0 && side.y != 0.0 && side.x.abs() != side.y.abs();
    let mut fans = mesh.clone();
    fans.triangles.retain(|triangle| {
        let [a, b, c] = triangle.map(|index| mesh.vertices[index as usize]);
        [b - a, c - b, a - c].into_iter().any(is_slanted)
    });
    fans
}

/// The pops as tiles arrive, and the tolerance falls and rises.
fn largest_pops(
    terrain: &Terrain,
    pyramid: &Pyramid,
    algorithm: Algorithm,
    morph_step: Option<f32>,
) -> Pops {
    let mut viewer = viewer_of(terrain, pyramid, algorithm);
    let view = overlooking(terrain, 1.0, 2.0);
    let mut last: Option<[Surface; 2]> = None;
    let mut pops = Pops::default();
    for tolerance in [3.0, 0.3, 3.0] {
        let settings = Settings {
            morph_step,
            ..Settings::within(tolerance)
        };
        loop {
            let is_settled = viewer.step(&view, &settings).is_settled();
            let has_blocks = !viewer.frame().draws.instances.is_empty();
            let mesh = viewer.drawn_mesh();
            let [drawn, fans] = [&mesh, &fans_of(&mesh)].map(|mesh| Surface::new(terrain, mesh));
            if let Some([last_drawn, last_fans]) = &last {
                for (index, height) in drawn.heights().iter().enumerate() {
                    let is_under = |fans: &Surface| !fans.heights()[index].is_nan();
                    let pop = if has_blocks && (is_under(&fans) || is_under(last_fans)) {
                        &mut pops.under_fans
                    } else {
                        &mut pops.elsewhere
                    };
                    *pop = pop.max((height - last_drawn.heights()[index]).abs());
                }
            }
            last = Some([drawn, fans]);
            if is_settled {
                break;
            }
        }
    }
    pops
}

#[test]
fn geomorphing_takes_the_pop_out_of_refining_coarsening_and_arriving_data() {
    const STEP: f64 = 0.1;
    let (terrain, pyramid) = mountains(129);
    for &algorithm in Algorithm::ALL {
        let sudden = largest_pops(&terrain, &pyramid, algorithm, None);
        let sudden = sudden.elsewhere.max(sudden.under_fans);
        let gradual = largest_pops(&terrain, &pyramid, algorithm, Some(STEP as f32));

        // A vertex moves by a step of its own offset, and rides on ends that move by one too. The
        // one pop that is left is the crease of a fan, which moves by half of an offset.
        assert!(
            sudden > 1.0
                && gradual.elsewhere <= 2.0 * STEP * sudden
                && gradual.under_fans <= sudden / 2.0,
            "{}: {gradual:?} against {sudden} m",
            algorithm.name
        );
    }
}

#[test]
fn every_algorithm_keeps_a_budget() {
    let (terrain, pyramid) = mountains(513);
    let view = overlooking(&terrain, 2.0, 0.9);
    for &algorithm in Algorithm::ALL {
        let mut viewer = viewer_of(&terrain, &pyramid, algorithm);
        let mut triangles = |settings| viewer.settle(&view, &settings).triangles.len();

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
fn the_bitree_sheds_the_points_that_a_view_has_left_behind() {
    let (terrain, pyramid) = mountains(257);
    let bitree = Algorithm::named("bitree").unwrap();
    let settings = Settings::within(1.5);
    let mut flown = viewer_of(&terrain, &pyramid, bitree);
    flown.load_all();

    // The eye spirals in to the ground, and out again.
    for index in 0..=120 {
        let distance = 0.15 + (f64::from(index) / 60.0 - 1.0).powi(2) * 2.0;
        let view = overlooking(&terrain, f64::from(index) / 20.0, distance);
        flown.step(&view, &settings);
        if index % 30 == 0 {
            let kept = flown.settle(&view, &settings).triangles.len() as u64;
            let mut fresh = viewer_of(&terrain, &pyramid, bitree);
            fresh.load_all();
            let afresh = fresh.step(&view, &settings).draws.triangle_count();
            assert!(kept <= afresh * 11 / 10, "{kept} against {afresh}");
        }
    }
}

#[test]
fn the_bitree_is_drawn_as_the_papers_strip() {
    let (terrain, pyramid) = mountains(129);
    let mut viewer = viewer_of(&terrain, &pyramid, Algorithm::named("bitree").unwrap());
    let saved = viewer.settle(&overlooking(&terrain, 1.0, 2.0), &Settings::within(0.5));
    let drawn = viewer.drawn_mesh();

    // With all in view the strip never jumps: each triangle shares an edge with the one before.
    assert_eq!(viewer.frame().draws.batches.len(), 1);
    for [last, next] in drawn.triangles.array_windows() {
        let shared = next.iter().filter(|corner| last.contains(corner));
        assert_eq!(shared.count(), 2);
    }

    // Line triangles carry it between neighbours of different sizes. A saved mesh has cuts instead.
    assert!(drawn.corners().any(is_line_triangle));
    assert!(!saved.corners().any(is_line_triangle));
    assert_eq!(saved.triangles.len(), drawn.triangles.len());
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
            ["hyper-block", "hyper-block-grid", "chunked-quadtree"].contains(&algorithm.name)
        );
        assert!(refusal.is_none_or(|message| message.contains("takes terrains of up to")));
    }
}
