//! The tiles that the walk asks for. `pixels` is always the error at stake, which orders them.

use crate::lod::{BlockKey, Requests};
use crate::stream::TileCache;

/// Requests the next data under a block, if its own is too coarse.
///
/// That is so if no relative level would do. In the error order it is also so if the tile's layer
/// takes up half of the `allowed` metres, since a further layer is cheaper than the triangles that
/// would make up for it.
#[inline]
pub fn finer_data(
    requests: &mut Requests,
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
    requests: &mut Requests,
    cache: &TileCache,
    key: BlockKey,
    mesh_level: f32,
    pixels: f64,
) {
    let tile = cache.layout().tile_at(mesh_level as u32, key.origin());
    requests.need(cache, tile, pixels);
}
