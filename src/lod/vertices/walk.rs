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
    pub half_level: u16,
}

/// Draws a whole tree into a frame's fresh geometry, as one strip.
pub fn draw_tree<T: VertexTree>(
    tree: &T,
    morph: &mut Morph<T::Vertex>,
    transition: Transition,
    frame: &mut Frame,
) {
    let mut morph = match transition {
        Transition::Morph(step) => {
            morph.begin(tree, step);
            Some(morph)
        }
        Transition::Jump => {
            *morph = Morph::default();
            None
        }
        Transition::Trial => None,
    };

    let snaps = morph.as_ref().is_some_and(|morph| morph.is_first());
    let mut walk = StripWalk::new(tree, &mut frame.draws.fresh, morph.as_deref_mut());
    for (root, sequence) in tree.roots().iter().zip(Sequence::OF_ROOTS) {
        let inherited = Inherited {
            half_level: tree.root_half_level(),
            sequence,
            is_anticlockwise: true,
            snaps,
            is_under_leaf: false,
        };
        walk.start(root, inherited);
    }
    let MeshStrip { indices, triangles } = walk.finish();
    frame.draws.push_mesh(false, indices, triangles, 0);

    if let Some(morph) = morph {
        frame.is_moving |= morph.end();
    }
}

/// Adds some subtrees to `geometry` as one strip, without geomorphing.
pub fn draw_subtrees<T: VertexTree>(
    tree: &T,
    subtrees: impl IntoIterator<Item = Subtree<T::Triangle>>,
    geometry: &mut Geometry,
) -> MeshStrip {
    let mut walk = StripWalk::new(tree, geometry, None);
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

/// A vertex that the walk has added.
#[derive(Clone, Copy)]
struct WalkCorner<V> {
    vertex: V,
    /// Its place among the geometry's vertices.
    index: u32,
}

/// What the walk hands down from a triangle to its halves, beside the corners.
#[derive(Clone, Copy)]
struct Inherited {
    half_level: u16,
    sequence: Sequence,
    /// Whether the triangle's entry, apex and exit run anticlockwise.
    is_anticlockwise: bool,
    /// Whether new vertices appear at once, instead of rising from their hypotenuses.
    snaps: bool,
    /// Whether the selection has ended above, so that the triangle is only there for a morph.
    is_under_leaf: bool,
}

/// A depth-first walk that makes one strip.
struct StripWalk<'a, T: VertexTree> {
    tree: &'a T,
    vertices: &'a mut Vec<Vertex>,
    strip: RailStrip<'a>,
    morph: Option<&'a mut Morph<T::Vertex>>,
    triangles: u32,
    /// Room for the vertices along one side of a leaf.
    side: Vec<u32>,
}

impl<'a, T: VertexTree> StripWalk<'a, T> {
    fn new(
        tree: &'a T,
        geometry: &'a mut Geometry,
        morph: Option<&'a mut Morph<T::Vertex>>,
    ) -> Self {
        Self {
            tree,
            vertices: &mut geometry.vertices,
            strip: RailStrip::new(&mut geometry.indices),
            morph,
            triangles: 0,
            side: Vec::new(),
        }
    }

    /// Adds a triangle's corners, and draws all that is under it.
    fn start(&mut self, triangle: &T::Triangle, inherited: Inherited) {
        let vertices = self.tree.corners(triangle);
        let [entry, apex, exit] = vertices.map(|vertex| self.add_vertex(vertex, None, inherited));
        self.descend(triangle, entry, apex, exit, inherited);
    }

    fn finish(self) -> MeshStrip {
        MeshStrip {
            indices: self.strip.range(),
            triangles: self.triangles,
        }
    }

    /// Draws all that is under a triangle, given the indices of its corners.
    fn descend(
        &mut self,
        triangle: &T::Triangle,
        entry: u32,
        apex: u32,
        exit: u32,
        mut inherited: Inherited,
    ) {
        let corners = [entry, apex, exit];
        let mut middle = self.tree.middle(triangle);
        if let Some(morph) = &mut self.morph {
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
                inherited.half_level = inherited.half_level.saturating_sub(1);
                inherited.is_anticlockwise = !inherited.is_anticlockwise;
                let middle = self.add_vertex(vertex, Some([entry, exit]), inherited);
                let [first_sequence, second_sequence] = inherited.sequence.halves();
                let [first, second] = self.tree.halves(triangle);

                inherited.sequence = first_sequence;
                match &first {
                    Some(half) => self.descend(half, entry, middle, apex, inherited),
                    None => self.strip.interrupt(),
                }
                inherited.sequence = second_sequence;
                match &second {
                    Some(half) => self.descend(half, apex, middle, exit, inherited),
                    None => self.strip.interrupt(),
                }
            }
            // A triangle that is as fine as it can be has no finer neighbour to meet.
            Some(_) if self.tree.has_t_junctions() => {
                self.add_leaf_with_junctions(triangle, corners, inherited);
            }
            _ => self.add_leaf(corners, inherited),
        }
    }

    /// Draws a leaf that shares whole edges with its neighbours.
    #[inline(always)]
    fn add_leaf(&mut self, corners: [u32; 3], inherited: Inherited) {
        self.lower_half_levels(corners, inherited);
        let crossing = inherited.sequence.crossing(corners);
        let pivot_rail = inherited.sequence.pivot_rail(inherited.is_anticlockwise);
        if self.strip.is_interrupted() {
            self.strip.jump(pivot_rail, crossing.pivot, crossing.behind);
        }
        self.advance(pivot_rail.other(), crossing.ahead);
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
    fn add_leaf_with_junctions(
        &mut self,
        triangle: &T::Triangle,
        indices: [u32; 3],
        inherited: Inherited,
    ) {
        let vertices = self.tree.corners(triangle);
        let corners = [0, 1, 2].map(|corner| WalkCorner {
            vertex: vertices[corner],
            index: indices[corner],
        });
        let [entry, _, exit] = corners;
        let crossing = inherited.sequence.crossing(corners);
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
    #[inline(always)]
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

    #[inline(always)]
    fn advance_along_side(&mut self, rail: Rail, places: Range<usize>) {
        for place in places {
            self.advance(rail, self.side[place]);
        }
    }

    /// Adds the triangle that moves `rail` on to a vertex.
    #[inline(always)]
    fn advance(&mut self, rail: Rail, index: u32) {
        if let Some(morph) = &mut self.morph {
            let [left, right] = [Rail::Left, Rail::Right].map(|rail| self.strip.end_of(rail));
            morph.note_piece([left, right, index]);
        }
        self.strip.advance(rail, index);
        self.triangles += 1;
    }

    /// A vertex has the half level of its finest triangle.
    #[inline(always)]
    fn lower_half_levels(&mut self, corners: [u32; 3], inherited: Inherited) {
        for index in corners {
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
        let own_point = self.tree.point(vertex);
        let point = match (&mut self.morph, own_point) {
            (Some(morph), _) => morph.place(self.tree, vertex, ends, inherited.snaps),
            (None, Some(point)) => point,
            (None, None) => self.fictitious_point(vertex, ends),
        };
        let kind = match own_point {
            Some(_) => self.tree.kind(vertex),
            None => Vertex::FICTITIOUS,
        };
        self.vertices.push(Vertex {
            point,
            half_level: inherited.half_level,
            kind,
        });
        self.vertices.len() as u32 - 1
    }

    /// The middle of a vertex's hypotenuse. Without a morph, only a grid has fictitious vertices.
    #[inline]
    fn fictitious_point(&self, vertex: T::Vertex, ends: Option<[u32; 2]>) -> Point {
        let (Some(place), Some(ends)) = (self.tree.fixed_place(vertex), ends) else {
            unreachable!("a walk starts from real corners");
        };
        let [from, to] = ends.map(|index| self.vertices[index as usize].point.height);
        Point {
            place,
            height: from / 2.0 + to / 2.0,
        }
    }
}
