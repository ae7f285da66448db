//! Two reasons to fetch a tile that do not depend on which triangles are drawn. The block walk has
//! its own, in `blocks/fetch.rs`.

use glam::UVec2;

use super::{BlockKey, Context, TileRequests};
use crate::hierarchy::{BLOCKS_PER_SIDE, Child, TileKey, points_within};
use crate::stream::{CachedTile, TileCache};
use crate::view::View;

/// Lighting comes from the data, not from the mesh, and looks soft once a cell is wider than this
/// many pixels.
const SHADING_CELL_PIXELS: f64 = 3.0;
/// Finer data changes no slope visibly if it moves the ground by less than this share of a cell.
const VISIBLE_SLOPE: f64 = 0.02;

/// Requests what the picture needs whatever the mesh is: slopes for the lighting, imagery, and the
/// outlines of holes.
pub fn for_shading(cache: &TileCache, view: &View, requests: &mut TileRequests) {
    let mut to_visit = vec![cache.layout().root()];
    while let Some(key) = to_visit.pop() {
        let Some(parent) = cache.arrived(key) else {
            continue;
        };
        for child in parent.tile.child_keys() {
            let blur = blur_without(child, parent, cache, view);
            if blur <= 1.0 {
                continue;
            }
            if cache.arrived(child).is_some_and(|tile| tile.has_its_file) {
                to_visit.push(child);
            } else {
                requests.add(child, blur);
            }
        }
    }
}

/// How blurred the ground under `child` looks when it is shaded from `parent`. Above 1, it shows.
#[inline]
fn blur_without(child: TileKey, parent: &CachedTile, cache: &TileCache, view: &View) -> f64 {
    let level = parent.tile.key.level;
    let cell_metres = cache.spacing().max_element() * f64::from(1 << level);

    // Even on flat ground, a hole's outline should be sharp to a pixel. So should imagery, which
    // has two pixels to a cell.
    let least_weight = if parent.tile.children[child.quadrant()] == Child::Holed {
        SHADING_CELL_PIXELS
    } else if cache.is_textured() {
        SHADING_CELL_PIXELS / 2.0
    } else {
        0.0
    };

    // The child lies under two by two of the parent's blocks.
    const BLOCKS_OVER_CHILD: u32 = BLOCKS_PER_SIDE / 2;
    let mut worst = 0.0f64;
    for step in points_within(UVec2::splat(BLOCKS_OVER_CHILD - 1)) {
        let key = BlockKey {
            level,
            position: child.position * BLOCKS_OVER_CHILD + step,
        };
        let Some(summary) = key.summary(parent) else {
            continue;
        };
        let Some(projection) = view.error_projection_if_visible(key.bounds(cache, summary)) else {
            continue;
        };
        let cell_pixels = cell_metres * view.focal / projection.depth;
        let missing_slope = f64::from(summary.residual()) * view.camera.exaggeration / cell_metres;
        let weight = (missing_slope / VISIBLE_SLOPE).min(1.0).max(least_weight);
        worst = worst.max(cell_pixels * weight / SHADING_CELL_PIXELS);
    }
    worst
}

/// For algorithms that measure their error against the surface that has arrived, and so split the
/// tolerance in two: `share` of it for that surface's residual, and the rest for their mesh.
///
/// Requests what brings the residual within its share. Returns the error in pixels that they can
/// promise meanwhile, which is never less than the tolerance.
pub fn for_share_of_error(context: &Context, share: f32, requests: &mut TileRequests) -> f64 {
    let Context {
        cache,
        view,
        tolerance,
        ..
    } = *context;
    let mut reached = tolerance;
    let mut parents = vec![BlockKey::above_root(cache)];
    while let Some(parent) = parents.pop() {
        let Some(tile) = cache.peek(parent.children_tile()) else {
            continue;
        };
        for key in parent.children() {
            let Some(summary) = key.summary(tile) else {
                continue;
            };
            // Nothing under a block has a larger residual.
            if summary.residual() == 0.0 {
                continue;
            }
            let bounds = key.bounds(cache, summary);
            let Some(projection) = view.error_projection_if_visible(bounds) else {
                continue;
            };
            let allowed = projection.allowed_metres(tolerance);
            let is_too_coarse = summary.residual() > share * allowed;
            if key.children_in(cache, is_too_coarse).is_some() {
                parents.push(key);
            } else if is_too_coarse {
                let pixels = projection.pixels((1.0 - share) * allowed + summary.residual());
                requests.need(cache, key.refining_tile(), pixels);
                reached = reached.max(pixels);
            }
        }
    }
    reached
}
