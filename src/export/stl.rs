//! Binary STL: the terrain as a watertight solid, with walls and a flat base.

use std::io::{self, Write};

use glam::{DVec2, DVec3};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::mesh::Mesh;

/// The edges that have a triangle on their left only, in the mesh's order.
fn rim(mesh: &Mesh) -> Vec<[u32; 2]> {
    let edges = || {
        mesh.triangles
            .iter()
            .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
    };
    let mut open = FxHashSet::default();
    for [from, to] in edges() {
        if !open.remove(&[to, from]) {
            open.insert([from, to]);
        }
    }
    edges().filter(|edge| open.contains(edge)).collect()
}

/// Where two cells of ground touch only at a corner, four walls would share an edge. Each cell gets a corner of
/// its own, `gap` further into it.
fn part_pinches(mesh: &mut Mesh, gap: DVec2) {
    let mut seen = FxHashSet::default();
    let pinches: FxHashSet<u32> = rim(mesh)
        .into_iter()
        .map(|[from, _]| from)
        .filter(|&vertex| !seen.insert(vertex))
        .collect();
    let mut copies = FxHashMap::default();
    for triangle in &mut mesh.triangles {
        let centre = triangle
            .iter()
            .map(|&vertex| mesh.vertices[vertex as usize])
            .sum::<DVec3>()
            / 3.0;
        for vertex in triangle
            .iter_mut()
            .filter(|vertex| pinches.contains(vertex))
        {
            let corner = mesh.vertices[*vertex as usize];
            *vertex = *copies
                .entry((*vertex, centre.x > corner.x))
                .or_insert_with(|| {
                    mesh.vertices
                        .push(corner + ((centre - corner).truncate().signum() * gap).extend(0.0));
                    mesh.vertices.len() as u32 - 1
                });
        }
    }
}

/// The solid under `top`, which must have no T-junction, down to a base at height `floor`.
/// `spacing` is the grid's.
pub fn solid(mut top: Mesh, floor: f64, spacing: DVec2) -> Mesh {
    part_pinches(&mut top, spacing / 50.0);
    let (rim, count) = (rim(&top), top.vertices.len() as u32);
    let flat = |vertex: u32| top.vertices[vertex as usize].truncate();
    let centre = rim.iter().map(|&[from, _]| flat(from)).sum::<DVec2>() / rim.len() as f64;
    // A fan fills the base if its centre sees the whole rim; otherwise it is the top's own triangles, pressed flat.
    let base: Vec<_> = if rim.iter().all(|&[from, to]| {
        (flat(to) - flat(from)).perp_dot(centre - flat(from)) > 1e-3 * spacing.element_product()
    }) {
        rim.iter()
            .map(|&[from, to]| [2 * count, to + count, from + count])
            .collect()
    } else {
        top.triangles
            .iter()
            .map(|&[a, b, c]| [c + count, b + count, a + count])
            .collect()
    };
    let under: Vec<_> = (0..count)
        .map(flat)
        .chain([centre])
        .map(|point| point.extend(floor))
        .collect();
    top.vertices.extend(under);
    top.triangles.extend(
        rim.iter()
            .flat_map(|&[from, to]| [[to, from, from + count], [to, from + count, to + count]]),
    );
    top.triangles.extend(base);
    top
}

pub fn write(solid: &Mesh, out: &mut dyn Write) -> io::Result<()> {
    let count = u32::try_from(solid.triangles.len())
        .map_err(|_| io::Error::other("too many triangles for STL"))?;
    write!(out, "{:80}", "terrabit: metres, x east, y north, z up")?;
    out.write_all(&count.to_le_bytes())?;
    for [a, b, c] in solid.corners() {
        for vector in [(b - a).cross(c - a).normalize_or_zero(), a, b, c] {
            out.write_all(
                vector
                    .as_vec3()
                    .to_array()
                    .map(f32::to_le_bytes)
                    .as_flattened(),
            )?;
        }
        out.write_all(&[0; 2])?;
    }
    Ok(())
}
