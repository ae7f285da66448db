//! The library from end to end: `cargo run --example hill --no-default-features --features files`.

use terrabit::{Camera, Error, Mesher, Terrain};

fn main() -> Result<(), Error> {
    let height = |index: u32| {
        let (x, y) = ((index % 300) as f32 - 150.0, (index / 300) as f32 - 100.0);
        400.0 * (-(x * x + y * y) / 3000.0).exp()
    };
    let hill = Terrain::new(
        [300, 200],
        [10.0, 10.0],
        (0..300 * 200).map(height).collect(),
    )?;
    println!(
        "{} triangles are within a metre",
        hill.mesh(Mesher::Tin, 1.0)?.triangles.len()
    );

    let camera = Camera::new([1500.0, -1000.0, 900.0], [1500.0, 1000.0, 100.0]);
    println!(
        "{} are within a pixel",
        hill.frame("bitree", camera, 1.0)?.triangles.len()
    );

    let files = hill.pack()?;
    println!(
        "{} bytes hold it all",
        files.iter().map(|(_, bytes)| bytes.len()).sum::<usize>()
    );
    Ok(())
}
