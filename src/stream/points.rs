//! The file of a terrain's scattered points ("Points" in `docs/format.md`). Each point is a record
//! of three little-endian words:
//!
//! ```text
//! | x: i32, in ticks | y: i32, in ticks | height: f32, in metres |
//! ```

use glam::IVec2;

use crate::hierarchy::Layout;
use crate::terrain::{MAX_HEIGHT, Point, ticks_per_sample, to_ticks};

type PointRecord = [[u8; 4]; 3];

/// A triangulation needs this many points.
const MIN_POINTS: usize = 3;

pub fn encode(points: &[Point]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(points.len() * size_of::<PointRecord>());
    for point in points {
        let [x, y] = point.place;
        let record: PointRecord = [x.to_le_bytes(), y.to_le_bytes(), point.height.to_le_bytes()];
        bytes.extend_from_slice(record.as_flattened());
    }
    bytes
}

/// Returns `None` unless there are three or more points, all on the grid and of a possible height.
pub fn decode(bytes: &[u8], layout: Layout) -> Option<Vec<Point>> {
    let last = to_ticks(layout.last().as_dvec2(), ticks_per_sample(layout.last()));
    let (words, _) = bytes.as_chunks();
    let (records, _): (&[PointRecord], _) = words.as_chunks();
    if records.len() < MIN_POINTS {
        return None;
    }
    records
        .iter()
        .map(|&record| decode_point(record, last))
        .collect()
}

/// `last` is the grid's north-east corner, in ticks.
fn decode_point([x, y, height]: PointRecord, last: IVec2) -> Option<Point> {
    let point = Point {
        place: [x, y].map(i32::from_le_bytes),
        height: f32::from_le_bytes(height),
    };
    let is_on_grid = point.at().clamp(IVec2::ZERO, last) == point.at();
    let is_valid = is_on_grid && point.height.abs() <= MAX_HEIGHT;
    is_valid.then_some(point)
}
