//! Which tiles a view needs, and in what order.

use glam::UVec2;

use super::BlockKey;
use super::View;
use crate::hierarchy::{BLOCKS_PER_SIDE, Child, TileKey, points_within};
use crate::stream::TileCache;

/// Lighting comes from the data, not the mesh, and looks soft once a cell is wider than this many pixels.
const SHADING_CELL_PIXELS: f64 = 3.0;
/// Finer data changes no slope visibly if it moves the ground by less than this share of a cell.
const VISIBLE_SLOPE: f64 = 0.02;

/// Tiles to fetch, each with the error in pixels that it would remove.
#[derive(Clone, Debug, Default)]
pub struct Requests(Vec<(TileKey, f64)>);

impl Requests {
    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    pub(super) fn add(&mut self, key: TileKey, pixels: f64) {
        self.0.push((key, pixels));
    }

    /// Asks for the next tile on the way to `key`, if any is missing.
    pub(super) fn need(&mut self, cache: &TileCache, key: TileKey, pixels: f64) {
        self.0
            .extend(cache.next_missing(key).map(|key| (key, pixels)));
    }

    /// Leaves each tile once, with its largest error. All keys are `u32`, so that one sort is compiled for them.
    pub(super) fn sort(&mut self) {
        let urgency = |request: &(TileKey, f64)| !(request.1 as f32).to_bits();
        self.0.sort_by_cached_key(urgency);
        self.0.sort_by_cached_key(|(key, _)| {
            !(key.level << 24 | key.position.y << 12 | key.position.x)
        });
        self.0.dedup_by_key(|request| request.0);
        self.0.sort_by_cached_key(urgency);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The most visible error first.
    pub fn keys(&self) -> impl Iterator<Item = TileKey> + '_ {
        self.0.iter().map(|request| request.0)
    }
}

/// Requests what the picture needs whatever the mesh is: slopes for the lighting, and the outlines of holes.
pub fn for_shading(cache: &TileCache, view: &View, requests: &mut Requests) {
    let mut keys = vec![cache.layout().root()];
    while let Some(key) = keys.pop() {
        let Some(lattice) = cache.arrived(key) else {
            continue;
        };
        let cell = cache.spacing().max_element() * f64::from(1 << key.level);
        for child in lattice.tile.child_keys() {
            let is_holed = lattice.tile.children[child.quadrant()] == Child::Holed;
            let blur = |step| {
                let node = BlockKey {
                    level: key.level,
                    position: child.position * (BLOCKS_PER_SIDE / 2) + step,
                };
                let block = node.block(lattice)?;
                let relief = f64::from(block.residual()) * view.camera.exaggeration / cell;
                // Imagery has two pixels to a cell, and should have one for each of the screen's.
                let least = if is_holed {
                    SHADING_CELL_PIXELS
                } else if cache.is_textured() {
                    SHADING_CELL_PIXELS / 2.0
                } else {
                    0.0
                };
                Some(
                    cell * view.focal
                        / view
                            .error_projection_if_visible(node.bounds(cache, block))?
                            .depth
                        * (relief / VISIBLE_SLOPE).min(1.0).max(least)
                        / SHADING_CELL_PIXELS,
                )
            };
            let blur = points_within(UVec2::splat(BLOCKS_PER_SIDE / 2 - 1))
                .filter_map(blur)
                .fold(0.0, f64::max);
            if blur > 1.0
                && cache
                    .arrived(child)
                    .is_some_and(|lattice| lattice.has_its_file)
            {
                keys.push(child);
            } else if blur > 1.0 {
                requests.add(child, blur);
            }
        }
    }
}

/// For algorithms that measure their error against the surface that has arrived: requests what brings that within
/// half the tolerance of the samples, and returns the error in pixels that they can promise meanwhile.
pub fn for_half_the_error(
    cache: &TileCache,
    view: &View,
    tolerance: f64,
    requests: &mut Requests,
) -> f64 {
    let (mut parents, mut reached) = (vec![BlockKey::above_root(cache)], tolerance);
    while let Some(parent) = parents.pop() {
        let Some(lattice) = cache.arrived(parent.children_tile()) else {
            continue;
        };
        for node in parent.children() {
            let Some(block) = node.block(lattice) else {
                continue;
            };
            let Some(projection) = view.error_projection_if_visible(node.bounds(cache, block))
            else {
                continue;
            };
            let half = projection.allowed_metres(tolerance) / 2.0;
            if node.level > 0 && cache.arrived(node.children_tile()).is_some() {
                parents.push(node);
            } else if block.residual() > half {
                let pixels = projection.pixels(half + block.residual());
                requests.need(
                    cache,
                    if node.level > 0 {
                        node.children_tile()
                    } else {
                        node.tile()
                    },
                    pixels,
                );
                reached = reached.max(pixels);
            }
        }
    }
    reached
}
