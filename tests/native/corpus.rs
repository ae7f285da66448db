//! Other people's files, which are not part of the project. These tests are ignored unless asked
//! for, and then fail without the folder that `TERRABIT_CORPUS` names.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use glam::DVec2;
use serde_json::Value;
use tempfile::tempdir;
use terrabit::internals::import::Options;
use terrabit::internals::measure::Surface;
use terrabit::internals::quadtin::Network;
use terrabit::internals::terrain::Terrain;

use crate::meshes::all_three;
use crate::support::{
    Stream, assert_same_heights, default_quantisation, read_terrain, run, succeed_with_json,
    thinning_to,
};

/// The US survey foot, in metres.
const US_FOOT: f64 = 1200.0 / 3937.0;

const PUGET_SOUND: &str = "terrain/ps_height_1k.png";
const GRAND_CANYON: &str = "terrain/N36W113.hgt.zip";
const PYRENEES: &str = "terrain/N42E001.hgt.zip";

fn corpus_path(name: &str) -> PathBuf {
    let corpus = std::env::var_os("TERRABIT_CORPUS").expect("TERRABIT_CORPUS is not set");
    PathBuf::from(corpus).join(name)
}

fn puget_sound() -> Terrain {
    let options = Options {
        spacing: Some(DVec2::splat(160.0)),
        z_scale: Some(0.1),
        ..Options::default()
    };
    read_terrain(&corpus_path(PUGET_SOUND), &options)
}

fn srtm_tile(name: &str) -> Terrain {
    read_terrain(&corpus_path(name), &Options::default())
}

#[test]
#[ignore = "needs TERRABIT_CORPUS"]
fn real_terrains_come_back_exactly() {
    for (name, flags, terrain) in [
        (PUGET_SOUND, "--spacing 160 --z-scale 0.1", puget_sound()),
        (GRAND_CANYON, "", srtm_tile(GRAND_CANYON)),
        (PYRENEES, "", srtm_tile(PYRENEES)),
    ] {
        let folder = tempdir().unwrap();
        let input = corpus_path(name);
        let mut pack = vec!["pack", input.to_str().unwrap(), "-o", "packed"];
        pack.extend(flags.split_whitespace());
        assert!(run(folder.path(), pack).status.success());
        assert!(
            run(folder.path(), ["unpack", "packed", "-o", "out.tif"])
                .status
                .success()
        );

        let unpacked = read_terrain(&folder.path().join("out.tif"), &Options::default());
        assert_same_heights(&terrain, &unpacked);
        assert!(unpacked.spacing().abs_diff_eq(terrain.spacing(), 1e-9));
    }
}

#[test]
#[ignore = "needs TERRABIT_CORPUS"]
fn real_terrains_take_fewer_bits_than_jpeg_2000() {
    for (terrain, max_bits) in [(puget_sound(), 9.0), (srtm_tile(GRAND_CANYON), 2.95)] {
        let stream = Stream::of(&terrain, default_quantisation(&terrain));
        let bits = 8.0 * stream.bytes() as f64 / terrain.heights().len() as f64;
        assert!(bits <= max_bits, "{bits} bits a sample");
    }
}

/// The heights that the command gives for a file, packed at a step of half a millimetre.
fn read_with_command(folder: &Path, file: &str) -> Terrain {
    let output = run(folder, ["pack", file, "-o", "packed", "--step", "0.0005"]);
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

/// What GDAL finds in a file.
struct GdalGrid {
    /// The stored values, in the file's own unit, in rows from north to south.
    values: Vec<f32>,
    nodata: Option<f32>,
}

fn read_with_gdal(folder: &Path, file: &str) -> GdalGrid {
    // The ENVI format is raw values beside a header of text.
    let output = Command::new("gdal_translate")
        .current_dir(folder)
        .args(["-q", "-of", "ENVI", "-ot", "Float32"])
        .args(["--config", "GDAL_PAM_ENABLED", "NO"])
        .args([file, "gdal.raw"])
        .output()
        .expect("gdal_translate is not on PATH");
    assert!(
        output.status.success(),
        "{file}: {}",
        String::from_utf8_lossy(&output.stderr)
    );

    let header = fs::read_to_string(folder.join("gdal.hdr")).unwrap();
    let nodata = header
        .lines()
        .find_map(|line| line.strip_prefix("data ignore value = ")?.parse().ok());
    let raw = fs::read(folder.join("gdal.raw")).unwrap();
    let (words, _) = raw.as_chunks();
    let values = words.iter().copied().map(f32::from_ne_bytes).collect();
    GdalGrid { values, nodata }
}

/// Whether a file of the corpus is a grid of heights to compare with GDAL's reading.
fn is_comparable_grid(name: &str) -> bool {
    let endings = [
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
    ];
    let exceptions = ["topo0.asc", "elev32_sba_512x512.bil", "ps_texture_1k.png"];
    endings.iter().any(|ending| name.ends_with(ending)) && !exceptions.contains(&name)
}

fn assert_agrees_with_gdal(name: &str, file: &str) {
    let folder = tempdir().unwrap();
    let terrain = read_with_command(folder.path(), file);
    let GdalGrid { values, mut nodata } = read_with_gdal(folder.path(), file);

    // GDAL does not convert feet, and knows only the nodata value that a file declares.
    let unit = if name.contains("usfeet") {
        1200.0 / 3937.0
    } else {
        1.0
    };
    if nodata.is_none() && name.contains("craterlake") {
        nodata = Some(-32767.0);
    }

    assert_eq!(terrain.heights().len(), values.len(), "{name}");
    let from_north = (0..terrain.size().y).rev().flat_map(|y| terrain.row(y));
    for (&ours, &theirs) in from_north.zip(&values) {
        let agrees = if Some(theirs) == nodata || theirs < -1e38 {
            ours.is_nan()
        } else {
            (ours - theirs * unit).abs() < 1e-3
        };
        assert!(agrees, "{name}: {ours} for {theirs}");
    }
}

#[test]
#[ignore = "needs TERRABIT_CORPUS"]
fn every_grid_agrees_with_gdal_sample_for_sample() {
    let mut compared = 0;
    for folder in ["formats", "terrain"] {
        for entry in fs::read_dir(corpus_path(folder)).unwrap() {
            let path = entry.unwrap().path();
            let name = path.file_name().unwrap().to_str().unwrap();
            if is_comparable_grid(name) {
                assert_agrees_with_gdal(name, path.to_str().unwrap());
                compared += 1;
            }
        }
    }
    assert_eq!(compared, 26);
}

/// What is known about a published file.
struct Published {
    /// The file's path in the corpus, and any flags that it needs.
    line: &'static str,
    /// Metres between samples, to the east and to the north.
    spacing: Option<[f64; 2]>,
    /// The lowest and the highest height, in metres.
    range: Option<[f64; 2]>,
    /// How many points a point set has. A grid has `None`.
    points: Option<u64>,
}

impl Published {
    const fn file(line: &'static str) -> Self {
        Self {
            line,
            spacing: None,
            range: None,
            points: None,
        }
    }

    const fn spacing(mut self, spacing: [f64; 2]) -> Self {
        self.spacing = Some(spacing);
        self
    }

    const fn range(mut self, range: [f64; 2]) -> Self {
        self.range = Some(range);
        self
    }

    const fn points(mut self, points: u64) -> Self {
        self.points = Some(points);
        self
    }
}

const PUBLISHED: [Published; 17] = [
    Published::file("terrain/N36W113.hgt.zip")
        .spacing([24.9, 30.8])
        .range([522.0, 2816.0]),
    Published::file("terrain/SainteHelens.dem")
        .spacing([30.0, 30.0])
        .range([682.0, 2543.0]),
    Published::file("formats/dem.tif").spacing([78.2, 92.4]),
    Published::file("formats/gc_i16.bil").spacing([25.0, 30.8]),
    Published::file("formats/msh_f32_usfeet.tif").spacing([9.1, 9.1]),
    Published::file("formats/n00_e006_3arc_v2.dt1").spacing([92.8, 92.1]),
    Published::file("formats/SRTMGL3_40.09_-105.56_40.209999999999994_-105.44.asc")
        .spacing([71.0, 92.5]),
    Published::file("formats/west_bijou_gully.asc").spacing([3.0, 3.0]),
    Published::file("formats/elev32_sba_512x512.bil").range([2.53, 20.73]),
    Published::file("formats/msh_257x257_le_dm.r16 --z-scale 0.1").range([1612.8, 2515.5]),
    Published::file("formats/fuji.png --encoding terrain-rgb").range([13.7, 3751.0]),
    Published::file("formats/terrarium.png --encoding terrarium").range([715.17, 2488.95]),
    Published::file("formats/Topography.laz").points(8159),
    Published::file("formats/autzen-thin-srs.las").points(2719),
    Published::file("formats/autzen-bmx-2023.las")
        .range([423.62 * US_FOOT, 439.11 * US_FOOT])
        .points(687),
    Published::file("formats/autzen-bmx-largersample.txt").points(103),
    Published::file("formats/topo0.asc").points(1311),
];

/// Whether two reported numbers match known ones, most of which are rounded to a tenth.
fn is_near(values: [&Value; 2], known: [f64; 2]) -> bool {
    (0..2).all(|index| (values[index].as_f64().unwrap() - known[index]).abs() < 0.06)
}

#[test]
#[ignore = "needs TERRABIT_CORPUS"]
fn published_files_have_their_known_spacing_range_and_points() {
    for Published {
        line,
        spacing,
        range,
        points,
    } in PUBLISHED
    {
        let info = succeed_with_json(&corpus_path(""), &format!("info {line} --json"));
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
    let (_, counts) = Network::build(&puget_sound(), thinning_to(30.0), &mut |_| {});
    assert!(
        4 * counts.steiner < counts.input + counts.restored,
        "{counts:?}"
    );
}

#[test]
#[ignore = "needs TERRABIT_CORPUS"]
fn puget_sound_meshes_keep_their_bound_with_few_triangles() {
    let terrain = puget_sound();
    // The limits are a reference bitree's and restricted quadtree's counts plus 3%, and delatin's
    // plus 1%.
    for (tolerance, limits) in [
        (100.0, [94_647, 100_159, 55_396]),
        (30.0, [542_211, 558_437, 309_076]),
    ] {
        for (mesh, limit) in all_three(&terrain, tolerance).into_iter().zip(limits) {
            assert!(
                mesh.triangles.len() <= limit,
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
