//! One settled frame without a browser: the viewer's own loop of selecting and fetching, then its triangles.

use super::{Algorithm, Selector, View, clip};
use crate::hierarchy::Pyramid;
use crate::mesh::Mesh;
use crate::stream::TileCache;
use crate::terrain::Terrain;

/// What `algorithm` draws of `terrain` once all that `view` needs has arrived, in draw order.
/// `pyramid` is the terrain's.
pub fn still_frame(
    terrain: &Terrain,
    pyramid: &Pyramid,
    algorithm: Algorithm,
    view: &View,
    tolerance: f64,
) -> Mesh {
    let mut cache = TileCache::new(pyramid.layout(), terrain.spacing());
    let mut selector = Selector::new(algorithm);
    while !selector.update(&cache, view, tolerance).requests.is_empty() {
        selector.frame().requests.keys().for_each(|key| cache.insert(pyramid.tile(key)));
    }
    let mesh = clip::to_ground(selector.frame().draws.mesh(&cache), terrain);
    mesh.scaled(terrain.spacing())
}
