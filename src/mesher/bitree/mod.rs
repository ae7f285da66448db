//! The bitree triangulation, and the restricted quadtree that it is compared with.
//!
//! Abásolo, De Giusti and Blat, "A Hierarchical Triangulation for Multiresolution Terrain Models",
//! sections 2 and 3. Each vertex is the centre of a diamond: two right triangles, its *sides*, that
//! share a hypotenuse. Selecting the vertex splits both.
//!
//! ```text
//!             apex                          apex
//!            /    \                        /  |  \
//!          /        \                    /    |    \
//!        /   side 1   \                /      |      \
//!     end ------------ end    =>    end --- centre --- end
//!        \   side 0   /                \      |      /
//!          \        /                    \    |    /
//!            \    /                        \  |  /
//!             apex                          apex
//! ```
//!
//! Those two triangles must exist first, so the vertex depends on the two apexes, which depend on
//! theirs. The restricted quadtree makes all these points real, and each splits both its sides in
//! turn. The bitree makes them fictitious: each splits only the side that needs it and lies on its
//! hypotenuse, so it moves nothing and need not be sent.
//!
//! No triangles are stored. The mesh is a byte of `flags` for each vertex, which `splits` keeps
//! consistent. The criteria in `bounded`, `budget` and `local` choose the points, `coarsen` takes
//! them out again, and `extract` and `strip` read the triangles out.

mod bounded;
mod budget;
mod changes;
mod coarsen;
mod extract;
mod flags;
mod holes;
mod local;
mod splits;
mod strip;

pub use bounded::Bounded;
pub(crate) use bounded::Verdict;
pub use budget::TriangleBudget;
pub(crate) use coarsen::COARSENING_PARTS;
#[cfg(feature = "internals")]
pub use extract::Counts;
pub use local::{Midpoint, NormalAngle};

use glam::{IVec2, UVec2};

use crate::hierarchy::bitree::{Bitree, Diamond, Triangle};
use crate::terrain::Terrain;
use flags::Flags;

/// How the points that selected ones depend on are supplied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// They are fictitious, and split one side where that is enough.
    Bitree,
    /// They are real, and split both sides.
    RestrictedQuadtree,
}

/// A way to select points (the paper's section 3.2). One of your own can call
/// [`Triangulation::add`].
pub trait Criterion {
    fn select(&self, mesh: &mut Triangulation);
}

/// A triangle with its corners' heights as drawn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Face {
    pub triangle: Triangle,
    /// The heights of the entry, the apex and the exit, in metres.
    pub heights: [f64; 3],
}

impl Face {
    /// The two halves, if the middle of the hypotenuse is drawn at the height `middle`.
    #[inline]
    fn children(&self, middle: f64) -> [Self; 2] {
        let [first, second] = self.triangle.children();
        let [entry, apex, exit] = self.heights;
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

    /// The height of the face at the middle of its hypotenuse.
    #[inline]
    fn fictitious_middle(&self) -> f64 {
        let [entry, _, exit] = self.heights;
        (entry + exit) / 2.0
    }
}

/// A mesh that points can be added to and removed from. It takes a byte for each sample.
///
/// Its triangles are the *leaves* of the tree: those that exist and are not split.
pub struct Triangulation<'a> {
    terrain: &'a Terrain,
    tree: Bitree,
    scheme: Scheme,
    /// Each vertex's state, at its [`Bitree::index`].
    flags: Vec<Flags>,
    /// For each half level, the centres of the diamonds that have changed since a criterion last
    /// looked at them.
    changed: Vec<Vec<IVec2>>,
    /// The number of leaves, over ground and holes alike.
    leaf_count: usize,
}

/// A triangulation's points, while it is put aside so that its terrain's heights can change.
pub(crate) struct KeptPoints {
    scheme: Scheme,
    flags: Vec<Flags>,
    leaf_count: usize,
}

impl<'a> Triangulation<'a> {
    /// The coarsest mesh: two triangles, and whatever the outlines of holes need.
    pub fn new(terrain: &'a Terrain, scheme: Scheme) -> Self {
        let tree = Bitree::new(terrain.size());
        let mut mesh = Self {
            terrain,
            tree,
            scheme,
            flags: Flags::cleared(tree.slot_count()),
            changed: vec![Vec::new(); tree.half_levels()],
            leaf_count: 2,
        };

        for corner in tree.roots().iter().flat_map(Triangle::corners) {
            *mesh.flags_mut(corner) = Flags::REAL | Flags::SELECTED | Flags::PINNED;
        }
        if terrain.nodata_count() > 0 {
            for root in tree.roots() {
                mesh.trace_holes(root);
            }
        }
        mesh
    }

    /// Lets go of the terrain. A criterion must have run since the last point was added.
    pub(crate) fn put_aside(self) -> KeptPoints {
        KeptPoints {
            scheme: self.scheme,
            flags: self.flags,
            leaf_count: self.leaf_count,
        }
    }

    /// Goes on with the points that were chosen on a terrain of the same size.
    pub(crate) fn resume(terrain: &'a Terrain, points: KeptPoints) -> Self {
        let tree = Bitree::new(terrain.size());
        Self {
            terrain,
            tree,
            scheme: points.scheme,
            flags: points.flags,
            changed: vec![Vec::new(); tree.half_levels()],
            leaf_count: points.leaf_count,
        }
    }

    /// Selects a sample. Returns false, and does nothing, if it is off the grid or has no data.
    #[cfg(feature = "internals")]
    pub fn add(&mut self, sample: UVec2) -> bool {
        if !sample.cmplt(self.terrain.size()).all() || self.terrain.height(sample).is_nan() {
            return false;
        }
        let vertex = self.tree.vertex(sample);
        if !self.tree.is_corner(vertex) {
            self.select(vertex);
        }
        true
    }

    /// Unselects a sample, and drops the points that only it needed. Returns false, and does
    /// nothing, if it is not selected or if the grid's corners or a hole's outline need it.
    #[cfg(feature = "internals")]
    pub fn remove(&mut self, sample: UVec2) -> bool {
        if !sample.cmplt(self.terrain.size()).all() {
            return false;
        }
        self.remove_vertex(self.tree.vertex(sample))
    }

    /// Does `remove` for a vertex of the tree.
    fn remove_vertex(&mut self, vertex: IVec2) -> bool {
        let flags = self.flags_at(vertex);
        if !flags.is_selected() || flags.is_pinned() {
            return false;
        }
        self.unselect(vertex);
        true
    }

    /// Adds the points that `criterion` asks for.
    pub fn refine(&mut self, criterion: &(impl Criterion + ?Sized)) {
        criterion.select(self);
    }

    #[inline]
    fn flags_at(&self, vertex: IVec2) -> Flags {
        self.flags[self.tree.index(vertex)]
    }

    #[inline]
    fn flags_mut(&mut self, vertex: IVec2) -> &mut Flags {
        &mut self.flags[self.tree.index(vertex)]
    }

    #[inline]
    pub(crate) fn is_real(&self, vertex: IVec2) -> bool {
        self.flags_at(vertex).is_real()
    }

    /// Whether either triangle on a vertex's hypotenuse is split.
    #[inline(always)]
    pub(crate) fn is_used(&self, vertex: IVec2) -> bool {
        self.flags_at(vertex).is_either_side_split()
    }

    #[inline(always)]
    pub(crate) fn is_split(&self, triangle: &Triangle) -> bool {
        self.tree.has(triangle)
            && !triangle.is_finest()
            && self.flags_at(triangle.middle()).is_split(triangle.side())
    }

    /// Whether the last verdict on a triangle, which must not be a finest one, was
    /// [`Verdict::Culled`].
    #[inline(always)]
    pub(crate) fn is_culled(&self, triangle: &Triangle) -> bool {
        self.flags_at(triangle.middle()).is_culled(triangle.side())
    }

    /// Whether a leaf is drawn. It is all ground or all hole, so the cell under its centroid
    /// decides.
    #[inline]
    fn is_ground(&self, triangle: &Triangle) -> bool {
        if self.terrain.nodata_count() == 0 {
            return true;
        }
        let [a, b, c] = self.samples(triangle);
        self.terrain.is_ground((a + b + c) / 3)
    }

    /// The samples that a triangle's corners stand for.
    #[inline]
    fn samples(&self, triangle: &Triangle) -> [UVec2; 3] {
        triangle.corners().map(|corner| self.tree.sample(corner))
    }

    /// The height of a vertex's sample, in metres.
    #[inline]
    fn true_height(&self, vertex: IVec2) -> f64 {
        self.tree.height(self.terrain, vertex)
    }

    /// The height of a vertex of the mesh, whether it is real or fictitious.
    #[inline]
    fn drawn_height(&self, vertex: IVec2) -> f64 {
        if self.scheme == Scheme::RestrictedQuadtree || self.is_real(vertex) {
            self.true_height(vertex)
        } else {
            self.fictitious_height(vertex)
        }
    }

    /// The mean of the ends of a vertex's hypotenuse, which may be fictitious themselves.
    fn fictitious_height(&self, vertex: IVec2) -> f64 {
        let [a, b] = Diamond::at(vertex).ends();
        (self.drawn_height(a) + self.drawn_height(b)) / 2.0
    }

    #[inline]
    fn face(&self, triangle: Triangle) -> Face {
        Face {
            triangle,
            heights: [
                self.drawn_height(triangle.entry),
                self.drawn_height(triangle.apex),
                self.drawn_height(triangle.exit),
            ],
        }
    }

    /// The two halves of a face, or `None` if it is a leaf.
    #[inline(always)]
    fn halves(&self, face: &Face) -> Option<[Face; 2]> {
        if face.triangle.is_finest() {
            return None;
        }
        let middle = face.triangle.middle();
        let flags = self.flags_at(middle);
        if flags.is_real() {
            return Some(face.children(self.true_height(middle)));
        }
        // Most leaves have neither side split, and the first test saves working out their side.
        if flags.is_either_side_split() && flags.is_split(face.triangle.side()) {
            return Some(face.children(face.fictitious_middle()));
        }
        None
    }
}
