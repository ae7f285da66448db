//! The command, as a user runs it.

use std::fs;
use std::path::Path;

use glam::{DVec3, UVec2};
use serde_json::{Value, json};
use tempfile::{TempDir, tempdir};
use terrabit::internals::import::{self, File, Options};
use terrabit::internals::lod::Camera;
use terrabit::internals::measure::{Pinhole, Surface};
use terrabit::internals::terrain::Terrain;

use crate::import::png16;
use crate::support::{read_obj, run, succeed};

pub fn with_mountains() -> TempDir {
    let folder = tempdir().unwrap();
    succeed(folder.path(), "generate --size 301x203 --seed 4 -o in.tif");
    folder
}

pub fn read_terrain(path: &Path, options: &Options) -> Terrain {
    import::read(
        &[File {
            name: path.file_name().unwrap().to_str().unwrap(),
            bytes: &fs::read(path).unwrap(),
        }],
        options,
    )
    .unwrap()
    .terrain
}

#[test]
fn info_agrees_on_the_source_the_pack_and_the_unpack() {
    let folder = tempdir().unwrap();
    fs::write(
        folder.path().join("in.png"),
        png16(UVec2::new(3, 2), &[5, 100, 9, 1234, 77, 8]),
    )
    .unwrap();
    let flags = "--spacing 30,20 --z-scale 0.1 --z-offset -50 --nodata 9";
    succeed(folder.path(), &format!("pack in.png {flags} -o packed"));
    succeed(folder.path(), "unpack packed -o out.tif");
    let expected = json!({"width": 3, "height": 2, "spacing": [30.0, 20.0], "min": -49.5, "max": 73.4, "nodata_count": 1, "credit": ""});
    for input in [&format!("in.png {flags}"), "packed", "out.tif"] {
        assert_eq!(
            serde_json::from_str::<Value>(&succeed(folder.path(), &format!("info {input} --json")))
                .unwrap(),
            expected
        );
    }
}

#[test]
fn frame_writes_a_mesh_within_the_error() {
    let folder = with_mountains();
    succeed(
        folder.path(),
        "frame in.tif --eye -900,-1500,4000 --target 1800,1200,1000 --viewport 640x480 --pixel-error 2 -o out.obj",
    );
    let (terrain, mesh) = (
        read_terrain(&folder.path().join("in.tif"), &Options::default()),
        read_obj(&folder.path().join("out.obj")),
    );
    let (eye, target) = (
        DVec3::new(-900.0, -1500.0, 4000.0),
        DVec3::new(1800.0, 1200.0, 1000.0),
    );
    let lens = Pinhole::new(&Camera {
        eye,
        target,
        fov: 45.0,
        viewport: UVec2::new(640, 480),
        exaggeration: 1.0,
    });
    let fit = Surface::new(&terrain, &mesh).in_pixels(&lens);
    assert!(
        fit.samples > 50_000 && fit.uncovered == 0 && (1.0..=2.0).contains(&fit.error),
        "{fit:?}"
    );
    assert!(mesh.triangles.len() < 300 * 202);
}

#[test]
fn mesh_reports_what_it_wrote() {
    let folder = with_mountains();
    let terrain = read_terrain(&folder.path().join("in.tif"), &Options::default());
    for algorithm in ["bitree", "restricted-quadtree", "tin"] {
        let printed = succeed(
            folder.path(),
            &format!("mesh in.tif --algorithm {algorithm} --max-error 5 -o out.obj --json"),
        );
        let (report, mesh) = (
            serde_json::from_str::<Value>(&printed).unwrap(),
            read_obj(&folder.path().join("out.obj")),
        );
        let number = |name: &str| report[name].as_f64().unwrap();
        let error = Surface::new(&terrain, &mesh).in_metres().error;
        assert!(
            (4.5..=5.001).contains(&error) && (error - number("measured_error")).abs() < 0.001,
            "{printed}"
        );
        assert_eq!(number("triangles"), mesh.triangles.len() as f64);
        assert_eq!(
            number("selected_points") + number("required_points") + number("fictitious_points"),
            mesh.vertices.len() as f64
        );
        assert_eq!(number("fictitious_points") > 0.0, algorithm == "bitree");
        assert_eq!(report["strip_references"].is_null(), algorithm == "tin");
    }
}

#[test]
fn bench_flies_every_algorithm_within_its_error() {
    let folder = with_mountains();
    let rows: Vec<Value> = serde_json::from_str(&succeed(
        folder.path(),
        "bench in.tif --frames 4 --pixel-error 3 --viewport 320x240 --json",
    ))
    .unwrap();
    assert_eq!(
        rows.len(),
        2 * terrabit::internals::lod::Algorithm::ALL.len()
    );
    for row in rows {
        let number = |name: &str| row[name].as_f64().unwrap();
        assert!(
            number("triangles") > 100.0
                && number("draws") >= 1.0
                && number("select_ms_p99") >= number("select_ms_median"),
            "{row}"
        );
        // Four frames make every one a jump, which split zones take a few frames to recover from.
        assert!(
            number("measured_pixel_error") <= 3.0 || row["algorithm"] == "split-zone",
            "{row}"
        );
    }
}

#[test]
fn bench_measures_a_network_at_the_points_that_it_draws() {
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(1));
    let point = |_| {
        format!(
            "{} {} {}\n",
            1000.0 + 500.0 * rng.f64(),
            1000.0 + 500.0 * rng.f64(),
            20.0 * rng.f64()
        )
    };
    std::fs::write(
        folder.path().join("in.xyz"),
        (0..3000).map(point).collect::<String>(),
    )
    .unwrap();
    let line =
        "bench in.xyz --algorithm quadtin --flight circle --frames 4 --pixel-error 0,8 --json";
    let rows: Vec<Value> = serde_json::from_str(&succeed(folder.path(), line)).unwrap();
    let [exact, coarse] = [0, 1].map(|row| rows[row]["measured_pixel_error"].as_f64().unwrap());
    assert!(
        exact < 1e-3 && (1.0..=8.0).contains(&coarse),
        "{exact} and {coarse}"
    );
}

#[test]
fn packing_again_replaces_the_terrain_and_spares_other_files() {
    let folder = with_mountains();
    let packed = folder.path().join("packed");
    let tile_folders = || {
        fs::read_dir(&packed)
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .filter(|path| path.is_dir())
            .collect::<Vec<_>>()
    };
    succeed(folder.path(), "pack in.tif -o packed");
    succeed(folder.path(), "pack packed --step 1 -o packed");
    let [tiles] = &tile_folders()[..] else {
        panic!("the old tiles stayed")
    };
    fs::write(tiles.join("notes.txt"), "mine").unwrap();
    succeed(folder.path(), "pack in.tif --step 5 -o packed");
    assert_eq!(fs::read_dir(tiles).unwrap().count(), 1);
    assert_eq!(fs::read_to_string(tiles.join("notes.txt")).unwrap(), "mine");

    let before = succeed(folder.path(), "info packed");
    fs::write(
        folder.path().join("cut.tif"),
        &fs::read(folder.path().join("in.tif")).unwrap()[..5000],
    )
    .unwrap();
    assert_eq!(
        run(folder.path(), "pack cut.tif -o packed".split(' '))
            .status
            .code(),
        Some(1)
    );
    assert_eq!(succeed(folder.path(), "info packed"), before);
}

#[test]
fn bad_data_exits_with_one_and_bad_usage_with_two() {
    let folder = with_mountains();
    succeed(folder.path(), "pack in.tif -o packed");
    fs::create_dir(folder.path().join("theirs")).unwrap();
    fs::write(folder.path().join("theirs/terrain.json"), "{}").unwrap();
    for (line, status, cause) in [
        ("mesh in.tif -o out.obj", 2, "--max-error"),
        ("mesh in.tif --max-error -1 -o out.obj", 2, "zero or more"),
        (
            "mesh in.tif --max-error 1 -o out.ply",
            2,
            ".obj, .glb or .stl",
        ),
        (
            "mesh in.tif --algorithm tin --max-angle 5 -o out.obj",
            2,
            "tin takes",
        ),
        (
            "frame in.tif --eye 0,0,9 --target 1,2,3 --draw-order back-to-front -o out.obj",
            2,
            "no draw order",
        ),
        ("info missing.tif", 1, "missing.tif"),
        ("info .", 1, "not a packed terrain"),
        ("unpack in.tif -o out.tif", 1, "not a folder written by"),
        ("unpack packed -o nowhere/out.tif", 1, "cannot write"),
        ("pack in.tif -o theirs", 1, "refusing to overwrite"),
        ("pack in.tif", 2, "--output"),
        ("pack in.tif -o out --step 0", 2, "above zero"),
        ("pack in.tif -o out --step 1e-9", 2, "at least"),
        ("info in.tif --spacing nan", 2, "not a number"),
        ("info in.tif --crop 100x100+250+0", 2, "301x203"),
        ("info packed --z-scale 2", 2, "already packed"),
        (
            "frame in.tif --eye 1,2,3 --target 1,2,3 -o out.obj",
            2,
            "two different points",
        ),
        (
            "frame in.tif --eye 1,2 --target 1,2,3 -o out.obj",
            2,
            "x,y,z",
        ),
        (
            "frame in.tif --eye 0,0,9 --target 1,2,3 --fov 180 -o out.obj",
            2,
            "field of view",
        ),
        (
            "frame in.tif --eye 0,0,9 --target 1,2,3 --algorithm best -o out.obj",
            2,
            "hyper-block",
        ),
    ] {
        let output = run(folder.path(), line.split(' '));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(status)
                && message.contains(cause)
                && output.stdout.is_empty(),
            "{line}: {message}"
        );
    }
}

#[test]
fn the_shipped_sample_decodes_and_is_credited() {
    let info: Value = serde_json::from_str(&succeed(
        Path::new(env!("CARGO_MANIFEST_DIR")),
        "info samples/new-mexico --json",
    ))
    .unwrap();
    assert_eq!(
        (&info["width"], &info["height"], &info["nodata_count"]),
        (&json!(2049), &json!(2049), &json!(0))
    );
    assert!(
        info["credit"]
            .as_str()
            .unwrap()
            .contains("Geological HeightStats")
    );
}
