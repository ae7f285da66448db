//! Other people's files, which are not part of the project. These tests are ignored unless asked for,
//! and then fail without the folder that `TERRABIT_CORPUS` names.

use std::path::PathBuf;

use glam::DVec2;
use terrabit::internals::headless::Thinning;
use terrabit::internals::import::Options;
use terrabit::internals::measure::Surface;
use terrabit::internals::quadtin::Network;
use terrabit::internals::terrain::Terrain;

use crate::command::read_terrain;
use crate::support::{Stream, assert_same_heights, default_quantisation, run, succeed};

pub fn path(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("TERRABIT_CORPUS").expect("TERRABIT_CORPUS is not set"))
        .join(name)
}

pub fn puget_sound() -> Terrain {
    read_terrain(
        &path("terrain/ps_height_1k.png"),
        &Options {
            spacing: Some(DVec2::splat(160.0)),
            z_scale: Some(0.1),
            ..Options::default()
        },
    )
}

#[test]
#[ignore = "needs TERRABIT_CORPUS"]
fn real_terrains_come_back_exactly() {
    let srtm = |name| (name, "", read_terrain(&path(name), &Options::default()));
    let puget = (
        "terrain/ps_height_1k.png",
        "--spacing 160 --z-scale 0.1",
        puget_sound(),
    );
    for (name, flags, terrain) in [
        puget,
        srtm("terrain/N36W113.hgt.zip"),
        srtm("terrain/N42E001.hgt.zip"),
    ] {
        let (folder, input) = (tempfile::tempdir().unwrap(), path(name));
        let pack = ["pack", input.to_str().unwrap(), "-o", "packed"]
            .into_iter()
            .chain(flags.split_whitespace());
        assert!(run(folder.path(), pack).status.success());
        assert!(
            run(folder.path(), ["unpack", "packed", "-o", "out.tif"])
                .status
                .success()
        );
        let back = read_terrain(&folder.path().join("out.tif"), &Options::default());
        assert_same_heights(&terrain, &back);
        assert!(back.spacing().abs_diff_eq(terrain.spacing(), 1e-9));
    }
}

#[test]
#[ignore = "needs TERRABIT_CORPUS"]
fn real_terrains_take_fewer_bits_than_jpeg_2000() {
    for (terrain, most) in [
        (puget_sound(), 9.0),
        (
            read_terrain(&path("terrain/N36W113.hgt.zip"), &Options::default()),
            2.95,
        ),
    ] {
        let bits = 8.0 * Stream::of(&terrain, default_quantisation(&terrain)).bytes() as f64
            / terrain.heights().len() as f64;
        assert!(bits <= most, "{bits} bits a sample");
    }
}

/// The heights that the command gives for a file, or that GDAL does.
fn converted(folder: &std::path::Path, file: &str, flags: &str) -> Terrain {
    let pack = ["pack", file, "-o", "packed", "--step", "0.0005"]
        .into_iter()
        .chain(flags.split_whitespace());
    let output = run(folder, pack);
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    assert!(
        run(folder, ["unpack", "packed", "-o", "out.tif"])
            .status
            .success()
    );
    read_terrain(&folder.join("out.tif"), &Options::default())
}

/// GDAL's stored values as 32-bit floats, rows north to south, and its nodata value.
fn by_gdal(folder: &std::path::Path, file: &str) -> (Vec<f32>, Option<f32>) {
    let arguments = [
        "-q",
        "-of",
        "ENVI",
        "-ot",
        "Float32",
        "--config",
        "GDAL_PAM_ENABLED",
        "NO",
        file,
        "gdal.raw",
    ];
    let output = std::process::Command::new("gdal_translate")
        .current_dir(folder)
        .args(arguments)
        .output()
        .expect("gdal_translate is not on PATH");
    assert!(
        output.status.success(),
        "{file}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    let header = std::fs::read_to_string(folder.join("gdal.hdr")).unwrap();
    let nodata = header
        .lines()
        .find_map(|line| line.strip_prefix("data ignore value = ")?.parse().ok());
    (
        std::fs::read(folder.join("gdal.raw"))
            .unwrap()
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| f32::from_ne_bytes(bytes))
            .collect(),
        nodata,
    )
}

#[test]
#[ignore = "needs TERRABIT_CORPUS"]
fn every_grid_agrees_with_gdal_sample_for_sample() {
    let mut compared = 0;
    for entry in ["formats", "terrain"]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(path(folder)).unwrap())
    {
        let (file, folder) = (entry.unwrap().path(), tempfile::tempdir().unwrap());
        let (name, file) = (
            file.file_name().unwrap().to_str().unwrap(),
            file.to_str().unwrap(),
        );
        let is_grid = [
            "tif",
            "TIF",
            "dem",
            "asc",
            "xyz",
            "dt1",
            "bil",
            "pgm",
            "1k.png",
            "E001.hgt.zip",
        ]
        .iter()
        .any(|end| name.ends_with(end));
        if !is_grid || ["topo0.asc", "elev32_sba_512x512.bil", "ps_texture_1k.png"].contains(&name)
        {
            continue;
        }
        let (terrain, (stored, nodata)) = (
            converted(folder.path(), file, ""),
            by_gdal(folder.path(), file),
        );
        let (unit, nodata) = (
            if name.contains("usfeet") {
                1200.0 / 3937.0
            } else {
                1.0
            },
            nodata.or(name.contains("craterlake").then_some(-32767.0)),
        );
        assert_eq!(terrain.heights().len(), stored.len(), "{name}");
        for (&ours, &theirs) in (0..terrain.size().y)
            .rev()
            .flat_map(|y| terrain.row(y))
            .zip(&stored)
        {
            let agrees = if Some(theirs) == nodata || theirs < -1e38 {
                ours.is_nan()
            } else {
                (ours - theirs * unit).abs() < 1e-3
            };
            assert!(agrees, "{name}: {ours} for {theirs}");
        }
        compared += 1;
    }
    assert_eq!(compared, 26);
}

#[test]
#[ignore = "needs TERRABIT_CORPUS"]
fn published_files_have_their_known_spacing_range_and_points() {
    let us_foot = 1200.0 / 3937.0;
    for (line, spacing, range, points) in [
        (
            "terrain/N36W113.hgt.zip",
            Some([24.9, 30.8]),
            Some([522.0, 2816.0]),
            None,
        ),
        (
            "terrain/SainteHelens.dem",
            Some([30.0, 30.0]),
            Some([682.0, 2543.0]),
            None,
        ),
        ("formats/dem.tif", Some([78.2, 92.4]), None, None),
        ("formats/gc_i16.bil", Some([25.0, 30.8]), None, None),
        ("formats/msh_f32_usfeet.tif", Some([9.1, 9.1]), None, None),
        (
            "formats/n00_e006_3arc_v2.dt1",
            Some([92.8, 92.1]),
            None,
            None,
        ),
        (
            "formats/SRTMGL3_40.09_-105.56_40.209999999999994_-105.44.asc",
            Some([71.0, 92.5]),
            None,
            None,
        ),
        ("formats/west_bijou_gully.asc", Some([3.0, 3.0]), None, None),
        (
            "formats/elev32_sba_512x512.bil",
            None,
            Some([2.53, 20.73]),
            None,
        ),
        (
            "formats/msh_257x257_le_dm.r16 --z-scale 0.1",
            None,
            Some([1612.8, 2515.5]),
            None,
        ),
        (
            "formats/fuji.png --encoding terrain-rgb",
            None,
            Some([13.7, 3751.0]),
            None,
        ),
        (
            "formats/terrarium.png --encoding terrarium",
            None,
            Some([715.17, 2488.95]),
            None,
        ),
        ("formats/Topography.laz", None, None, Some(8159)),
        ("formats/autzen-thin-srs.las", None, None, Some(2719)),
        (
            "formats/autzen-bmx-2023.las",
            None,
            Some([423.62 * us_foot, 439.11 * us_foot]),
            Some(687),
        ),
        ("formats/autzen-bmx-largersample.txt", None, None, Some(103)),
        ("formats/topo0.asc", None, None, Some(1311)),
    ] {
        let info: serde_json::Value =
            serde_json::from_str(&succeed(&path(""), &format!("info {line} --json"))).unwrap();
        let is_near = |values: [&serde_json::Value; 2], known: [f64; 2]| {
            (0..2).all(|at| (values[at].as_f64().unwrap() - known[at]).abs() < 0.06)
        };
        assert!(
            spacing.is_none_or(|known| is_near([&info["spacing"][0], &info["spacing"][1]], known)),
            "{line}: {info}"
        );
        assert!(
            range.is_none_or(|known| is_near([&info["min"], &info["max"]], known)),
            "{line}: {info}"
        );
        assert_eq!(info["points"].as_u64(), points, "{line}");
    }
}

#[test]
#[ignore = "needs TERRABIT_CORPUS"]
fn puget_sound_needs_few_steiner_points() {
    let thinning = Thinning {
        limits: terrabit::internals::mesher::tin::Limits {
            max_error: 30.0,
            max_triangles: usize::MAX,
        },
        view: None,
    };
    let (_, census) = Network::build(&puget_sound(), thinning, &mut |_| {});
    assert!(
        4 * census.steiner < census.input + census.restored,
        "{census:?}"
    );
}

#[test]
#[ignore = "needs TERRABIT_CORPUS"]
fn puget_sound_meshes_keep_their_bound_with_few_triangles() {
    let terrain = puget_sound();
    // The limits are a reference bitree's and restricted quadtree's counts plus 3%, and delatin's plus 1%.
    for (tolerance, limits) in [
        (100.0, [94_647, 100_159, 55_396]),
        (30.0, [542_211, 558_437, 309_076]),
    ] {
        for (mesh, most) in crate::meshes::all_three(&terrain, tolerance)
            .into_iter()
            .zip(limits)
        {
            assert!(
                mesh.triangles.len() <= most,
                "{} triangles at {tolerance} m",
                mesh.triangles.len()
            );
            let fit = Surface::new(&terrain, &mesh).in_metres();
            assert!(
                fit.error <= tolerance + 1e-9 && fit.uncovered == 0,
                "{fit:?}"
            );
        }
    }
}
