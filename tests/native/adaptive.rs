//! What the default algorithm promises beyond the rest: few triangles, few draws and few uploads.

use glam::{DVec2, IVec2, UVec2};
use terrabit::internals::hierarchy::bitree::Bitree;
use terrabit::internals::hierarchy::{Pyramid, Rung, diamond_errors, point_index, points_within};
use terrabit::internals::lod::{Algorithm, DrawList, Settings};
use terrabit::internals::measure::Surface;
use terrabit::internals::mesh::Mesh;

use crate::support::{mountains, overlooking, random_terrain, seeds, terrain_from, viewer_of};

/// What a renderer has of a draw list's kept geometry.
fn uploaded(draws: &DrawList) -> (u32, usize) {
    (draws.generation, draws.kept.bytes())
}

#[test]
fn blocks_are_nearly_as_lean_as_single_vertices_and_take_few_draws() {
    let (terrain, pyramid) = mountains(769);
    let settings = Settings::within(0.5);
    let names = ["hyper-block", "split-zone", "restricted-quadtree"];
    let [mut blocks, mut zones, mut vertices] = names.map(|name| {
        let mut viewer = viewer_of(&terrain, &pyramid, Algorithm::named(name).unwrap());
        viewer.load_all();
        viewer
    });

    let mut most_draws = 0;
    for index in 0..200 {
        let view = overlooking(&terrain, f64::from(index) / 100.0, 0.6);
        let draws = &blocks.step(&view, &settings).draws;
        most_draws = most_draws.max(draws.batches.len());
        assert!(zones.step(&view, &settings).draws.batches.len() <= 200);
        if index % 50 == 49 {
            let least = vertices.step(&view, &settings).draws.triangle_count();
            let drawn = draws.triangle_count();
            assert!(drawn * 10 <= least * 16, "{drawn} against {least}");
        }
    }
    // With only one draw, no strip was ever rebuilt.
    assert!((2..=300).contains(&most_draws), "{most_draws} draws");
}

#[test]
fn a_still_camera_uploads_nothing_and_a_slow_one_little() {
    let (terrain, pyramid) = mountains(513);
    for morph_step in [None, Some(0.25)] {
        let settings = Settings {
            morph_step,
            ..Settings::within(0.5)
        };
        let mut viewer = viewer_of(&terrain, &pyramid, Algorithm::DEFAULT);
        let view = overlooking(&terrain, 1.0, 0.7);
        viewer.settle(&view, &settings);
        let settled = uploaded(&viewer.frame().draws);
        let drawn_bytes = 16.0 * viewer.frame().draws.triangle_count() as f32;

        let draws = &viewer.step(&view, &settings).draws;
        assert_eq!(uploaded(draws), settled);
        assert_eq!((draws.fresh.bytes(), draws.instances.len()), (0, 0));

        // These are frames of the papers' lap.
        let mut bytes = 0;
        for index in 1..=20 {
            let (generation, before) = uploaded(&viewer.frame().draws);
            let view = overlooking(&terrain, 1.0 + f64::from(index) / 400.0, 0.7);
            let after = uploaded(&viewer.step(&view, &settings).draws);
            bytes += after.1 - if after.0 == generation { before } else { 0 };
        }
        // A morph rebuilds a block in each of its frames.
        let share = morph_step.map_or(0.2, |step| 0.2 / step);
        assert!(
            bytes > 0 && bytes as f32 <= share * 20.0 * drawn_bytes,
            "{bytes} bytes"
        );
    }
}

#[test]
fn a_tile_has_the_true_error_of_each_diamond_to_within_a_rung() {
    let mut checked = 0;
    for (seed, mut rng) in seeds(12) {
        let terrain = random_terrain(&mut rng, 60);
        let pyramid = Pyramid::new(&terrain, None);
        let tile = pyramid.tile(pyramid.layout().root());
        let rungs = diamond_errors(&tile, pyramid.layout());
        let bitree = Bitree::new(terrain.size());
        let position = |vertex: IVec2| {
            let sample = bitree.sample(vertex);
            let place: DVec2 = sample.as_dvec2() * terrain.spacing();
            place.extend(tile.heights[point_index(sample)].into())
        };

        for centre in points_within(UVec2::splat(64)).filter(|centre| centre % 32 != UVec2::ZERO) {
            let mut mesh = Mesh::default();
            for triangle in bitree.triangles_at(centre.as_ivec2()) {
                let first = mesh.vertices.len() as u32;
                mesh.vertices.extend(triangle.corners().map(position));
                mesh.triangles.push([first, first + 1, first + 2]);
            }
            if mesh.triangles.is_empty() {
                continue;
            }
            let error = Surface::new(&terrain, &mesh).in_metres().error;
            let metres = f64::from(Rung(rungs[point_index(centre)]).metres());
            assert!(
                error <= metres + 1e-6,
                "seed {seed}, {centre}: {error} as {metres}"
            );

            // Beside a hole or the grid's edge, it also counts points that the oracle does not.
            let stride = 1 << (centre.x | centre.y).trailing_zeros();
            let is_inland = (centre + 2 * stride).cmplt(terrain.size()).all();
            if terrain.nodata_count() == 0 && is_inland {
                assert!(
                    metres <= 1.13 * error + 1e-4,
                    "seed {seed}, {centre}: {error} as {metres}"
                );
                checked += 1;
            }
        }
    }
    assert!(checked > 1000, "{checked}");
}

#[test]
fn a_block_of_the_grid_is_split_where_that_saves_triangles() {
    // One hill in a corner needs every fourth sample, and the rest is flat.
    let height = |sample: UVec2| {
        let distance = sample.chebyshev_distance(UVec2::splat(4));
        50.0 * 4u32.saturating_sub(distance) as f32
    };
    let terrain = terrain_from(UVec2::splat(257), DVec2::splat(10.0), height);
    let pyramid = Pyramid::new(&terrain, None);
    let grid = Algorithm::named("hyper-block-grid").unwrap();
    let mut viewer = viewer_of(&terrain, &pyramid, grid);
    viewer.load_all();
    let mesh = viewer.settle(&overlooking(&terrain, 1.0, 3.0), &Settings::within(1.0));

    // The block of level 2 that holds the hill would take 2,048 by itself.
    assert!(mesh.triangles.len() < 2048, "{}", mesh.triangles.len());
}
