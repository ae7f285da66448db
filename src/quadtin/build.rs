//! Splitting diamonds until no triangle holds an unused point.
//!
//! The root is a quadrilateral of hull points. Points beyond one of its edges wait in the triangle
//! on that edge, and splitting it takes the furthest of them. So the mesh grows out to the convex
//! hull, and never past it.

use glam::IVec2;

use super::choose::{choose_inside, choose_on_hull};
use super::geometry::{on_edge_area, signed_area};
use super::leaves::LeafMesh;
use super::reference::Reference;
use super::root::root_corners;
use super::square_grid::SquareGrid;
use super::{CORNERS, NONE, NetworkVertex};
use crate::terrain::Point;

/// Progress is reported when a split brings the vertices to a multiple of this.
const VERTICES_PER_REPORT: usize = 8192;

/// A network's vertices with their links and their own errors, before saturation.
pub struct UnsaturatedNetwork {
    pub vertices: Vec<NetworkVertex>,
    /// The error in metres of the two root triangles, if they are never split.
    pub root_thinning_error: f32,
    /// How many samples that thinning had dropped were taken back, because the hierarchy's own
    /// triangles strayed too far from them.
    pub restored: usize,
}

/// Builds the hierarchy over `points`, which are distinct and not all in line. While it has fewer
/// than `max_vertices`, it takes back the samples that `squares` ask for; it then tells them the
/// errors that are left. `progress` is told the share that is done, now and then.
pub fn build_hierarchy(
    reference: &Reference,
    mut points: Vec<Point>,
    squares: &mut SquareGrid,
    max_vertices: usize,
    progress: &mut dyn FnMut(f64),
) -> UnsaturatedNetwork {
    // With Steiner points the number of vertices is not known in advance, so this is a guess.
    let expected_vertices = 2 * points.len();

    // Neighbours on the ground become neighbours in memory.
    points.sort_by_cached_key(morton_code);

    let mut builder = NetworkBuilder::new(reference, points, squares, max_vertices);
    while let Some(leaf) = builder.pending.pop() {
        // The leaf may have been split since it was queued, and its index given to a half.
        if !builder.mesh.leaf(leaf).has_points() {
            continue;
        }
        let was_split = builder.split(leaf);
        let done = builder.vertices.len();
        if was_split && done.is_multiple_of(VERTICES_PER_REPORT) {
            progress(done as f64 / expected_vertices.max(done) as f64);
        }
    }
    builder.finish()
}

/// A point's place along the Z-order curve, from the upper 15 of the 30 bits of its x and y.
fn morton_code(point: &Point) -> u32 {
    const BITS: u32 = 15;
    let [x, y] = point.place.map(|ticks| (ticks as u32) >> BITS);
    let mut code = 0;
    for bit in 0..BITS {
        code |= ((x >> bit) & 1) << (2 * bit);
        code |= ((y >> bit) & 1) << (2 * bit + 1);
    }
    code
}

struct NetworkBuilder<'a> {
    reference: &'a Reference<'a>,
    squares: &'a mut SquareGrid,
    max_vertices: usize,
    vertices: Vec<NetworkVertex>,
    mesh: LeafMesh,
    /// The leaves that had unused points when they were made.
    pending: Vec<u32>,
    /// The unused points of the diamond that is being split.
    gathered: Vec<u32>,
    /// How many samples have been taken back after thinning.
    restored: usize,
}

impl<'a> NetworkBuilder<'a> {
    /// Starts from the root's two triangles, with every other point in one of them.
    fn new(
        reference: &'a Reference,
        points: Vec<Point>,
        squares: &'a mut SquareGrid,
        max_vertices: usize,
    ) -> Self {
        let corners = root_corners(&points, reference);
        let is_corner = |point: &Point| {
            corners
                .iter()
                .any(|corner| corner.point.place == point.place)
        };
        let mut mesh = LeafMesh::new(points.into_iter().filter(|point| !is_corner(point)));

        let [from, _, to, _] = corners.map(|corner| corner.point.at());
        for point in 0..mesh.point_count() {
            let is_left_of_diagonal = signed_area(from, to, mesh.position(point)) > 0;
            mesh.assign(point, u32::from(is_left_of_diagonal));
        }

        let mut builder = Self {
            reference,
            squares,
            max_vertices,
            vertices: corners.into(),
            mesh,
            pending: Vec::new(),
            gathered: Vec::new(),
            restored: 0,
        };
        builder.measure(0);
        builder.measure(1);
        builder
    }

    /// Records the error of each leaf that is left, at the vertex that made it and in the squares.
    fn finish(mut self) -> UnsaturatedNetwork {
        let mut root_thinning_error = 0.0f32;
        for leaf in self.mesh.leaves() {
            let thinning_error = if leaf.apex() < CORNERS {
                &mut root_thinning_error
            } else {
                &mut self.vertices[leaf.apex() as usize].thinning_error
            };
            *thinning_error = thinning_error.max(leaf.error);

            let position = |vertex: u32| {
                self.reference
                    .position(self.vertices[vertex as usize].point)
            };
            self.squares
                .add_leaf(leaf.corners.map(position), leaf.error);
        }
        UnsaturatedNetwork {
            vertices: self.vertices,
            root_thinning_error,
            restored: self.restored,
        }
    }

    #[inline]
    fn point(&self, vertex: u32) -> Point {
        self.vertices[vertex as usize].point
    }

    /// Finds a new leaf's error, and queues the leaf if it has points to take in.
    fn measure(&mut self, leaf: u32) {
        let corners = self
            .mesh
            .leaf(leaf)
            .corners
            .map(|vertex| self.point(vertex));
        if self.has_points_beyond_outline(leaf, &corners) {
            // The mesh does not reach those points at all, so no tolerance may accept it.
            self.mesh.set_error(leaf, f32::INFINITY);
        } else {
            let points = self
                .mesh
                .points_in(leaf)
                .map(|point| self.mesh.point(point));
            let fit = self.reference.fit(corners, points);
            self.mesh.set_error(leaf, fit.error);

            // Nothing else will make a leaf without points finer. If it strays too far from a grid,
            // its furthest sample is taken back.
            if let Some(point) = fit.furthest
                && !self.mesh.leaf(leaf).has_points()
                && (fit.is_past_thinning || self.shows_in_a_view(corners, fit.error))
            {
                self.mesh.add_point(point, leaf);
                self.restored += 1;
            }
        }

        if self.mesh.leaf(leaf).has_points() {
            self.pending.push(leaf);
        }
    }

    /// Whether a triangle's `error`, in metres, is too large for a view that is still served.
    #[inline]
    fn shows_in_a_view(&self, corners: [Point; 3], error: f32) -> bool {
        let corners = corners.map(|corner| self.reference.position(corner));
        self.vertices.len() < self.max_vertices && !self.squares.allows(corners, error)
    }

    /// Whether any of a leaf's points is beyond an edge of it that has no neighbour.
    #[inline]
    fn has_points_beyond_outline(&self, leaf: u32, corners: &[Point; 3]) -> bool {
        for edge in 0..3 {
            if self.mesh.leaf(leaf).neighbours[edge] != NONE {
                continue;
            }
            let from = corners[edge].at();
            let to = corners[(edge + 1) % 3].at();
            let on_edge = on_edge_area(from, to);
            let is_beyond =
                |point| (signed_area(from, to, self.mesh.position(point)) as f64) < -on_edge;
            if self.mesh.points_in(leaf).any(is_beyond) {
                return true;
            }
        }
        false
    }

    /// Splits a leaf's diamond, after whatever must be split to complete it. Returns false if the
    /// diamond is so thin that, in whole ticks, a half would have no area or would face down.
    fn split(&mut self, leaf: u32) -> bool {
        // If the leaf's hypotenuse is only a leg of its neighbour, the neighbour is one split
        // coarser. Splitting it first makes the half that completes this diamond.
        let across = self.mesh.leaf(leaf).across_hypotenuse();
        let is_across_coarser =
            across != NONE && self.mesh.leaf(across).across_hypotenuse() != leaf;
        if is_across_coarser && !self.split(across) {
            return false;
        }

        match self.mesh.leaf(leaf).across_hypotenuse() {
            NONE => self.split_diamond(&[leaf]),
            across => self.split_diamond(&[leaf, across]),
        }
    }

    /// Does [`Self::split`] for a complete diamond, which has two `sides`, or one on the outline.
    fn split_diamond(&mut self, sides: &[u32]) -> bool {
        self.gathered.clear();
        for &side in sides {
            self.gathered.extend(self.mesh.points_in(side));
        }

        // The rim runs anticlockwise, and half `i` will lie between `rim[i]` and the next. Without
        // a second side, the last corner is only a placeholder.
        let [start, end, apex] = self.mesh.leaf(sides[0]).corners;
        let other_apex = sides.get(1).map(|&side| self.mesh.leaf(side).apex());
        let rim =
            [end, apex, start, other_apex.unwrap_or(end)].map(|corner| self.point(corner).at());
        let half_count = 2 * sides.len();

        let position = |point| self.mesh.position(point);
        let chosen = match other_apex {
            Some(_) => choose_inside(&self.gathered, position, rim),
            None => choose_on_hull(&self.gathered, position, [rim[2], rim[0], rim[1]]),
        };
        let point = match chosen {
            Some(chosen) => self.mesh.point(chosen),
            None => self
                .reference
                .steiner_point(self.point(start), self.point(end)),
        };
        let faces_up = |half: usize| signed_area(point.at(), rim[half], rim[(half + 1) % 4]) > 0;
        if !(0..half_count).all(faces_up) {
            return false;
        }

        let vertex = NetworkVertex {
            start,
            apexes: [apex, other_apex.unwrap_or(NONE)],
            ..NetworkVertex::unlinked(point, chosen.is_none())
        };
        let index = self.add_vertex(vertex, sides);
        let halves = self.mesh.halve(sides, index);
        self.share_out(point.at(), rim, &halves[..half_count]);
        for &half in &halves[..half_count] {
            self.measure(half);
        }
        true
    }

    /// Adds the vertex that splits `sides`, as a child of their apexes, and returns its index.
    #[inline]
    fn add_vertex(&mut self, mut vertex: NetworkVertex, sides: &[u32]) -> u32 {
        let index = self.vertices.len() as u32;
        for &side in sides {
            let leaf = self.mesh.leaf(side);
            vertex.own_error = vertex.own_error.max(leaf.error);

            // The root's corners split nothing, so they have no children.
            if leaf.apex() >= CORNERS {
                let parent = &mut self.vertices[leaf.apex() as usize];
                parent.children[usize::from(leaf.parent_side)][usize::from(leaf.parent_half)] =
                    index;
                vertex.depth = parent.depth + 1;
            }
        }
        self.vertices.push(vertex);
        index
    }

    /// Hands each gathered point, but for the one at `centre`, to the half whose sector it is in.
    /// Sectors reach past the rim, so that points beyond the outline find a half too.
    fn share_out(&mut self, centre: IVec2, rim: [IVec2; 4], halves: &[u32]) {
        for &point in &self.gathered {
            let at = self.mesh.position(point);
            if at == centre {
                continue;
            }

            // Whether the point is on, or anticlockwise of, the ray from the centre to each corner.
            let is_past = rim.map(|corner| signed_area(centre, corner, at) >= 0);
            let sector = if halves.len() == 2 {
                // The ray to the apex alone parts the two halves.
                Some(usize::from(is_past[1]))
            } else {
                (0..4).find(|&ray| is_past[ray] && !is_past[(ray + 1) % 4])
            };
            if let Some(sector) = sector {
                self.mesh.assign(point, halves[sector]);
            }
        }
    }
}
