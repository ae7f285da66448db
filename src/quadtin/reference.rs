//! The surface that a network is measured against, and that gives Steiner points their heights.
//!
//! For a point set, that is the points themselves and their Delaunay triangulation. For a grid, it
//! is all the samples, including those that thinning has dropped.

use glam::{DVec2, DVec3, IVec2, UVec2};

use crate::hierarchy::CELL_CORNERS;
use crate::mesher::scan;
use crate::terrain::scatter::DelaunaySurface;
use crate::terrain::{Point, Terrain, ticks_per_sample, to_ticks};

/// How well a triangle fits the reference.
pub struct TriangleFit {
    /// The largest vertical distance of a measured point from it, in metres, rounded up.
    pub error: f32,
    /// In a grid, the sample that is that far off.
    pub furthest: Option<Point>,
    /// Whether that is further than thinning may leave any sample.
    pub is_past_thinning: bool,
}

pub struct Reference<'a> {
    terrain: &'a Terrain,
    /// The triangulation of the terrain's point set, or `None` if the terrain is only a grid.
    point_surface: Option<DelaunaySurface>,
    pub ticks_per_sample: f64,
    /// How far a sample that thinning dropped may be from the finest mesh, in metres.
    tolerance: f64,
}

impl<'a> Reference<'a> {
    /// `thinning_error` is the error in metres to which a grid has been thinned.
    pub fn new(terrain: &'a Terrain, thinning_error: f64) -> Self {
        Self {
            terrain,
            point_surface: terrain.points().map(DelaunaySurface::new),
            ticks_per_sample: ticks_per_sample(terrain.size() - 1),
            tolerance: scan::tolerance(thinning_error),
        }
    }

    /// A sample of the grid, as a point.
    pub fn sample_point(&self, sample: UVec2) -> Point {
        let mut height = self.terrain.height(sample);
        if height.is_nan() {
            // Only the grid's corners are asked for without having data.
            let [lowest, _] = self.terrain.range();
            height = lowest;
        }
        Point {
            place: to_ticks(sample.as_dvec2(), self.ticks_per_sample).into(),
            height,
        }
    }

    /// The point half way between two vertices, at the reference's height. Where the reference has
    /// none, it lies on the line between them.
    pub fn steiner_point(&self, a: Point, b: Point) -> Point {
        let place = a.at() + (b.at() - a.at()) / 2;
        let height = match &self.point_surface {
            Some(surface) => surface.height(place.as_dvec2()),
            None => self.grid_height(place),
        };
        Point {
            place: place.into(),
            height: height.unwrap_or(a.height.midpoint(b.height)),
        }
    }

    /// The grid's height at a position in ticks, by bilinear interpolation.
    fn grid_height(&self, place: IVec2) -> Option<f32> {
        let position = self.in_samples(place);
        let cell = position.as_uvec2().min(self.terrain.size() - 2);
        let within = position - cell.as_dvec2();
        let weighted_height = |step: UVec2| {
            let weight = (1.0 - (within - step.as_dvec2()).abs()).element_product();
            weight * f64::from(self.terrain.height(cell + step))
        };
        let terms = CELL_CORNERS.map(weighted_height);
        let interpolated = terms.iter().sum::<f64>() as f32;
        if !interpolated.is_nan() {
            return Some(interpolated);
        }

        // A corner of the cell has no data, so the nearest sample will do, if it has any.
        let nearest = self.terrain.height(position.round().as_uvec2());
        (!nearest.is_nan()).then_some(nearest)
    }

    #[inline]
    fn in_samples(&self, ticks: IVec2) -> DVec2 {
        ticks.as_dvec2() / self.ticks_per_sample
    }

    /// A point's x and y in samples, and its height in metres.
    #[inline]
    pub fn position(&self, point: Point) -> DVec3 {
        self.in_samples(point.at()).extend(point.height.into())
    }

    /// Measures a triangle, given the unused `points` in it.
    pub fn fit(&self, corners: [Point; 3], points: impl Iterator<Item = Point>) -> TriangleFit {
        let corners = corners.map(|corner| self.position(corner));
        if self.point_surface.is_none() {
            return self.fit_to_grid(corners);
        }
        TriangleFit {
            error: self.error_at_points(corners, points),
            furthest: None,
            is_past_thinning: false,
        }
    }

    /// The largest vertical distance of `points` from a triangle's plane, in metres.
    #[inline]
    fn error_at_points(&self, [a, b, c]: [DVec3; 3], points: impl Iterator<Item = Point>) -> f32 {
        let normal = (b - a).cross(c - a);
        let mut error = 0.0f32;
        for point in points {
            // Rounding up gives even a point on the plane an error, so that a mesh that is asked to
            // have no error has every point.
            let distance = (self.position(point) - a).dot(normal) / normal.z;
            error = error.max((distance.abs() as f32).next_up());
        }
        error
    }

    #[inline]
    fn fit_to_grid(&self, corners: [DVec3; 3]) -> TriangleFit {
        let furthest = scan::furthest(
            self.terrain,
            corners.map(DVec3::truncate),
            corners.map(|corner| corner.z),
            scan::tolerance(0.0),
            f64::INFINITY,
        );
        let Some(furthest) = furthest else {
            return TriangleFit {
                error: 0.0,
                furthest: None,
                is_past_thinning: false,
            };
        };

        TriangleFit {
            error: (furthest.error as f32).next_up(),
            furthest: Some(self.sample_point(furthest.sample)),
            is_past_thinning: furthest.error > self.tolerance,
        }
    }
}
