//! Splitting diamonds until no triangle holds an unused point.
//!
//! The root is a quadrilateral of hull points. Points beyond one of its sides wait in the triangle on that side,
//! and splitting it takes the furthest of them, so the mesh grows out to the hull and never past it.

use bytemuck::Zeroable;
use glam::{I64Vec2, IVec2};

use super::reference::Reference;
use super::{NONE, NetworkVertex};
use crate::terrain::Point;

/// In ticks: this close to the hull's edge is on it, as a Steiner point there has been rounded.
const ON_EDGE: f64 = 4.0;

/// For each point in a diamond, how large its smallest half must be beside an even split's.
const LEAST_BALANCE: f64 = 0.01;

/// A triangle that is not split yet.
#[derive(Clone, Copy)]
struct Leaf {
    /// Anticlockwise: the hypotenuse's start and end, then the apex.
    corners: [u32; 3],
    /// Across the side that starts at each corner.
    neighbours: [u32; 3],
    /// The first of its unused points.
    points: u32,
    error: f32,
    /// Its place among its apex's children.
    slot: [u8; 2],
}

pub struct Builder<'a> {
    source: &'a Reference<'a>,
    /// Each with the next in its leaf's list.
    points: Vec<(Point, u32)>,
    leaves: Vec<Leaf>,
    pending: Vec<u32>,
    pub nodes: Vec<NetworkVertex>,
    /// Samples that thinning had dropped, taken back because the hierarchy's own triangles strayed too far.
    pub restored: usize,
    /// The points of the diamond at hand.
    gathered: Vec<u32>,
}

#[inline]
fn cross(origin: IVec2, a: IVec2, b: IVec2) -> i64 {
    I64Vec2::from(a - origin).perp_dot(I64Vec2::from(b - origin))
}

fn corner_node(point: Point, is_steiner: bool) -> NetworkVertex {
    NetworkVertex {
        point,
        is_steiner: is_steiner.into(),
        start: NONE,
        apexes: [NONE; 2],
        children: [[NONE; 2]; 2],
        ..NetworkVertex::zeroed()
    }
}

/// Four hull points, anticlockwise. If the diagonal is itself on the hull, a Steiner point halves it.
fn root_corners(points: &[Point], source: &Reference) -> [NetworkVertex; 4] {
    let most = |score: &dyn Fn(IVec2) -> i64| {
        *points
            .iter()
            .max_by_key(|point| (score(point.at()), point.place))
            .expect("there are points")
    };
    let [first, last] = [-1, 1].map(|sign| most(&|at| sign * I64Vec2::from(at).element_sum()));
    let (first, last) = if first == last {
        (most(&|at| -i64::from(at.x)), last)
    } else {
        (first, last)
    };
    let [right, left] = [-1, 1].map(|sign| most(&|at| sign * cross(first.at(), last.at(), at)));
    let is_off = |point: Point| {
        cross(first.at(), last.at(), point.at()).abs() as f64
            > ON_EDGE * (last.at() - first.at()).as_dvec2().length()
    };
    let [a, b, c, d] = [first, right, last, left].map(|point| corner_node(point, false));
    let middle = corner_node(source.steiner_point(first, last), true);
    match (is_off(right), is_off(left)) {
        (true, true) => [a, b, c, d],
        (false, _) => [middle, c, d, a],
        (true, false) => [middle, a, b, c],
    }
}

impl<'a> Builder<'a> {
    /// `points` are distinct and not all in line. Returns the builder and the error of what is left of the root.
    pub fn run(
        source: &'a Reference,
        mut points: Vec<Point>,
        progress: &mut dyn FnMut(f64),
    ) -> (Self, f32) {
        // Neighbours on the ground become neighbours in memory.
        let spread = |along: i32| {
            (0..15).fold(0u32, |bits, bit| {
                bits | (along as u32 >> (bit + 15) & 1) << (2 * bit)
            })
        };
        points.sort_by_cached_key(|point| spread(point.place[0]) | spread(point.place[1]) << 1);
        let (nodes, total) = (root_corners(&points, source), points.len());
        let leaf = |corners, across| Leaf {
            corners,
            neighbours: [across, NONE, NONE],
            points: NONE,
            error: 0.0,
            slot: [0; 2],
        };
        let leaves = vec![leaf([2, 0, 1], 1), leaf([0, 2, 3], 0)];
        let points = points
            .into_iter()
            .filter(|point| nodes.iter().all(|node| node.point.place != point.place))
            .map(|point| (point, NONE))
            .collect();
        let mut this = Self {
            source,
            points,
            leaves,
            pending: Vec::new(),
            nodes: nodes.into(),
            restored: 0,
            gathered: Vec::new(),
        };
        for index in 0..this.points.len() as u32 {
            this.enlist(
                index,
                u32::from(cross(this.at(0), this.at(2), this.points[index as usize].0.at()) > 0),
            );
        }
        (0..2).for_each(|leaf| this.assess(leaf));
        while let Some(leaf) = this.pending.pop() {
            if this.leaves[leaf as usize].points != NONE
                && this.split(leaf)
                && this.nodes.len().is_multiple_of(8192)
            {
                progress(this.nodes.len() as f64 / (2 * total).max(this.nodes.len()) as f64);
            }
        }
        let mut root_thinning_error = 0.0f32;
        for leaf in &this.leaves {
            let apex = leaf.corners[2] as usize;
            let floor = if apex < 4 {
                &mut root_thinning_error
            } else {
                &mut this.nodes[apex].thinning_error
            };
            *floor = floor.max(leaf.error);
        }
        (this, root_thinning_error)
    }

    #[inline]
    fn at(&self, vertex: u32) -> IVec2 {
        self.nodes[vertex as usize].point.at()
    }

    #[inline]
    fn enlist(&mut self, point: u32, leaf: u32) {
        self.points[point as usize].1 =
            std::mem::replace(&mut self.leaves[leaf as usize].points, point);
    }

    fn list(&self, leaf: u32) -> impl Iterator<Item = u32> + '_ {
        let listed = |point| Some(point).filter(|&point| point != NONE);
        std::iter::successors(listed(self.leaves[leaf as usize].points), move |&point| {
            listed(self.points[point as usize].1)
        })
    }

    /// Measures a new leaf, and queues it if it has points to take in.
    fn assess(&mut self, index: u32) {
        let leaf = self.leaves[index as usize];
        let corners = leaf.corners.map(|vertex| self.nodes[vertex as usize].point);
        let listed = || self.list(index).map(|point| self.points[point as usize].0);
        let is_beyond = |side: usize| {
            let (from, to) = (corners[side].at(), corners[(side + 1) % 3].at());
            let limit = ON_EDGE * (to - from).as_dvec2().length();
            leaf.neighbours[side] == NONE
                && listed().any(|point| (cross(from, to, point.at()) as f64) < -limit)
        };
        let (error, stray) = if (0..3).any(is_beyond) {
            (f32::INFINITY, None)
        } else {
            self.source.error(corners, listed(), leaf.points == NONE)
        };
        self.leaves[index as usize].error = error;
        if let Some(point) = stray {
            self.points.push((point, NONE));
            self.enlist(self.points.len() as u32 - 1, index);
            self.restored += 1;
        }
        if self.leaves[index as usize].points != NONE {
            self.pending.push(index);
        }
    }

    /// The gathered point to split a diamond at. `rim` is its start, an apex, its end and the other apex.
    ///
    /// A point must leave all four halves facing up. Among many points, the one nearest the middle keeps the halves
    /// in shape for the levels to come. The last few have no such need, and each one refused costs Steiner points.
    fn choose_inside(&self, rim: [IVec2; 4]) -> Option<u32> {
        let areas =
            |at: IVec2| [0, 1, 2, 3].map(|side| cross(at, rim[side], rim[(side + 1) % 4]) as f64);
        let middle = rim[0] + (rim[2] - rim[0]) / 2;
        let even = areas(middle).map(f64::recip);
        // The smallest half, as a share of what it would be at the middle. It is unchanged by stretching the ground.
        let balance = |at: IVec2| {
            areas(at)
                .iter()
                .zip(even)
                .fold(f64::INFINITY, |least, (area, even)| least.min(area * even))
        };
        let best = self
            .gathered
            .iter()
            .map(|&point| (point, balance(self.points[point as usize].0.at())))
            .max_by(|a, b| a.1.total_cmp(&b.1))?;
        let least = (LEAST_BALANCE * self.gathered.len() as f64).min(0.15);
        (best.1 >= least).then_some(best.0)
    }

    /// The same for a triangle on the hull: the point furthest beyond its hypotenuse, or one on it near the middle.
    fn choose_on_hull(&self, [start, end, apex]: [IVec2; 3]) -> Option<u32> {
        let at = |point: u32| self.points[point as usize].0.at();
        let (limit, beyond) = (ON_EDGE * (end - start).as_dvec2().length(), |point| {
            -cross(start, end, at(point))
        });
        let smaller_half = |point| cross(at(point), end, apex).min(cross(at(point), apex, start));
        let usable = || {
            self.gathered
                .iter()
                .copied()
                .filter(|&point| smaller_half(point) > 0 && beyond(point) as f64 >= -limit)
        };
        usable()
            .max_by_key(|&point| (beyond(point), at(point).to_array()))
            .filter(|&point| beyond(point) as f64 > limit)
            .or_else(|| usable().max_by_key(|&point| smaller_half(point)))
    }

    /// Splits a leaf's diamond, after whatever must be split to complete it. Returns false if ticks are too coarse to.
    fn split(&mut self, index: u32) -> bool {
        let across = self.leaves[index as usize].neighbours[0];
        if across != NONE
            && self.leaves[across as usize].neighbours[0] != index
            && !self.split(across)
        {
            return false;
        }
        let sides = [index, self.leaves[index as usize].neighbours[0]];
        let sides = &sides[..1 + usize::from(sides[1] != NONE)];
        let mut gathered = std::mem::take(&mut self.gathered);
        gathered.clear();
        sides
            .iter()
            .for_each(|&leaf| gathered.extend(self.list(leaf)));
        self.gathered = gathered;

        let [start, end, apex] = self.leaves[index as usize].corners;
        let other_apex = sides
            .get(1)
            .map_or(NONE, |&leaf| self.leaves[leaf as usize].corners[2]);
        let rim = [
            end,
            apex,
            start,
            if other_apex == NONE { end } else { other_apex },
        ]
        .map(|vertex| self.at(vertex));
        let chosen = if other_apex == NONE {
            self.choose_on_hull([rim[2], rim[0], rim[1]])
        } else {
            self.choose_inside(rim)
        };
        let steiner = || {
            self.source.steiner_point(
                self.nodes[start as usize].point,
                self.nodes[end as usize].point,
            )
        };
        let point = chosen.map_or_else(steiner, |point| self.points[point as usize].0);
        if (0..2 * sides.len()).any(|side| cross(point.at(), rim[side], rim[(side + 1) % 4]) <= 0) {
            return false;
        }

        let vertex = self.nodes.len() as u32;
        let mut node = NetworkVertex {
            start,
            apexes: [apex, other_apex],
            ..corner_node(point, chosen.is_none())
        };
        for leaf in sides.iter().map(|&leaf| self.leaves[leaf as usize]) {
            node.own_error = node.own_error.max(leaf.error);
            if let Some(parent) = self
                .nodes
                .get_mut(leaf.corners[2] as usize)
                .filter(|_| leaf.corners[2] >= 4)
            {
                parent.children[usize::from(leaf.slot[0])][usize::from(leaf.slot[1])] = vertex;
                node.depth = parent.depth + 1;
            }
        }
        self.nodes.push(node);
        let halves = self.halve(sides, vertex);
        self.share_out(point.at(), rim, &halves[..2 * sides.len()]);
        true
    }

    /// Replaces a diamond's leaves by their halves, which are returned anticlockwise from the first leaf's end.
    fn halve(&mut self, sides: &[u32], vertex: u32) -> [u32; 4] {
        let fresh = self.leaves.len() as u32;
        let halves = [
            fresh,
            sides[0],
            if sides.len() == 2 { fresh + 1 } else { NONE },
            sides.get(1).copied().unwrap_or(NONE),
        ];
        for (side, &index) in sides.iter().enumerate() {
            let Leaf {
                corners: [start, end, apex],
                neighbours: [_, after_end, before_start],
                ..
            } = self.leaves[index as usize];
            let [at_end, at_start, next, previous] =
                [0, 1, 2, 3].map(|step| halves[(2 * side + step) % 4]);
            let half = |corners, neighbours, end| Leaf {
                corners,
                neighbours,
                points: NONE,
                error: 0.0,
                slot: [side as u8, end ^ side as u8],
            };
            self.leaves[index as usize] =
                half([apex, start, vertex], [before_start, next, at_end], 0);
            self.leaves.push(half(
                [end, apex, vertex],
                [after_end, at_start, previous],
                1,
            ));
            if let Some(outside) = self.leaves.get_mut(after_end as usize) {
                let shared = (0..3)
                    .find(|&side| outside.corners[side] == apex)
                    .expect("neighbours share a side");
                outside.neighbours[shared] = at_end;
            }
        }
        halves
    }

    /// Hands each gathered point to the half whose sector around `centre` it is in.
    fn share_out(&mut self, centre: IVec2, rim: [IVec2; 4], halves: &[u32]) {
        for index in 0..self.gathered.len() {
            let (point, at) = (
                self.gathered[index],
                self.points[self.gathered[index] as usize].0.at(),
            );
            let is_past = rim.map(|ray| cross(centre, ray, at) >= 0);
            let sector = if halves.len() == 2 {
                Some(usize::from(is_past[1]))
            } else {
                (0..4).find(|&ray| is_past[ray] && !is_past[(ray + 1) % 4])
            };
            if let Some(sector) = sector.filter(|_| at != centre) {
                self.enlist(point, halves[sector]);
            }
        }
        halves.iter().for_each(|&half| self.assess(half));
    }
}
