//! The library from end to end: make a terrain, mesh it, draw one view of it, and pack it.
//!
//! Run it with `cargo run --example hill --no-default-features --features files`.

use terrabit::{Camera, Error, Mesher, Terrain};

const COLUMNS: u32 = 300;
const ROWS: u32 = 200;

/// The metres from one sample to the next.
const SPACING: f64 = 10.0;

/// The heights of a round hill, 400 m high, row by row from the south-west corner.
fn hill_heights() -> Vec<f32> {
    let mut heights = Vec::new();
    for row in 0..ROWS {
        for column in 0..COLUMNS {
            let x = column as f32 - COLUMNS as f32 / 2.0;
            let y = row as f32 - ROWS as f32 / 2.0;
            heights.push(400.0 * (-(x * x + y * y) / 3000.0).exp());
        }
    }
    heights
}

fn main() -> Result<(), Error> {
    let hill = Terrain::new([COLUMNS, ROWS], [SPACING, SPACING], hill_heights())?;

    // A mesh for any view, with its error in metres.
    let mesh = hill.mesh(Mesher::Tin, 1.0)?;
    println!("{} triangles are within a metre", mesh.triangles.len());

    // A mesh for one view, with its error in pixels. Positions are metres east, north and up.
    let eye = [1500.0, -1000.0, 900.0];
    let target = [1500.0, 1000.0, 100.0];
    let frame = hill.frame("bitree", Camera::new(eye, target), 1.0)?;
    println!("{} are within a pixel", frame.triangles.len());

    // The files that the viewer streams, each as its path and its bytes.
    let files = hill.pack()?;
    let size: usize = files.iter().map(|(_path, bytes)| bytes.len()).sum();
    println!("{size} bytes hold it all");
    Ok(())
}
