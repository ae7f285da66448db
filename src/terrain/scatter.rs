//! From scattered points to a terrain: their Delaunay triangulation, sampled on a grid.

use glam::{DVec2, DVec3, UVec2};
use rustc_hash::FxHashSet;
use spade::{DelaunayTriangulation, FloatTriangulation, HasPosition, Point2, Triangulation};

use super::points::{Point, ticks_per_sample, to_ticks};
use super::{MAX_HEIGHT, Terrain, TerrainError, checked_spacing, points_within};

/// The grid has about this many samples for each point, within these bounds on its longer side.
const SAMPLES_PER_POINT: f64 = 4.0;
const CELLS: [f64; 2] = [256.0, 4096.0];
/// Points closer than this many ticks are one. The rest is room for Steiner points between any two.
const LEAST_GAP: i32 = 16;

impl HasPosition for Point {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        Point2::new(self.place[0].into(), self.place[1].into())
    }
}

/// The surface through a set of points, inside their hull.
pub struct DelaunaySurface(DelaunayTriangulation<Point>);

impl DelaunaySurface {
    pub fn new(points: &[Point]) -> Self {
        Self(
            DelaunayTriangulation::bulk_load(points.to_vec())
                .expect("whole numbers are valid coordinates"),
        )
    }

    /// `place` is in ticks.
    pub fn height(&self, place: DVec2) -> Option<f32> {
        self.0
            .barycentric()
            .interpolate(
                |vertex| vertex.data().height.into(),
                Point2::new(place.x, place.y),
            )
            .map(|height| height as f32)
    }
}

impl Terrain {
    /// The terrain through `points`, in metres. Its origin is the south-west corner of their box.
    /// Of points at one place, the first is kept; those that are not finite are passed over.
    pub fn from_points(points: &[DVec3]) -> Result<Self, TerrainError> {
        let usable = || points.iter().filter(|point| point.is_finite());
        let [low, high] = [DVec2::min, DVec2::max].map(|pick| {
            usable()
                .map(|point| point.truncate())
                .reduce(pick)
                .unwrap_or_default()
        });
        let extent = high - low;
        if extent.min_element() <= 0.0 {
            return Err(TerrainError::TooFewPoints);
        } else if let Some(wild) = usable().find(|point| point.z.abs() > MAX_HEIGHT.into()) {
            return Err(TerrainError::HeightOutOfRange(wild.z as f32));
        }
        let cell = (extent.element_product() / (SAMPLES_PER_POINT * points.len() as f64)).sqrt();
        let cells = (extent / extent.max_element()
            * (extent.max_element() / cell).clamp(CELLS[0], CELLS[1]))
        .round()
        .max(DVec2::splat(16.0));
        let (last, spacing) = (cells.as_uvec2(), checked_spacing(extent / cells)?);

        let (ticks, mut taken) = (ticks_per_sample(last), FxHashSet::default());
        let place = |point: &DVec3| Point {
            place: to_ticks((point.truncate() - low) / spacing, ticks).into(),
            height: point.z as f32,
        };
        let points: Vec<Point> = usable()
            .map(place)
            .filter(|point| taken.insert((point.at() + LEAST_GAP / 2) / LEAST_GAP))
            .collect();
        let surface = DelaunaySurface::new(&points);
        let height = |sample: UVec2| {
            surface
                .height(sample.as_dvec2() * ticks)
                .unwrap_or(f32::NAN)
        };
        let mut terrain =
            match Self::new(last + 1, spacing, points_within(last).map(height).collect()) {
                Ok(terrain) if points_within(last - 1).any(|cell| terrain.is_ground(cell)) => {
                    terrain
                }
                _ => return Err(TerrainError::TooFewPoints),
            };
        terrain.set_points(points);
        Ok(terrain)
    }
}
