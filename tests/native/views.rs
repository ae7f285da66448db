//! The promises, for every view-dependent algorithm: true error, no cracks, full cover, and cost by the view.

use std::collections::HashSet;

use glam::{DVec2, DVec3, UVec2};
use terrabit::internals::headless::HeadlessViewer;
use terrabit::internals::hierarchy::Pyramid;
use terrabit::internals::lod::{Algorithm, Camera, Selector, Settings, View};
use terrabit::internals::measure::{Pinhole, Surface, open_edges};
use terrabit::internals::mesh::Mesh;
use terrabit::internals::stream::{Decoder, TileCache};
use terrabit::internals::terrain::{Terrain, synthetic};

use crate::support::{
    Stream, between, default_quantisation, random_camera, random_order, random_terrain, seeds,
    terrain_from,
};

/// Outside the frustum a mesh may end where it likes.
pub fn assert_closed(mesh: &Mesh, terrain: &Terrain, lens: &Pinhole, case: &str) {
    for edge in open_edges(mesh)
        .iter()
        .filter(|edge| edge.borders_ground(terrain))
    {
        let in_view = (0..=8).any(|part| lens.sees(edge.from.lerp(edge.to, f64::from(part) / 8.0)));
        assert!(!in_view, "{case}: a crack along {edge:?}");
    }
    for [a, b, c] in mesh.corners() {
        assert!(
            (b - a).cross(c - a).z > 0.0,
            "{case}: a flipped or empty triangle at {a} {b} {c}"
        );
    }
}

#[test]
fn a_settled_frame_keeps_its_error_and_has_no_crack_or_gap() {
    let (mut samples_seen, mut nearest_miss) = (0, 0.0f64);
    for (seed, mut rng) in seeds(36) {
        let terrain = random_terrain(&mut rng, 330);
        let pyramid = Pyramid::new(&terrain, None);
        for round in 0..3 {
            let (camera, tolerance) = (
                random_camera(&mut rng, &terrain),
                2f64.powf(between(&mut rng, -1.0, 4.0)),
            );
            let (view, lens) = (View::new(camera).unwrap(), Pinhole::new(&camera));
            for algorithm in Algorithm::ALL
                .iter()
                .filter(|algorithm| round == 0 || algorithm.name != "full")
            {
                let case = format!("{}, seed {seed}, round {round}", algorithm.name);
                let mesh = HeadlessViewer::new(&terrain, &pyramid, *algorithm)
                    .unwrap()
                    .settle(&view, &Settings::within(tolerance));
                let fit = Surface::new(&terrain, &mesh).in_pixels(&lens);
                assert!(
                    fit.error <= tolerance,
                    "{case}: {} pixels for {tolerance}",
                    fit.error
                );
                assert_eq!((fit.uncovered, fit.covered_nodata), (0, 0), "{case}");
                assert_closed(&mesh, &terrain, &lens, &case);
                samples_seen += fit.samples;
                nearest_miss = nearest_miss.max(fit.error / tolerance);
            }
        }
    }
    assert!(
        samples_seen > 1_000_000,
        "the cameras saw only {samples_seen} samples"
    );
    assert!(
        nearest_miss > 0.9,
        "the bound is loose: no error came above {nearest_miss} of its tolerance"
    );
}

#[test]
fn no_order_of_arrival_opens_a_crack_or_hides_an_error() {
    for (seed, mut rng) in seeds(24) {
        let source = random_terrain(&mut rng, 560);
        let stream = Stream::in_order(
            &source,
            default_quantisation(&source),
            random_order(&mut rng),
        );
        let (terrain, manifest) = (stream.unpack().unwrap(), &stream.manifest);
        let mut paths: Vec<_> = stream.files.keys().collect();
        paths.sort();
        rng.shuffle(&mut paths);
        let (mut decoder, mut cache) = (
            Decoder::new(manifest.clone()),
            TileCache::new(manifest.layout(), manifest.spacing()),
        );
        let mut selectors: Vec<_> = Algorithm::ALL
            .iter()
            .map(|&algorithm| Selector::new(algorithm, &cache).unwrap())
            .collect();
        for path in paths {
            let tiles = decoder
                .receive(manifest.tile_key(path).unwrap(), &stream.files[path])
                .unwrap();
            if !tiles.is_empty() {
                tiles.into_iter().for_each(|tile| cache.insert(tile));
                let (camera, tolerance) = (
                    random_camera(&mut rng, &terrain),
                    between(&mut rng, 1.0, 8.0),
                );
                let selector = rng.choice(&mut selectors).unwrap();
                let case = format!("{}, seed {seed}, after {path}", selector.algorithm().name);
                let frame = selector.update(
                    &cache,
                    &View::new(camera).unwrap(),
                    &Settings::within(tolerance),
                );
                let (mesh, lens) = (
                    frame.draws.mesh(&cache).scaled(terrain.spacing()),
                    Pinhole::new(&camera),
                );
                assert_eq!(
                    mesh.triangles.len() as u64,
                    frame.draws.triangle_count(),
                    "{case}"
                );
                assert_closed(&mesh, &terrain, &lens, &case);
                let fit = Surface::new(&terrain, &mesh).in_pixels(&lens);
                assert_eq!(fit.uncovered, 0, "{case}");
                // Errors were measured against the source, which is up to half a step from what was unpacked.
                let fit = Surface::new(&source, &mesh).in_pixels(&lens);
                let rounding = rounding(&source, &terrain, &lens);
                assert!(
                    fit.error <= frame.pixel_error + rounding + 1e-6,
                    "{case}: {} shown as {}",
                    fit.error,
                    frame.pixel_error
                );
                assert!(
                    !frame.is_settled() || frame.pixel_error <= tolerance,
                    "{case}"
                );
            }
        }
    }
}

#[test]
fn a_client_that_fetches_what_is_asked_for_settles_in_either_order() {
    for (seed, mut rng) in seeds(20) {
        let source = random_terrain(&mut rng, 560);
        let stream = Stream::in_order(
            &source,
            default_quantisation(&source),
            random_order(&mut rng),
        );
        let (manifest, camera) = (&stream.manifest, random_camera(&mut rng, &source));
        for &algorithm in Algorithm::ALL {
            let (mut decoder, mut cache) = (
                Decoder::new(manifest.clone()),
                TileCache::new(manifest.layout(), manifest.spacing()),
            );
            let (mut selector, view, mut fetched) = (
                Selector::new(algorithm, &cache).unwrap(),
                View::new(camera).unwrap(),
                HashSet::new(),
            );
            while let Some(&key) = rng.choice(
                &cache.files_for(
                    selector
                        .update(&cache, &view, &Settings::within(2.0))
                        .requests
                        .keys(),
                ),
            ) {
                assert!(
                    fetched.insert(key),
                    "seed {seed}: {key:?} was asked for twice"
                );
                decoder
                    .receive(key, &stream.files[&manifest.tile_path(key)])
                    .unwrap()
                    .into_iter()
                    .for_each(|tile| cache.insert(tile));
            }
            while !selector
                .update(&cache, &view, &Settings::within(2.0))
                .is_settled()
            {}
            assert!(
                selector.frame().pixel_error <= 2.0,
                "{}, seed {seed}",
                algorithm.name
            );
        }
    }
}

/// The most pixels by which packing has moved a sample in view.
fn rounding(source: &Terrain, packed: &Terrain, lens: &Pinhole) -> f64 {
    let moved = |point: UVec2| {
        let [before, after] = [source, packed].map(|terrain| {
            (point.as_dvec2() * terrain.spacing()).extend(terrain.height(point).into())
        });
        lens.sees(before)
            .then(|| Some(lens.project(before)?.distance(lens.project(after)?)))?
    };
    terrabit::internals::hierarchy::points_within(source.size() - 1)
        .filter_map(moved)
        .fold(0.0, f64::max)
}

pub fn camera(eye: DVec3, target: DVec3) -> View {
    View::new(Camera {
        eye,
        target,
        fov: 45.0,
        viewport: UVec2::new(640, 480),
        exaggeration: 1.0,
    })
    .unwrap()
}

/// Tiles fetched and blocks drawn once `view` has settled.
fn cost(terrain: &Terrain, view: &View) -> (usize, usize) {
    let pyramid = Pyramid::new(terrain, None);
    let mut cache = TileCache::new(pyramid.layout(), terrain.spacing());
    let mut selector = Selector::new(Algorithm::ALL[0], &cache).unwrap();
    let mut fetched = HashSet::new();
    loop {
        let Some(key) = selector
            .update(&cache, view, &Settings::within(1.0))
            .requests
            .keys()
            .next()
        else {
            return (fetched.len(), selector.frame().draws.instances.len());
        };
        assert!(fetched.insert(key), "{key:?} was asked for twice");
        cache.insert(pyramid.tile(key));
    }
}

#[test]
fn cost_follows_the_view_and_not_the_terrain() {
    let large = synthetic::mountains(UVec2::splat(1537), 3).unwrap();
    let small = large.crop(UVec2::ZERO, UVec2::splat(385)).unwrap().unwrap();
    let top = f64::from(large.range()[1]);
    let close = camera(
        DVec3::new(2000.0, 1000.0, top + 500.0),
        DVec3::new(2000.0, 2000.0, 0.0),
    );
    let ((few_tiles, few_blocks), (tiles, blocks)) = (cost(&small, &close), cost(&large, &close));
    assert!(
        tiles <= few_tiles + 8 && blocks <= 2 * few_blocks,
        "{tiles} tiles, {blocks} blocks against {few_tiles}, {few_blocks}"
    );
    let (tiles, blocks) = cost(
        &large,
        &camera(
            DVec3::new(9000.0, -150_000.0, 90_000.0),
            DVec3::new(9000.0, 9000.0, 0.0),
        ),
    );
    assert!(
        tiles <= 6 && blocks <= 40,
        "from far away: {tiles} tiles, {blocks} blocks"
    );
}

#[test]
fn the_most_visible_error_is_asked_for_first() {
    let spikes = [
        (UVec2::new(61, 61), 40.0),
        (UVec2::new(195, 61), 400.0),
        (UVec2::new(61, 195), 120.0),
    ];
    let terrain = terrain_from(UVec2::splat(257), DVec2::splat(10.0), |point| {
        spikes.iter().find(|s| s.0 == point).map_or(0.0, |s| s.1)
    });
    let pyramid = Pyramid::new(&terrain, None);
    let mut cache = TileCache::new(pyramid.layout(), terrain.spacing());
    pyramid
        .keys()
        .into_iter()
        .filter(|key| key.level > 0)
        .for_each(|key| cache.insert(pyramid.tile(key)));
    let view = camera(
        DVec3::new(1280.0, -6000.0, 3000.0),
        DVec3::new(1280.0, 1280.0, 0.0),
    );
    let order: Vec<_> = Selector::new(Algorithm::ALL[0], &cache)
        .unwrap()
        .update(&cache, &view, &Settings::within(1.0))
        .requests
        .keys()
        .map(|key| key.position)
        .collect();
    assert_eq!(
        order,
        [UVec2::X, UVec2::Y, UVec2::ZERO],
        "and the flat tile not at all"
    );
}

#[test]
fn a_slope_of_any_size_needs_few_triangles_and_full_keeps_them_all() {
    let terrain = terrain_from(UVec2::new(334, 198), DVec2::splat(10.0), |point| {
        (2 * point.x + point.y) as f32
    });
    let (pyramid, view) = (
        Pyramid::new(&terrain, None),
        camera(
            DVec3::new(1600.0, -4000.0, 4000.0),
            DVec3::new(1600.0, 1000.0, 400.0),
        ),
    );
    for algorithm in Algorithm::ALL {
        let triangles = HeadlessViewer::new(&terrain, &pyramid, *algorithm)
            .unwrap()
            .settle(&view, &Settings::within(0.5))
            .triangles
            .len();
        assert!(
            match algorithm.name {
                "full" => triangles == 2 * 333 * 197,
                "geomipmap" => triangles == 2 * 21 * 13,
                _ => triangles < 32,
            },
            "{}: {triangles}",
            algorithm.name
        );
    }
}
