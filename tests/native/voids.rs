//! Filling voids.

use std::fs;

use glam::{DVec2, UVec2};
use tempfile::tempdir;
use terrabit::internals::terrain::{Terrain, points_within};

use crate::support::{between, run, seeds, succeed_with_json, terrain_from, tiff};

/// Nine round voids that do not touch, of up to `radius`, and a notch in the south edge.
fn voided(radius: f64, spacing: DVec2, height: impl Fn(DVec2) -> f64) -> Terrain {
    let pitch = 2.0 * radius + 5.0;
    terrain_from(UVec2::splat(3 * pitch as u32 + 1), spacing, |sample| {
        let at = sample.as_dvec2();
        let square = (at / pitch).floor();
        let own_radius = radius * (square.x + 3.0 * square.y + 1.0) / 9.0;
        let is_void = at.distance((square + 0.5) * pitch) < own_radius + 0.8;
        let is_in_notch = sample.y == 0 && sample.x < 3 || sample == UVec2::new(3, 1);
        if is_void && square.max_element() < 3.0 || is_in_notch {
            f32::NAN
        } else {
            height(at * spacing) as f32
        }
    })
}

#[test]
fn a_fill_continues_any_surface_that_a_soap_film_could_take() {
    for (seed, mut rng) in seeds(6) {
        // A plane and two saddles, whose curvatures cancel in metres.
        let [east, north, twist, saddle] = [(); 4].map(|()| between(&mut rng, -1.0, 1.0));
        let surface = |at: DVec2| {
            let curved = twist * at.x * at.y + saddle * (at.x * at.x - at.y * at.y);
            0.37 + east * at.x + north * at.y + curved / 1000.0
        };
        let spacing = DVec2::new(1.0, between(&mut rng, 0.6, 1.6));
        let source = voided(between(&mut rng, 6.0, 60.0).round(), spacing, surface);
        let mut terrain = source.clone();
        let filled = terrain.fill_voids();

        assert_eq!(filled.voids, 9, "seed {seed}");
        assert_eq!(terrain.nodata_count(), 4, "seed {seed}");
        assert_eq!(filled.samples as u64, source.nodata_count() - 4);
        let [low, high] = source.range();
        for sample in points_within(source.size() - 1).filter(|sample| sample.y > 1) {
            let before = source.height(sample);
            let after = terrain.height(sample);
            let error = (f64::from(after) - surface(sample.as_dvec2() * spacing)).abs();
            assert!(before.is_nan() || before == after, "seed {seed}");
            // A step of a thousandth of the relief is what the packer takes to be invisible.
            assert!(
                error < f64::from(high - low) / 1000.0,
                "seed {seed}: {error} at {sample}"
            );
        }
    }
}

#[test]
fn the_command_says_how_many_it_filled() {
    let folder = tempdir().unwrap();
    let source = voided(6.0, DVec2::ONE, |at| at.x.round());
    fs::write(folder.path().join("in.tif"), tiff(&source)).unwrap();

    let packing = run(
        folder.path(),
        ["pack", "in.tif", "--fill-voids", "-o", "out"],
    );
    let told = format!("filled 9 voids ({} samples)", source.nodata_count() - 4);
    assert!(String::from_utf8_lossy(&packing.stderr).contains(&told));
    assert_eq!(
        succeed_with_json(folder.path(), "info out --json")["nodata_count"],
        4
    );
}
