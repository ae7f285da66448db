//! Makes a whole terrain ready for the algorithms over QuadTIN: thins it, builds the network, and
//! chooses the hyper-level by trying the candidates on a flight.

use glam::UVec2;

use super::Flight;
use crate::lod::cheapest_hyper_level;
use crate::mesher::tin;
use crate::quadtin::{Network, NetworkStats, ViewTolerance};
use crate::terrain::Terrain;
use crate::view::{Camera, View};

// The shares of the whole work that thinning and building take, for reporting progress.
const THINNING_SHARE: f64 = 0.35;
const BUILDING_SHARE: f64 = 0.6;

/// How many views the hyper-levels are tried on.
const TRIAL_VIEWS: u32 = 8;

/// How far a grid is thinned. A point set is always taken whole.
#[derive(Clone, Copy)]
pub struct Thinning<'a> {
    pub limits: tin::Limits,
    /// Samples are taken back until this holds, whatever the limits are.
    pub tolerance: ViewTolerance<'a>,
}

impl Thinning<'_> {
    /// A start that is quick to build and to hold, for a tolerance to refine.
    pub const DEFAULT: Self = Self {
        limits: tin::Limits {
            max_error: 0.0,
            max_triangles: 300_000,
        },
        tolerance: ViewTolerance::NONE,
    };

    /// The samples that are kept, and the error in metres that they leave; `None` for a point set.
    pub fn apply(&self, terrain: &Terrain) -> Option<(Vec<UVec2>, f64)> {
        if terrain.points().is_some() {
            return None;
        }
        let (mesh, error) = tin::triangulate_measured(terrain, self.limits);
        Some((mesh.samples, error))
    }
}

impl Network {
    /// `progress` is told the share that is done, now and then.
    pub fn build(
        terrain: &Terrain,
        thinning: Thinning,
        progress: &mut dyn FnMut(f64),
    ) -> (Self, NetworkStats) {
        Self::from_thinned(
            terrain,
            thinning.apply(terrain),
            thinning.tolerance,
            progress,
        )
    }

    /// The rest of [`Self::build`], for a caller that has run [`Thinning::apply`] itself.
    pub fn from_thinned(
        terrain: &Terrain,
        thinned: Option<(Vec<UVec2>, f64)>,
        tolerance: ViewTolerance,
        progress: &mut dyn FnMut(f64),
    ) -> (Self, NetworkStats) {
        progress(THINNING_SHARE);
        let (mut network, stats) = Self::triangulate(terrain, thinned, tolerance, &mut |share| {
            progress(THINNING_SHARE + BUILDING_SHARE * share)
        });
        network.hyper_level = cheapest_hyper_level(&network, &trial_views(&network));
        (network, stats)
    }
}

/// Views from all round the papers' flight, with the papers' camera.
fn trial_views(network: &Network) -> Vec<View> {
    let whole = network.bounds_of(0..network.vertices.len() as u32, 0.0);
    let extent = whole.high.truncate();
    let range = [whole.low.z as f32, whole.high.z as f32];

    let mut views = Vec::new();
    for index in 0..TRIAL_VIEWS {
        let turn = f64::from(index) / f64::from(TRIAL_VIEWS);
        let [eye, target] = Flight::Circle.pose(turn, extent, range, |_| 0.0);
        let camera = Camera {
            eye,
            target,
            fov: 45.0,
            viewport: UVec2::new(1024, 768),
            exaggeration: 1.0,
        };
        if let Ok(view) = View::new(camera) {
            views.push(view);
        }
    }
    views
}
