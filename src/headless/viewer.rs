//! The viewer's own loop of selecting and fetching, without a browser.

use std::sync::Arc;

use super::{Thinning, clip};
use crate::hierarchy::Pyramid;
use crate::lod::{Algorithm, Frame, Painter, Selector, Settings, TooLarge, View};
use crate::mesh::Mesh;
use crate::quadtin::Network;
use crate::stream::TileCache;
use crate::terrain::Terrain;

/// An algorithm on a terrain that is at hand. Tiles arrive the moment that they are asked for.
pub struct HeadlessViewer<'a> {
    terrain: &'a Terrain,
    pyramid: &'a Pyramid,
    cache: TileCache,
    selector: Selector,
    /// Whether the algorithm waits for a network that the caller has not given.
    builds_network: bool,
}

impl<'a> HeadlessViewer<'a> {
    /// `pyramid` is the terrain's.
    pub fn new(
        terrain: &'a Terrain,
        pyramid: &'a Pyramid,
        algorithm: Algorithm,
    ) -> Result<Self, TooLarge> {
        let cache = TileCache::new(pyramid.layout(), terrain.spacing());
        Ok(Self {
            terrain,
            pyramid,
            selector: Selector::new(algorithm, &cache)?,
            cache,
            builds_network: algorithm.needs_network(),
        })
    }

    /// Without one, an algorithm that needs a network gets it when it settles, thinned finely enough for that view.
    pub fn set_network(&mut self, network: &Arc<Network>) {
        self.selector
            .set_network(network, self.terrain.points().is_some());
        self.builds_network = false;
    }

    /// Lets every tile arrive.
    pub fn load_all(&mut self) {
        self.pyramid
            .keys()
            .into_iter()
            .for_each(|key| self.cache.insert(self.pyramid.tile(key)));
    }

    /// One frame, after the tiles that the last one asked for.
    pub fn step(&mut self, view: &View, settings: &Settings) -> &Frame {
        self.selector
            .frame()
            .requests
            .keys()
            .for_each(|key| self.cache.insert(self.pyramid.tile(key)));
        self.selector.update(&self.cache, view, settings)
    }

    /// Runs frames until one has settled, and returns its triangles.
    pub fn settle(&mut self, view: &View, settings: &Settings) -> Mesh {
        if self.builds_network {
            let view = settings
                .max_triangles
                .is_none()
                .then_some((view, settings.pixel_error));
            let (network, _) = Network::build(
                self.terrain,
                Thinning {
                    view,
                    ..Thinning::DEFAULT
                },
                &mut |_| {},
            );
            self.selector
                .set_network(&Arc::new(network), self.terrain.points().is_some());
        }
        while !self.step(view, settings).is_settled() {}
        self.mesh(view, settings)
    }

    pub fn frame(&self) -> &Frame {
        self.selector.frame()
    }

    /// The last frame's triangles in metres and in draw order, with the holes cut out.
    pub fn mesh(&self, view: &View, settings: &Settings) -> Mesh {
        let painter = Painter::new(settings.order, view, &self.cache);
        let (draws, mesh) = (&self.frame().draws, self.frame().draws.mesh(&self.cache));
        if draws.has_own_outline {
            mesh
        } else {
            clip::to_ground(mesh, self.terrain, painter)
        }
        .scaled(self.terrain.spacing())
    }
}
