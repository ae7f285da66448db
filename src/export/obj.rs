//! Wavefront OBJ: x east, y north, z up, to the millimetre.

use std::io::{self, Write};

use crate::mesh::Mesh;

pub fn write(mesh: &Mesh, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# terrabit: metres, x east, y north, z up")?;
    for vertex in &mesh.vertices {
        writeln!(out, "v {:.3} {:.3} {:.3}", vertex.x, vertex.y, vertex.z)?;
    }
    for [a, b, c] in &mesh.triangles {
        writeln!(out, "f {} {} {}", a + 1, b + 1, c + 1)?;
    }
    Ok(())
}
