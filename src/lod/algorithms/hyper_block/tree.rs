//! The quadtree of blocks, which stays from frame to frame.

use glam::IVec2;

use super::mesh::{MeshUsers, SharedMesh, VertexChange};
use crate::hierarchy::block::BLOCK_CELLS;
use crate::hierarchy::{BLOCKS_PER_SIDE, Rung, TILE_POINTS, point_index};
use crate::lod::BlockKey;
use crate::lod::kept_strip::KeptStrip;
use crate::stream::CachedTile;
use crate::view::ErrorProjection;

#[derive(Default)]
pub struct Block {
    pub role: Role,
    /// It is `None` if it must be built before the block is drawn.
    pub strip: Option<KeptStrip>,
    /// Whether the last frame drew any of its ground.
    pub was_seen: bool,
    /// The most metres by which a morph holds one of its vertices off its height in this frame.
    pub lag: f32,
    /// A bound, in metres, on the error of those triangles in its last strip that were finer than
    /// its own cells. A neighbour of a finer level can force them on it.
    pub forced_error: f32,
}

#[derive(Default)]
pub enum Role {
    /// It has no ground.
    #[default]
    Empty,
    /// It is outside the frustum.
    Culled,
    Drawn(DrawnBlock),
    Split(Box<[Block; 4]>),
}

pub struct DrawnBlock {
    pub wants: Wants,
    /// A bound on how far the samples are from the points that its errors were measured on.
    pub residual: f32,
    /// The most metres of error that are within the tolerance.
    pub allowed: f32,
    pub projection: ErrorProjection,
}

/// The vertices that a block has asked the mesh for: all those with more error than its rung.
pub struct Wants {
    pub rung: Rung,
    /// The tile's, when its errors were read.
    pub revision: u64,
    vertices: Vec<WantedVertex>,
}

#[derive(Clone, Copy)]
struct WantedVertex {
    /// In the block's own cells.
    place: [u8; 2],
    error: Rung,
}

impl WantedVertex {
    #[inline]
    fn vertex(self, key: BlockKey) -> IVec2 {
        key.origin().as_ivec2() + (IVec2::from(self.place.map(i32::from)) << key.level)
    }
}

impl Wants {
    pub fn none(tile: &CachedTile) -> Self {
        Self {
            rung: Rung::INFINITE,
            revision: tile.revision,
            vertices: Vec::new(),
        }
    }

    /// Moves to another rung, for the block `key` of `tile`.
    pub fn move_to(&mut self, rung: Rung, key: BlockKey, tile: &CachedTile, mesh: &mut SharedMesh) {
        if rung < self.rung {
            self.add_down_to(rung, key, tile, mesh);
        } else {
            for wanted in self.vertices.extract_if(.., |wanted| wanted.error <= rung) {
                mesh.release(wanted.vertex(key));
            }
        }
        self.rung = rung;
    }

    fn add_down_to(&mut self, rung: Rung, key: BlockKey, tile: &CachedTile, mesh: &mut SharedMesh) {
        // One subtraction and one comparison find the errors between the two rungs.
        let lowest = rung.0 + 1;
        let spread = self.rung.0 - lowest;
        let is_new = |error: u8| error.wrapping_sub(lowest) <= spread;

        let start = point_index(key.position % BLOCKS_PER_SIDE * BLOCK_CELLS);
        let rows = tile.diamond_errors()[start..].chunks(TILE_POINTS as usize);
        for (y, row) in (0..=BLOCK_CELLS as u8).zip(rows) {
            // Most rows have none. A search with no early exit is done with SIMD.
            let row = &row[..=BLOCK_CELLS as usize];
            if !row.iter().fold(false, |any, &error| any | is_new(error)) {
                continue;
            }
            for (x, &error) in (0..).zip(row) {
                if is_new(error) {
                    let wanted = WantedVertex {
                        place: [x, y],
                        error: Rung(error),
                    };
                    mesh.want(wanted.vertex(key));
                    self.vertices.push(wanted);
                }
            }
        }
    }
}

/// The middles of a block's sides. With the centre that they depend on, they are the corners that
/// its children need.
fn side_middles(key: BlockKey) -> [IVec2; 4] {
    let origin = key.origin().as_ivec2();
    let half_side = key.side() as i32 / 2;
    [[1, 0], [0, 1], [2, 1], [1, 2]].map(|step| origin + IVec2::from(step) * half_side)
}

impl Role {
    /// Takes back all that a block in this role, and any under it, have asked of the mesh.
    pub fn release(self, key: BlockKey, mesh: &mut SharedMesh) {
        match self {
            Self::Empty | Self::Culled => {}
            Self::Drawn(block) => {
                for wanted in block.wants.vertices {
                    mesh.release(wanted.vertex(key));
                }
            }
            Self::Split(children) => {
                for (child, child_key) in children.into_iter().zip(key.children()) {
                    child.role.release(child_key, mesh);
                }
                for vertex in side_middles(key) {
                    mesh.release(vertex);
                }
            }
        }
    }
}

impl Block {
    /// Gives it four children that have no role yet. Returns the role that it had.
    pub fn split(&mut self, key: BlockKey, mesh: &mut SharedMesh) -> Role {
        for vertex in side_middles(key) {
            mesh.want(vertex);
        }
        let child = |_| Self {
            was_seen: self.was_seen,
            ..Self::default()
        };
        let children = Box::new(std::array::from_fn(child));
        self.strip = None;
        std::mem::replace(&mut self.role, Role::Split(children))
    }

    /// Whether the last frame drew any block that a vertex touches.
    fn was_seen_at(&self, key: BlockKey, vertex: IVec2) -> bool {
        let Role::Split(children) = &self.role else {
            return self.was_seen;
        };
        quadrants_at(key, vertex).any(|index| children[index].was_seen_at(key.child(index), vertex))
    }

    /// Drops the strips of the blocks that a changed vertex touches.
    fn note_change(&mut self, key: BlockKey, change: &VertexChange) {
        let Role::Split(children) = &mut self.role else {
            self.strip = None;
            self.lag = self.lag.max(change.lag);
            return;
        };
        for index in quadrants_at(key, change.vertex) {
            children[index].note_change(key.child(index), change);
        }
    }
}

/// A block with its key stands for all that are under it.
impl MeshUsers for (&mut Block, BlockKey) {
    fn was_seen_at(&self, vertex: IVec2) -> bool {
        let (block, key) = self;
        block.was_seen_at(*key, vertex)
    }

    fn note_change(&mut self, change: &VertexChange) {
        let (block, key) = self;
        block.note_change(*key, change);
    }
}

/// The children that a vertex of a block is inside or on the border of.
#[inline(always)]
fn quadrants_at(key: BlockKey, vertex: IVec2) -> impl Iterator<Item = usize> {
    let centre = (key.origin() + key.side() / 2).as_ivec2();
    let columns = u32::from(vertex.x <= centre.x) | (u32::from(vertex.x >= centre.x) << 1);
    let rows = u32::from(vertex.y <= centre.y) | (u32::from(vertex.y >= centre.y) << 2);

    // This has a bit for each quadrant.
    let mut touched = columns * rows;
    std::iter::from_fn(move || {
        let quadrant = (touched != 0).then_some(touched.trailing_zeros() as usize)?;
        touched &= touched - 1;
        Some(quadrant)
    })
}
