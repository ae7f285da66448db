//! The third pass: from a frame's blocks to its draw list. Each block becomes an instance of the
//! strip for its shape, so a frame makes no triangles and uploads only the instances.

use std::ops::Range;

use glam::UVec2;
use rustc_hash::FxHashMap;

use super::tree::{ABOVE_ROOT, BlockTree, Decision, DrawnBlock};
use crate::hierarchy::Layout;
use crate::hierarchy::block::{
    self, BLOCK_LEVELS, BLOCK_SPAN, BLOCK_VERTICES, BORDER_CASES, Diagonals, EAST, NORTH, SOUTH,
    Shape, WEST,
};
use crate::lod::{BlockKey, Context, DrawList, DrawOrder, Instance, Painter, VertexSource};
use crate::stream::TileCache;

/// Past this, the second streams that are kept are mostly of blocks that have left the view.
const MOST_KEPT_BYTES: usize = 48 << 20;

/// Makes draw lists, and remembers what it has put in their kept geometry.
pub struct Emitter {
    diagonals: Diagonals,
    /// Each shape's strip among the kept indices, by [`shape_number`].
    strips: Vec<Range<u32>>,
    /// The strips in a painter's order that have been needed so far, by shape number and sector.
    ordered_strips: FxHashMap<[u32; 2], Range<u32>>,
    /// Where a block's second stream starts among the kept heights, by its key and shape number.
    second_streams: FxHashMap<(BlockKey, u32), u32>,
    /// The revision of the cache that the second streams were read from.
    revision: u64,
}

impl Emitter {
    pub fn new(diagonals: Diagonals) -> Self {
        Self {
            diagonals,
            strips: Vec::new(),
            ordered_strips: FxHashMap::default(),
            second_streams: FxHashMap::default(),
            revision: 0,
        }
    }

    pub fn emit(&mut self, tree: &BlockTree, context: Context, draws: &mut DrawList) {
        let cache = context.cache;
        let settings = context.settings;
        self.prepare_kept_geometry(draws, cache.revision());

        // Draw orders and the second stream are for tiled blocks, which have uniform diagonals.
        let mut painter = None;
        let mut has_second_stream = false;
        if self.diagonals == Diagonals::Uniform {
            painter = Painter::new(settings.order, context.view, cache);
            has_second_stream = settings.second_stream;
            draws.is_painted = matches!(settings.order, DrawOrder::BackToFront | DrawOrder::Naive);
        }

        for (key, block) in self.blocks_in_order(tree, painter) {
            let shape = self.shape_of(key, block);
            let instance = instance_of(key, block, shape);
            let (is_kept, indices) = match painter {
                None => (true, self.strips[shape_number(shape) as usize].clone()),
                Some(painter) => self.ordered_strip(painter, &instance, shape, cache, draws),
            };
            let source = if has_second_stream {
                self.second_stream(key, &instance, shape, cache, draws)
            } else {
                VertexSource::Texture
            };
            let triangles = triangle_count(key, shape, cache.layout());
            draws.push_block(instance, is_kept, indices, source, triangles);
        }
    }

    /// Puts all 80 strips in the kept geometry: at first, and again whenever that is discarded
    /// because its second streams are out of date or too many.
    fn prepare_kept_geometry(&mut self, draws: &mut DrawList, revision: u64) {
        let is_stale = !self.second_streams.is_empty()
            && (self.revision != revision || draws.kept.bytes() > MOST_KEPT_BYTES);
        self.revision = revision;
        if !self.strips.is_empty() && !is_stale {
            return;
        }

        draws.discard_kept();
        self.strips.clear();
        self.ordered_strips.clear();
        self.second_streams.clear();
        for relative_level in 0..BLOCK_LEVELS as u32 {
            for borders in 0..BORDER_CASES {
                let shape = Shape {
                    diagonals: self.diagonals,
                    relative_level,
                    borders,
                };
                let strip = block::strip(&shape.triangles());
                self.strips.push(draws.kept.add_strip(&strip));
            }
        }
    }

    /// The blocks to draw: in the painter's order if there is one, or else grouped by shape.
    fn blocks_in_order<'a>(
        &self,
        tree: &'a BlockTree,
        painter: Option<Painter>,
    ) -> Vec<(BlockKey, &'a DrawnBlock)> {
        let mut blocks = Vec::with_capacity(tree.nodes.len());
        gather(tree, ABOVE_ROOT, painter, &mut blocks);
        if painter.is_none() {
            // Blocks of one shape then share a draw. Those with the most triangles go first: they
            // are mostly the nearest, and the depth test spares the shading of what they hide.
            blocks.sort_by_cached_key(|&(key, block)| {
                let shape = self.shape_of(key, block);
                shape.relative_level * BORDER_CASES + (BORDER_CASES - 1 - shape.borders)
            });
        }
        blocks
    }

    #[inline]
    fn shape_of(&self, key: BlockKey, block: &DrawnBlock) -> Shape {
        Shape {
            diagonals: self.diagonals,
            relative_level: block.mesh_level as u32 - key.level,
            borders: block.borders,
        }
    }

    /// A block's strip in the painter's order, and whether that is in the kept geometry. Blocks in
    /// one sector share a strip; a block across sectors gets a fresh one in every frame.
    fn ordered_strip(
        &mut self,
        painter: Painter,
        instance: &Instance,
        shape: Shape,
        cache: &TileCache,
        draws: &mut DrawList,
    ) -> (bool, Range<u32>) {
        let last = cache.layout().last();
        let make_strip = || block::strip(&painter.triangles(instance, shape, last));
        let Some(sector) = painter.sector(instance, shape, last) else {
            return (false, draws.fresh.add_strip(&make_strip()));
        };
        let indices = self
            .ordered_strips
            .entry([shape_number(shape), sector])
            .or_insert_with(|| draws.kept.add_strip(&make_strip()));
        (true, indices.clone())
    }

    /// A block's heights as a vertex stream, which is added to the kept geometry if it is new.
    fn second_stream(
        &mut self,
        key: BlockKey,
        instance: &Instance,
        shape: Shape,
        cache: &TileCache,
        draws: &mut DrawList,
    ) -> VertexSource {
        let add_heights = || {
            let start = draws.kept.heights.len() as u32;
            for vertex in (0..BLOCK_VERTICES).map(block::vertex_position) {
                let heights = if may_be_used(vertex, shape) {
                    instance.heights(vertex, cache)
                } else {
                    [0.0; 2]
                };
                draws.kept.heights.push(heights);
            }
            start
        };
        let entry = self.second_streams.entry((key, shape_number(shape)));
        VertexSource::SecondStream(*entry.or_insert_with(add_heights))
    }
}

/// Numbers the 80 shapes that one kind of diagonals has.
#[inline]
fn shape_number(shape: Shape) -> u32 {
    shape.relative_level * BORDER_CASES + shape.borders
}

/// Whether a canonical vertex is in the strip of this relative level, in some border case.
fn may_be_used(vertex: UVec2, shape: Shape) -> bool {
    let is_on_border = vertex.min_element() == 0 || vertex.max_element() == BLOCK_SPAN;
    let spacing = if is_on_border {
        shape.cell_size() / 2
    } else {
        shape.cell_size()
    };
    (vertex.x | vertex.y).is_multiple_of(spacing)
}

/// Adds the drawn blocks under a node to `blocks`, in the painter's order if there is one.
fn gather<'a>(
    tree: &'a BlockTree,
    index: usize,
    painter: Option<Painter>,
    blocks: &mut Vec<(BlockKey, &'a DrawnBlock)>,
) {
    let node = &tree.nodes[index];
    match &node.decision {
        Decision::Culled => {}
        Decision::Drawn(block) => blocks.push((node.key, block)),
        Decision::Split(first_child) => {
            // Bit 0 of a quadrant's number means east, and bit 1 north. Flipping those of the
            // first quadrant in turn visits its two neighbours, and then the opposite one.
            let mut first_quadrant = 0;
            if let Some(painter) = painter {
                let centre = tree.nodes[first_child + 3].key.origin();
                first_quadrant = usize::from(painter.high_side_first(0, centre.x))
                    + 2 * usize::from(painter.high_side_first(1, centre.y));
            }
            for flips in 0..4 {
                gather(
                    tree,
                    first_child + (first_quadrant ^ flips),
                    painter,
                    blocks,
                );
            }
        }
    }
}

#[inline]
fn instance_of(key: BlockKey, block: &DrawnBlock, shape: Shape) -> Instance {
    let morph_of = |mesh_level: f32| (mesh_level.fract() * Instance::FULL_MORPH).round() as u8;
    let diagonals_flag = match shape.diagonals {
        Diagonals::Alternating => 0,
        Diagonals::Uniform => Instance::UNIFORM,
    };
    Instance {
        origin: key.origin().into(),
        level: key.level as u8,
        relative_level: shape.relative_level as u8,
        borders: shape.borders as u8 | diagonals_flag,
        morph: morph_of(block.mesh_level),
        border_morph: block
            .seam_levels
            .map(|seam_level| morph_of(seam_level.unwrap_or(block.mesh_level))),
    }
}

/// A block's triangles, without those that lie past the grid's edge and so have no area.
#[inline]
fn triangle_count(key: BlockKey, shape: Shape, layout: Layout) -> u32 {
    let mesh_level = key.level + shape.relative_level;
    let cells = key.cells_at(mesh_level, layout);
    let finer_cells = key.cells_at(mesh_level.saturating_sub(1), layout);

    // Each extra vertex on a border adds one triangle.
    let extra_per_border = finer_cells - cells;
    let borders_along_x = (shape.borders & (SOUTH | NORTH)).count_ones();
    let borders_along_y = (shape.borders & (EAST | WEST)).count_ones();
    2 * cells.element_product()
        + extra_per_border.x * borders_along_x
        + extra_per_border.y * borders_along_y
}
