//! Finds the grid in a table whose points lie in even rows and columns, in any order.

use glam::{DVec2, DVec3, UVec2};
use rustc_hash::FxHashSet;

use crate::import::Raster;
use crate::terrain::checked_size;

/// Fewer points than this may line up by chance.
const MIN_POINTS: usize = 9;
/// A grid that is emptier than this is not worth its memory.
const MAX_SAMPLES_PER_POINT: usize = 1000;
/// How far a coordinate may lie from its row or column, in cells.
const MAX_MISALIGNMENT: f64 = 0.05;

/// A grid that has a sample at each of some points. Its units are those of the points.
pub struct PointGrid {
    size: UVec2,
    /// The place of the south-west sample.
    pub origin: DVec2,
    /// The distance between samples, east and north.
    pub cell: DVec2,
}

impl PointGrid {
    /// The grid that the points lie on, if there is one and they fill half of it or a solid part.
    pub fn find(points: &[DVec3]) -> Option<Self> {
        let columns = EvenSpacing::find(points.iter().map(|point| point.x).collect())?;
        let rows = EvenSpacing::find(points.iter().map(|point| point.y).collect())?;
        let size = checked_size(columns.count, rows.count).ok()?;
        let samples = size.element_product() as usize;
        if points.len() < MIN_POINTS || samples / MAX_SAMPLES_PER_POINT > points.len() {
            return None;
        }
        let grid = Self {
            size,
            origin: DVec2::new(columns.first, rows.first),
            cell: DVec2::new(columns.interval, rows.interval),
        };
        (2 * points.len() >= samples || grid.is_solid(points)).then_some(grid)
    }

    /// Whether most points have neighbours to the east and to the north. Those of a tile at a coast
    /// or a border do. Scattered points with rounded coordinates lie on a grid too, but do not.
    fn is_solid(&self, points: &[DVec3]) -> bool {
        let taken: FxHashSet<UVec2> = points.iter().map(|point| self.sample_at(point)).collect();
        let has_neighbours = |sample: &&UVec2| {
            UVec2::AXES
                .iter()
                .all(|step| taken.contains(&(*sample + step)))
        };
        2 * taken.iter().filter(has_neighbours).count() >= taken.len()
    }

    fn sample_at(&self, point: &DVec3) -> UVec2 {
        let in_cells = (point.truncate() - self.origin) / self.cell;
        in_cells.round().as_uvec2().min(self.size - 1)
    }

    /// Puts each point's height at its sample. A sample without a point is nodata.
    pub fn rasterise(&self, points: &[DVec3]) -> Raster {
        let size = self.size;
        let mut values = vec![f32::NAN; size.element_product() as usize];
        // Going backwards lets the first of several points at one sample win.
        for point in points.iter().rev() {
            let sample = self.sample_at(point);
            let row_from_north = size.y - 1 - sample.y;
            values[(row_from_north * size.x + sample.x) as usize] = point.z as f32;
        }
        Raster::from_text(size, values)
    }
}

/// Evenly spaced coordinates along one axis.
struct EvenSpacing {
    first: f64,
    interval: f64,
    count: u64,
}

impl EvenSpacing {
    /// The spacing that all the coordinates keep to, if there is one. Some places may be unused.
    fn find(mut coordinates: Vec<f64>) -> Option<Self> {
        coordinates.sort_unstable_by(f64::total_cmp);
        coordinates.dedup();

        // The median gap is about one cell.
        let mut gaps: Vec<f64> = coordinates
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .collect();
        if gaps.is_empty() {
            return None;
        }
        gaps.sort_unstable_by(f64::total_cmp);
        let median_gap = gaps[(gaps.len() - 1) / 2];

        // Cells are counted gap by gap, so that the rounding of printed coordinates cannot add up
        // to a miscount. The whole length then gives a more exact interval.
        let cells: f64 = gaps.iter().map(|gap| (gap / median_gap).round()).sum();
        let first = coordinates[0];
        let last = coordinates[coordinates.len() - 1];
        let interval = (last - first) / cells;

        let lines_up = |coordinate: &f64| {
            let in_cells = (coordinate - first) / interval;
            (in_cells + MAX_MISALIGNMENT).fract() < 2.0 * MAX_MISALIGNMENT
        };
        if !coordinates.iter().all(lines_up) {
            return None;
        }
        Some(Self {
            first,
            interval,
            count: cells as u64 + 1,
        })
    }
}
