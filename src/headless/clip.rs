//! Cuts the holes out of a mesh, as the fragment shader does on the GPU.
//!
//! A triangle over both ground and hole is halved along grid lines until each piece is over one or the other.
//! The cuts end in the middle of neighbours' edges, so those are split there too and the mesh stays closed.

use glam::{DVec2, DVec3, UVec2};
use rustc_hash::FxHashMap;

use crate::hierarchy::points_within;
use crate::lod::Painter;
use crate::mesh::{Mesh, MeshBuilder};
use crate::terrain::Terrain;

/// In samples: closer than this to a line is on it.
const EPSILON: f64 = 1e-7;

/// Counts the holes in any rectangle of cells in constant time.
struct HoleCounts {
    pitch: usize,
    sums: Vec<u32>,
}

impl HoleCounts {
    fn new(terrain: &Terrain) -> Self {
        let pitch = terrain.size().x as usize;
        let mut sums = vec![0; terrain.heights().len()];
        for cell in points_within(terrain.size() - 2) {
            let at = cell.y as usize * pitch + cell.x as usize;
            sums[at + pitch + 1] =
                sums[at + pitch] - sums[at] + sums[at + 1] + u32::from(!terrain.is_ground(cell));
        }
        Self { pitch, sums }
    }

    fn within(&self, low: UVec2, high: UVec2) -> u32 {
        let sum = |x: u32, y: u32| self.sums[y as usize * self.pitch + x as usize];
        sum(high.x, high.y) - sum(low.x, high.y) - (sum(high.x, low.y) - sum(low.x, low.y))
    }
}

/// The line that a piece's edge lies on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Line {
    Grid {
        axis: usize,
        at: u32,
    },
    /// An edge of the uncut mesh that is no grid line.
    Slant([u32; 2]),
}

impl Line {
    fn of_edge(mesh: &Mesh, from: u32, to: u32) -> Self {
        let [a, b] = [from, to].map(|index| mesh.vertices[index as usize]);
        let axis = (0..2).find(|&axis| a[axis] == b[axis] && a[axis].fract() == 0.0);
        axis.map_or(Self::Slant([from.min(to), from.max(to)]), |axis| {
            Self::Grid {
                axis,
                at: a[axis] as u32,
            }
        })
    }
}

/// A convex polygon: each corner, with the line to the next one.
type Piece = Vec<(DVec3, Line)>;

/// The part of `piece` on the `side` (1 or -1) of a grid line.
fn half(piece: &Piece, axis: usize, at: u32, side: f64) -> Piece {
    let (cut, mut kept) = (Line::Grid { axis, at }, Piece::new());
    let beyond = |point: DVec3| {
        Some((point[axis] - f64::from(at)) * side)
            .filter(|d| d.abs() > EPSILON)
            .unwrap_or(0.0)
    };
    for (index, &(from, line)) in piece.iter().enumerate() {
        let to = piece[(index + 1) % piece.len()].0;
        let (here, there) = (beyond(from), beyond(to));
        if here >= 0.0 {
            kept.push((
                from,
                if here == 0.0 && there < 0.0 {
                    cut
                } else {
                    line
                },
            ));
        }
        if here * there < 0.0 {
            kept.push((
                from.lerp(to, here / (here - there)),
                if here > 0.0 { cut } else { line },
            ));
        }
    }
    kept
}

/// Adds the parts of `piece` that are over ground to `kept`; returns whether that is all of it.
fn keep_ground(
    piece: Piece,
    holes: &HoleCounts,
    painter: Option<Painter>,
    kept: &mut Vec<Piece>,
) -> bool {
    let corners = || piece.iter().map(|corner| corner.0.truncate());
    let low = (corners().fold(DVec2::INFINITY, DVec2::min) + EPSILON)
        .floor()
        .as_uvec2();
    let high = (corners().fold(DVec2::ZERO, DVec2::max) - EPSILON)
        .ceil()
        .as_uvec2();
    let count = holes.within(low, high.max(low));
    if count > 0 {
        if count == (high - low).element_product() {
            return false;
        }
        let (axis, before) = ((high - low).max_position(), kept.len());
        let at = low[axis].midpoint(high[axis]);
        let first = if painter.is_some_and(|painter| painter.high_side_first(axis, at)) {
            1.0
        } else {
            -1.0
        };
        let halves = [first, -first]
            .map(|side| keep_ground(half(&piece, axis, at, side), holes, painter, kept));
        if halves.contains(&false) {
            return false;
        }
        kept.truncate(before);
    }
    kept.push(piece);
    true
}

/// `mesh`, with x and y in samples, less what lies over the terrain's holes. The order of triangles is kept,
/// and a `painter` orders the pieces of each.
pub fn to_ground(mesh: Mesh, terrain: &Terrain, painter: Option<Painter>) -> Mesh {
    if terrain.nodata_count() == 0 {
        return mesh;
    }
    let (holes, mut pieces) = (HoleCounts::new(terrain), Vec::new());
    for triangle in &mesh.triangles {
        let corner = |at: usize| {
            (
                mesh.vertices[triangle[at] as usize],
                Line::of_edge(&mesh, triangle[at], triangle[(at + 1) % 3]),
            )
        };
        keep_ground((0..3).map(corner).collect(), &holes, painter, &mut pieces);
    }

    let mut built = MeshBuilder::default();
    let mut on_line: FxHashMap<Line, Vec<u32>> = FxHashMap::default();
    let mut outline = |piece: Piece| {
        let corners: Vec<_> = piece
            .into_iter()
            .map(|(point, line)| (built.vertex_over(point), line))
            .collect();
        for (index, &(from, line)) in corners.iter().enumerate() {
            on_line
                .entry(line)
                .or_default()
                .extend([from, corners[(index + 1) % corners.len()].0]);
        }
        corners
    };
    let outlines: Vec<_> = pieces.into_iter().map(&mut outline).collect();
    let order = |built: &MeshBuilder, a: u32, b: u32| {
        let step = built.position(a) - built.position(b);
        (if step.x.abs() > EPSILON {
            step.x
        } else {
            step.y
        })
        .total_cmp(&0.0)
    };
    for vertices in on_line.values_mut() {
        vertices.sort_unstable();
        vertices.dedup();
        vertices.sort_by(|&a, &b| order(&built, a, b));
    }
    for corners in outlines {
        let mut ring = Vec::new();
        for (index, &(from, line)) in corners.iter().enumerate() {
            let vertices = &on_line[&line];
            let find = |vertex| {
                vertices.partition_point(|&other| {
                    other != vertex && order(&built, other, vertex).is_lt()
                })
            };
            let (start, end) = (find(from), find(corners[(index + 1) % corners.len()].0));
            if start <= end {
                ring.extend(&vertices[start..end])
            } else {
                ring.extend(vertices[end + 1..=start].iter().rev())
            }
        }
        let triangles = triangulate(ring, &built, painter);
        built.extend(triangles);
    }
    built.finish()
}

/// Clips the ears of a convex ring that has vertices in the middle of its sides, shortest chord first.
fn triangulate(mut ring: Vec<u32>, built: &MeshBuilder, painter: Option<Painter>) -> Vec<[u32; 3]> {
    let turns_left = |[a, b, c]: [u32; 3]| {
        let [a, b, c] = [a, b, c].map(|index| built.position(index));
        (b - a).perp_dot(c - a) > EPSILON * (c - a).length()
    };
    let (mut triangles, mut after_the_rest) = (Vec::new(), Vec::new());
    while ring.len() >= 3 {
        let at = |index: usize| ring[index % ring.len()];
        let ear = |index: usize| [at(index), at(index + 1), at(index + 2)];
        // A chord must not run along the rest of the ring.
        let is_ear = |&index: &usize| {
            turns_left(ear(index))
                && (ring.len() == 3 || turns_left([at(index), at(index + 2), at(index + 3)]))
        };
        let chord = |index: &usize| {
            built
                .position(at(*index))
                .distance_squared(built.position(at(index + 2)))
        };
        let Some(best) = (0..ring.len())
            .filter(is_ear)
            .min_by(|a, b| chord(a).total_cmp(&chord(b)))
        else {
            break;
        };
        let [from, _, to] = ear(best).map(|vertex| built.position(vertex));
        let waits = painter.is_some_and(|painter| painter.left_first(from, to));
        if waits {
            after_the_rest.push(ear(best))
        } else {
            triangles.push(ear(best))
        }
        ring.remove((best + 1) % ring.len());
    }
    triangles.extend(after_the_rest.into_iter().rev());
    triangles
}
