//! One small terrain in every binary format, joined files, and damage to them all.

use std::io::{Cursor, Write};

use glam::{DVec2, UVec2};
use terrabit::internals::import::{self, Encoding, File, Options};
use terrabit::internals::terrain::{GeoKeys, Georeference, Terrain};

use crate::import::{hgt, png16, read, tiff, zip};
use crate::support::{assert_same_heights, random_terrain, seeds, terrain_from};

const SIDE: u32 = 12;

fn hills() -> Terrain {
    terrain_from(UVec2::splat(SIDE), DVec2::ONE, |point| {
        (300 + 3 * point.x + point.y * point.y) as f32
    })
}

fn north_first() -> Vec<u16> {
    let hills = hills();
    (0..SIDE)
        .rev()
        .flat_map(|y| hills.row(y))
        .map(|&height| height as u16)
        .collect()
}

fn packed<const N: usize>(to_bytes: impl Fn(u16) -> [u8; N]) -> Vec<u8> {
    north_first().into_iter().flat_map(to_bytes).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn dted() -> Vec<u8> {
    let mut file = format!(
        "UHL10100000E0450000N00300030{:19}{SIDE:04}{SIDE:04}{:3373}",
        "", ""
    )
    .into_bytes();
    for x in 0..SIDE {
        file.extend([0xaa, 0, 0, 0, 0, 0, 0, 0]);
        file.extend(
            (0..SIDE)
                .flat_map(|y| (hills().height(UVec2::new(x, y)) as u16).to_be_bytes())
                .chain([0; 4]),
        );
    }
    file
}

fn usgs_dem() -> Vec<u8> {
    let corners: String = [0.0, 0.0, 0.0, 330.0, 330.0, 330.0, 330.0, 0.0]
        .map(|metres| format!("{:24.1}", 600_000.0 + metres))
        .concat();
    let mut file = format!(
        "{:156}{:6}{:6}{:360}{:6}{:6}{:6}{corners}{:78}{:12}{:12}{:12}{:6}{SIDE:6}{:160}",
        "", 1, 10, "", 2, 2, 4, "", 30, 30, 1, 1, ""
    );
    for x in 0..SIDE {
        let heights: String = (0..SIDE)
            .map(|y| format!("{:6}", hills().height(UVec2::new(x, y))))
            .collect();
        file += &format!(
            "{:6}{:6}{SIDE:6}{:6}{:24}{:>24}{:24}{:24}{:24}{heights:880}",
            1,
            x + 1,
            1,
            600_000 + 30 * x,
            "0.6D+06",
            0,
            0,
            0
        );
    }
    file.into_bytes()
}

fn colours(units: impl Fn(u16) -> u32, is_webp: bool) -> Vec<u8> {
    let (pixels, mut file) = (
        packed::<3>(|height| units(height).to_be_bytes()[1..].try_into().unwrap()),
        Vec::new(),
    );
    if is_webp {
        image_webp::WebPEncoder::new(&mut file)
            .encode(&pixels, SIDE, SIDE, image_webp::ColorType::Rgb8)
            .unwrap();
    } else {
        let mut encoder = png::Encoder::new(&mut file, SIDE, SIDE);
        encoder.set_color(png::ColorType::Rgb);
        encoder
            .write_header()
            .unwrap()
            .write_image_data(&pixels)
            .unwrap();
    }
    file
}

fn las(is_compressed: bool) -> Vec<u8> {
    let mut builder = las::Builder::from((1, 4));
    builder.point_format.is_compressed = is_compressed;
    let mut header = builder.into_header().unwrap();
    header
        .set_wkt_crs(
            br#"PROJCS["local",GEOGCS["g",UNIT["degree",0.01745]],UNIT["foot",0.3048]]"#.into(),
        )
        .unwrap();
    let mut writer = las::Writer::new(Cursor::new(Vec::new()), header).unwrap();
    for (x, y, z, class) in [
        (0.0, 0.0, 10.0, 2),
        (100.0, 0.0, 20.0, 2),
        (0.0, 50.0, 30.0, 2),
        (90.0, 45.0, 15.0, 2),
        (20.0, 20.0, 99.0, 5),
    ] {
        writer
            .write_point(las::Point {
                x,
                y,
                z,
                classification: las::point::Classification::new(class).unwrap(),
                ..Default::default()
            })
            .unwrap();
    }
    writer.into_inner().unwrap().into_inner()
}

/// Each holds `hills`.
fn samples() -> Vec<(&'static str, Vec<u8>, Option<Encoding>)> {
    let header = format!("NROWS {SIDE}\nNCOLS {SIDE}\nNBITS 16\nBYTEORDER M\nXDIM 5\nYDIM 5\n");
    let plain: String = north_first()
        .iter()
        .map(|height| format!("{height} "))
        .collect();
    vec![
        ("a", tiff(&hills()), None),
        ("a", png16(UVec2::splat(SIDE), &north_first()), None),
        (
            "a",
            [
                format!("P5 # note\n{SIDE} {SIDE}\n65535\n").into(),
                packed(u16::to_be_bytes),
            ]
            .concat(),
            None,
        ),
        ("a", format!("P2\n{SIDE} {SIDE} 999\n{plain}").into(), None),
        (
            "a",
            format!("ncols {SIDE}\nnrows {SIDE}\ncellsize 1\n{plain}").into(),
            None,
        ),
        ("a", dted(), None),
        ("a", usgs_dem(), None),
        (
            "a",
            zip(&[
                ("A.BIL", &packed(u16::to_be_bytes)),
                ("a.hdr", header.as_bytes()),
                ("readme.txt", b"1 2 3"),
            ]),
            None,
        ),
        ("a.r16", packed(u16::to_le_bytes), None),
        ("a.raw", packed(u16::to_be_bytes), None),
        (
            "a.r32.gz",
            gzip(&packed(|height| f32::from(height).to_le_bytes())),
            None,
        ),
        (
            "a.raw",
            packed(|height| f32::from(height).to_be_bytes()),
            None,
        ),
        (
            "a",
            colours(|height| 100_000 + 10 * u32::from(height), false),
            Some(Encoding::TerrainRgb),
        ),
        (
            "a",
            colours(|height| (32_768 + u32::from(height)) << 8, true),
            Some(Encoding::Terrarium),
        ),
    ]
}

#[test]
fn every_format_gives_the_same_heights() {
    for (index, (name, bytes, encoding)) in samples().iter().enumerate() {
        let read = import::read(
            &[File { name, bytes }],
            &Options {
                encoding: *encoding,
                ..Options::default()
            },
        );
        assert_same_heights(
            &hills(),
            &read
                .unwrap_or_else(|error| panic!("sample {index}: {error}"))
                .terrain,
        );
    }
}

#[test]
fn a_colour_picture_is_asked_about() {
    let message = read(
        "a.png",
        &colours(|height| 100_000 + 10 * u32::from(height), false),
    )
    .err()
    .unwrap()
    .to_string();
    assert!(
        message.contains("--encoding") && message.contains("looks like terrain-rgb"),
        "{message}"
    );
}

#[test]
fn lidar_gives_its_ground_in_metres() {
    for terrain in
        [false, true].map(|is_compressed| read("a", &las(is_compressed)).unwrap().terrain)
    {
        assert_eq!(
            (terrain.points().unwrap().len(), terrain.range()),
            (4, [3.048, 9.144])
        );
        assert!((f64::from(terrain.size().x - 1) * terrain.spacing().x - 30.48).abs() < 1e-9);
    }
}

#[test]
fn adjoining_files_join_without_a_seam() {
    for (_, mut rng) in seeds(10) {
        let mut whole = std::iter::repeat_with(|| random_terrain(&mut rng, 90))
            .find(|terrain| terrain.size().min_element() > 8 && terrain.nodata_count() == 0)
            .unwrap();
        whole.georeference = Some(Georeference {
            origin: [5e5, 4e6],
            cell: whole.spacing().into(),
            keys: GeoKeys::projected(Some(32610), 1.0),
        });
        // SRTM tiles share their edges; most others only touch.
        let (size, cut, shared) = (whole.size(), whole.size() / 2, rng.u32(..2));
        let part = |corner: UVec2| {
            tiff(
                &whole
                    .crop(
                        corner * cut,
                        UVec2::select(corner.cmpeq(UVec2::ZERO), cut + shared, size - cut),
                    )
                    .unwrap()
                    .unwrap(),
            )
        };
        let parts = [UVec2::ONE, UVec2::X, UVec2::ZERO, UVec2::Y].map(part);
        let joined = import::read(
            &parts.each_ref().map(|bytes| File {
                name: "part",
                bytes,
            }),
            &Options::default(),
        )
        .unwrap()
        .terrain;
        assert_same_heights(&whole, &joined);
        assert!(
            DVec2::from(joined.georeference.unwrap().origin)
                .abs_diff_eq(DVec2::new(5e5, 4e6), 1e-6)
        );

        let misfit = import::read(
            &[
                File {
                    name: "a",
                    bytes: &parts[0],
                },
                File {
                    name: "N00E000.hgt",
                    bytes: &hgt(),
                },
            ],
            &Options::default(),
        );
        assert!(
            misfit
                .err()
                .unwrap()
                .to_string()
                .contains("different coordinate systems")
        );
    }
}

#[test]
fn an_archive_past_the_limit_is_refused_before_it_expands() {
    let mut bomb = zip(&[("a.hgt", &hgt())]);
    let entry = bomb
        .windows(4)
        .position(|bytes| bytes == b"PK\x01\x02")
        .unwrap();
    bomb[entry + 24..entry + 28].copy_from_slice(&(3u32 << 30).to_le_bytes());
    assert!(
        read("a.zip", &bomb)
            .err()
            .unwrap()
            .to_string()
            .contains("limit of 1 GiB")
    );
}

#[test]
fn mutated_files_never_panic_hang_or_allocate_much() {
    let table = (b"x,y,z\n0,0,1\n9,1,2\n4,8,3\n5,3,9\n".to_vec(), None);
    let mut originals = samples();
    originals.extend([
        ("a", las(false), None),
        ("a", las(true), None),
        ("N00E000.hgt", hgt(), None),
        ("a", table.0, table.1),
    ]);
    let mut refused = 0;
    for (seed, mut rng) in seeds(4000) {
        let (name, mut bytes, encoding) = rng.choice(&originals).unwrap().clone();
        for _ in 0..rng.u8(1..4) {
            // Mostly in the header, where a byte does the most harm.
            let reach = [40, 400, 1100, usize::MAX][rng.usize(..4)];
            let at = rng.usize(..bytes.len().min(reach));
            match rng.u8(..8) {
                0 => bytes.truncate(at + 1),
                1 | 2 => bytes[at] = rng.u8(b'0'..=b'9'),
                _ => bytes[at] = [0, 255, rng.u8(..)][rng.usize(..3)],
            }
        }
        crate::memory::take_largest_allocation();
        refused += usize::from(
            import::read(
                &[File {
                    name,
                    bytes: &bytes,
                }],
                &Options {
                    encoding,
                    ..Options::default()
                },
            )
            .is_err(),
        );
        let largest = crate::memory::take_largest_allocation();
        // The TIFF library bounds a damaged tag at 256 MB, which it reserves and never touches.
        assert!(largest <= 256 << 20, "seed {seed}: {largest} bytes at once");
    }
    assert!(refused > 1500, "only {refused} were refused");
}
