//! The strip of a usual block: one that is wholly on the grid, with no vertex between its points.
//!
//! Rebuilding strips is most of a frame's work. The general walk in `vertices/walk.rs` makes the
//! same triangles, but here a table of the block's points can hold their vertices. So each is
//! looked up in the mesh and uploaded only once, and a corner is a single number.

use glam::IVec2;

use super::mesh::SharedMesh;
use crate::hierarchy::bitree::Triangle;
use crate::hierarchy::block::BLOCK_CELLS;
use crate::hierarchy::sequence::{RailStrip, Sequence};
use crate::lod::vertices::MeshStrip;
use crate::lod::{BlockKey, Geometry, Vertex};

/// A point of the block, as `y * ROW + x`. That is linear, so a middle is the mean of its ends.
type Place = usize;

/// A power of two that is more than twice any x, so that the sum of two places does not carry.
const ROW: usize = 4 * BLOCK_CELLS as usize;

/// The splits from half a block down to half a cell.
const SPLITS: u8 = 2 * BLOCK_CELLS.ilog2() as u8;

/// Adds the strip of the block `key`, whose two triangles are `halves`. Returns `None`, and leaves
/// the geometry as it was, if the block is not a usual one.
pub fn draw(
    mesh: &SharedMesh,
    key: BlockKey,
    halves: &[Triangle; 2],
    geometry: &mut Geometry,
) -> Option<MeshStrip> {
    let origin = key.origin().as_ivec2();
    if !mesh.is_on_grid(origin + key.side() as i32) {
        return None;
    }
    let first_vertex = geometry.vertices.len();
    let mut walk = UsualWalk {
        mesh,
        origin,
        level: key.level,
        numbers: [0; _],
        first_vertex,
        vertices: &mut geometry.vertices,
        strip: RailStrip::new(&mut geometry.indices),
        triangles: 0,
        is_usual: true,
    };
    for (half, sequence) in halves.iter().zip(Sequence::OF_ROOTS) {
        let [entry, apex, exit] = half.corners().map(|corner| {
            let point = (corner - origin) >> key.level;
            let place = point.y as usize * ROW + point.x as usize;
            walk.has_vertex(place);
            place
        });
        walk.descend(entry, apex, exit, SPLITS, sequence);
    }

    let strip = MeshStrip {
        indices: walk.strip.range(),
        triangles: walk.triangles,
    };
    if walk.is_usual {
        return Some(strip);
    }
    geometry.vertices.truncate(first_vertex);
    geometry.indices.truncate(strip.indices.start as usize);
    None
}

struct UsualWalk<'a> {
    mesh: &'a SharedMesh,
    origin: IVec2,
    level: u32,
    /// For each place, the number of its vertex among the block's, from one, or else zero.
    numbers: [u16; ROW * (BLOCK_CELLS as usize + 1)],
    first_vertex: usize,
    vertices: &'a mut Vec<Vertex>,
    strip: RailStrip<'a>,
    triangles: u32,
    is_usual: bool,
}

impl UsualWalk<'_> {
    /// Draws all that is under a triangle, which can be split `splits` more times.
    fn descend(
        &mut self,
        mut entry: Place,
        mut apex: Place,
        exit: Place,
        mut splits: u8,
        mut sequence: Sequence,
    ) {
        // It recurses into the first half, and loops on the second.
        while splits > 0 && self.has_vertex((entry + exit) / 2) {
            let middle = (entry + exit) / 2;
            let [first_sequence, second_sequence] = sequence.halves();
            splits -= 1;
            self.descend(entry, middle, apex, splits, first_sequence);
            entry = apex;
            apex = middle;
            sequence = second_sequence;
        }

        if splits == 0 && self.level > 0 {
            let cell_centre = (self.vertex_at(entry) + self.vertex_at(exit)) >> 1;
            self.is_usual &= self.mesh.drawn_point(cell_centre).is_none();
        }
        self.add_leaf([entry, apex, exit], splits, sequence);
    }

    #[inline(always)]
    fn add_leaf(&mut self, places: [Place; 3], splits: u8, sequence: Sequence) {
        // A vertex has the half level of its finest triangle.
        let half_level = 2 * self.level as u8 + splits;
        let mut corners = [0; 3];
        for corner in 0..3 {
            let index = self.first_vertex + usize::from(self.numbers[places[corner]]) - 1;
            let vertex = &mut self.vertices[index];
            vertex.half_level = vertex.half_level.min(half_level);
            corners[corner] = index as u32;
        }

        // Each split reverses the winding.
        let pivot_rail = sequence.pivot_rail(splits % 2 == SPLITS % 2);
        if self.strip.is_interrupted() {
            let crossing = sequence.crossing(corners);
            self.strip.jump(pivot_rail, crossing.pivot, crossing.behind);
        }
        self.strip
            .advance(pivot_rail.other(), sequence.ahead(corners));
        self.triangles += 1;
    }

    /// Whether the mesh has a vertex at a place. If so, it is added to the geometry the first time.
    #[inline(always)]
    fn has_vertex(&mut self, place: Place) -> bool {
        if self.numbers[place] != 0 {
            return true;
        }
        let Some(point) = self.mesh.drawn_point(self.vertex_at(place)) else {
            return false;
        };
        self.vertices.push(Vertex {
            point,
            half_level: u8::MAX,
            kind: Vertex::STREAMED,
            label: 0,
        });
        self.numbers[place] = (self.vertices.len() - self.first_vertex) as u16;
        true
    }

    #[inline(always)]
    fn vertex_at(&self, place: Place) -> IVec2 {
        self.origin + (IVec2::new((place % ROW) as i32, (place / ROW) as i32) << self.level)
    }
}
