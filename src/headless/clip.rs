//! Cuts the holes out of a mesh, as the fragment shader does on the GPU.
//!
//! `piece.rs` cuts each triangle by itself, so its cuts end in the middle of its neighbours' edges.
//! Here each piece gains the vertices that others have put on its edges, and is triangulated with
//! them, so that the mesh stays closed.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::piece::{EPSILON, Line, Piece, ground_pieces};
use crate::lod::Painter;
use crate::mesh::{Mesh, MeshBuilder};
use crate::terrain::Terrain;

/// An edge of a piece, between two welded vertices.
struct PieceEdge {
    from: u32,
    to: u32,
    line: Line,
}

/// `mesh`, with x and y in samples, less what lies over the terrain's holes. The order of the
/// triangles is kept, and a `painter` orders the parts of each.
pub fn to_ground(mesh: Mesh, terrain: &Terrain, painter: Option<Painter>) -> Mesh {
    if terrain.nodata_count() == 0 {
        return mesh;
    }
    let mut built = MeshBuilder::default();
    let outlines: Vec<Vec<PieceEdge>> = ground_pieces(&mesh, terrain, painter)
        .into_iter()
        .map(|piece| weld(piece, &mut built))
        .collect();
    let on_lines = vertices_on_lines(&outlines, &built);
    for outline in &outlines {
        let ring = ring_of(outline, &on_lines, &built);
        let triangles = triangulate(ring, &built, painter);
        built.extend(triangles);
    }
    built.finish()
}

/// Adds a piece's corners to the mesh, and returns its edges.
fn weld(piece: Piece, built: &mut MeshBuilder) -> Vec<PieceEdge> {
    let vertices: Vec<u32> = piece
        .iter()
        .map(|corner| built.vertex_over(corner.point))
        .collect();
    (0..piece.len())
        .map(|index| PieceEdge {
            from: vertices[index],
            to: vertices[(index + 1) % piece.len()],
            line: piece[index].line,
        })
        .collect()
}

/// Compares two vertices of one line: from the west or, if it runs north, from the south.
fn along_line(built: &MeshBuilder, a: u32, b: u32) -> Ordering {
    let step = built.position(a) - built.position(b);
    let ahead = if step.x.abs() > EPSILON {
        step.x
    } else {
        step.y
    };
    ahead.total_cmp(&0.0)
}

/// For each line, the vertices that any piece has on it, in order.
fn vertices_on_lines(
    outlines: &[Vec<PieceEdge>],
    built: &MeshBuilder,
) -> FxHashMap<Line, Vec<u32>> {
    let mut on_lines: FxHashMap<Line, Vec<u32>> = FxHashMap::default();
    for edge in outlines.iter().flatten() {
        let vertices = on_lines.entry(edge.line).or_default();
        vertices.extend([edge.from, edge.to]);
    }
    for vertices in on_lines.values_mut() {
        vertices.sort_unstable();
        vertices.dedup();
        vertices.sort_by(|&a, &b| along_line(built, a, b));
    }
    on_lines
}

/// All the vertices round a piece: its corners, and those of other pieces that lie on its edges.
fn ring_of(
    outline: &[PieceEdge],
    on_lines: &FxHashMap<Line, Vec<u32>>,
    built: &MeshBuilder,
) -> Vec<u32> {
    let mut ring = Vec::new();
    for edge in outline {
        let vertices = &on_lines[&edge.line];
        let place_of = |vertex: u32| {
            vertices.partition_point(|&other| {
                other != vertex && along_line(built, other, vertex).is_lt()
            })
        };
        // An edge's last vertex is left for the next edge to add.
        let start = place_of(edge.from);
        let end = place_of(edge.to);
        if start <= end {
            ring.extend(&vertices[start..end]);
        } else {
            ring.extend(vertices[end + 1..=start].iter().rev());
        }
    }
    ring
}

/// Triangulates a convex ring that has vertices in the middle of its sides, by cutting off one
/// corner, or *ear*, at a time.
fn triangulate(mut ring: Vec<u32>, built: &MeshBuilder, painter: Option<Painter>) -> Vec<[u32; 3]> {
    let mut triangles = Vec::new();
    // The ears that must be painted after all that was left when they were cut.
    let mut postponed = Vec::new();
    while let Some(start) = best_ear(&ring, built) {
        let ear = [0, 1, 2].map(|step| ring[(start + step) % ring.len()]);
        // The rest of the ring is to the left of the ear's chord.
        let [from, _, to] = ear.map(|vertex| built.position(vertex));
        if painter.is_some_and(|painter| painter.left_first(from, to)) {
            postponed.push(ear);
        } else {
            triangles.push(ear);
        }
        ring.remove((start + 1) % ring.len());
    }
    triangles.extend(postponed.into_iter().rev());
    triangles
}

/// Where in the ring the ear with the shortest chord starts, which avoids slivers.
fn best_ear(ring: &[u32], built: &MeshBuilder) -> Option<usize> {
    if ring.len() < 3 {
        return None;
    }
    let position = |index: usize| built.position(ring[index % ring.len()]);
    let turns_left = |indices: [usize; 3]| {
        let [a, b, c] = indices.map(position);
        (b - a).perp_dot(c - a) > EPSILON * (c - a).length()
    };
    let is_ear = |start: usize| {
        // The chord must not run along the rest of the ring, or that would be left with no area.
        turns_left([start, start + 1, start + 2])
            && (ring.len() == 3 || turns_left([start, start + 2, start + 3]))
    };
    let chord = |start: usize| position(start).distance_squared(position(start + 2));
    (0..ring.len())
        .filter(|&start| is_ear(start))
        .min_by(|&a, &b| chord(a).total_cmp(&chord(b)))
}
