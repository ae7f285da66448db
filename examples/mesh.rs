//! Prints a mesh as OBJ, with the smallest build of the library.
//!
//! Run it with `cargo run --example mesh --no-default-features`.

use terrabit::{Error, Mesher, Terrain};

const COLUMNS: u32 = 60;
const ROWS: u32 = 40;

/// The metres from one sample to the next.
const SPACING: f64 = 5.0;

/// No sample will be further than this many metres from the mesh.
const MAX_ERROR: f64 = 0.5;

/// The heights of slanting dunes, row by row from the south-west corner.
fn dune_heights() -> Vec<f32> {
    let mut heights = Vec::new();
    for row in 0..ROWS {
        for column in 0..COLUMNS {
            let across_dunes = (column + row / 2) as f32;
            heights.push(8.0 * (across_dunes / 6.0).sin());
        }
    }
    heights
}

fn main() -> Result<(), Error> {
    let dunes = Terrain::new([COLUMNS, ROWS], [SPACING, SPACING], dune_heights())?;
    let mesh = dunes.mesh(Mesher::RestrictedQuadtree, MAX_ERROR)?;

    for [x, y, z] in mesh.vertices {
        println!("v {x} {y} {z:.3}");
    }
    // OBJ numbers its vertices from one.
    for [a, b, c] in mesh.triangles {
        println!("f {} {} {}", a + 1, b + 1, c + 1);
    }
    Ok(())
}
