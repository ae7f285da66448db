//! The bitree triangulation, and the restricted quadtree that it is compared with.
//!
//! Abásolo, De Giusti and Blat, "A Hierarchical Triangulation for Multiresolution Terrain Models", sections 2
//! and 3. A selected point splits both triangles on its hypotenuse, and needs those triangles to exist. The
//! restricted quadtree makes the points that they depend on real, and these split both their sides in turn.
//! The bitree makes them fictitious: each splits only the side that needs it and lies on its hypotenuse, so it
//! moves nothing and need not be sent.

mod bounded;
mod budget;
mod changes;
mod extract;
mod local;
mod strip;

pub use bounded::Bounded;
pub(crate) use bounded::Verdict;
pub use budget::TriangleBudget;
#[cfg(feature = "internals")]
pub use extract::Counts;
pub use local::{Midpoint, NormalAngle};

use glam::{IVec2, UVec2};

use super::scan;
use crate::hierarchy::bitree::{Bitree, Diamond, Triangle};
use crate::hierarchy::points_within;
use crate::terrain::Terrain;

/// How the points that selected ones depend on are supplied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    Bitree,
    RestrictedQuadtree,
}

/// A way to select points (the paper's section 3.2). One of your own can call [`Triangulation::add`].
pub trait Criterion {
    fn select(&self, mesh: &mut Triangulation);
}

/// A vertex's flags. Bits 0 and 1 say which of its diamond's sides are split.
const SPLIT: u8 = 3;
/// It has its sample's height, and splits both sides.
const REAL: u8 = 4;
const SELECTED: u8 = 8;
/// It is on the way to a hole's outline, and cannot be removed.
const PINNED: u8 = 16;
/// It is in `changed`.
const QUEUED: u8 = 32;
/// This bit and the next say which sides a view does not see.
const CULLED: u8 = 64;

/// A triangle with its corners' heights as drawn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Face {
    pub triangle: Triangle,
    pub heights: [f64; 3],
}

impl Face {
    #[inline]
    fn children(&self, middle: f64) -> [Self; 2] {
        let ([first, second], [entry, apex, exit]) = (self.triangle.children(), self.heights);
        [
            Self {
                triangle: first,
                heights: [entry, middle, apex],
            },
            Self {
                triangle: second,
                heights: [apex, middle, exit],
            },
        ]
    }

    #[inline]
    fn fictitious_middle(&self) -> f64 {
        (self.heights[0] + self.heights[2]) / 2.0
    }
}

/// A mesh that points can be added to and removed from. It takes a byte for each sample.
pub struct Triangulation<'a> {
    terrain: &'a Terrain,
    tree: Bitree,
    scheme: Scheme,
    flags: Vec<u8>,
    /// By half_level, the diamonds whose surface has moved since a criterion last looked.
    changed: Vec<Vec<IVec2>>,
    /// Over ground and holes alike.
    leaves: usize,
}

impl<'a> Triangulation<'a> {
    /// The coarsest mesh: two triangles, and whatever the outlines of holes need.
    pub fn new(terrain: &'a Terrain, scheme: Scheme) -> Self {
        let tree = Bitree::new(terrain.size());
        let mut this = Self {
            terrain,
            tree,
            scheme,
            flags: vec![0; tree.slots()],
            changed: vec![Vec::new(); tree.half_levels()],
            leaves: 2,
        };
        for corner in tree.roots().iter().flat_map(Triangle::corners) {
            this.flags[tree.index(corner)] = REAL | SELECTED | PINNED;
        }
        if terrain.nodata_count() > 0 {
            tree.roots()
                .into_iter()
                .for_each(|root| this.trace_holes(root));
        }
        this
    }

    /// The halves of a triangle that the grid's edge has bent can bulge out of it, but not out of its box.
    fn meets_outline(&self, triangle: &Triangle) -> bool {
        let [a, b, c] = self.samples(triangle);
        if triangle
            .corners()
            .iter()
            .all(|&corner| self.tree.is_on_grid(corner))
        {
            return scan::cover(self.terrain, [a, b, c]) == (true, true);
        }
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        points_within(high - low - 1)
            .any(|cell| self.terrain.is_ground(low + cell) != self.terrain.is_ground(low))
    }

    /// Splits until every triangle is wholly over ground or wholly over a hole.
    fn trace_holes(&mut self, triangle: Triangle) {
        if self.tree.has(&triangle) && !triangle.is_finest() && self.meets_outline(&triangle) {
            self.select(triangle.middle());
            self.flags[self.tree.index(triangle.middle())] |= PINNED;
            triangle
                .children()
                .into_iter()
                .for_each(|child| self.trace_holes(child));
        }
    }

    /// Selects a sample. Returns false, and does nothing, if it is off the grid or has no data.
    #[cfg(feature = "internals")]
    pub fn add(&mut self, sample: UVec2) -> bool {
        let has_data =
            sample.cmplt(self.terrain.size()).all() && !self.terrain.height(sample).is_nan();
        if has_data && !self.tree.is_corner(self.tree.vertex(sample)) {
            self.select(self.tree.vertex(sample));
        }
        has_data
    }

    /// Unselects a sample, and drops the points that only it needed. Returns false, and does nothing, if it is
    /// not selected or if the grid's corners or a hole's outline need it.
    #[cfg(feature = "internals")]
    pub fn remove(&mut self, sample: UVec2) -> bool {
        let is_removable = |this: &Self, vertex| {
            this.flags[this.tree.index(vertex)] & (SELECTED | PINNED) == SELECTED
        };
        let removable =
            sample.cmplt(self.terrain.size()).all() && is_removable(self, self.tree.vertex(sample));
        if removable {
            self.unselect(self.tree.vertex(sample));
        }
        removable
    }

    /// Adds the points that `criterion` asks for.
    pub fn refine(&mut self, criterion: &(impl Criterion + ?Sized)) {
        criterion.select(self);
    }

    #[inline]
    fn samples(&self, triangle: &Triangle) -> [UVec2; 3] {
        triangle.corners().map(|corner| self.tree.sample(corner))
    }

    #[inline]
    fn true_height(&self, vertex: IVec2) -> f64 {
        self.tree.height(self.terrain, vertex)
    }

    #[inline]
    pub(crate) fn is_real(&self, vertex: IVec2) -> bool {
        self.flags[self.tree.index(vertex)] & REAL != 0
    }

    #[inline]
    fn drawn_height(&self, vertex: IVec2) -> f64 {
        if self.scheme == Scheme::RestrictedQuadtree || self.is_real(vertex) {
            self.true_height(vertex)
        } else {
            self.fictitious_height(vertex)
        }
    }

    fn fictitious_height(&self, vertex: IVec2) -> f64 {
        let [a, b] = Diamond::at(vertex).ends();
        (self.drawn_height(a) + self.drawn_height(b)) / 2.0
    }

    #[inline]
    fn face(&self, triangle: Triangle) -> Face {
        Face {
            triangle,
            heights: triangle.corners().map(|corner| self.drawn_height(corner)),
        }
    }

    /// The two halves of a face that is split.
    #[inline]
    fn halves(&self, face: &Face) -> Option<[Face; 2]> {
        let middle = face.triangle.middle();
        let flags = if face.triangle.is_finest() {
            0
        } else {
            self.flags[self.tree.index(middle)]
        };
        if flags & REAL != 0 {
            Some(face.children(self.true_height(middle)))
        } else {
            (flags & SPLIT != 0 && flags & 1 << face.triangle.side() != 0)
                .then(|| face.children(face.fictitious_middle()))
        }
    }

    /// Whether a leaf is drawn. It is all ground or all hole, so the cell under its centroid decides.
    #[inline]
    fn is_ground(&self, triangle: &Triangle) -> bool {
        self.terrain.nodata_count() == 0
            || self
                .terrain
                .is_ground(self.samples(triangle).into_iter().sum::<UVec2>() / 3)
    }

    /// A point whose hypotenuse is bent by the grid's edge does not lie on it, so cannot be fictitious.
    #[inline]
    fn may_be_fictitious(&self, triangle: &Triangle) -> bool {
        self.scheme == Scheme::Bitree && self.tree.is_on_grid(triangle.entry.max(triangle.exit))
    }

    #[inline]
    fn select(&mut self, vertex: IVec2) {
        self.flags[self.tree.index(vertex)] |= SELECTED;
        self.make_real(vertex);
    }

    #[inline]
    fn make_real(&mut self, vertex: IVec2) {
        let index = self.tree.index(vertex);
        let flags = self.flags[index];
        if flags & REAL != 0 {
            return;
        }
        self.flags[index] |= REAL;
        let diamond = Diamond::at(vertex);
        self.note_change(&diamond, index);
        let apexes = || {
            [-1, 1].map(|side| {
                self.flags[index.wrapping_add_signed(side * self.tree.offset(diamond.across))]
            })
        };
        if self.tree.holds(&diamond) && apexes()[0] & apexes()[1] & REAL != 0 {
            // The usual case: both triangles exist.
            self.flags[index] |= SPLIT;
            self.leaves += (!flags & SPLIT).count_ones() as usize;
        } else {
            self.split_both_sides(&diamond, index);
        }
    }

    fn split_both_sides(&mut self, diamond: &Diamond, index: usize) {
        for side in 0..2 {
            let triangle = diamond.triangle(side);
            if self.flags[index] & 1 << side == 0 && self.tree.has(&triangle) {
                self.split_side(&triangle, index, side);
            }
        }
    }

    #[inline]
    fn note_change(&mut self, diamond: &Diamond, index: usize) {
        if self.flags[index] & QUEUED == 0 {
            self.flags[index] |= QUEUED;
            self.changed[diamond.half_level()].push(diamond.centre);
        }
    }

    /// Splits a triangle, after whatever must be split for it to exist.
    #[inline]
    fn split_side(&mut self, triangle: &Triangle, index: usize, side: usize) {
        self.flags[index] |= 1 << side;
        self.leaves += self.gain(triangle);
        if !self.is_real(triangle.apex) {
            self.require(&triangle.parent());
        }
    }

    /// The leaves that splitting a triangle adds: none if one half is off the grid.
    #[inline]
    fn gain(&self, triangle: &Triangle) -> usize {
        usize::from(
            self.tree.is_on_grid(triangle.entry.max(triangle.exit))
                || triangle.children().iter().all(|child| self.tree.has(child)),
        )
    }

    /// Splits a triangle without selecting its midpoint.
    fn require(&mut self, triangle: &Triangle) {
        let (index, side) = (self.tree.index(triangle.middle()), triangle.side());
        if !self.may_be_fictitious(triangle) {
            self.make_real(triangle.middle());
        } else if self.flags[index] & 1 << side == 0 {
            self.split_side(triangle, index, side);
        }
    }

    pub(crate) fn is_culled(&self, triangle: &Triangle) -> bool {
        self.flags[self.tree.index(triangle.middle())] & CULLED << triangle.side() != 0
    }

    /// Whether either triangle on a vertex's hypotenuse is split.
    pub(crate) fn is_used(&self, vertex: IVec2) -> bool {
        self.flags[self.tree.index(vertex)] & SPLIT != 0
    }

    pub(crate) fn is_split(&self, triangle: &Triangle) -> bool {
        self.tree.has(triangle)
            && !triangle.is_finest()
            && self.flags[self.tree.index(triangle.middle())] & 1 << triangle.side() != 0
    }

    fn unselect(&mut self, vertex: IVec2) {
        self.flags[self.tree.index(vertex)] &= !SELECTED;
        self.prune(vertex);
    }

    /// Undoes the splits of an unselected vertex that nothing finer needs, then those of the vertices above it.
    fn prune(&mut self, vertex: IVec2) {
        let index = self.tree.index(vertex);
        if self.flags[index] & SELECTED != 0 {
            return;
        }
        let diamond = Diamond::at(vertex);
        let needed = [0, 1].map(|side| {
            diamond
                .triangle(side)
                .children()
                .iter()
                .any(|child| self.is_split(child))
        });
        if needed.contains(&true) && !self.may_be_fictitious(&diamond.triangle(0)) {
            return;
        }
        self.flags[index] &= !REAL;
        for side in (0..2).filter(|&side| !needed[side]) {
            if self.flags[index] & 1 << side != 0 {
                self.flags[index] &= !(1 << side);
                self.leaves -= self.gain(&diamond.triangle(side));
                self.prune(diamond.triangle(side).apex);
            }
        }
    }
}
