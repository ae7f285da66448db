//! The file of a terrain's scattered points: x and y in ticks and the height as a float, little-endian.

use glam::IVec2;

use crate::hierarchy::Layout;
use crate::terrain::{MAX_HEIGHT, Point, ticks_per_sample, to_ticks};

pub fn encode(points: &[Point]) -> Vec<u8> {
    points
        .iter()
        .flat_map(
            |&Point {
                 place: [x, y],
                 height,
             }| [x.to_le_bytes(), y.to_le_bytes(), height.to_le_bytes()],
        )
        .flatten()
        .collect()
}

/// `None` unless there are three or more, and all are on the grid.
pub fn decode(bytes: &[u8], layout: Layout) -> Option<Vec<Point>> {
    let last = to_ticks(layout.last().as_dvec2(), ticks_per_sample(layout.last()));
    let point = |&[x, y, z]: &[[u8; 4]; 3]| {
        let point = Point {
            place: [x, y].map(i32::from_le_bytes),
            height: f32::from_le_bytes(z),
        };
        (point.at().clamp(IVec2::ZERO, last) == point.at() && point.height.abs() <= MAX_HEIGHT)
            .then_some(point)
    };
    bytes
        .as_chunks()
        .0
        .as_chunks()
        .0
        .iter()
        .map(point)
        .collect::<Option<Vec<_>>>()
        .filter(|points| points.len() >= 3)
}
