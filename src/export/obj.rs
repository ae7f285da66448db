//! Wavefront OBJ: text, with a line `v x y z` for each vertex and `f a b c` for each triangle.
//!
//! Coordinates are metres, x east, y north and z up. Places are written to the millimetre, or finer
//! where edges are short. Heights have all the digits of a single.

use std::io::{self, Write};

use crate::mesh::Mesh;

pub fn write(mesh: &Mesh, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# terrabit: metres, x east, y north, z up")?;
    let decimals = decimals_for(mesh);
    for vertex in &mesh.vertices {
        let height = vertex.z as f32;
        writeln!(
            out,
            "v {:.decimals$} {:.decimals$} {height}",
            vertex.x, vertex.y
        )?;
    }
    // OBJ counts vertices from one.
    for [a, b, c] in &mesh.triangles {
        writeln!(out, "f {} {} {}", a + 1, b + 1, c + 1)?;
    }
    Ok(())
}

/// Enough to give the ends of the shortest edge to a thousandth of its length.
fn decimals_for(mesh: &Mesh) -> usize {
    let place = |index: u32| mesh.vertices[index as usize].truncate();
    let edges = mesh
        .triangles
        .iter()
        .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let lengths = edges.map(|[from, to]| place(from).distance(place(to)));
    let shortest = lengths.filter(|&length| length > 0.0).fold(1.0, f64::min);
    (3.0 - shortest.log10()).ceil().min(12.0) as usize
}
