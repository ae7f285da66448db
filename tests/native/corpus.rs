//! Other people's files, which are not part of the project. These tests are ignored unless asked for,
//! and then fail without the folder that `TERRABIT_CORPUS` names.

use std::path::PathBuf;

use glam::DVec2;
use terrabit::import::Options;
use terrabit::measure::Surface;
use terrabit::stream::default_quantum;
use terrabit::terrain::Terrain;

use crate::command::read_terrain;
use crate::support::{Stream, assert_same_heights, run};

pub fn path(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("TERRABIT_CORPUS").expect("TERRABIT_CORPUS is not set")).join(name)
}

pub fn puget_sound() -> Terrain {
    read_terrain(
        &path("terrain/ps_height_1k.png"),
        &Options { spacing: Some(DVec2::splat(160.0)), z_scale: Some(0.1), ..Options::default() },
    )
}

#[test]
#[ignore = "needs TERRABIT_CORPUS"]
fn real_terrains_come_back_exactly() {
    let srtm = |name| (name, "", read_terrain(&path(name), &Options::default()));
    let puget = ("terrain/ps_height_1k.png", "--spacing 160 --z-scale 0.1", puget_sound());
    for (name, flags, terrain) in [puget, srtm("terrain/N36W113.hgt.zip"), srtm("terrain/N42E001.hgt.zip")] {
        let (folder, input) = (tempfile::tempdir().unwrap(), path(name));
        let pack =
            ["pack", input.to_str().unwrap(), "-o", "packed"].into_iter().chain(flags.split_whitespace());
        assert!(run(folder.path(), pack).status.success());
        assert!(run(folder.path(), ["unpack", "packed", "-o", "out.tif"]).status.success());
        let back = read_terrain(&folder.path().join("out.tif"), &Options::default());
        assert_same_heights(&terrain, &back);
        assert!(back.spacing().abs_diff_eq(terrain.spacing(), 1e-9));
    }
}

#[test]
#[ignore = "needs TERRABIT_CORPUS"]
fn real_terrains_take_fewer_bits_than_jpeg_2000() {
    for (terrain, most) in
        [(puget_sound(), 9.0), (read_terrain(&path("terrain/N36W113.hgt.zip"), &Options::default()), 2.95)]
    {
        let bits = 8.0 * Stream::of(&terrain, default_quantum(&terrain)).bytes() as f64
            / terrain.heights().len() as f64;
        assert!(bits <= most, "{bits} bits a sample");
    }
}

#[test]
#[ignore = "needs TERRABIT_CORPUS"]
fn published_files_read_as_gdal_reads_them() {
    let us_foot = 1200.0 / 3937.0;
    for (name, size, spacing, range) in [
        ("terrain/N36W113.hgt.zip", [3601, 3601], [24.9, 30.8], [522.0, 2816.0]),
        ("formats/N2000000E3000000.TIF", [42, 42], [25000.0, 25000.0], [-0.085, 2006.448]),
        ("formats/dem.tif", [367, 359], [78.2, 92.4], [147.0, 298.0]),
        ("formats/dem_nodata.dem", [65, 65], [150.9, 216.0], [682.0, 2932.0]),
        ("formats/craterlake-elev-16bit-30m.tif", [429, 279], [22.0, 30.0], [1289.0, 1880.0]),
        (
            "formats/gc_i16_bigendian_bigtiff_deflate_pred2_tiled.tif",
            [301, 203],
            [25.0, 30.8],
            [657.0, 1917.0],
        ),
        ("formats/msh_f32_zstd_pred3.tif", [257, 257], [10.0, 10.0], [1612.765, 2515.454]),
        ("formats/msh_f32_usfeet.tif", [290, 290], [9.1, 9.1], [5297.144 * us_foot, 8252.417 * us_foot]),
    ] {
        let terrain = read_terrain(&path(name), &Options::default());
        assert_eq!(terrain.size().to_array(), size, "{name}");
        assert!(terrain.spacing().abs_diff_eq(spacing.into(), 0.06), "{name}: {}", terrain.spacing());
        assert!(
            glam::Vec2::from(terrain.range()).abs_diff_eq(range.into(), 0.002),
            "{name}: {:?}",
            terrain.range()
        );
    }
}

#[test]
#[ignore = "needs TERRABIT_CORPUS"]
fn puget_sound_meshes_keep_their_bound_with_few_triangles() {
    let terrain = puget_sound();
    // The limits are a reference bitree's and restricted quadtree's counts plus 3%, and delatin's plus 1%.
    for (tolerance, limits) in [(100.0, [94_647, 100_159, 55_396]), (30.0, [542_211, 558_437, 309_076])] {
        for (mesh, most) in crate::meshes::all_three(&terrain, tolerance).into_iter().zip(limits) {
            assert!(mesh.triangles.len() <= most, "{} triangles at {tolerance} m", mesh.triangles.len());
            let fit = Surface::new(&terrain, &mesh).in_metres();
            assert!(fit.error <= tolerance + 1e-9 && fit.uncovered == 0, "{fit:?}");
        }
    }
}
