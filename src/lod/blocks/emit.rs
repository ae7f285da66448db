//! From a frame's blocks to its draw list: which strip each one uses, in what order, and with which heights.

use std::ops::Range;

use glam::UVec2;
use rustc_hash::FxHashMap;

use super::{BlockKey, Choice, Entry, Leaf};
use crate::hierarchy::Layout;
use crate::hierarchy::block::{
    self, BLOCK_CELLS, BLOCK_LEVELS, BLOCK_VERTICES, BORDER_CASES, Diagonals, EAST, NORTH, SOUTH,
    Shape, WEST,
};
use crate::lod::Painter;
use crate::lod::{Context, DrawList, DrawOrder, Frame, Instance, VertexSource};

/// Past this, the kept heights are mostly of blocks that have left the view.
const MOST_STREAMED_BYTES: usize = 48 << 20;

pub struct Emitter {
    diagonals: Diagonals,
    /// For each level and border case, its strip among the kept indices.
    strips: Vec<Range<u32>>,
    /// The ordered strips that have been needed so far, by level, border case and sector.
    ordered: FxHashMap<[u32; 3], Range<u32>>,
    /// Where each block's second stream starts, by its level and border case, and the revision that they are of.
    streams: FxHashMap<(BlockKey, u32, u32), u32>,
    revision: u64,
}

/// The triangles that are left when those past the grid's edge have collapsed.
fn triangle_count(node: BlockKey, shape: Shape, layout: Layout) -> u32 {
    let (stride, room) = (
        node.level + shape.relative_level,
        layout.last() - node.origin(),
    );
    let along =
        |stride: u32, most: u32| ((room + ((1 << stride) - 1)) >> stride).min(UVec2::splat(most));
    let cells = along(stride, shape.cells_per_side());
    let added = along(stride.saturating_sub(1), 2 * shape.cells_per_side()) - cells;
    let extended = |pair: u32| (shape.borders & pair).count_ones();
    2 * cells.element_product()
        + added.x * extended(SOUTH | NORTH)
        + added.y * extended(EAST | WEST)
}

/// The blocks under an entry, far ones first if there is a painter.
fn gather<'a>(
    entries: &'a [Entry],
    index: usize,
    painter: Option<Painter>,
    blocks: &mut Vec<(BlockKey, &'a Leaf)>,
) {
    match &entries[index].choice {
        Choice::Culled => {}
        Choice::Block(leaf) => blocks.push((entries[index].node, leaf)),
        Choice::Split(first) => {
            let centre = entries[first + 3].node.origin();
            let flip = |axis: usize| {
                usize::from(
                    painter.is_some_and(|painter| painter.high_side_first(axis, centre[axis])),
                ) << axis
            };
            (0..4).for_each(|quadrant| {
                gather(
                    entries,
                    first + (quadrant ^ flip(0) ^ flip(1)),
                    painter,
                    blocks,
                )
            });
        }
    }
}

impl Emitter {
    pub fn new(diagonals: Diagonals) -> Self {
        Self {
            diagonals,
            strips: Vec::new(),
            ordered: FxHashMap::default(),
            streams: FxHashMap::default(),
            revision: 0,
        }
    }

    /// Makes every level's 16 strips, at first and whenever the second streams have gone stale.
    fn prepare(&mut self, draws: &mut DrawList, revision: u64) {
        let is_stale = !self.streams.is_empty()
            && (self.revision != revision || draws.kept.bytes() > MOST_STREAMED_BYTES);
        if self.strips.is_empty() || is_stale {
            draws.discard_kept();
            let shape = |case| Shape {
                diagonals: self.diagonals,
                relative_level: case / BORDER_CASES,
                borders: case % BORDER_CASES,
            };
            let cases = 0..BLOCK_LEVELS as u32 * BORDER_CASES;
            self.strips = cases
                .map(|case| {
                    draws
                        .kept
                        .add_strip(&block::strip(&shape(case).triangles()))
                })
                .collect();
            self.ordered.clear();
            self.streams.clear();
        }
        self.revision = revision;
    }

    pub fn emit(&mut self, entries: &[Entry], context: Context, frame: &mut Frame) {
        let (
            Context {
                cache,
                view,
                settings,
                ..
            },
            draws,
        ) = (context, &mut frame.draws);
        let (layout, is_tiled) = (cache.layout(), self.diagonals == Diagonals::Uniform);
        let painter = Painter::new(settings.order, view, cache).filter(|_| is_tiled);
        draws.is_painted =
            is_tiled && matches!(settings.order, DrawOrder::BackToFront | DrawOrder::Naive);
        self.prepare(draws, cache.revision());

        let mut blocks = Vec::with_capacity(entries.len());
        gather(entries, 0, painter, &mut blocks);
        let diagonals = self.diagonals;
        let shape = |node: BlockKey, leaf: &Leaf| Shape {
            diagonals,
            relative_level: leaf.mesh_level as u32 - node.level,
            borders: leaf.borders,
        };
        let case = |shape: Shape| shape.relative_level * BORDER_CASES + shape.borders;
        if painter.is_none() {
            // One draw for each strip. The finest are mostly the nearest, and hide more when drawn first.
            blocks.sort_by_cached_key(|&(node, leaf)| case(shape(node, leaf)) ^ (BORDER_CASES - 1));
        }
        for (node, leaf) in blocks {
            let (shape, morph) = (shape(node, leaf), |mesh_level: f32| {
                (mesh_level.fract() * 255.0).round() as u8
            });
            let instance = Instance {
                origin: node.origin().into(),
                level: node.level as u8,
                relative_level: shape.relative_level as u8,
                borders: shape.borders as u8 | if is_tiled { Instance::UNIFORM } else { 0 },
                morph: morph(leaf.mesh_level),
                border_morph: leaf
                    .seams
                    .map(|seam| morph(seam.unwrap_or(leaf.mesh_level))),
            };
            let (is_kept, indices) = match painter {
                None => (true, self.strips[case(shape) as usize].clone()),
                Some(painter) => self.ordered_strip(painter, &instance, shape, layout, draws),
            };
            let source = if is_tiled && settings.second_stream {
                self.second_stream(node, &instance, shape, context, draws)
            } else {
                VertexSource::Texture
            };
            draws.push_block(
                instance,
                is_kept,
                indices,
                source,
                triangle_count(node, shape, layout),
            );
            frame.pixel_error = frame.pixel_error.max(leaf.pixels);
        }
    }

    fn ordered_strip(
        &mut self,
        painter: Painter,
        instance: &Instance,
        shape: Shape,
        layout: Layout,
        draws: &mut DrawList,
    ) -> (bool, Range<u32>) {
        let strip = || block::strip(&painter.triangles(instance, shape, layout.last()));
        match painter.sector(instance, shape, layout.last()) {
            Some(sector) => (
                true,
                self.ordered
                    .entry([shape.relative_level, shape.borders, sector])
                    .or_insert_with(|| draws.kept.add_strip(&strip()))
                    .clone(),
            ),
            None => (false, draws.fresh.add_strip(&strip())),
        }
    }

    fn second_stream(
        &mut self,
        node: BlockKey,
        instance: &Instance,
        shape: Shape,
        context: Context,
        draws: &mut DrawList,
    ) -> VertexSource {
        VertexSource::SecondStream(
            *self
                .streams
                .entry((node, shape.relative_level, shape.borders))
                .or_insert_with(|| {
                    let start = draws.kept.heights.len() as u32;
                    draws
                        .kept
                        .heights
                        .extend(
                            (0..BLOCK_VERTICES)
                                .map(block::vertex_position)
                                .map(|vertex| {
                                    let is_on_border = vertex.min_element() == 0
                                        || vertex.max_element() == 2 * BLOCK_CELLS;
                                    let is_used = (vertex.x | vertex.y)
                                        .is_multiple_of(shape.cell() >> u32::from(is_on_border));
                                    if is_used {
                                        instance.heights(vertex, context.cache)
                                    } else {
                                        [0.0; 2]
                                    }
                                }),
                        );
                    start
                }),
        )
    }
}
