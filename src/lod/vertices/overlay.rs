//! The vertical distance between triangles of two meshes, where one lies over the other.

use glam::{DVec2, DVec3};

pub type Corners = [DVec3; 3];

/// Cutting a triangle by three lines leaves at most six corners. Rounding can make that nine.
const MAX_CORNERS: usize = 9;

/// A rectangle on the ground.
#[derive(Clone, Copy, Default)]
struct Footprint {
    low: DVec2,
    high: DVec2,
}

impl Footprint {
    fn of(corners: &Corners) -> Self {
        let [a, b, c] = corners.map(DVec3::truncate);
        Self {
            low: a.min(b).min(c),
            high: a.max(b).max(c),
        }
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.low.cmplt(other.high).all() && other.low.cmplt(self.high).all()
    }
}

/// Finds the triangles over a place. It is quick if those that follow each other are neighbours, as
/// in a strip.
pub struct TriangleIndex<'a> {
    triangles: &'a [Corners],
    /// A binary tree, in which node `n` holds nodes `2n` and `2n + 1`. Node 1 is the root, and the
    /// second half of the nodes are the triangles'.
    nodes: Vec<Footprint>,
    to_visit: Vec<usize>,
}

impl<'a> TriangleIndex<'a> {
    pub fn new(triangles: &'a [Corners]) -> Self {
        let mut nodes = vec![Footprint::default(); triangles.len()];
        nodes.extend(triangles.iter().map(Footprint::of));
        for node in (1..triangles.len()).rev() {
            let first = nodes[2 * node];
            let second = nodes[2 * node + 1];
            nodes[node] = Footprint {
                low: first.low.min(second.low),
                high: first.high.max(second.high),
            };
        }
        Self {
            triangles,
            nodes,
            to_visit: Vec::new(),
        }
    }

    /// The largest vertical distance from `triangle` to any of the triangles over or under it.
    pub fn largest_gap(&mut self, triangle: &Corners) -> f64 {
        let footprint = Footprint::of(triangle);
        let mut largest = 0.0f64;
        self.to_visit.push(1);
        while let Some(node) = self.to_visit.pop() {
            if !self
                .nodes
                .get(node)
                .is_some_and(|node| node.overlaps(&footprint))
            {
                continue;
            }
            match node.checked_sub(self.triangles.len()) {
                Some(index) => largest = largest.max(gap(triangle, &self.triangles[index])),
                None => self.to_visit.extend([2 * node, 2 * node + 1]),
            }
        }
        largest
    }
}

/// The largest vertical distance between two triangles over the ground that they share. Both are
/// planes, so it is at a corner of that ground.
fn gap(base: &Corners, other: &Corners) -> f64 {
    let [a, b, c] = *base;
    let normal = (b - a).cross(c - a);
    if normal.z == 0.0 {
        return 0.0;
    }

    let mut shared = Polygon::default();
    for &corner in other {
        shared.push(corner);
    }
    let anticlockwise = if normal.z > 0.0 { [a, b, c] } else { [a, c, b] };
    for side in 0..3 {
        shared = shared.left_of(anticlockwise[side], anticlockwise[(side + 1) % 3]);
    }

    let mut largest = 0.0f64;
    for &corner in shared.corners() {
        largest = largest.max(((corner - a).dot(normal) / normal.z).abs());
    }
    largest
}

#[derive(Default)]
struct Polygon {
    corners: [DVec3; MAX_CORNERS],
    count: usize,
}

impl Polygon {
    fn corners(&self) -> &[DVec3] {
        &self.corners[..self.count]
    }

    fn push(&mut self, corner: DVec3) {
        self.corners[self.count] = corner;
        self.count += 1;
    }

    /// The part that is on or to the left of a line, seen from above.
    fn left_of(&self, from: DVec3, to: DVec3) -> Self {
        let along = (to - from).truncate();
        let leftness = |point: DVec3| along.perp_dot((point - from).truncate());

        let mut kept = Self::default();
        for (index, &corner) in self.corners().iter().enumerate() {
            let next = self.corners[(index + 1) % self.count];
            let here = leftness(corner);
            let there = leftness(next);
            if here >= 0.0 {
                kept.push(corner);
            }
            if here * there < 0.0 {
                kept.push(corner.lerp(next, here / (here - there)));
            }
        }
        kept
    }
}
