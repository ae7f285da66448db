//! What a network is built from and measured against: a set of points, or a grid that is thinned first.

use glam::{DVec2, DVec3, UVec2};

use super::build::Builder;
use super::{CORNERS, Network, saturate};
use crate::mesher::scan;
use crate::terrain::{Point, Terrain, scatter, ticks_per_sample, to_ticks};
use crate::view::{Bounds, View};

/// What a network's vertices are.
#[derive(Clone, Copy, Debug)]
pub struct NetworkStats {
    pub input: usize,
    pub steiner: usize,
    /// Samples taken back after thinning, because the hierarchy's triangles strayed further than the thinned mesh's.
    pub restored: usize,
    /// The error that thinning has left, in metres.
    pub thinning_error: f64,
}

pub(super) struct Reference<'a> {
    terrain: &'a Terrain,
    /// For a set of points.
    surface: Option<scatter::DelaunaySurface>,
    ticks: f64,
    tolerance: f64,
    view: Option<(&'a View, f64)>,
}

impl Reference<'_> {
    /// Half way between two vertices, on the terrain.
    pub fn steiner_point(&self, a: Point, b: Point) -> Point {
        let place = a.at() + (b.at() - a.at()) / 2;
        let on_grid = || {
            let position = place.as_dvec2() / self.ticks;
            let cell = position.as_uvec2().min(self.terrain.size() - 2);
            let within = position - cell.as_dvec2();
            let weighted = |step: UVec2| {
                (1.0 - (within - step.as_dvec2()).abs()).element_product()
                    * f64::from(self.terrain.height(cell + step))
            };
            let height: f64 = [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE]
                .map(weighted)
                .iter()
                .sum();
            // Beside a hole, the nearest sample will do.
            [
                height as f32,
                self.terrain.height(position.round().as_uvec2()),
            ]
            .into_iter()
            .find(|height| !height.is_nan())
        };
        let height = self
            .surface
            .as_ref()
            .map_or_else(on_grid, |surface| surface.height(place.as_dvec2()));
        Point {
            place: place.into(),
            height: height.unwrap_or(a.height.midpoint(b.height)),
        }
    }

    /// A triangle's error, given the unused points in it. If it `is_last` and still strays from a grid by more
    /// than thinning may, the sample to take back too.
    pub fn error(
        &self,
        corners: [Point; 3],
        points: impl Iterator<Item = Point>,
        is_last: bool,
    ) -> (f32, Option<Point>) {
        let [a, b, c] = corners
            .map(|corner| (corner.at().as_dvec2() / self.ticks).extend(corner.height.into()));
        if self.surface.is_some() {
            // Even a point on the plane must show in a mesh without error.
            let normal = (b - a).cross(c - a);
            let distance = |point: Point| {
                ((point.at().as_dvec2() / self.ticks).extend(point.height.into()) - a).dot(normal)
                    / normal.z
            };
            return (
                points
                    .map(|point| (distance(point).abs() as f32).next_up())
                    .fold(0.0, f32::max),
                None,
            );
        }
        let Some(furthest) = scan::furthest(
            self.terrain,
            [a, b, c].map(DVec3::truncate),
            [a.z, b.z, c.z],
            scan::tolerance(0.0),
            f64::INFINITY,
        ) else {
            return (0.0, None);
        };
        let shows = |&(view, pixels): &(&View, f64)| {
            let (spacing, reach) = (
                self.terrain.spacing().extend(1.0),
                DVec3::Z * furthest.error,
            );
            let bounds = Bounds {
                low: a.min(b).min(c) * spacing - reach,
                high: a.max(b).max(c) * spacing + reach,
            };
            view.error_projection_if_visible(bounds)
                .is_some_and(|projection| furthest.error > projection.allowed_metres(pixels).into())
        };
        let strays =
            is_last && (furthest.error > self.tolerance || self.view.as_ref().is_some_and(shows));
        (
            (furthest.error as f32).next_up(),
            strays.then(|| self.sample(furthest.sample)),
        )
    }

    fn sample(&self, sample: UVec2) -> Point {
        // Only the grid's corners can be without data here.
        let height = Some(self.terrain.height(sample))
            .filter(|height| !height.is_nan())
            .unwrap_or(self.terrain.range()[0]);
        Point {
            place: to_ticks(sample.as_dvec2(), self.ticks).into(),
            height,
        }
    }
}

impl Network {
    /// Over a grid that has been thinned to some samples and an error, or over a set of points. In `view`, what is
    /// left must be within so many pixels. The hyper-level is left at zero.
    pub(crate) fn triangulate(
        terrain: &Terrain,
        thinned: Option<(Vec<UVec2>, f64)>,
        view: Option<(&View, f64)>,
        progress: &mut dyn FnMut(f64),
    ) -> (Self, NetworkStats) {
        let (last, (samples, tolerance)) = (terrain.size() - 1, thinned.unwrap_or_default());
        let (ticks, surface) = (
            ticks_per_sample(last),
            terrain.points().map(scatter::DelaunaySurface::new),
        );
        let source = Reference {
            terrain,
            surface,
            ticks,
            tolerance: scan::tolerance(tolerance),
            view,
        };
        let corners = [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE].map(|corner| corner * last);
        let of_grid = || {
            samples
                .iter()
                .filter(|sample| !corners.contains(sample))
                .chain(&corners)
                .map(|&sample| source.sample(sample))
                .collect()
        };
        let points = terrain.points().map_or_else(of_grid, <[Point]>::to_vec);
        let input = points.len();
        let (
            Builder {
                nodes, restored, ..
            },
            root_thinning_error,
        ) = Builder::run(&source, points, progress);
        let steiner = nodes.iter().filter(|node| node.is_steiner == 1).count();

        let tick: DVec2 = terrain.spacing() / ticks;
        let mut network = Self {
            nodes,
            tick,
            ticks_per_sample: ticks,
            root_thinning_error,
            hyper_level: 0,
        };
        let ends = network.hypotenuses();
        saturate::saturate(&mut network, &ends);
        (
            network,
            NetworkStats {
                input,
                steiner,
                restored,
                thinning_error: tolerance,
            },
        )
    }

    /// For each node, the start and the end of its hypotenuse.
    fn hypotenuses(&self) -> Vec<[u32; 2]> {
        let mut ends = vec![[2, 0]; self.nodes.len()];
        for (vertex, node) in self.nodes.iter().enumerate().skip(CORNERS as usize) {
            for (side, end) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                if let Some(child) = self.nodes.get(node.children[side][end] as usize) {
                    ends[node.children[side][end] as usize] = [
                        child.start,
                        child.start ^ ends[vertex][end] ^ node.apexes[side],
                    ];
                }
            }
        }
        ends
    }
}
