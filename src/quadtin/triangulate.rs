//! From a terrain to a network: gather its points, build the hierarchy over them, and saturate it.

use glam::UVec2;

use super::Network;
use super::build::build_hierarchy;
use super::reference::Reference;
use super::reorder::reorder;
use super::saturate::saturate;
use super::square_grid::{SquareGrid, ViewTolerance};
use crate::hierarchy::CELL_CORNERS;
use crate::terrain::{Point, Terrain};

/// Where a network's vertices came from.
#[derive(Clone, Copy, Debug)]
pub struct NetworkStats {
    /// The points that it was built from: a point set, or the samples that thinning kept.
    pub input: usize,
    /// The vertices that were added where no measured point would do.
    pub steiner: usize,
    /// The samples that were taken back after thinning, because the hierarchy's triangles strayed
    /// further from them than the thinned mesh's, or than a view allows.
    pub restored: usize,
    /// The error that thinning has left, in metres.
    pub thinning_error: f64,
}

impl Network {
    /// Builds a network over the terrain's point set, or over its grid if it has none. The
    /// hyper-level is left at zero.
    ///
    /// For a grid, `thinned` is the samples that thinning kept and the error in metres that it
    /// left. It is then refined for `tolerance`. `progress` is told the share that is done, now and
    /// then.
    pub(crate) fn triangulate(
        terrain: &Terrain,
        thinned: Option<(Vec<UVec2>, f64)>,
        tolerance: ViewTolerance,
        progress: &mut dyn FnMut(f64),
    ) -> (Self, NetworkStats) {
        let (samples, thinning_error) = thinned.unwrap_or_default();
        let reference = Reference::new(terrain, thinning_error);
        let points = match terrain.points() {
            Some(points) => points.to_vec(),
            None => grid_points(terrain, &samples, &reference),
        };
        let input = points.len();
        let mut squares = match terrain.points() {
            Some(_) => SquareGrid::default(),
            None => SquareGrid::new(terrain, tolerance),
        };

        let built = build_hierarchy(
            &reference,
            points,
            &mut squares,
            tolerance.max_vertices,
            progress,
        );
        let steiner_points = built
            .vertices
            .iter()
            .filter(|vertex| vertex.is_steiner == 1);
        let stats = NetworkStats {
            input,
            steiner: steiner_points.count(),
            restored: built.restored,
            thinning_error,
        };

        let mut network = Self {
            vertices: built.vertices,
            tick: terrain.spacing() / reference.ticks_per_sample,
            ticks_per_sample: reference.ticks_per_sample,
            root_thinning_error: built.root_thinning_error,
            thinned_squares: squares.into_squares(),
            hyper_level: 0,
        };
        saturate(&mut network);
        reorder(&mut network);
        (network, stats)
    }
}

/// `samples` as points, and the grid's four corners. Thinning leaves out a corner that is in a
/// hole, but the network must cover the whole grid.
fn grid_points(terrain: &Terrain, samples: &[UVec2], reference: &Reference) -> Vec<Point> {
    let last = terrain.size() - 1;
    let corners = CELL_CORNERS.map(|corner| corner * last);
    let others = samples.iter().filter(|sample| !corners.contains(sample));
    others
        .chain(&corners)
        .map(|&sample| reference.sample_point(sample))
        .collect()
}
