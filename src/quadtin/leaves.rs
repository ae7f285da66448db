//! The finest mesh of a network under construction, and the points that it has not used yet.
//!
//! Its triangles, the *leaves*, know their neighbours. Each has a linked list of the unused points
//! in it, so that points move from a leaf to its halves without any allocation.

use glam::IVec2;

use super::NONE;
use crate::terrain::Point;

/// A triangle that is not split yet.
///
/// ```text
///                      apex
///                     /    \
///     neighbours[2]  /      \  neighbours[1]
///                   /        \
///               start ------- end
///                  neighbours[0]
/// ```
#[derive(Clone, Copy)]
pub struct NetworkLeaf {
    /// The vertices at the hypotenuse's start, at its end and at the apex, which is anticlockwise.
    pub corners: [u32; 3],
    /// The leaf across the edge that starts at each corner, or [`NONE`] on the mesh's outline.
    pub neighbours: [u32; 3],
    /// The head of its list of unused points, or [`NONE`].
    first_point: u32,
    /// How far the furthest measured point is from it, in metres.
    pub error: f32,
    /// The vertex that splits it will be its apex's `children[parent_side][parent_half]`.
    pub parent_side: u8,
    pub parent_half: u8,
}

impl NetworkLeaf {
    /// A leaf that has no points, and has not been measured.
    fn new(corners: [u32; 3], neighbours: [u32; 3]) -> Self {
        Self {
            corners,
            neighbours,
            first_point: NONE,
            error: 0.0,
            parent_side: 0,
            parent_half: 0,
        }
    }

    #[inline]
    pub fn apex(&self) -> u32 {
        self.corners[2]
    }

    #[inline]
    pub fn across_hypotenuse(&self) -> u32 {
        self.neighbours[0]
    }

    #[inline]
    pub fn has_points(&self) -> bool {
        self.first_point != NONE
    }
}

/// A point, as a link of its leaf's list.
#[derive(Clone, Copy)]
struct ListedPoint {
    point: Point,
    /// The next point in the same leaf, or [`NONE`].
    next: u32,
}

pub struct LeafMesh {
    leaves: Vec<NetworkLeaf>,
    /// Every point, by its index. One that has become a vertex is in no list.
    points: Vec<ListedPoint>,
}

impl LeafMesh {
    /// The root's two triangles, and some points that are in neither's list yet. Leaf 0 is to the
    /// right of the diagonal from vertex 0 to vertex 2, and leaf 1 is to its left.
    pub fn new(points: impl Iterator<Item = Point>) -> Self {
        let unlisted = |point| ListedPoint { point, next: NONE };
        Self {
            leaves: vec![
                NetworkLeaf::new([2, 0, 1], [1, NONE, NONE]),
                NetworkLeaf::new([0, 2, 3], [0, NONE, NONE]),
            ],
            points: points.map(unlisted).collect(),
        }
    }

    pub fn leaves(&self) -> &[NetworkLeaf] {
        &self.leaves
    }

    #[inline]
    pub fn leaf(&self, leaf: u32) -> &NetworkLeaf {
        &self.leaves[leaf as usize]
    }

    #[inline]
    pub fn set_error(&mut self, leaf: u32, error: f32) {
        self.leaves[leaf as usize].error = error;
    }

    pub fn point_count(&self) -> u32 {
        self.points.len() as u32
    }

    #[inline]
    pub fn point(&self, point: u32) -> Point {
        self.points[point as usize].point
    }

    /// A point's position in ticks.
    #[inline]
    pub fn position(&self, point: u32) -> IVec2 {
        self.point(point).at()
    }

    /// The indices of a leaf's unused points, the last one assigned first.
    #[inline]
    pub fn points_in(&self, leaf: u32) -> impl Iterator<Item = u32> + '_ {
        let mut next = self.leaf(leaf).first_point;
        std::iter::from_fn(move || {
            if next == NONE {
                return None;
            }
            let point = next;
            next = self.points[point as usize].next;
            Some(point)
        })
    }

    /// Puts a point at the head of a leaf's list. The list that it was in must have been given up.
    #[inline]
    pub fn assign(&mut self, point: u32, leaf: u32) {
        let head = &mut self.leaves[leaf as usize].first_point;
        self.points[point as usize].next = *head;
        *head = point;
    }

    /// Adds a new point to a leaf.
    pub fn add_point(&mut self, point: Point, leaf: u32) {
        let index = self.point_count();
        self.points.push(ListedPoint { point, next: NONE });
        self.assign(index, leaf);
    }

    /// Replaces a diamond's one or two `sides` by their halves, which meet at `vertex` and have no
    /// points yet. Returns them in this order, with [`NONE`] for those of a missing side:
    ///
    /// ```text
    ///                apex
    ///              /   |   \
    ///            /  1  |  0  \          sides[0]
    ///       start -- vertex -- end
    ///            \  2  |  3  /          sides[1]
    ///              \   |   /
    /// ```
    pub fn halve(&mut self, sides: &[u32], vertex: u32) -> [u32; 4] {
        // Each side's index goes to the half at its own start, and its other half is appended.
        let appended = self.leaves.len() as u32;
        let halves = match *sides {
            [first, second] => [appended, first, appended + 1, second],
            _ => [appended, sides[0], NONE, NONE],
        };

        for (side, &leaf) in sides.iter().enumerate() {
            let [start, end, apex] = self.leaf(leaf).corners;
            let [_, beyond_end, beyond_start] = self.leaf(leaf).neighbours;
            let [at_end, at_start, next, previous] =
                [0, 1, 2, 3].map(|step| halves[(2 * side + step) % 4]);

            // Side 1 runs the other way, so its own start is the diamond's end.
            let parent_side = side as u8;
            self.leaves[leaf as usize] = NetworkLeaf {
                parent_side,
                parent_half: parent_side,
                ..NetworkLeaf::new([apex, start, vertex], [beyond_start, next, at_end])
            };
            self.leaves.push(NetworkLeaf {
                parent_side,
                parent_half: 1 - parent_side,
                ..NetworkLeaf::new([end, apex, vertex], [beyond_end, at_start, previous])
            });

            // Only the appended half has an index that its outer neighbour does not know.
            if beyond_end != NONE {
                self.set_neighbour(beyond_end, apex, at_end);
            }
        }
        halves
    }

    /// Tells a leaf which `neighbour` is across its edge that starts at the vertex `from`.
    #[inline]
    fn set_neighbour(&mut self, leaf: u32, from: u32, neighbour: u32) {
        let leaf = &mut self.leaves[leaf as usize];
        let edge = (0..3)
            .find(|&edge| leaf.corners[edge] == from)
            .expect("neighbours share a side");
        leaf.neighbours[edge] = neighbour;
    }
}
