//! Text as people save it gives the clean file's terrain, or a message that names the cause.

use glam::{DVec2, UVec2};
use terrabit::internals::hierarchy::points_within;
use terrabit::internals::import::{self, File, Options};
use terrabit::internals::terrain::Terrain;

use crate::support::{assert_same_heights, read, seeds, terrain_from};

/// The x, y and z of five points, which span 89.5 units from west to east.
const POINTS: [[f64; 3]; 5] = [
    [1200.5, 3400.25, 10.5],
    [1290.0, 3410.0, 12.0],
    [1280.75, 3490.5, -3.25],
    [1210.0, 3480.0, 8.0],
    [1250.0, 3450.0, 20.125],
];

/// [`POINTS`] under a heading. `line` writes each from its number, which counts from one, and its
/// coordinates.
fn table(heading: &str, line: impl Fn(usize, [f64; 3]) -> String) -> String {
    let mut text = String::from(heading);
    for (id, point) in (1..).zip(POINTS) {
        text += &line(id, point);
        text.push('\n');
    }
    text
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

/// One text as various programs would save it.
fn ways_to_save(text: &str) -> Vec<Vec<u8>> {
    let with_byte_order_mark = format!("\u{feff}{text}");
    let with_title = format!("Survey of the hill\n\n{text}\n\n");
    let with_latin_1_title = [b"H\xf6henmodell\r\n", text.as_bytes()].concat();
    vec![
        with_byte_order_mark.clone().into(),
        with_title.into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', "\n\n").into(),
        text.to_uppercase().into(),
        utf16(&with_byte_order_mark, u16::to_le_bytes),
        utf16(&with_byte_order_mark, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        with_latin_1_title,
    ]
}

/// Asserts that a text file gives the terrain `clean`.
fn assert_reads_as(clean: &Terrain, bytes: &[u8]) {
    let terrain = read("data.txt", bytes)
        .unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(bytes)))
        .terrain;
    assert_eq!(
        (terrain.points(), terrain.spacing()),
        (clean.points(), clean.spacing()),
        "{}",
        String::from_utf8_lossy(bytes)
    );
    assert_same_heights(clean, &terrain);
}

#[test]
fn every_way_of_writing_points_gives_the_same_terrain() {
    let plain = table("", |_, [x, y, z]| format!("{x} {y} {z}"));
    let clean = read("a", plain.as_bytes()).unwrap().terrain;
    assert_eq!(
        (
            clean.points().unwrap().len(),
            clean.range(),
            clean.georeference.as_ref().unwrap().origin
        ),
        (5, [-3.25, 20.125], [1200.5, 3400.25])
    );

    for text in [
        plain,
        table("x,y,z\n", |_, [x, y, z]| format!("{x}, {y}, {z}")),
        table("# X\tY\tZ\n", |_, [x, y, z]| format!("{x}\t{y}\t{z}")),
        // Decimal commas.
        table("X;Y;Z\n", |_, [x, y, z]| {
            format!("{x};{y};{z}").replace('.', ",")
        }),
        table("", |_, [x, y, z]| {
            format!("  {x}   {y}  {z} ").replace('.', ",")
        }),
        // Quoted columns in another order, one of them with a comma in it.
        table(
            "\"Elevation (m)\",\"Note\",\"Northing\",\"Easting\"\n",
            |_, [x, y, z]| format!("\"{z}\",\"a, b\",\"{y}\",\"{x}\""),
        ),
        // A surveyor's order with no heading: point, northing, easting, height and description.
        table("", |id, [x, y, z]| format!("{id},{y},{x},{z},tree {id}")),
        table("", |id, [x, y, z]| format!("P{id} {y} {x} {z} GND")),
        // Exponents, trailing commas, and rows without a height.
        table("id,POINT_X,POINT_Y,POINT_Z,\n", |id, [x, y, z]| {
            format!("{id},{x:e},{y:e},{z},")
        }) + "6,1255,3455,,\n,,,,\n",
        // Commas between thousands.
        table("x\ty\tz\n", |_, [x, y, z]| {
            format!("1,{:.2}\t3,{:.2}\t{z}", x - 1000.0, y - 3000.0)
        }),
    ] {
        for bytes in ways_to_save(&text) {
            assert_reads_as(&clean, &bytes);
        }
    }
}

#[test]
fn every_way_of_writing_a_grid_gives_the_same_terrain() {
    let plain = "ncols 4\n\
                 nrows 3\n\
                 xllcorner 1000\n\
                 yllcorner 2000\n\
                 cellsize 2.5\n\
                 NODATA_value -1\n\
                 1.5 2 3 4\n\
                 5 -1 7 8\n\
                 9 10 11 -12.25\n";
    let clean = read("a", plain.as_bytes()).unwrap().terrain;
    assert_eq!(
        (clean.row(0), clean.nodata_count(), clean.spacing().x),
        (&[9.0, 10.0, 11.0, -12.25][..], 1, 2.5)
    );

    // The same grid as a list of its cells' centres, without the one that has no data.
    let mut xyz = String::new();
    for sample in points_within(clean.size() - 1) {
        let x = 1001.25 + 2.5 * f64::from(sample.x);
        let y = 2001.25 + 2.5 * f64::from(sample.y);
        let z = clean.height(sample);
        if !z.is_nan() {
            xyz += &format!("{x} {y} {z}\n");
        }
    }

    let spreadsheet = plain.replace(' ', ";").replace('.', ",");
    for text in [
        plain.into(),
        plain.replace(' ', "\t"),
        plain.replace(' ', ","),
        plain.replace('.', ","),
        spreadsheet,
        plain.replace(" 7 ", "\n7 "),
        xyz,
    ] {
        for bytes in ways_to_save(&text) {
            assert_reads_as(&clean, &bytes);
        }
    }
}

#[test]
fn units_come_from_the_heading_or_are_told_from_the_numbers() {
    let extent = |terrain: &Terrain| f64::from(terrain.size().x - 1) * terrain.spacing().x;

    // A foot is 0.3048 m.
    let text = table("x_ft,y_ft,z_ft\n", |_, [x, y, z]| format!("{x},{y},{z}"));
    let feet = read("a", text.as_bytes()).unwrap().terrain;
    assert!(
        (extent(&feet) - 89.5 * 0.3048).abs() < 1e-6
            && (feet.range()[1] - 20.125 * 0.3048).abs() < 1e-5
    );

    // At 60 degrees north, a degree of longitude is 55.8 km. Without a heading the unit is a guess,
    // so it comes with a note.
    for heading in ["lon,lat,h\n", ""] {
        let text = table(heading, |_, [x, y, z]| {
            format!("{},{},{z}", 10.0 + x / 1e4, 59.66 + y / 1e4)
        });
        let degrees = read("a", text.as_bytes()).unwrap();
        assert!(
            (extent(&degrees.terrain) - 0.00895 * 55_800.0).abs() < 1.0
                && degrees.notes.is_empty() != heading.is_empty()
        );
    }

    // A grid's header names no unit either.
    let text = b"ncols 2\nnrows 2\nxllcorner 10\nyllcorner 60\ncellsize 0.001\n1 2 3 4";
    let grid = read("a", text).unwrap();
    assert!((grid.terrain.spacing().x - 55.8).abs() < 0.1 && grid.notes[0].contains("--spacing"));
}

#[test]
fn unclear_text_names_the_line_or_the_flag() {
    for (text, cause) in [
        (
            "1 2 3\n4 5 6\n7 9 9\n1 8x 3\n".into(),
            "line 4, column 2: \"8x\"",
        ),
        ("1 2 3\n4 5 6\n7 9 9\n1 8".into(), "line 4 has no column 3"),
        (
            table("x,y,top,bottom\n", |_, [x, y, z]| format!("{x},{y},{z},0")),
            "--columns",
        ),
        ("1 2 3\n4 5 6\n".into(), "at least three points"),
        ("x,y\n1,2\n4,5\n".into(), "column of heights"),
        (
            "ncols 3\nnrows 2\n1 2 3\n4 five 6\n".into(),
            "line 4: \"five\"",
        ),
        ("ncols 3\nnrows 2\n1 2 3\n4\n".into(), "ends in row 2"),
        ("ncols 90000\nnrows 90000\n1 2 3\n".into(), "limits"),
    ] {
        let message = read("a.txt", String::as_bytes(&text))
            .err()
            .expect(cause)
            .to_string();
        assert!(
            message.starts_with("a.txt: ") && message.contains(cause),
            "{message}"
        );
    }

    // The flag settles which columns are which.
    let text = table("a,b,c,d\n", |_, [x, y, z]| format!("0,{z},{y},{x}"));
    let options = Options {
        columns: Some([4, 3, 2]),
        ..Options::default()
    };
    assert_eq!(
        import::read(
            &[File {
                name: "a",
                bytes: text.as_bytes()
            }],
            &options
        )
        .unwrap()
        .terrain
        .range(),
        [-3.25, 20.125]
    );
}

#[test]
fn columns_are_found_by_their_headings_in_many_languages() {
    // Each heading has a label, the northing, the easting, a decoy and then the height.
    for heading in [
        "Point;Northing;Easting;Antenna Height;Elevation (m)",
        "Name;Local N;Local E;Ellipsoid Height;OrthoHeight",
        "Punktnummer;Hochwert;Rechtswert;Genauigkeit Höhe;Höhe ü. N.N.",
        "Matricule;Nord;Est;Précision Z;Altitude",
        "Punto;Norte;Este;Altura antena;Elevación",
        "Ponto;Norte;Leste;Sigma H;Cota",
        "Nr;Noord;Oost;Code;Hoogte",
        "Nr;Północ;Wschód;Kod;Wysokość",
        "Номер;Север;Восток;Код;Высота",
        "id;y;x;z_error;z",
    ] {
        let text = table(&format!("{heading}\n"), |id, [x, y, z]| {
            format!("{id};{y};{x};1.8;{z}")
        });
        let terrain = read("a", text.as_bytes())
            .unwrap_or_else(|error| panic!("{error}"))
            .terrain;
        assert_eq!(terrain.range(), [-3.25, 20.125], "{heading}");
        assert_eq!(
            terrain.georeference.unwrap().origin,
            [1200.5, 3400.25],
            "{heading}"
        );
    }
}

#[test]
fn a_heading_may_give_depths_and_units() {
    for (heading, range) in [
        ("X Y Tiefe\n", [-20.125, 3.25]),
        ("x (m) y (m) z (cm)\n", [-0.0325, 0.20125]),
        ("x y profondeur\n[m] [m] [dm]\n", [-2.0125, 0.325]),
    ] {
        let text = table(heading, |_, [x, y, z]| format!("{x} {y} {z}"));
        assert_eq!(
            read("a", text.as_bytes()).unwrap().terrain.range(),
            range,
            "{heading}"
        );
    }

    let already_negative = table("x,y,depth\n", |_, [x, y, z]| {
        format!("{x},{y},{}", z - 30.0)
    });
    let terrain = read("a", already_negative.as_bytes()).unwrap().terrain;
    assert_eq!(terrain.range(), [-33.25, -9.875]);
}

#[test]
fn the_rows_that_are_dropped_are_counted() {
    let rows = table("x,y,z,code\n", |id, [x, y, z]| format!("{x},{y},{z},{id}"));
    let text = rows + "1210,3410,,6\n1211,3412,NA,7\n,3413,5,8\nend of survey\n";
    let notes = read("a", text.as_bytes()).unwrap().notes.concat();
    assert!(notes.contains("dropped 2 of the 9 rows"), "{notes}");
    assert!(notes.contains("dropped 2 of the 7 points"), "{notes}");

    let bad_first_row = table("x,y,z\n#VALUE!,3410,5\nabout 9,3410,5\n", |_, [x, y, z]| {
        format!("{x},{y},{z}")
    });
    let notes = read("a", bad_first_row.as_bytes()).unwrap().notes.concat();
    assert!(notes.contains("dropped 2 of the 7 rows"), "{notes}");
}

#[test]
fn a_matrix_of_heights_is_never_taken_for_points() {
    for (seed, mut rng) in seeds(100) {
        let size = UVec2::new(rng.u32(4..40), rng.u32(4..40));
        let base = rng.f32() * 2000.0;
        let waves = [rng.f32(), rng.f32()].map(|share| 0.1 + 0.3 * share);
        let terrain = terrain_from(size, DVec2::ONE, |UVec2 { x, y }| {
            base + 40.0 * (x as f32 * waves[0] + 1.0).sin() + 30.0 * (y as f32 * waves[1]).cos()
        });
        let separator = rng.choice([" ", ",", ";", "\t"]).unwrap();
        let line = |y| {
            terrain
                .row(y)
                .iter()
                .map(f32::to_string)
                .collect::<Vec<_>>()
                .join(separator)
        };
        let lines: Vec<String> = (0..size.y).rev().map(line).collect();
        let imported = read("a.txt", lines.join("\n").as_bytes());
        let imported = imported.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_eq!(imported.terrain.size(), size, "seed {seed}");
        assert_same_heights(&terrain, &imported.terrain);

        // With labels or under an unknown header, it is not clear what belongs to it.
        let numbered = lines
            .iter()
            .enumerate()
            .map(|(y, line)| format!("{y}{separator}{line}\n"));
        for text in [
            numbered.collect(),
            format!("SOME GRID\n{}", lines.join("\n")),
        ] {
            let message = read("a.txt", text.as_bytes())
                .err()
                .map(|error| error.to_string());
            assert!(
                message.is_some_and(|text| text.contains("matrix")),
                "seed {seed}: {text}"
            );
        }
    }
}

#[test]
fn a_small_rough_matrix_is_a_grid_too() {
    let text = "1001.5,1009,1003,1005\n1008,1000,,1007\n1003,1009,1001,1007\n1000,1004,1009,1001\n";
    let terrain = read("a.csv", text.as_bytes()).unwrap().terrain;
    assert_eq!(
        (terrain.size(), terrain.nodata_count()),
        (UVec2::splat(4), 1)
    );
}

#[test]
fn points_with_many_columns_are_not_taken_for_a_matrix() {
    for (seed, mut rng) in seeds(40) {
        let corner = rng
            .choice([[0.0, 0.0], [1000.0, 5000.0], [5e5, 4e6]])
            .unwrap();
        let extra_columns = rng.usize(1..8);
        let mut line = |_| {
            let [x, y] = corner.map(|start: f64| start + 100.0 * rng.f64());
            let colours: Vec<String> = (0..extra_columns).map(|_| rng.u8(..).to_string()).collect();
            format!(
                "{x} {y} {} {}\n",
                40.0 + (x - corner[0]) / 10.0,
                colours.join(" ")
            )
        };
        let text: String = (0..60).map(&mut line).collect();
        let imported = read("a.txt", text.as_bytes());
        let count = imported
            .ok()
            .and_then(|found| Some(found.terrain.points()?.len()));
        assert_eq!(count, Some(60), "seed {seed}");
    }
}
