//! From scattered points to a terrain: their Delaunay triangulation, sampled on a grid.
//!
//! The grid stands in for the points wherever a grid is needed. Samples outside the points' convex
//! hull are nodata.

use glam::{DVec2, DVec3, UVec2};
use rustc_hash::FxHashSet;
use spade::{DelaunayTriangulation, FloatTriangulation, HasPosition, Point2, Triangulation};

use super::points::{Point, ticks_per_sample, to_ticks};
use super::{MAX_HEIGHT, Terrain, TerrainError, checked_spacing, points_within};

/// The grid has about this many samples for each point, as far as the limits on its sides allow.
const SAMPLES_PER_POINT: f64 = 4.0;
const MIN_CELLS_ON_LONG_SIDE: f64 = 256.0;
const MAX_CELLS_ON_LONG_SIDE: f64 = 4096.0;
const MIN_CELLS_ON_SHORT_SIDE: f64 = 16.0;

/// Points that round to the same multiple of this many ticks are one point. The ticks in between
/// are room for Steiner points.
const MERGE_TICKS: i32 = 16;

impl HasPosition for Point {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        let [x, y] = self.place;
        Point2::new(x.into(), y.into())
    }
}

/// The surface of flat triangles through a set of points, inside their convex hull.
pub struct DelaunaySurface {
    triangulation: DelaunayTriangulation<Point>,
}

impl DelaunaySurface {
    pub fn new(points: &[Point]) -> Self {
        let triangulation = DelaunayTriangulation::bulk_load(points.to_vec())
            .expect("whole numbers are valid coordinates");
        Self { triangulation }
    }

    /// The height in metres at `place`, which is in ticks. It is `None` outside the hull.
    pub fn height(&self, place: DVec2) -> Option<f32> {
        let place = Point2::new(place.x, place.y);
        let height = self
            .triangulation
            .barycentric()
            .interpolate(|vertex| vertex.data().height.into(), place)?;
        Some(height as f32)
    }
}

impl Terrain {
    /// The terrain through `points`, which are in metres. Its origin is the south-west corner of
    /// their box. Of points at one place, the first is kept. Those that are not finite are passed
    /// over.
    pub fn from_points(points: &[DVec3]) -> Result<Self, TerrainError> {
        let finite = || points.iter().filter(|point| point.is_finite());
        let places = || finite().map(|point| point.truncate());
        let low = places().reduce(DVec2::min).unwrap_or_default();
        let high = places().reduce(DVec2::max).unwrap_or_default();
        let extent = high - low;
        if extent.min_element() <= 0.0 {
            return Err(TerrainError::TooFewPoints);
        }
        if let Some(point) = finite().find(|point| point.z.abs() > MAX_HEIGHT.into()) {
            return Err(TerrainError::HeightOutOfRange(point.z as f32));
        }

        // Lay a grid over the box.
        let cells = cell_counts(extent, points.len());
        let spacing = checked_spacing(extent / cells)?;
        let last = cells.as_uvec2();
        let ticks = ticks_per_sample(last);

        // Move the points to whole ticks, and drop those that land on an earlier one.
        let mut occupied = FxHashSet::default();
        let mut kept = Vec::new();
        for point in finite() {
            let place = to_ticks((point.truncate() - low) / spacing, ticks);
            if occupied.insert((place + MERGE_TICKS / 2) / MERGE_TICKS) {
                kept.push(Point {
                    place: place.into(),
                    height: point.z as f32,
                });
            }
        }

        let mut terrain = sample_on_grid(&kept, last, spacing).ok_or(TerrainError::TooFewPoints)?;
        terrain.set_points(kept);
        Ok(terrain)
    }
}

/// The number of cells, east and north, of a grid over a box of `extent` metres that holds so many
/// points. The cells are about square, unless the box is very narrow.
fn cell_counts(extent: DVec2, point_count: usize) -> DVec2 {
    let sample_count = SAMPLES_PER_POINT * point_count as f64;
    let ideal_spacing = (extent.element_product() / sample_count).sqrt();
    let long_side = extent.max_element();
    let cells_on_long_side =
        (long_side / ideal_spacing).clamp(MIN_CELLS_ON_LONG_SIDE, MAX_CELLS_ON_LONG_SIDE);
    let cells = (extent / long_side * cells_on_long_side).round();
    cells.max(DVec2::splat(MIN_CELLS_ON_SHORT_SIDE))
}

/// Samples the points' surface on a grid whose north-east sample is `last`. It is `None` if the
/// surface does not cover even one cell.
fn sample_on_grid(points: &[Point], last: UVec2, spacing: DVec2) -> Option<Terrain> {
    let surface = DelaunaySurface::new(points);
    let ticks = ticks_per_sample(last);
    let heights = points_within(last)
        .map(|sample| surface.height(sample.as_dvec2() * ticks))
        .map(|height| height.unwrap_or(f32::NAN))
        .collect();
    let terrain = Terrain::new(last + 1, spacing, heights).ok()?;
    let has_ground = points_within(last - 1).any(|cell| terrain.is_ground(cell));
    has_ground.then_some(terrain)
}
