//! Reading files that the tests write themselves.

use std::io::{Cursor, Write};

use glam::{DVec2, UVec2};
use terrabit::internals::export::geotiff;
use terrabit::internals::import::{self, File, ImportError, Imported, Options};
use terrabit::internals::terrain::{GeoKeys, Georeference};

use crate::memory::take_largest_allocation;
use crate::support::{assert_same_heights, random_terrain, seeds, terrain_from};

pub fn read(name: &str, bytes: &[u8]) -> Result<Imported, ImportError> {
    import::read(&[File { name, bytes }], &Options::default())
}

/// Rows north to south, with one void.
pub fn hgt() -> Vec<u8> {
    [10i16, 20, 30, 40, i16::MIN, 60, -70, 80, 90]
        .iter()
        .flat_map(|height| height.to_be_bytes())
        .collect()
}

pub fn png16(size: UVec2, values: &[u16]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, size.x, size.y);
    encoder.set_depth(png::BitDepth::Sixteen);
    encoder
        .write_header()
        .unwrap()
        .write_image_data(
            &values
                .iter()
                .flat_map(|value| value.to_be_bytes())
                .collect::<Vec<_>>(),
        )
        .unwrap();
    file
}

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        zip.start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub fn tiff(terrain: &terrabit::internals::terrain::Terrain) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    geotiff::write(terrain, &mut file).unwrap();
    file.into_inner()
}

#[test]
fn hgt_runs_south_to_north_in_metres_whether_zipped_or_not() {
    let zipped = zip(&[
        ("readme.txt", b"hello"),
        ("__MACOSX/._s60w001.HGT", b"1234"),
        ("tiles/s60w001.HGT", &hgt()),
    ]);
    for terrain in
        [read("S60W001.hgt", &hgt()), read("download", &zipped)].map(|read| read.unwrap().terrain)
    {
        assert_eq!(
            (terrain.row(0), terrain.row(2)),
            (&[-70.0, 80.0, 90.0][..], &[10.0, 20.0, 30.0][..])
        );
        assert_eq!(terrain.nodata_count(), 1);
        // At 59.5 degrees, a degree is 56.64 km east and 111.40 km north.
        assert!(
            (terrain.spacing() * 2.0 - DVec2::new(56_640.0, 111_404.0))
                .abs()
                .max_element()
                < 10.0,
            "{}",
            terrain.spacing()
        );
        assert_eq!(terrain.georeference.unwrap().origin, [-1.0, -60.0]);
    }
}

#[test]
fn png_takes_its_units_from_the_options_and_says_what_it_assumed() {
    let bytes = png16(UVec2::splat(2), &[65535, 7, 0, 300]);
    assert!(
        read("a.png", &bytes)
            .unwrap()
            .notes
            .concat()
            .contains("--spacing")
    );
    let options = Options {
        spacing: Some(DVec2::splat(5.0)),
        z_scale: Some(0.5),
        z_offset: Some(-10.0),
        nodata: Some(7.0),
        ..Options::default()
    };
    let Imported { terrain, notes } = import::read(
        &[File {
            name: "misnamed.tif",
            bytes: &bytes,
        }],
        &options,
    )
    .unwrap();
    assert_eq!(
        (&terrain.heights()[..3], terrain.nodata_count(), notes.len()),
        (&[-10.0, 140.0, 32757.5][..], 1, 0)
    );
    assert_eq!(terrain.quantisation.unwrap().step, 0.5);
}

#[test]
fn geotiff_keeps_heights_holes_and_spacing() {
    for (_, mut rng) in seeds(20) {
        let terrain = random_terrain(&mut rng, 90);
        let back = read("a", &tiff(&terrain)).unwrap().terrain;
        assert_same_heights(&terrain, &back);
        assert_eq!(back.spacing(), terrain.spacing());
    }
}

#[test]
fn projected_units_become_metres() {
    // Web Mercator at 60 degrees north is twice life size; EPSG:2927 is in US survey feet, and says so by its code.
    for (code, northing, metres) in [
        (32610, 5e6, 100.0),
        (3857, 8_399_738.0, 50.1),
        (2927, 3e5, 30.48),
    ] {
        let mut terrain = terrain_from(UVec2::splat(3), DVec2::ONE, |_| 0.0);
        let keys = GeoKeys {
            directory: vec![1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, code],
            ..GeoKeys::default()
        };
        terrain.georeference = Some(Georeference {
            origin: [1000.0, northing],
            cell: [100.0; 2],
            keys,
        });
        let back = read("a", &tiff(&terrain)).unwrap().terrain;
        assert!(
            (back.spacing() - metres).abs().max_element() < 0.1,
            "EPSG:{code}: {}",
            back.spacing()
        );
        assert_eq!(back.georeference, terrain.georeference);
    }
}

#[test]
fn bad_files_name_their_fault() {
    let void: Vec<u8> = [i16::MIN; 4]
        .iter()
        .flat_map(|height| height.to_be_bytes())
        .collect();
    for (name, bytes, cause) in [
        ("a.tif", vec![], "empty"),
        ("a.tif", b"just some text".to_vec(), "not a format"),
        ("a.tif", b"II*\0\x08\0\0\0".to_vec(), "TIFF"),
        ("N00E000.hgt", hgt()[..14].to_vec(), "cut short"),
        ("tile.hgt", hgt(), "--spacing"),
        ("N00E000.hgt", void, "every sample is nodata"),
        (
            "a.png",
            png16(UVec2::new(1, 3), &[1, 2, 3]),
            "at least 2 by 2",
        ),
        ("a.zip", zip(&[("a.txt", b"text")]), "no elevation file"),
    ] {
        let message = read(name, &bytes).err().expect(cause).to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_tiff_of_one_plain_strip_is_read_a_few_rows_at_a_time() {
    let (width, height, mut file) = (100, 4000, Cursor::new(Vec::new()));
    let values: Vec<u16> = (0..width * height)
        .map(|index| (index % 1009) as u16)
        .collect();
    let mut encoder = ::tiff::encoder::TiffEncoder::new(&mut file).unwrap();
    let mut image = encoder
        .new_image::<::tiff::encoder::colortype::Gray16>(width, height)
        .unwrap();
    image.rows_per_strip(height).unwrap();
    image.write_data(&values).unwrap();
    file.set_position(0);

    let (options, mut rows) = (Options::default(), 0);
    take_largest_allocation();
    let check = |y: u32, row: &[f32]| {
        let expected = &values[((height - 1 - y) * width) as usize..][..width as usize];
        assert!(
            row.iter()
                .copied()
                .eq(expected.iter().map(|&value| f32::from(value))),
            "row {y}"
        );
        rows += 1;
    };
    import::TiffRows::new(file, &options)
        .unwrap()
        .read_metres(&options, check)
        .unwrap();
    assert_eq!(rows, height);
    assert!(take_largest_allocation() < size_of_val(&values[..]) / 4);
}
