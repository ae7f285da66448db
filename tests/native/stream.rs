//! The stream: lossless at its step, small, and safe to decode whatever arrives.

use glam::{DVec2, DVec3, UVec2};
use terrabit::internals::hierarchy::{Pyramid, points_within};
use terrabit::internals::stream::{
    Decoder, Manifest, Order, Packer, Packing, StreamError, TileCache, unpack_layers,
};
use terrabit::internals::terrain::{Quantisation, synthetic};

use crate::support::{
    Stream, assert_same_heights, default_quantisation, random_order, random_terrain, rows_of,
    seeds, terrain_from,
};

const METRES: Quantisation = Quantisation {
    step: 1.0,
    offset: 0.0,
};

#[test]
fn every_sample_comes_back_rounded_to_the_step() {
    for (seed, mut rng) in seeds(60) {
        let terrain = random_terrain(&mut rng, 400);
        let quantisation = Quantisation {
            step: [0.001, 0.1, 1.0, 25.0][rng.usize(..4)],
            offset: [0.0, -0.25][rng.usize(..2)],
        };
        let back = Stream::in_order(&terrain, quantisation, random_order(&mut rng))
            .unpack()
            .unwrap();
        for (&before, &after) in terrain.heights().iter().zip(back.heights()) {
            let slack = quantisation.step / 2.0 + f64::from(before.abs() * f32::EPSILON);
            assert!(
                before.is_nan() && after.is_nan() || f64::from(before - after).abs() <= slack,
                "seed {seed}: {before} became {after}"
            );
        }
        assert_same_heights(&back, &Stream::of(&back, quantisation).unpack().unwrap());
    }
}

#[test]
fn after_each_layer_of_the_error_order_the_surface_is_within_its_tolerance() {
    for (seed, mut rng) in seeds(30) {
        let source = random_terrain(&mut rng, 560);
        let stream = Stream::in_order(&source, default_quantisation(&source), Order::Error);
        let packed = stream.unpack().unwrap();
        for (layers, &tolerance) in (1..).zip(&stream.manifest.layers) {
            let partial = unpack_layers(&stream.manifest, layers, |path| {
                Ok(stream.files[path].clone())
            })
            .unwrap();
            for (&truth, &height) in packed
                .heights()
                .iter()
                .zip(partial.heights())
                .filter(|pair| !pair.0.is_nan())
            {
                assert!(
                    (f64::from(truth) - f64::from(height)).abs() <= tolerance,
                    "seed {seed}, layer {layers}: {height} for {truth}"
                );
            }
        }
    }
}

#[test]
fn the_error_order_sends_a_spike_at_once_and_flat_ground_never() {
    let spike = UVec2::new(301, 77);
    let terrain = terrain_from(UVec2::splat(513), DVec2::ONE, |point| {
        if point == spike { 500.0 } else { 0.0 }
    });
    let stream = Stream::in_order(&terrain, METRES, Order::Error);
    let (manifest, root) = (&stream.manifest, stream.manifest.layout().root());
    let mut cache = TileCache::new(manifest.layout(), manifest.spacing());
    let tiles = Decoder::new(manifest.clone())
        .receive(root, &stream.files[&manifest.tile_path(root)])
        .unwrap();
    tiles.into_iter().for_each(|tile| cache.insert(tile));
    assert_eq!(
        (cache.height(spike.as_dvec2()), cache.points_received()),
        (500.0, 5),
        "the spike and the four corners"
    );
}

#[test]
fn packing_in_bands_gives_the_same_files() {
    for (seed, mut rng) in seeds(6) {
        let (size, lake) = (
            UVec2::new(
                rng.u32(20..150),
                [1024, 1025, 1026, 2049, 2100, 2071][seed as usize % 6],
            ),
            rng.u32(1000..1050),
        );
        let terrain = terrain_from(size, DVec2::ONE, |point| {
            if point.y.abs_diff(lake) < point.x / 3 || rng.u8(..) == 0 {
                f32::NAN
            } else {
                (point.x * point.y % 97) as f32
            }
        });
        let packer = Packer::in_bands(
            terrain.info(),
            Packing {
                quantisation: METRES,
                order: Order::Level,
                texture: None,
            },
            &mut rows_of(&terrain),
        );
        assert!(
            Stream::from(packer.unwrap(), &terrain).files == Stream::of(&terrain, METRES).files,
            "seed {seed}"
        );
    }
}

#[test]
fn white_noise_over_the_whole_range_survives() {
    let mut rng = fastrand::Rng::with_seed(1);
    let terrain = terrain_from(UVec2::new(150, 131), DVec2::ONE, |_| {
        if rng.u8(..3) == 0 {
            f32::NAN
        } else {
            rng.i32(-9_000_000..9_000_000) as f32
        }
    });
    assert_same_heights(&terrain, &Stream::of(&terrain, METRES).unpack().unwrap());
    assert_same_heights(
        &terrain,
        &Stream::of(
            &terrain,
            Quantisation {
                step: 0.0625,
                offset: 0.0,
            },
        )
        .unpack()
        .unwrap(),
    );
}

#[test]
fn sea_and_voids_cost_next_to_nothing() {
    for filler in [0.0, f32::NAN] {
        let terrain = terrain_from(UVec2::splat(1025), DVec2::ONE, |point| {
            if point.max_element() < 4 { 5.0 } else { filler }
        });
        let bits =
            8.0 * Stream::of(&terrain, METRES).bytes() as f64 / terrain.heights().len() as f64;
        assert!(bits < 0.025, "{bits} bits a sample of {filler}");
    }
}

#[test]
fn the_default_step_for_floats_follows_the_scale() {
    let step = |spacing, relief: f32| {
        default_quantisation(&terrain_from(UVec2::splat(3), DVec2::splat(spacing), |p| {
            p.x as f32 * relief / 2.0
        }))
        .step
    };
    assert_eq!(
        [step(30.0, 2001.0), step(1.0, 2001.0), step(30.0, 1.5)],
        [0.1, 0.01, 0.001]
    );
    assert_eq!(step(1.0, 2000.0), 1.0, "whole metres");
}

/// The rule for missing data, straight from its definition, on a grid of 2^k + 1.
fn fictitious(point: UVec2, real: &impl Fn(UVec2) -> Option<f32>) -> f32 {
    real(point).unwrap_or_else(|| {
        let reach = 1 << (point.x | point.y).trailing_zeros();
        let [x, y] = point.to_array().map(|along| (along & reach) as i32);
        let rises = (point.x / (2 * reach) + point.y / (2 * reach)).is_multiple_of(2);
        let half = glam::IVec2::new(x, if rises { y } else { -y });
        (fictitious(point.wrapping_add_signed(half), real)
            + fictitious(point.wrapping_add_signed(-half), real))
            / 2.0
    })
}

#[test]
fn a_point_that_has_not_arrived_is_the_mean_of_its_hypotenuse() {
    let terrain = synthetic::mountains(UVec2::splat(1025), 5).unwrap();
    let pyramid = Pyramid::new(&terrain, None);
    for (seed, mut rng) in seeds(6) {
        let (mut cache, mut real) = (
            TileCache::new(pyramid.layout(), terrain.spacing()),
            std::collections::HashSet::new(),
        );
        let mut ready = vec![pyramid.layout().root()];
        for _ in 0..rng.usize(3..16) {
            // Mostly depth first, so that levels far apart meet.
            let tile = pyramid
                .tile(ready.swap_remove(rng.usize(ready.len().saturating_sub(5)..ready.len())));
            ready.extend(tile.child_keys());
            real.extend(
                points_within(tile.cells)
                    .map(|point| (tile.key.origin() + point) << tile.key.level),
            );
            cache.insert(tile);
        }
        assert_eq!(cache.points_received(), real.len() as u64);
        for _ in 0..30_000 {
            // Half of the points lie beside a tile's edge.
            let mut along = || {
                if rng.bool() {
                    rng.u32(..=1024)
                } else {
                    128 * rng.u32(1..8) + rng.u32(0..7) - 3
                }
            };
            let point = UVec2::new(along(), along());
            let expected = fictitious(point, &|point| {
                real.contains(&point).then(|| terrain.height(point))
            });
            assert!(
                (cache.height(point.as_dvec2()) - expected).abs() < 2e-3,
                "seed {seed}, at {point}"
            );
        }
    }
}

#[test]
fn a_ray_stops_at_the_ground_and_passes_through_holes() {
    let terrain = terrain_from(UVec2::splat(40), DVec2::splat(10.0), |p| {
        if p.y > 30 { f32::NAN } else { 5.0 * p.x as f32 }
    });
    let pyramid = Pyramid::new(&terrain, None);
    let mut cache = TileCache::new(pyramid.layout(), terrain.spacing());
    cache.insert(pyramid.tile(pyramid.layout().root()));
    let cast = |y| cache.cast(DVec3::new(-500.0, y, 100.0), DVec3::X, terrain.range());
    assert!(
        cast(100.0)
            .unwrap()
            .distance(DVec3::new(200.0, 100.0, 100.0))
            < 0.01
    );
    assert_eq!(cast(350.0), None);
}

#[test]
fn damaged_and_misplaced_tiles_are_refused() {
    let stream = Stream::of(&synthetic::mountains(UVec2::splat(200), 1).unwrap(), METRES);
    let (manifest, root) = (&stream.manifest, stream.manifest.layout().root());
    let file = &stream.files[&manifest.tile_path(root)];
    let mut flipped = file.clone();
    flipped[40] ^= 1;
    let republished = Stream::of(&synthetic::mountains(UVec2::splat(200), 2).unwrap(), METRES);
    let other_version = &republished.files[&republished.manifest.tile_path(root)];
    for bad in [
        &[][..],
        &file[..file.len() - 1],
        &flipped,
        &stream.files[&manifest.tile_path(root.child(0))],
        other_version,
        b"<html>",
    ] {
        assert!(matches!(
            Decoder::new(manifest.clone()).receive(root, bad),
            Err(StreamError::BadTile(_))
        ));
    }
}

#[test]
fn garbage_with_a_good_checksum_never_panics() {
    let mut refused = 0;
    for (_, mut rng) in seeds(150) {
        let terrain = random_terrain(&mut rng, 140);
        let mut stream = Stream::in_order(&terrain, METRES, random_order(&mut rng));
        let path = rng
            .choice(
                stream
                    .files
                    .keys()
                    .collect::<std::collections::BTreeSet<_>>(),
            )
            .unwrap()
            .clone();
        let file = stream.files.get_mut(&path).unwrap();
        file.truncate(file.len() - 4);
        for _ in 0..rng.u8(1..20) {
            let at = rng.usize(..file.len());
            file[at] = rng.u8(..);
        }
        file.extend(
            crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC)
                .checksum(&[path.as_bytes(), file].concat())
                .to_le_bytes(),
        );
        refused += usize::from(stream.unpack().is_err());
    }
    assert!(refused > 100, "only {refused} were noticed");
}

#[test]
fn a_bad_manifest_names_its_fault() {
    let good = Stream::of(&terrain_from(UVec2::splat(3), DVec2::ONE, |_| 1.0), METRES)
        .manifest
        .to_json();
    for (from, to, cause) in [
        ("\"version\":1", "\"version\":7", "format version 7"),
        ("terrabit", "other", "its format is"),
        ("\"width\":3", "\"width\":1", "at least 2 by 2"),
        ("\"width\":3", "\"width\":4000000000", "limits"),
        ("\"id\":\"", "\"id\":\"../", "hex digits"),
        ("\"step\":1.0", "\"step\":0", "step"),
        ("[1.0,", "[-1.0,", "spacing"),
        ("{", "<html>", "not a terrabit manifest"),
    ] {
        let message = Manifest::parse(good.replacen(from, to, 1).as_bytes())
            .unwrap_err()
            .to_string();
        assert!(message.contains(cause), "{to}: {message}");
    }
}
