//! Making the network that the algorithms over QuadTIN draw: thinning, triangulating, choosing the hyper-level.

use glam::UVec2;

use super::Flight;
use crate::lod::{Camera, View, cheapest_hyper_level};
use crate::mesher::tin;
use crate::quadtin::{Network, NetworkStats};
use crate::terrain::Terrain;

/// How far a grid is thinned. A set of points is taken whole.
#[derive(Clone, Copy)]
pub struct Thinning<'a> {
    pub limits: tin::Limits,
    /// A view in which what is left must be within this many pixels, however little thinning that allows.
    pub view: Option<(&'a View, f64)>,
}

impl Thinning<'_> {
    /// As fine as a browser can comfortably hold.
    pub const DEFAULT: Self = Self {
        limits: tin::Limits {
            max_error: 0.0,
            max_triangles: 300_000,
        },
        view: None,
    };

    /// The samples that are kept and the error that they leave; `None` for a set of points.
    pub fn apply(&self, terrain: &Terrain) -> Option<(Vec<UVec2>, f64)> {
        let thinned = terrain
            .points()
            .is_none()
            .then(|| tin::triangulate_measured(terrain, self.limits));
        thinned.map(|(mesh, error)| (mesh.samples, error))
    }
}

impl Network {
    /// `progress` is told the share that is done, now and then.
    pub fn build(
        terrain: &Terrain,
        thinning: Thinning,
        progress: &mut dyn FnMut(f64),
    ) -> (Self, NetworkStats) {
        let thinned = thinning.apply(terrain);
        progress(0.35);
        Self::from_thinned(terrain, thinned, thinning.view, &mut |share| {
            progress(0.35 + 0.6 * share)
        })
    }

    /// The same, after [`Thinning::apply`].
    pub fn from_thinned(
        terrain: &Terrain,
        thinned: Option<(Vec<UVec2>, f64)>,
        view: Option<(&View, f64)>,
        progress: &mut dyn FnMut(f64),
    ) -> (Self, NetworkStats) {
        let (mut network, census) = Self::triangulate(terrain, thinned, view, progress);
        network.hyper_level = cheapest_hyper_level(&network, &typical_views(&network));
        (network, census)
    }
}

fn typical_views(network: &Network) -> Vec<View> {
    const VIEWS: u32 = 8;
    let whole = network.bounds_of(0..network.nodes.len() as u32, 0.0);
    let view = |turn| {
        let [eye, target] = Flight::Circle.pose(
            f64::from(turn) / f64::from(VIEWS),
            whole.high.truncate(),
            [whole.low.z as f32, whole.high.z as f32],
            |_| 0.0,
        );
        View::new(Camera {
            eye,
            target,
            fov: 45.0,
            viewport: glam::UVec2::new(1024, 768),
            exaggeration: 1.0,
        })
        .ok()
    };
    (0..VIEWS).filter_map(view).collect()
}
