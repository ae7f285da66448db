//! From a tree of split triangles to a strip with vertices of its own.
//!
//! The strip is that of the bitree paper's section 4, which `hierarchy/sequence.rs` explains. Each
//! side of an edge makes its own copy of the vertex on it, from the same numbers. So the walk needs
//! no table of vertices, and any subtree can be drawn by itself.

use std::ops::Range;

use super::{Morph, VertexTree};
use crate::hierarchy::sequence::{Rail, RailStrip, Sequence};
use crate::lod::{Frame, Geometry, Transition, Vertex};
use crate::terrain::Point;

/// A strip that has been added to a [`Geometry`].
pub struct MeshStrip {
    /// Its place among the geometry's indices.
    pub indices: Range<u32>,
    /// How many triangles it draws, without those that repeat a vertex.
    pub triangles: u32,
}

/// A triangle to start a walk from. Its corners must be real.
pub struct Subtree<Triangle> {
    pub triangle: Triangle,
    /// Whether its entry, apex and exit run anticlockwise.
    pub is_anticlockwise: bool,
    pub half_level: u8,
}

/// Draws a whole tree into a frame's fresh geometry, as one strip.
pub fn draw_tree<T: VertexTree>(
    tree: &T,
    morph: &mut Morph<T::Vertex>,
    transition: Transition,
    frame: &mut Frame,
) {
    let roots = tree.roots();
    let half_level = tree.root_half_level();
    let fresh = &mut frame.draws.fresh;
    let MeshStrip { indices, triangles } = if let Transition::Morph(step) = transition {
        morph.begin(tree, step);
        let snaps = morph.is_first();
        let mut walk = StripWalk::new(tree, fresh, &mut *morph);
        walk.start_square(&roots, half_level, snaps);
        let strip = walk.finish();
        frame.is_moving |= morph.end();
        strip
    } else {
        if transition == Transition::Jump {
            *morph = Morph::default();
        }
        draw_square(tree, &roots, half_level, fresh)
    };
    frame.draws.push_mesh(false, indices, triangles);
}

/// Adds some subtrees to `geometry` as one strip, without geomorphing.
pub fn draw_subtrees<T: VertexTree>(
    tree: &T,
    subtrees: impl IntoIterator<Item = Subtree<T::Triangle>>,
    geometry: &mut Geometry,
) -> MeshStrip {
    let mut walk = StripWalk::new(tree, geometry, NoMorph);
    for subtree in subtrees {
        let inherited = Inherited {
            half_level: subtree.half_level,
            sequence: Sequence::B,
            is_anticlockwise: subtree.is_anticlockwise,
            snaps: true,
            is_under_leaf: false,
        };
        walk.strip.interrupt();
        walk.start(&subtree.triangle, inherited);
    }
    walk.finish()
}

/// The same for the two halves of a square, which both run anticlockwise.
pub fn draw_square<T: VertexTree>(
    tree: &T,
    halves: &[T::Triangle; 2],
    half_level: u8,
    geometry: &mut Geometry,
) -> MeshStrip {
    let mut walk = StripWalk::new(tree, geometry, NoMorph);
    walk.start_square(halves, half_level, true);
    walk.finish()
}

/// A vertex that the walk has added.
#[derive(Clone, Copy)]
struct WalkCorner<V> {
    vertex: V,
    /// Its place among the geometry's vertices.
    index: u32,
}

/// What the walk hands down from a triangle to its halves, beside the corners. It is aligned so
/// that it is passed in one register.
#[derive(Clone, Copy)]
#[repr(align(8))]
struct Inherited {
    half_level: u8,
    sequence: Sequence,
    /// Whether the triangle's entry, apex and exit run anticlockwise.
    is_anticlockwise: bool,
    /// Whether new vertices appear at once, instead of rising from their hypotenuses.
    snaps: bool,
    /// Whether the selection has ended above, so that the triangle is only there for a morph.
    is_under_leaf: bool,
}

/// A morph or none, as a type, so that a walk without one is compiled without its code.
trait MaybeMorph<V> {
    fn get(&mut self) -> Option<&mut Morph<V>>;
}

struct NoMorph;

impl<V> MaybeMorph<V> for NoMorph {
    #[inline(always)]
    fn get(&mut self) -> Option<&mut Morph<V>> {
        None
    }
}

impl<V> MaybeMorph<V> for &mut Morph<V> {
    #[inline(always)]
    fn get(&mut self) -> Option<&mut Morph<V>> {
        Some(self)
    }
}

/// A depth-first walk that makes one strip.
struct StripWalk<'a, T, M> {
    tree: &'a T,
    vertices: &'a mut Vec<Vertex>,
    strip: RailStrip<'a>,
    morph: M,
    triangles: u32,
    /// Room for the vertices along one side of a leaf.
    side: Vec<u32>,
}

impl<'a, T: VertexTree, M: MaybeMorph<T::Vertex>> StripWalk<'a, T, M> {
    fn new(tree: &'a T, geometry: &'a mut Geometry, morph: M) -> Self {
        Self {
            tree,
            vertices: &mut geometry.vertices,
            strip: RailStrip::new(&mut geometry.indices),
            morph,
            triangles: 0,
            side: Vec::new(),
        }
    }

    fn start_square(&mut self, halves: &[T::Triangle; 2], half_level: u8, snaps: bool) {
        for (half, sequence) in halves.iter().zip(Sequence::OF_ROOTS) {
            let inherited = Inherited {
                half_level,
                sequence,
                is_anticlockwise: true,
                snaps,
                is_under_leaf: false,
            };
            self.start(half, inherited);
        }
    }

    /// Adds a triangle's corners, and draws all that is under it.
    #[inline(never)]
    fn start(&mut self, triangle: &T::Triangle, inherited: Inherited) {
        let vertices = self.tree.corners(triangle);
        let corners = vertices.map(|vertex| self.add_corner(vertex, inherited));
        self.visit(*triangle, corners, inherited);
    }

    #[inline(never)]
    fn add_corner(&mut self, vertex: T::Vertex, inherited: Inherited) -> u32 {
        self.add_vertex(vertex, None, inherited)
    }

    fn finish(self) -> MeshStrip {
        MeshStrip {
            indices: self.strip.range(),
            triangles: self.triangles,
        }
    }

    /// Draws all that is under a triangle, given the indices of its corners. Half of all triangles
    /// are leaves, and inlining this saves a call for each. But it would add 10 kB to the browser's
    /// download, as there is a copy for each tree.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    fn visit(&mut self, triangle: T::Triangle, corners: [u32; 3], mut inherited: Inherited) {
        let mut middle = self.tree.middle(&triangle);
        if let Some(morph) = self.morph.get() {
            if !inherited.is_under_leaf {
                inherited.is_under_leaf = morph.note_if_leaf(corners, middle);
            }
            if let Some((vertex, state)) = &mut middle {
                inherited.snaps |= morph.was_culled(*vertex);
                *state = morph.state_as_drawn(*vertex, corners, *state);
            }
        }

        match middle {
            Some((_, state)) if state.is_culled => self.strip.interrupt(),
            Some((vertex, state)) if state.is_split => {
                let [entry, apex, exit] = corners;
                inherited.half_level = inherited.half_level.saturating_sub(1);
                inherited.is_anticlockwise = !inherited.is_anticlockwise;
                self.add_vertex(vertex, Some([entry, exit]), inherited);
                self.visit_halves(&triangle, entry, apex, exit, inherited);
            }
            // A triangle that is as fine as it can be has no finer neighbour to meet.
            Some(_) if self.tree.has_t_junctions() && self.has_junctions(&triangle) => {
                self.add_leaf_with_junctions(&triangle, corners, inherited);
            }
            _ => self.add_leaf(corners, inherited),
        }
    }

    /// For a triangle whose middle is the last vertex that was added.
    fn visit_halves(
        &mut self,
        triangle: &T::Triangle,
        entry: u32,
        apex: u32,
        exit: u32,
        mut inherited: Inherited,
    ) {
        let middle = self.vertices.len() as u32 - 1;
        let [first_sequence, second_sequence] = inherited.sequence.halves();
        let [first, second] = self.tree.halves(triangle);

        inherited.sequence = first_sequence;
        match first {
            Some(half) => self.visit(half, [entry, middle, apex], inherited),
            None => self.strip.interrupt(),
        }
        inherited.sequence = second_sequence;
        match second {
            Some(half) => self.visit(half, [apex, middle, exit], inherited),
            None => self.strip.interrupt(),
        }
    }

    /// Whether a finer neighbour has a vertex on any side of a leaf.
    #[inline(always)]
    fn has_junctions(&self, triangle: &T::Triangle) -> bool {
        let [entry, apex, exit] = self.tree.corners(triangle);
        let has_one = |from, to| self.tree.on_edge(from, to).is_some();
        has_one(entry, apex) | has_one(apex, exit) | has_one(exit, entry)
    }

    /// Draws a leaf that shares whole edges with its neighbours.
    #[inline(always)]
    fn add_leaf(&mut self, corners: [u32; 3], inherited: Inherited) {
        self.lower_half_levels(corners, inherited);
        let pivot_rail = inherited.sequence.pivot_rail(inherited.is_anticlockwise);
        if self.strip.is_interrupted() {
            let crossing = inherited.sequence.crossing(corners);
            self.strip.jump(pivot_rail, crossing.pivot, crossing.behind);
        }
        self.advance(pivot_rail.other(), inherited.sequence.ahead(corners));
    }

    /// Draws a leaf through all the vertices, `o`, that finer neighbours have on its sides. On the
    /// two sides that the strip crosses they make the paper's line triangles, which have no area.
    /// On the third, they cut the leaf into a fan about its pivot.
    ///
    /// ```text
    ///                 apex                    In sequence B, the strip enters between
    ///                /  |  \                  the entry and 1, and then takes the
    ///              1    |    o 3              vertices in the order: apex, 2, exit, 3.
    ///       -->  /      |      \  -->
    ///        entry -----o----- exit
    ///                   2
    /// ```
    #[inline(never)]
    fn add_leaf_with_junctions(
        &mut self,
        triangle: &T::Triangle,
        indices: [u32; 3],
        inherited: Inherited,
    ) {
        let vertices = self.tree.corners(triangle);
        let corner = |corner: usize| WalkCorner {
            vertex: vertices[corner],
            index: indices[corner],
        };
        let entry = corner(0);
        let exit = corner(2);
        let crossing = inherited.sequence.crossing([entry, corner(1), exit]);
        let pivot_rail = inherited.sequence.pivot_rail(inherited.is_anticlockwise);
        let moving_rail = pivot_rail.other();
        self.lower_half_levels(indices, inherited);

        // The strip comes in by the part of a side that touches the entry.
        let (far_end, rail) = match inherited.sequence {
            Sequence::A | Sequence::B => (crossing.pivot, pivot_rail),
            Sequence::C => (crossing.behind, moving_rail),
        };
        self.list_side(entry, far_end, inherited);
        if self.strip.is_interrupted() {
            self.strip.jump(rail, self.side[0], entry.index);
        }
        self.advance_along_side(rail, 1..self.side.len());

        self.list_side(crossing.behind, crossing.ahead, inherited);
        self.advance_along_side(moving_rail, 0..self.side.len());

        // It leaves by the part of a side that touches the exit.
        let (far_end, rail) = match inherited.sequence {
            Sequence::A => (crossing.ahead, moving_rail),
            Sequence::B | Sequence::C => (crossing.pivot, pivot_rail),
        };
        self.list_side(far_end, exit, inherited);
        self.advance_along_side(rail, 0..self.side.len() - 1);
    }

    /// Makes `self.side` the vertices on a leaf's side, from the first after `from` up to `to`.
    #[inline(never)]
    fn list_side(
        &mut self,
        from: WalkCorner<T::Vertex>,
        to: WalkCorner<T::Vertex>,
        inherited: Inherited,
    ) {
        self.side.clear();
        if let Some(vertex) = self.tree.on_edge(from.vertex, to.vertex) {
            self.list_junctions(vertex, [from, to], inherited);
        }
        self.side.push(to.index);
    }

    /// Lists `vertex`, which is half way between two `ends`, and those on either side of it.
    fn list_junctions(
        &mut self,
        vertex: T::Vertex,
        [from, to]: [WalkCorner<T::Vertex>; 2],
        inherited: Inherited,
    ) {
        let index = self.add_vertex(vertex, Some([from.index, to.index]), inherited);
        let middle = WalkCorner { vertex, index };
        if let Some(before) = self.tree.on_edge(from.vertex, vertex) {
            self.list_junctions(before, [from, middle], inherited);
        }
        self.side.push(index);
        if let Some(after) = self.tree.on_edge(vertex, to.vertex) {
            self.list_junctions(after, [middle, to], inherited);
        }
    }

    #[inline(never)]
    fn advance_along_side(&mut self, rail: Rail, places: Range<usize>) {
        for place in places {
            self.advance(rail, self.side[place]);
        }
    }

    /// Adds the triangle that moves `rail` on to a vertex.
    #[inline]
    fn advance(&mut self, rail: Rail, index: u32) {
        if let Some(morph) = self.morph.get() {
            let [left, right] = [Rail::Left, Rail::Right].map(|rail| self.strip.end_of(rail));
            morph.note_piece([left, right, index]);
        }
        self.strip.advance(rail, index);
        self.triangles += 1;
    }

    /// A vertex has the half level of its finest triangle. A leaf's apex was added with that.
    #[inline(always)]
    fn lower_half_levels(&mut self, [entry, _, exit]: [u32; 3], inherited: Inherited) {
        for index in [entry, exit] {
            let vertex = &mut self.vertices[index as usize];
            vertex.half_level = vertex.half_level.min(inherited.half_level);
        }
    }

    /// Adds a vertex to the geometry, and returns its index. `ends` are those of its hypotenuse, or
    /// `None` for a corner of the triangle that the walk starts from.
    #[inline(always)]
    fn add_vertex(
        &mut self,
        vertex: T::Vertex,
        ends: Option<[u32; 2]>,
        inherited: Inherited,
    ) -> u32 {
        // Only a T-junction or a morph brings in a vertex that the tree has not selected.
        let is_surely_real = !self.tree.has_t_junctions() && self.morph.get().is_none();
        let is_real = is_surely_real || self.tree.is_real(vertex);
        let point = match self.morph.get() {
            Some(morph) => {
                let own_point = is_real.then(|| self.tree.point(vertex));
                morph.place(self.tree, vertex, own_point, ends, inherited.snaps)
            }
            None if is_real => self.tree.point(vertex),
            None => self.fictitious_point(vertex, ends),
        };
        let kind = if is_real {
            self.tree.kind(vertex)
        } else {
            Vertex::FICTITIOUS
        };
        self.vertices.push(Vertex {
            point,
            half_level: inherited.half_level,
            kind,
            label: 0,
        });
        self.vertices.len() as u32 - 1
    }

    /// The middle of a vertex's hypotenuse. Without a morph, only a grid has fictitious vertices.
    #[inline]
    fn fictitious_point(&self, vertex: T::Vertex, ends: Option<[u32; 2]>) -> Point {
        let (Some(place), Some(ends)) = (self.tree.fixed_place(vertex), ends) else {
            unreachable!("a walk starts from real corners");
        };
        let from = self.vertices[ends[0] as usize].point.height;
        let to = self.vertices[ends[1] as usize].point.height;
        Point {
            place,
            height: from / 2.0 + to / 2.0,
        }
    }
}
