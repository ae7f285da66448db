//! The third pass: rebuilding the strips that have been spoilt, and drawing all that are in view.

use glam::{DVec2, UVec2};

use super::mesh::SharedMesh;
use super::tree::{Block, Role};
use super::usual_strip;
use crate::hierarchy::bitree::Triangle;
use crate::hierarchy::block::BLOCK_CELLS;
use crate::hierarchy::{CELL_CORNERS, height_in_cell, point_index, points_within, rises_eastward};
use crate::lod::kept_strip::{KeptStrip, draw_kept_strips};
use crate::lod::vertices::draw_square;
use crate::lod::{BlockKey, Context, DrawList, Frame, Vertex};
use crate::stream::TileCache;

const MAX_DRAWS: usize = 256;

/// Fills in a frame's draws and its error. Returns false if a block turned out to need splitting.
pub fn draw(top: &mut Block, mesh: &SharedMesh, context: Context, frame: &mut Frame) -> bool {
    frame.reached_error = 0.0;
    let mut emitter = Emitter {
        mesh,
        context,
        eye: context.view.camera.eye.truncate() / context.cache.spacing(),
        frame,
        strips: Vec::new(),
        is_final: true,
    };
    emitter.gather(top, BlockKey::above_root(context.cache));
    draw_kept_strips(&mut emitter.strips, MAX_DRAWS, &mut emitter.frame.draws);
    emitter.is_final
}

/// Only counts the triangles that are wanted at or under a block.
pub fn count(block: &Block, key: BlockKey, mesh: &SharedMesh, frame: &mut Frame) {
    match &block.role {
        Role::Empty | Role::Culled => {}
        Role::Drawn(_) => {
            for half in &halves_of(key) {
                frame.draws.count_without_drawing(mesh.count_wanted(half));
            }
        }
        Role::Split(children) => {
            for (child, child_key) in children.iter().zip(key.children()) {
                count(child, child_key, mesh, frame);
            }
        }
    }
}

struct Emitter<'a, 'tree> {
    mesh: &'a SharedMesh,
    context: Context<'a>,
    /// In samples.
    eye: DVec2,
    frame: &'a mut Frame,
    strips: Vec<&'tree mut KeptStrip>,
    is_final: bool,
}

impl<'tree> Emitter<'_, 'tree> {
    /// Lists the strips at or under a block, the nearest first, so that the depth test spares the
    /// shading of what they hide.
    fn gather(&mut self, block: &'tree mut Block, key: BlockKey) {
        // A morph can lift a corner of a culled block into view.
        let is_lifted = || {
            let [a, b, c] = halves_of(key)[0].corners();
            let corners = [a, b, c, a + c - b];
            corners
                .into_iter()
                .any(|corner| self.mesh.is_displaced(corner))
        };
        block.was_seen = match block.role {
            Role::Empty => false,
            Role::Culled => self.mesh.is_morphing() && is_lifted(),
            Role::Drawn(_) | Role::Split(_) => true,
        };
        let lag = std::mem::take(&mut block.lag);
        if !block.was_seen {
            return;
        }

        let drawn = match &mut block.role {
            Role::Split(children) => return self.gather_children(children, key),
            Role::Drawn(drawn) => Some(drawn),
            Role::Empty | Role::Culled => None,
        };

        let draws = &mut self.frame.draws;
        let cache = self.context.cache;
        block.strip.take_if(|strip| !strip.is_in(draws));
        let strip = block.strip.get_or_insert_with(|| {
            let strip = build_strip(key, self.mesh, draws);
            block.forced_error = forced_error(strip.vertices(draws), key, self.mesh, cache);
            strip
        });
        self.strips.push(strip);

        if let Some(drawn) = drawn {
            let own_error = drawn.wants.rung.metres() + drawn.residual + lag;
            let pixels = drawn.projection.pixels(own_error.max(block.forced_error));
            self.frame.reached_error = self.frame.reached_error.max(pixels);

            if block.forced_error > drawn.allowed {
                match cache.arrived(key.children_tile()) {
                    Some(_) => self.is_final = false,
                    None => self.frame.requests.need(cache, key.children_tile(), pixels),
                }
            }
        }
    }

    #[inline(always)]
    fn gather_children(&mut self, children: &'tree mut [Block; 4], key: BlockKey) {
        // Bit 0 of a quadrant's number means east, and bit 1 north. Flipping those of the nearest
        // in turn visits its two neighbours, and then the opposite one.
        let centre = (key.origin() + key.side() / 2).as_dvec2();
        let nearest = self.eye.cmpgt(centre).bitmask() as usize;
        let mut children = children.each_mut().map(Some);
        for flips in 0..4 {
            if let Some(child) = children[nearest ^ flips].take() {
                self.gather(child, key.child(nearest ^ flips));
            }
        }
    }
}

/// The two triangles of the bitree that make up a block. Both run anticlockwise.
#[inline]
fn halves_of(key: BlockKey) -> [Triangle; 2] {
    let [south_west, south_east, north_west, north_east] =
        CELL_CORNERS.map(|step| (key.origin() + step * key.side()).as_ivec2());
    let rim = if rises_eastward(key.position) {
        [south_west, south_east, north_east, north_west]
    } else {
        [south_east, north_east, north_west, south_west]
    };
    [0, 2].map(|first| Triangle {
        entry: rim[first],
        apex: rim[first + 1],
        exit: rim[(first + 2) % 4],
    })
}

fn build_strip(key: BlockKey, mesh: &SharedMesh, draws: &mut DrawList) -> KeptStrip {
    // Any border case but zero gives a block its full colour.
    let number = key.position.x * 7 + key.position.y * 131 + key.level * 1009;
    let label = ((number as u16) << 4) | 1;
    let half_level = 2 * key.side().ilog2() as u8;
    KeptStrip::new(draws, label, |kept| {
        let halves = halves_of(key);
        let usual = usual_strip::draw(mesh, key, &halves, kept);
        usual.unwrap_or_else(|| draw_square(mesh, &halves, half_level, kept))
    })
}

/// See [`Block::forced_error`]. Each such triangle lies in one of the block's cells, so it is no
/// further from that than its corners are, and the cell is within the residual of the samples.
fn forced_error(vertices: &[Vertex], key: BlockKey, mesh: &SharedMesh, cache: &TileCache) -> f32 {
    let mut error = 0.0f32;
    for vertex in vertices {
        if u32::from(vertex.half_level) < 2 * key.level {
            let sample = mesh.sample_under(vertex);
            error = error.max(error_at(sample, vertex.point.height, key, cache));
        }
    }
    error
}

/// A block's residual, plus how far `height` is from the cells of the block that `sample` touches.
#[cold]
fn error_at(sample: UVec2, height: f32, key: BlockKey, cache: &TileCache) -> f32 {
    let layout = cache.layout();
    let Some(cached) = cache.arrived(key.tile()) else {
        return f32::INFINITY;
    };
    let tile = &cached.tile;
    let first_cell = key.position * BLOCK_CELLS;
    let last_cell = first_cell + key.cells_at(key.level, layout) - 1;
    let cell_at = |sample: UVec2| (sample >> key.level).clamp(first_cell, last_cell);
    let low = cell_at(sample.saturating_sub(UVec2::ONE));

    let mut distance = 0.0f32;
    for cell in points_within(cell_at(sample) - low).map(|step| low + step) {
        let in_tile = cell - tile.key.origin();
        let heights = CELL_CORNERS.map(|step| tile.heights[point_index(in_tile + step)]);
        let start = layout.sample(key.level, cell);
        let size = layout.sample(key.level, cell + 1) - start;
        let within = (sample - start).as_dvec2() / size.as_dvec2();
        let mut off_cell = (height - height_in_cell(heights, within, rises_eastward(cell))).abs();

        // In the grid's narrower last cells, a finer triangle can lie across the cell's diagonal.
        if size != UVec2::splat(1 << key.level) {
            let [south_west, south_east, north_west, north_east] = heights;
            off_cell += ((south_west - south_east) - (north_west - north_east)).abs();
        }
        distance = distance.max(off_cell);
    }
    distance
        + key
            .summary(cached)
            .map_or(0.0, |summary| summary.residual())
}
