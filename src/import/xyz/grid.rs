//! Finds the grid in a table whose points lie in even rows and columns, in any order.

use glam::{DVec2, DVec3, UVec2};

use crate::import::Raster;
use crate::terrain::checked_size;

/// Fewer points than this may line up by chance.
const MIN_POINTS: usize = 9;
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
    /// The grid that the points lie on, if there is one and they are enough to fill half of it.
    pub fn find(points: &[DVec3]) -> Option<Self> {
        let columns = EvenSpacing::find(points.iter().map(|point| point.x).collect())?;
        let rows = EvenSpacing::find(points.iter().map(|point| point.y).collect())?;
        let size = checked_size(columns.count, rows.count).ok()?;
        if points.len() < MIN_POINTS || 2 * points.len() < size.element_product() as usize {
            return None;
        }
        Some(Self {
            size,
            origin: DVec2::new(columns.first, rows.first),
            cell: DVec2::new(columns.interval, rows.interval),
        })
    }

    /// Puts each point's height at its sample. A sample without a point is nodata.
    pub fn rasterise(&self, points: &[DVec3]) -> Raster {
        let size = self.size;
        let mut values = vec![f32::NAN; size.element_product() as usize];
        // Going backwards lets the first of several points at one sample win.
        for point in points.iter().rev() {
            let in_cells = (point.truncate() - self.origin) / self.cell;
            let sample = in_cells.round().as_uvec2().min(size - 1);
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
