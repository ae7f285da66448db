//! The viewer's loop of selecting and fetching, without a browser.

use std::sync::Arc;

use super::{Thinning, clip, line_triangles};
use crate::hierarchy::Pyramid;
use crate::lod::{Algorithm, Frame, Painter, Selector, Settings, TooLarge};
use crate::mesh::Mesh;
use crate::quadtin::{Network, ViewTolerance};
use crate::stream::TileCache;
use crate::terrain::Terrain;
use crate::view::View;

/// An algorithm on a terrain that is in memory. The tiles that one frame asks for arrive before the
/// next.
pub struct HeadlessViewer<'a> {
    terrain: &'a Terrain,
    pyramid: &'a Pyramid,
    cache: TileCache,
    selector: Selector,
    /// Whether the algorithm needs a network that the caller has not given.
    builds_network: bool,
}

impl<'a> HeadlessViewer<'a> {
    /// `pyramid` must have been made from `terrain`.
    pub fn new(
        terrain: &'a Terrain,
        pyramid: &'a Pyramid,
        algorithm: Algorithm,
    ) -> Result<Self, TooLarge> {
        let cache = TileCache::new(pyramid.layout(), terrain.spacing());
        let selector = Selector::new(algorithm, &cache)?;
        Ok(Self {
            terrain,
            pyramid,
            cache,
            selector,
            builds_network: algorithm.needs_network(),
        })
    }

    /// Gives the algorithm a network. Without this call, [`Self::settle`] builds one for each view.
    pub fn set_network(&mut self, network: &Arc<Network>) {
        self.hand_over(network);
        self.builds_network = false;
    }

    fn hand_over(&mut self, network: &Arc<Network>) {
        let is_of_points = self.terrain.points().is_some();
        self.selector.set_network(network, is_of_points);
    }

    /// Lets every tile arrive.
    pub fn load_all(&mut self) {
        for key in self.pyramid.keys() {
            self.cache.insert(self.pyramid.tile(key));
        }
    }

    /// Lets the tiles arrive that the last frame asked for, and selects one frame.
    pub fn step(&mut self, view: &View, settings: &Settings) -> &Frame {
        for key in self.selector.frame().requests.keys() {
            self.cache.insert(self.pyramid.tile(key));
        }
        self.selector.update(&self.cache, view, settings)
    }

    /// Runs frames until one has settled, and returns its triangles.
    pub fn settle(&mut self, view: &View, settings: &Settings) -> Mesh {
        if self.builds_network {
            // With a triangle budget there is no tolerance for the network to meet.
            let mut thinning = Thinning::DEFAULT;
            if settings.max_triangles.is_none() {
                let views = std::slice::from_ref(view);
                thinning.tolerance = ViewTolerance::new(views, settings.pixel_error);
            }
            let (network, _) = Network::build(self.terrain, thinning, &mut |_| {});
            self.hand_over(&Arc::new(network));
        }
        while !self.step(view, settings).is_settled() {}
        self.mesh(view, settings)
    }

    /// The last frame.
    pub fn frame(&self) -> &Frame {
        self.selector.frame()
    }

    /// The algorithm that selects the frames. Hyper-blocks stand in for one that lacks its network.
    #[cfg(feature = "internals")]
    pub fn drawing_algorithm(&self) -> Algorithm {
        self.selector.drawing_algorithm()
    }

    /// The last frame's triangles in metres, as the GPU is given them. Judge cracks and errors by
    /// this, since cutting the holes out welds vertices and closes T-junctions.
    pub fn drawn_mesh(&self) -> Mesh {
        let mesh = self.frame().draws.mesh(&self.cache);
        mesh.scaled(self.terrain.spacing())
    }

    /// The last frame's triangles in metres and in draw order, with the holes cut out and
    /// without line triangles.
    pub fn mesh(&self, view: &View, settings: &Settings) -> Mesh {
        let draws = &self.frame().draws;
        let mut mesh = line_triangles::remove(draws.mesh(&self.cache));
        if !draws.has_own_outline {
            let painter = Painter::new(settings.order, view, &self.cache);
            mesh = clip::to_ground(mesh, self.terrain, painter);
        }
        mesh.scaled(self.terrain.spacing())
    }
}
