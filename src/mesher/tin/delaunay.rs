//! A Delaunay triangulation of grid samples, in exact integer arithmetic.
//!
//! Triangle `t` owns half-edges `3t` to `3t + 2`, anticlockwise; a half-edge is stored as the vertex it starts at.

use glam::{I64Vec2, UVec2};

const NONE: u32 = u32::MAX;

pub struct Delaunay {
    pub points: Vec<UVec2>,
    starts: Vec<u32>,
    twins: Vec<u32>,
    /// The triangles around the last point inserted: all that it made or changed.
    pub fan: Vec<u32>,
    unchecked: Vec<u32>,
}

fn next(edge: u32) -> u32 {
    if edge % 3 == 2 { edge - 2 } else { edge + 1 }
}

/// Twice the area, positive if anticlockwise.
#[inline]
fn orientation(a: UVec2, b: UVec2, c: UVec2) -> i64 {
    (b.as_i64vec2() - a.as_i64vec2()).perp_dot(c.as_i64vec2() - a.as_i64vec2())
}

/// Whether `point` is strictly inside the circle through an anticlockwise triangle.
#[inline]
fn in_circle(corners: [UVec2; 3], point: UVec2) -> bool {
    let [a, b, c]: [I64Vec2; 3] = corners.map(|corner| corner.as_i64vec2() - point.as_i64vec2());
    let (squares, crosses) = (
        [a, b, c].map(I64Vec2::length_squared),
        [b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)],
    );
    if squares[0] | squares[1] | squares[2] < 1 << 30 {
        return squares[0] * crosses[0] + squares[1] * crosses[1] + squares[2] * crosses[2] > 0;
    }
    squares
        .into_iter()
        .zip(crosses)
        .map(|(square, cross)| i128::from(square) * i128::from(cross))
        .sum::<i128>()
        > 0
}

impl Delaunay {
    /// The rectangle from the origin to `last`, as two triangles.
    pub fn new(last: UVec2) -> Self {
        let points = [UVec2::ZERO, UVec2::X, UVec2::ONE, UVec2::Y]
            .map(|corner| corner * last)
            .into();
        Self {
            points,
            starts: vec![0, 1, 2, 2, 3, 0],
            twins: vec![NONE, NONE, 5, NONE, NONE, 2],
            fan: vec![0, 1],
            unchecked: Vec::new(),
        }
    }

    pub fn triangle_count(&self) -> usize {
        self.starts.len() / 3
    }

    #[inline]
    pub fn triangle(&self, triangle: u32) -> [u32; 3] {
        self.starts.as_chunks().0[triangle as usize]
    }

    #[inline]
    pub fn corners(&self, triangle: u32) -> [UVec2; 3] {
        self.triangle(triangle)
            .map(|vertex| self.points[vertex as usize])
    }

    /// A triangle that holds `point`, found by walking from the last insertion.
    pub fn locate(&self, point: UVec2) -> u32 {
        let mut triangle = self.fan[0];
        loop {
            let corners = self.corners(triangle);
            let Some(side) =
                (0..3).find(|&side| orientation(corners[side], corners[(side + 1) % 3], point) < 0)
            else {
                return triangle;
            };
            triangle = self.twins[3 * triangle as usize + side] / 3;
        }
    }

    /// Writes a triangle as the new vertex and the side that faces it, which is always its second half-edge.
    #[inline]
    fn write(&mut self, triangle: u32, [vertex, from, to]: [u32; 3], outside: u32) {
        let edge = 3 * triangle as usize;
        if edge == self.starts.len() {
            self.starts.extend([0; 3]);
            self.twins.extend([NONE; 3]);
        }
        self.starts[edge..edge + 3].copy_from_slice(&[vertex, from, to]);
        self.link(3 * triangle + 1, outside);
    }

    #[inline]
    fn link(&mut self, edge: u32, twin: u32) {
        self.twins[edge as usize] = twin;
        if twin != NONE {
            self.twins[twin as usize] = edge;
        }
    }

    /// A half-edge's two ends and its twin.
    #[inline]
    fn side(&self, edge: u32) -> (u32, u32, u32) {
        (
            self.starts[edge as usize],
            self.starts[next(edge) as usize],
            self.twins[edge as usize],
        )
    }

    /// Inserts a point that lies inside `triangle` or on a side of it, and is not yet a vertex.
    pub fn insert(&mut self, point: UVec2, triangle: u32) {
        let (vertex, corners) = (self.points.len() as u32, self.corners(triangle));
        self.points.push(point);
        let on_side =
            (0..3).find(|&side| orientation(corners[side], corners[(side + 1) % 3], point) == 0);
        let first = 3 * triangle + on_side.unwrap_or(0) as u32;
        let twin = if on_side.is_some() {
            self.twins[first as usize]
        } else {
            NONE
        };

        // The sides of the cavity, anticlockwise.
        let beyond = if twin == NONE {
            [first; 2]
        } else {
            [next(twin), next(next(twin))]
        };
        let sides =
            [next(first), next(next(first)), beyond[0], beyond[1]].map(|edge| self.side(edge));
        let is_open = on_side.is_some() && twin == NONE;
        let count = if on_side.is_none() {
            3
        } else if is_open {
            2
        } else {
            4
        };
        let fresh = self.triangle_count() as u32;
        self.fan.clear();
        self.fan
            .extend(&[triangle, fresh, fresh + 1, twin / 3][..count]);
        for (index, &(from, to, outside)) in sides[..count].iter().enumerate() {
            self.write(self.fan[index], [vertex, from, to], outside);
        }
        for index in 0..count {
            self.link(3 * self.fan[index] + 2, 3 * self.fan[(index + 1) % count]);
        }
        if is_open {
            self.twins[3 * triangle as usize] = NONE;
            self.twins[3 * fresh as usize + 2] = NONE;
        }
        self.unchecked.clone_from(&self.fan);
        while let Some(triangle) = self.unchecked.pop() {
            self.flip_if_illegal(triangle);
        }
    }

    /// Flips the side that faces the new vertex, if the vertex across it is inside the triangle's circle.
    #[inline]
    fn flip_if_illegal(&mut self, triangle: u32) {
        let twin = self.twins[3 * triangle as usize + 1];
        if twin == NONE {
            return;
        }
        let (near, far) = (self.side(next(twin)), self.side(next(next(twin))));
        if in_circle(self.corners(triangle), self.points[far.0 as usize]) {
            let (vertex, other) = (self.starts[3 * triangle as usize], twin / 3);
            let following = self.twins[3 * triangle as usize + 2];
            self.write(triangle, [vertex, near.0, near.1], near.2);
            self.write(other, [vertex, far.0, far.1], far.2);
            self.link(3 * triangle + 2, 3 * other);
            self.link(3 * other + 2, following);
            self.fan.push(other);
            self.unchecked.extend([triangle, other]);
        }
    }
}
