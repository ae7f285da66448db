//! Cutting one triangle down to the convex pieces of it that lie over ground.
//!
//! A triangle over both ground and hole is halved along grid lines until each piece is over only
//! one of them. x and y are in samples.

use glam::{DVec2, DVec3, UVec2};

use crate::hierarchy::points_within;
use crate::lod::Painter;
use crate::mesh::Mesh;
use crate::terrain::Terrain;

/// In samples: anything closer than this to a line is on it.
pub const EPSILON: f64 = 1e-7;

/// The line that an edge of a piece lies on. Pieces that touch name the same one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Line {
    /// x = `at` for axis 0, and y = `at` for axis 1.
    Grid { axis: usize, at: u32 },
    /// Any other edge of the uncut mesh, by its two vertices.
    Slanted([u32; 2]),
}

impl Line {
    fn of_edge(mesh: &Mesh, from: u32, to: u32) -> Self {
        let start = mesh.vertices[from as usize];
        let end = mesh.vertices[to as usize];
        for axis in 0..2 {
            if start[axis] == end[axis] && start[axis].fract() == 0.0 {
                let at = start[axis] as u32;
                return Self::Grid { axis, at };
            }
        }
        Self::Slanted([from.min(to), from.max(to)])
    }
}

#[derive(Clone, Copy)]
pub struct PieceCorner {
    pub point: DVec3,
    /// The line from this corner to the next.
    pub line: Line,
}

/// A convex polygon, anticlockwise.
pub type Piece = Vec<PieceCorner>;

/// The pieces of a mesh's triangles that are over ground, in the order of the triangles. A
/// `painter` orders the pieces of each.
pub fn ground_pieces(mesh: &Mesh, terrain: &Terrain, painter: Option<Painter>) -> Vec<Piece> {
    let mut cutter = HoleCutter {
        holes: HoleCounts::new(terrain),
        painter,
        kept: Vec::new(),
    };
    for &[a, b, c] in &mesh.triangles {
        let corners = [(a, b), (b, c), (c, a)].map(|(from, to)| PieceCorner {
            point: mesh.vertices[from as usize],
            line: Line::of_edge(mesh, from, to),
        });
        cutter.keep_ground(corners.into());
    }
    cutter.kept
}

struct HoleCutter {
    holes: HoleCounts,
    painter: Option<Painter>,
    kept: Vec<Piece>,
}

impl HoleCutter {
    /// Keeps the parts of `piece` that are over ground. Returns whether that is all of it.
    fn keep_ground(&mut self, piece: Piece) -> bool {
        let [low, high] = cells_around(&piece);
        let holes = self.holes.within(low, high.max(low));
        if holes == 0 {
            self.kept.push(piece);
            return true;
        }
        if holes == (high - low).element_product() {
            return false;
        }

        // Halve it across its longer side.
        let axis = (high - low).max_position();
        let at = low[axis].midpoint(high[axis]);
        let is_high_first = self
            .painter
            .is_some_and(|painter| painter.high_side_first(axis, at));
        let first_side = if is_high_first { 1.0 } else { -1.0 };
        let kept_before = self.kept.len();
        let is_first_whole = self.keep_ground(half(&piece, axis, at, first_side));
        let is_second_whole = self.keep_ground(half(&piece, axis, at, -first_side));

        // If the holes were only in its bounding box, it need not have been cut.
        let is_whole = is_first_whole && is_second_whole;
        if is_whole {
            self.kept.truncate(kept_before);
            self.kept.push(piece);
        }
        is_whole
    }
}

/// The south-west and north-east corners of the smallest rectangle of cells that holds a piece.
fn cells_around(piece: &Piece) -> [UVec2; 2] {
    let mut low = DVec2::INFINITY;
    let mut high = DVec2::ZERO;
    for corner in piece {
        low = low.min(corner.point.truncate());
        high = high.max(corner.point.truncate());
    }
    [
        (low + EPSILON).floor().as_uvec2(),
        (high - EPSILON).ceil().as_uvec2(),
    ]
}

/// The part of `piece` on the high (`side` 1) or low (-1) side of a grid line, by Sutherland and
/// Hodgman's method.
fn half(piece: &Piece, axis: usize, at: u32, side: f64) -> Piece {
    let cut = Line::Grid { axis, at };
    let inside_by = |point: DVec3| {
        let distance = (point[axis] - f64::from(at)) * side;
        if distance.abs() > EPSILON {
            distance
        } else {
            0.0
        }
    };

    let mut kept = Piece::new();
    for (index, from) in piece.iter().enumerate() {
        let to = piece[(index + 1) % piece.len()];
        let here = inside_by(from.point);
        let there = inside_by(to.point);
        // Where the outline leaves the kept side, it follows the cut instead.
        if here >= 0.0 {
            let leaves_here = here == 0.0 && there < 0.0;
            kept.push(PieceCorner {
                point: from.point,
                line: if leaves_here { cut } else { from.line },
            });
        }
        if here * there < 0.0 {
            kept.push(PieceCorner {
                point: from.point.lerp(to.point, here / (here - there)),
                line: if here > 0.0 { cut } else { from.line },
            });
        }
    }
    kept
}

/// A summed-area table, which counts the holes in any rectangle of cells in constant time.
struct HoleCounts {
    width: usize,
    /// For each sample, the cells to the south-west of it that are holes.
    sums: Vec<u32>,
}

impl HoleCounts {
    fn new(terrain: &Terrain) -> Self {
        let width = terrain.size().x as usize;
        let mut sums = vec![0; terrain.heights().len()];
        for cell in points_within(terrain.size() - 2) {
            let south_west = cell.y as usize * width + cell.x as usize;
            let north_west = south_west + width;
            let west_in_row = sums[north_west] - sums[south_west];
            let own = u32::from(!terrain.is_ground(cell));
            sums[north_west + 1] = sums[south_west + 1] + west_in_row + own;
        }
        Self { width, sums }
    }

    /// The holes among the cells between two samples.
    fn within(&self, low: UVec2, high: UVec2) -> u32 {
        let sum = |x: u32, y: u32| self.sums[y as usize * self.width + x as usize];
        let south_of = |y: u32| sum(high.x, y) - sum(low.x, y);
        south_of(high.y) - south_of(low.y)
    }
}
