//! The viewer's own loop of selecting and fetching, without a browser.

use super::order::Painter;
use super::{Algorithm, Frame, Selector, Settings, TooLarge, View, clip};
use crate::hierarchy::Pyramid;
use crate::mesh::Mesh;
use crate::stream::TileCache;
use crate::terrain::Terrain;

/// An algorithm on a terrain that is at hand. Tiles arrive the moment that they are asked for.
pub struct Still<'a> {
    terrain: &'a Terrain,
    pyramid: &'a Pyramid,
    cache: TileCache,
    selector: Selector,
}

impl<'a> Still<'a> {
    /// `pyramid` is the terrain's.
    pub fn new(terrain: &'a Terrain, pyramid: &'a Pyramid, algorithm: Algorithm) -> Result<Self, TooLarge> {
        let cache = TileCache::new(pyramid.layout(), terrain.spacing());
        Ok(Self { terrain, pyramid, selector: Selector::new(algorithm, &cache)?, cache })
    }

    /// Lets every tile arrive.
    pub fn load_all(&mut self) {
        self.pyramid.keys().into_iter().for_each(|key| self.cache.insert(self.pyramid.tile(key)));
    }

    /// One frame, after the tiles that the last one asked for.
    pub fn step(&mut self, view: &View, settings: &Settings) -> &Frame {
        self.selector.frame().requests.keys().for_each(|key| self.cache.insert(self.pyramid.tile(key)));
        self.selector.update(&self.cache, view, settings)
    }

    /// Runs frames until one has settled, and returns its triangles.
    pub fn settle(&mut self, view: &View, settings: &Settings) -> Mesh {
        while !self.step(view, settings).is_settled() {}
        self.mesh(view, settings)
    }

    pub fn frame(&self) -> &Frame {
        self.selector.frame()
    }

    /// The last frame's triangles in metres and in draw order, with the holes cut out.
    pub fn mesh(&self, view: &View, settings: &Settings) -> Mesh {
        let painter = Painter::new(settings.order, view, &self.cache);
        clip::to_ground(self.frame().draws.mesh(&self.cache), self.terrain, painter)
            .scaled(self.terrain.spacing())
    }
}
