//! The tiles that the walk asks for. `pixels` is always the error at stake, which orders them.

use crate::lod::{BlockKey, TileRequests};
use crate::stream::TileCache;

/// Requests the next data under a block, if its own is too coarse.
///
/// That is so if no relative level would do. It can also be so for a terrain that is packed in the
/// error order, where a tile arrives in layers and its heights are inexact until the last. If that
/// alone takes up half of the `allowed` metres, the next layer is cheaper than the triangles that
/// would make up for it.
#[inline]
pub fn finer_data(
    requests: &mut TileRequests,
    cache: &TileCache,
    key: BlockKey,
    has_good_level: bool,
    allowed: f32,
    pixels: f64,
) {
    let has_coarse_layer = cache
        .arrived(key.tile())
        .is_some_and(|tile| tile.tolerance() > allowed / 2.0);
    if !has_good_level || has_coarse_layer {
        requests.need(cache, key.refining_tile(), pixels);
    }
}

/// Requests the points of a block that is drawn at a finer mesh level than has arrived.
#[inline]
pub fn drawn_points(
    requests: &mut TileRequests,
    cache: &TileCache,
    key: BlockKey,
    mesh_level: f32,
    pixels: f64,
) {
    let tile = cache.layout().tile_at(mesh_level as u32, key.origin());
    requests.need(cache, tile, pixels);
}
