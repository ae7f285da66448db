//! Prints a mesh as OBJ, with the smallest build of the library: `cargo run --example mesh --no-default-features`.

use terrabit::{Error, Mesher, Terrain};

fn main() -> Result<(), Error> {
    let dunes = (0..60 * 40)
        .map(|index| 8.0 * ((index % 60 + index / 120) as f32 / 6.0).sin())
        .collect();
    let mesh = Terrain::new([60, 40], [5.0, 5.0], dunes)?.mesh(Mesher::RestrictedQuadtree, 0.5)?;
    for [x, y, z] in mesh.vertices {
        println!("v {x} {y} {z:.3}");
    }
    for [a, b, c] in mesh.triangles {
        println!("f {} {} {}", a + 1, b + 1, c + 1);
    }
    Ok(())
}
