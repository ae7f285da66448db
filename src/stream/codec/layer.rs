//! A file of the error order: for the tile at its address and each finer one that has selected points, which
//! points the layer adds and how far each is from its fictitious height.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{IVec2, UVec2};

use super::coder::{Coder, Odds, Reader, Writer};
use super::outline;
use super::tables::Spread;
use crate::hierarchy::{
    Pyramid, TILE_CELLS, Tile, TileKey, anchor, diagonal, point_index, points_within,
};
use crate::stream::Manifest;

/// A tile as the layers so far leave it.
#[derive(Clone)]
struct Partial {
    tile: Tile,
    real: Vec<bool>,
}

/// The tiles that earlier layers have touched. Encoder and decoder keep the same.
#[derive(Clone, Default)]
pub struct Held(HashMap<TileKey, Arc<Partial>>);

impl Held {
    /// A tile that is held.
    pub fn tile(&self, key: TileKey) -> &Tile {
        &self.0[&key].tile
    }

    pub fn real(&self, key: TileKey) -> &[bool] {
        &self.0[&key].real
    }

    /// What the file at `key` needs: its parent tile, its own and those under it.
    pub fn under(&self, key: TileKey) -> Self {
        let is_needed = |other: TileKey| {
            other == key.parent()
                || other.level <= key.level
                    && other.position >> (key.level - other.level) == key.position
        };
        Self(
            self.0
                .iter()
                .filter(|entry| is_needed(*entry.0))
                .map(|(&key, partial)| (key, Arc::clone(partial)))
                .collect(),
        )
    }
}

/// What only the encoder knows.
pub struct LayerInput<'a> {
    pub pyramid: &'a Pyramid,
    pub tolerance: f64,
}

/// Odds are learnt over a tile, and widths over a file.
struct Models {
    selected: [Odds; 18],
    /// For each pyramid level, a running mean of the residuals' size, in sixteenths of a step.
    sizes: [u32; 20],
}

struct Pass<'a, C> {
    coder: C,
    manifest: &'a Manifest,
    /// The file's address.
    top: TileKey,
    source: Option<&'a LayerInput<'a>>,
    held: &'a mut Held,
    touched: Vec<TileKey>,
    models: Models,
    /// A selected point is known to be further off than the tolerance, so this many steps are not sent.
    least_offset: i32,
}

pub fn encode_layer(
    manifest: &Manifest,
    key: TileKey,
    held: &mut Held,
    source: &LayerInput,
) -> Vec<u8> {
    let mut pass = Pass::new(Writer::default(), manifest, key, Some(source), held);
    pass.code_tile(key);
    pass.coder.finish()
}

/// The tiles that the file touches, parents first; `None` if it is not one that [`encode_layer`] made.
pub fn decode_layer(
    manifest: &Manifest,
    key: TileKey,
    payload: &[u8],
    held: &mut Held,
) -> Option<Vec<TileKey>> {
    let mut pass = Pass::new(Reader::new(payload)?, manifest, key, None, held);
    pass.code_tile(key)?;
    pass.coder.is_finished().then_some(pass.touched)
}

impl LayerInput<'_> {
    fn selects(&self, truth: f32, fictitious: f32) -> bool {
        (f64::from(truth) - f64::from(fictitious)).abs() > self.tolerance
    }

    /// Whether a tile that no layer has touched, or one under it, has a point to select.
    fn touches(&self, parent: &Tile, key: TileKey) -> bool {
        let mut tile = self.pyramid.tile(key);
        for point in points_within(tile.cells) {
            let (index, fictitious) = (point_index(point), tile.fictitious(point, parent));
            if tile.near_data[index] && self.selects(tile.heights[index], fictitious) {
                return true;
            }
            tile.heights[index] = fictitious;
        }
        tile.child_keys().any(|child| self.touches(&tile, child))
    }
}

impl<'a, C: Coder> Pass<'a, C> {
    fn new(
        coder: C,
        manifest: &'a Manifest,
        top: TileKey,
        source: Option<&'a LayerInput>,
        held: &'a mut Held,
    ) -> Self {
        let size = (16.0 * manifest.tolerance(top.level) / manifest.step).clamp(16.0, 1e9) as u32;
        Self {
            coder,
            manifest,
            top,
            source,
            held,
            touched: Vec::new(),
            least_offset: ((manifest.tolerance(top.level) / manifest.step) as i32)
                .saturating_sub(1)
                .max(0),
            models: Models {
                selected: Default::default(),
                sizes: [size; 20],
            },
        }
    }

    fn code_tile(&mut self, key: TileKey) -> Option<()> {
        let layout = self.manifest.layout();
        let truth = self.source.map(|source| source.pyramid.tile(key));
        let parent = self.held.0.get(&key.parent()).cloned();
        let mut partial = match self.held.0.remove(&key) {
            Some(partial) => Arc::unwrap_or_clone(partial),
            None => {
                let blank = layout
                    .contains(key)
                    .then(|| Tile::blank(key, layout.tile_cells(key)))?;
                let mut tile = truth.clone().unwrap_or(blank);
                outline::code(
                    &mut self.coder,
                    &mut tile,
                    parent.as_ref().map(|parent| &parent.tile),
                    self.manifest.step,
                );
                Partial {
                    real: vec![false; tile.heights.len()],
                    tile,
                }
            }
        };
        self.code_points(&mut partial, parent.as_deref(), truth.as_ref());
        let partial = Arc::new(partial);
        self.held.0.insert(key, Arc::clone(&partial));
        self.touched.push(key);
        for child in partial.tile.child_keys() {
            let touches = |source: &LayerInput| source.touches(&partial.tile, child);
            if self.held.0.contains_key(&child)
                || self.coder.bits(1, self.source.is_some_and(touches).into()) == 1
            {
                self.code_tile(child)?;
            }
        }
        Some(())
    }

    /// The file's own tile is coded from its corners down, since any of its points may be selected only now.
    /// A finer tile inherits all but its own two bitree levels.
    fn code_points(
        &mut self,
        partial: &mut Partial,
        parent: Option<&Partial>,
        truth: Option<&Tile>,
    ) {
        let (key, cells) = (partial.tile.key, partial.tile.cells);
        for point in points_within(cells).filter(|&point| anchor(point, cells) == point) {
            if let Some(parent) = parent {
                let (index, above) = (point_index(point), point_index(key.in_parent(point)));
                (partial.tile.heights[index], partial.real[index]) =
                    (parent.tile.heights[above], parent.real[above]);
            }
        }
        self.models.selected = Default::default();
        let coarsest = if key == self.top {
            TILE_CELLS.ilog2()
        } else {
            0
        };
        for stride in (0..=coarsest).rev().map(|level| 1 << level) {
            let last = (cells + stride - 1) / stride;
            for y in (0..last.y + 1).map(|y| (y * stride).min(cells.y)) {
                for point in (0..last.x + 1).map(|x| UVec2::new((x * stride).min(cells.x), y)) {
                    // From the point to an end of its hypotenuse. The last row and column are on every lattice.
                    let reach = UVec2::select(point.cmpeq(cells), UVec2::ZERO, point & stride);
                    if (reach != UVec2::ZERO || stride == TILE_CELLS)
                        && !partial.real[point_index(point)]
                    {
                        self.code_point(partial, point, stride, reach, truth);
                    }
                }
            }
        }
    }

    fn code_point(
        &mut self,
        Partial { tile, real }: &mut Partial,
        point: UVec2,
        stride: u32,
        reach: UVec2,
        truth: Option<&Tile>,
    ) {
        let (quantisation, index) = (self.manifest.quantisation(), point_index(point));
        if stride == 1 && !tile.near_data[index] {
            tile.heights[index] = tile.heights[point_index(anchor(point, tile.cells))];
            return;
        }
        // Only the root's corners have no hypotenuse here: other tiles' corners came with an earlier layer.
        let ends = (stride < TILE_CELLS).then(|| {
            let (low, high) = (point - reach, (point + reach).min(tile.cells));
            diagonal((tile.key.origin() + low) >> (stride.ilog2() + 1), low, high).map(point_index)
        });
        let fictitious = ends.map_or(self.manifest.min, |[a, b]| {
            tile.heights[a] / 2.0 + tile.heights[b] / 2.0
        });
        let truth = truth.map_or(fictitious, |truth| truth.heights[index]);

        let is_corner_of_next_files = tile.key == self.top && stride >= TILE_CELLS / 2;
        real[index] = is_corner_of_next_files || self.top.level == 0 || {
            let is_real = |x: i32, y: i32| {
                let other = point.wrapping_add_signed(IVec2::new(x, y) * stride as i32);
                usize::from(
                    other.x <= tile.cells.x && other.y <= tile.cells.y && real[point_index(other)],
                )
            };
            let before =
                is_real(-1, 0) + is_real(0, -1) + is_real(-1, -1) + is_real(1, -1) + is_real(-2, 0);
            let context =
                3 * before + ends.map_or(0, |[a, b]| usize::from(real[a]) + usize::from(real[b]));
            self.coder.flag(
                &mut self.models.selected[context],
                self.source
                    .is_some_and(|source| source.selects(truth, fictitious)),
            )
        };
        tile.heights[index] = fictitious;
        if real[index] {
            let known = if is_corner_of_next_files {
                0
            } else {
                self.least_offset
            };
            let (guess, size) = (
                quantisation.units(fictitious),
                &mut self.models.sizes[(tile.key.level + stride.ilog2()) as usize],
            );
            let offset = quantisation.units(truth).wrapping_sub(guess);
            let sent = self.coder.small(
                Spread::of_sixteenths(*size),
                offset.wrapping_sub(known * offset.signum()),
            );
            *size = *size - *size / 8 + 2 * sent.unsigned_abs().min(1 << 26);
            tile.heights[index] =
                quantisation.metres(guess.wrapping_add(sent).wrapping_add(known * sent.signum()));
        }
    }
}
