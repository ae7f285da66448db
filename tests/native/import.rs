//! Reading files that the tests write themselves.

use std::io::Cursor;

use glam::{DVec2, UVec2};
use terrabit::internals::import::{Imported, Options, TiffRows};
use terrabit::internals::terrain::{GeoKeys, Georeference};
use tiff::encoder::{TiffEncoder, colortype};

use crate::support::{
    assert_same_heights, hgt, png16, random_terrain, read, read_with, seeds,
    take_largest_allocation, terrain_from, tiff, zip,
};

#[test]
fn hgt_runs_south_to_north_in_metres_whether_zipped_or_not() {
    let zipped = zip(&[
        ("readme.txt", b"hello"),
        ("__MACOSX/._s60w001.HGT", b"1234"),
        ("tiles/s60w001.HGT", &hgt()),
    ]);
    for imported in [read("S60W001.hgt", &hgt()), read("download", &zipped)] {
        let terrain = imported.unwrap().terrain;
        assert_eq!(
            (terrain.row(0), terrain.row(2)),
            (&[-70.0, 80.0, 90.0][..], &[10.0, 20.0, 30.0][..])
        );
        assert_eq!(terrain.nodata_count(), 1);
        // The tile is two cells a side. At 59.5 degrees, a degree is 56.64 km east and 111.40 km
        // north.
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
        nodata: vec![7.0],
        ..Options::default()
    };
    let Imported { terrain, notes } = read_with("misnamed.tif", &bytes, &options).unwrap();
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
        let read_back = read("a", &tiff(&terrain)).unwrap().terrain;
        assert_same_heights(&terrain, &read_back);
        assert_eq!(read_back.spacing(), terrain.spacing());
    }
}

/// GeoTIFF keys that give a projection's EPSG code and no unit.
fn keys_of_projection(code: u16) -> GeoKeys {
    let header_of_two_keys = [1, 1, 0, 2];
    let model_is_projected = [1024, 0, 1, 1];
    let projection = [3072, 0, 1, code];
    GeoKeys {
        directory: [header_of_two_keys, model_is_projected, projection].concat(),
        ..GeoKeys::default()
    }
}

#[test]
fn projected_units_become_metres() {
    for (code, northing, metres) in [
        // UTM is in metres.
        (32610, 5e6, 100.0),
        // Web Mercator is twice life size at 60 degrees north.
        (3857, 8_399_738.0, 50.1),
        // This one is in US survey feet, and only its code says so.
        (2927, 3e5, 30.48),
    ] {
        let mut terrain = terrain_from(UVec2::splat(3), DVec2::ONE, |_| 0.0);
        terrain.georeference = Some(Georeference {
            origin: [1000.0, northing],
            cell: [100.0; 2],
            axes: None,
            keys: keys_of_projection(code),
        });
        let read_back = read("a", &tiff(&terrain)).unwrap().terrain;
        assert!(
            (read_back.spacing() - metres).abs().max_element() < 0.1,
            "EPSG:{code}: {}",
            read_back.spacing()
        );
        assert_eq!(read_back.georeference, terrain.georeference);
    }
}

#[test]
fn bad_files_name_their_fault() {
    let all_voids = i16::MIN.to_be_bytes().repeat(4);
    for (name, bytes, cause) in [
        ("a.tif", vec![], "empty"),
        ("a.tif", b"just some text".to_vec(), "not a format"),
        ("a.tif", b"II*\0\x08\0\0\0".to_vec(), "TIFF"),
        ("N00E000.hgt", hgt()[..14].to_vec(), "cut short"),
        ("tile.hgt", hgt(), "--spacing"),
        ("N00E000.hgt", all_voids, "every sample is nodata"),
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

/// An uncompressed 16-bit TIFF whose rows are all in one strip.
fn tiff_of_one_strip(width: u32, height: u32, values: &[u16]) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file).unwrap();
    let mut image = encoder
        .new_image::<colortype::Gray16>(width, height)
        .unwrap();
    image.rows_per_strip(height).unwrap();
    image.write_data(values).unwrap();
    file.into_inner()
}

#[test]
fn a_tiff_of_one_plain_strip_is_read_a_few_rows_at_a_time() {
    let width = 100;
    let height = 4000;
    let values: Vec<u16> = (0..width * height)
        .map(|index| (index % 1009) as u16)
        .collect();
    let file = Cursor::new(tiff_of_one_strip(width, height, &values));

    let mut rows = 0;
    let check_row = |y: u32, row: &[f32]| {
        let row_from_north = height - 1 - y;
        let expected = &values[(row_from_north * width) as usize..][..width as usize];
        assert!(
            row.iter()
                .copied()
                .eq(expected.iter().map(|&value| f32::from(value))),
            "row {y}"
        );
        rows += 1;
    };

    // Only what is allocated from here on counts.
    take_largest_allocation();
    let options = Options::default();
    TiffRows::new(file, "a", &[], &options)
        .unwrap()
        .read_metres(&options, check_row)
        .unwrap();
    assert_eq!(rows, height);
    assert!(take_largest_allocation() < size_of_val(&values[..]) / 4);
}
