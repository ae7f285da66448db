//! The payload of a file in the error order ("The error order" in `docs/format.md`).
//!
//! A file visits its own tile, which is the one at its address, and each finer tile that has
//! selected points. For each point that is still fictitious, a flag says whether this layer selects
//! it. If so, its residual from the fictitious height follows, and it is real from then on.
//!
//! Points are coded from coarse to fine, so the ends of a point's hypotenuse come before it. The
//! points of one stride lie between those of the stride before, `o`:
//!
//! ```text
//! o - s - o     s: its hypotenuse is the side that it lies on
//! |     / |     c: its hypotenuse is the cell's diagonal, which alternates from cell to cell
//! s   c   s
//! | /     |
//! o - s - o
//! ```

use std::sync::Arc;

use glam::{IVec2, UVec2};

use super::ans::{AnsReader, AnsWriter};
use super::coder::Coder;
use super::header;
use super::model::FlagModel;
use super::reconstruction::{ReconstructedTile, Reconstruction};
use super::tables::Scale;
use crate::hierarchy::{
    Pyramid, TILE_CELLS, Tile, TileKey, anchor, diagonal, point_index, points_within,
};
use crate::stream::Manifest;

/// A selection flag's context is how many of five neighbours are real, and how many of two ends.
const SELECTION_CONTEXTS: usize = 6 * 3;
/// More than any tile's level plus log2 of a stride within it.
const POINT_LEVELS: usize = 20;
/// Larger residuals count as this in a running mean, which keeps the mean within 32 bits.
const MAX_COUNTED_RESIDUAL: u32 = 1 << 26;

/// The payload of the file at `key`. `reconstruction` is advanced by its layer.
pub fn encode_layer(
    manifest: &Manifest,
    key: TileKey,
    reconstruction: &mut Reconstruction,
    source: &LayerSource,
) -> Vec<u8> {
    let writer = AnsWriter::default();
    let mut layer = LayerCoder::new(writer, manifest, key, Some(source), reconstruction);
    layer.visit(key);
    layer.coder.finish()
}

/// Advances `reconstruction` by the file at `key`, and returns the tiles that it visits, parents
/// first. Returns `None` if the payload is not one that [`encode_layer`] made.
pub fn decode_layer(
    manifest: &Manifest,
    key: TileKey,
    payload: &[u8],
    reconstruction: &mut Reconstruction,
) -> Option<Vec<TileKey>> {
    let reader = AnsReader::new(payload)?;
    let mut layer = LayerCoder::new(reader, manifest, key, None, reconstruction);
    layer.visit(key)?;
    layer.coder.is_finished().then_some(layer.visited)
}

/// What only the encoder knows: the true heights, and so which points a layer selects.
pub struct LayerSource<'a> {
    pub pyramid: &'a Pyramid,
    /// In metres.
    pub tolerance: f64,
}

impl LayerSource<'_> {
    fn selects(&self, true_height: f32, fictitious: f32) -> bool {
        (f64::from(true_height) - f64::from(fictitious)).abs() > self.tolerance
    }

    /// Whether a tile that no layer has visited, or one under it, has a point to select.
    fn selects_within(&self, key: TileKey, parent: &Tile) -> bool {
        let mut tile = self.pyramid.tile(key);
        for point in points_within(tile.cells) {
            let index = point_index(point);
            let fictitious = tile.fictitious(point, parent);
            if tile.near_data[index] && self.selects(tile.heights[index], fictitious) {
                return true;
            }
            // The children must be tested against what the decoder would have.
            tile.heights[index] = fictitious;
        }
        tile.child_keys()
            .any(|child| self.selects_within(child, &tile))
    }
}

/// Codes one file, in either direction.
struct LayerCoder<'a, C> {
    coder: C,
    manifest: &'a Manifest,
    /// The file's address.
    own_tile: TileKey,
    /// `None` when decoding.
    source: Option<&'a LayerSource<'a>>,
    reconstruction: &'a mut Reconstruction,
    visited: Vec<TileKey>,
    /// A model for each context of the selection flags. They start afresh in each tile.
    selection_models: [FlagModel; SELECTION_CONTEXTS],
    /// For the points of each level, a running mean over the whole file of the size of what was
    /// sent, in sixteenths of a unit. It is the scale for the next.
    mean_magnitudes: [u32; POINT_LEVELS],
    /// A selected point is further off than the tolerance, so this many units of its residual are
    /// known and are not sent.
    dead_zone: i32,
}

impl<'a, C: Coder> LayerCoder<'a, C> {
    fn new(
        coder: C,
        manifest: &'a Manifest,
        own_tile: TileKey,
        source: Option<&'a LayerSource>,
        reconstruction: &'a mut Reconstruction,
    ) -> Self {
        let tolerance = manifest.tolerance(own_tile.level);
        let tolerance_in_units = (tolerance / manifest.step) as i32;
        let first_mean = (16.0 * tolerance / manifest.step).clamp(16.0, 1e9) as u32;
        Self {
            coder,
            manifest,
            own_tile,
            source,
            reconstruction,
            visited: Vec::new(),
            selection_models: Default::default(),
            mean_magnitudes: [first_mean; POINT_LEVELS],
            dead_zone: tolerance_in_units.saturating_sub(1).max(0),
        }
    }

    /// Codes this layer's points in a tile and under it. Returns `None` if a damaged payload leads
    /// to a tile that is off the grid.
    fn visit(&mut self, key: TileKey) -> Option<()> {
        let true_tile = self.source.map(|source| source.pyramid.tile(key));
        let parent = self.reconstruction.tiles.get(&key.parent()).cloned();
        let mut current = match self.reconstruction.tiles.remove(&key) {
            Some(earlier) => Arc::unwrap_or_clone(earlier),
            None => self.start_tile(key, parent.as_deref(), true_tile.as_ref())?,
        };

        if let Some(parent) = &parent {
            inherit_points(&mut current, parent);
        }
        self.code_points(&mut current, true_tile.as_ref());

        let current = Arc::new(current);
        self.reconstruction.tiles.insert(key, Arc::clone(&current));
        self.visited.push(key);

        for child in current.tile.child_keys() {
            if self.code_whether_visited(child, &current.tile) {
                self.visit(child)?;
            }
        }
        Some(())
    }

    /// Codes the header of a tile that no layer has visited yet.
    fn start_tile(
        &mut self,
        key: TileKey,
        parent: Option<&ReconstructedTile>,
        true_tile: Option<&Tile>,
    ) -> Option<ReconstructedTile> {
        let layout = self.manifest.layout();
        if !layout.contains(key) {
            return None;
        }
        let mut tile = match true_tile {
            Some(true_tile) => true_tile.clone(),
            None => Tile::blank(key, layout.tile_cells(key)),
        };
        let parent = parent.map(|parent| &parent.tile);
        header::code(&mut self.coder, &mut tile, parent, self.manifest.step);
        Some(ReconstructedTile {
            real: vec![false; tile.heights.len()],
            tile,
        })
    }

    /// A tile that has been visited once is visited by every later layer over it, since its
    /// fictitious heights follow its parent's. Any other takes a bit.
    fn code_whether_visited(&mut self, key: TileKey, parent: &Tile) -> bool {
        if self.reconstruction.tiles.contains_key(&key) {
            return true;
        }
        let has_selected_points = self
            .source
            .is_some_and(|source| source.selects_within(key, parent));
        self.coder.bit(has_selected_points)
    }

    /// Codes the points of a tile that are not real yet, stride by stride.
    fn code_points(&mut self, current: &mut ReconstructedTile, true_tile: Option<&Tile>) {
        self.selection_models = Default::default();

        // The file's own tile is coded from its corners down, since any of its points may be
        // selected only now. A finer tile has inherited all but the points of stride 1.
        let is_own_tile = current.tile.key == self.own_tile;
        let mut stride = if is_own_tile { TILE_CELLS } else { 1 };
        let cells = current.tile.cells;
        while stride > 0 {
            let last = (cells + stride - 1) / stride;
            for row in 0..last.y + 1 {
                let y = (row * stride).min(cells.y);
                for column in 0..last.x + 1 {
                    let point = UVec2::new((column * stride).min(cells.x), y);
                    let reach = hypotenuse_reach(point, cells, stride);
                    let is_new_at_stride = reach != UVec2::ZERO || stride == TILE_CELLS;
                    if is_new_at_stride && !current.real[point_index(point)] {
                        self.code_point(current, point, stride, reach, true_tile);
                    }
                }
            }
            stride /= 2;
        }
    }

    /// Gives a point its fictitious height or, if this layer selects it, its real one.
    fn code_point(
        &mut self,
        current: &mut ReconstructedTile,
        point: UVec2,
        stride: u32,
        reach: UVec2,
        true_tile: Option<&Tile>,
    ) {
        let ReconstructedTile { tile, real } = current;
        let index = point_index(point);

        // A point of the finest stride that is far from data copies its anchor.
        if stride == 1 && !tile.near_data[index] {
            tile.heights[index] = tile.heights[point_index(anchor(point, tile.cells))];
            return;
        }

        // Predict its height. Only the root's corners get here without a hypotenuse: other tiles'
        // corners came with an earlier layer.
        let ends = hypotenuse_ends(tile, point, stride, reach);
        let fictitious = match ends {
            Some([a, b]) => tile.heights[a] / 2.0 + tile.heights[b] / 2.0,
            None => self.manifest.min,
        };
        let true_height = true_tile.map_or(fictitious, |true_tile| true_tile.heights[index]);

        // The corners of the next files' tiles are always sent, as is all of the last layer.
        let is_corner = tile.key == self.own_tile && stride >= TILE_CELLS / 2;
        real[index] = if is_corner || self.own_tile.level == 0 {
            true
        } else {
            let context = selection_context(real, tile.cells, point, stride, ends);
            let is_selected = self
                .source
                .is_some_and(|source| source.selects(true_height, fictitious));
            self.coder
                .flag(&mut self.selection_models[context], is_selected)
        };

        tile.heights[index] = if real[index] {
            let level = tile.key.level + stride.ilog2();
            let dead_zone = if is_corner { 0 } else { self.dead_zone };
            self.code_height(true_height, fictitious, level, dead_zone)
        } else {
            fictitious
        };
    }

    /// Codes the height of a point of `level` by its residual from `fictitious`, moved `dead_zone`
    /// units towards zero. Heights are in metres.
    #[inline(always)]
    fn code_height(&mut self, height: f32, fictitious: f32, level: u32, dead_zone: i32) -> f32 {
        let quantisation = self.manifest.quantisation();
        let predicted = quantisation.units(fictitious);
        let residual = quantisation.units(height).wrapping_sub(predicted);
        let excess = residual.wrapping_sub(dead_zone * residual.signum());

        // The mean moves an eighth of the way to the new magnitude, which is 16 * |excess|.
        let mean = &mut self.mean_magnitudes[level as usize];
        let excess = self.coder.number(Scale::of_sixteenths(*mean), excess);
        *mean = *mean - *mean / 8 + 2 * excess.unsigned_abs().min(MAX_COUNTED_RESIDUAL);

        let residual = excess.wrapping_add(dead_zone * excess.signum());
        quantisation.metres(predicted.wrapping_add(residual))
    }
}

/// Copies the points that a tile shares with its parent.
fn inherit_points(current: &mut ReconstructedTile, parent: &ReconstructedTile) {
    let key = current.tile.key;
    let cells = current.tile.cells;
    for point in points_within(cells).filter(|&point| anchor(point, cells) == point) {
        let index = point_index(point);
        let in_parent = point_index(key.in_parent(point));
        current.tile.heights[index] = parent.tile.heights[in_parent];
        current.real[index] = parent.real[in_parent];
    }
}

/// How far a point's hypotenuse reaches from it along each axis: `stride` or zero. It is zero along
/// both for a point that a coarser stride has too. The last row and column belong to every stride.
#[inline(always)]
fn hypotenuse_reach(point: UVec2, cells: UVec2, stride: u32) -> UVec2 {
    UVec2::select(point.cmpeq(cells), UVec2::ZERO, point & stride)
}

/// The indices of the ends of a point's hypotenuse, or `None` for a corner of the tile.
#[inline(always)]
fn hypotenuse_ends(tile: &Tile, point: UVec2, stride: u32, reach: UVec2) -> Option<[usize; 2]> {
    if stride == TILE_CELLS {
        return None;
    }
    let low = point - reach;
    let high = (point + reach).min(tile.cells);
    let coarser_cell = (tile.key.origin() + low) >> (stride.ilog2() + 1);
    Some(diagonal(coarser_cell, low, high).map(point_index))
}

/// Chooses the model for a point's selection flag. Selected points cluster, so it counts the real
/// ones among the `ends` of the hypotenuse and among five neighbours `n`, which are a stride apart.
///
/// ```text
/// n n * .
/// . n n n
/// ```
#[inline(always)]
fn selection_context(
    real: &[bool],
    cells: UVec2,
    point: UVec2,
    stride: u32,
    ends: Option<[usize; 2]>,
) -> usize {
    // Flags are added up as numbers, without a loop, since this runs for nearly every point.
    let count = |x: i32, y: i32| {
        // A neighbour off the western or southern edge wraps around, and so fails the same test.
        let other = point.wrapping_add_signed(IVec2::new(x, y) * stride as i32);
        usize::from(other.x <= cells.x && other.y <= cells.y && real[point_index(other)])
    };
    let real_neighbours = count(-1, 0) + count(0, -1) + count(-1, -1) + count(1, -1) + count(-2, 0);
    let real_ends = ends.map_or(0, |[a, b]| usize::from(real[a]) + usize::from(real[b]));
    3 * real_neighbours + real_ends
}
