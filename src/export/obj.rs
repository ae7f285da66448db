//! Wavefront OBJ: text, with a line `v x y z` for each vertex and `f a b c` for each triangle.
//!
//! Coordinates are metres, to the millimetre: x east, y north, z up.

use std::io::{self, Write};

use crate::mesh::Mesh;

pub fn write(mesh: &Mesh, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# terrabit: metres, x east, y north, z up")?;
    for vertex in &mesh.vertices {
        writeln!(out, "v {:.3} {:.3} {:.3}", vertex.x, vertex.y, vertex.z)?;
    }
    // OBJ counts vertices from one.
    for [a, b, c] in &mesh.triangles {
        writeln!(out, "f {} {} {}", a + 1, b + 1, c + 1)?;
    }
    Ok(())
}
