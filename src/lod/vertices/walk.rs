//! From a tree of split triangles to a strip with vertices of its own.
//!
//! Each side of an edge makes its own copy of the vertex on it, from the same numbers. So the walk
//! needs no table of vertices, and any subtree can be drawn by itself.

use std::ops::Range;

use glam::DVec3;

use super::{Morph, VertexTree};
use crate::hierarchy::strip::StripBuilder;
use crate::hierarchy::t_junctions::{ClosedMesh, add_closed};
use crate::lod::{Frame, Geometry, Transition, Vertex};
use crate::terrain::{Point, to_ticks};

/// A strip that has been added to a [`Geometry`].
pub struct MeshStrip {
    /// Its place among the geometry's indices.
    pub indices: Range<u32>,
    /// How many triangles it draws, without line triangles.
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

    let inherited = Inherited {
        half_level: tree.root_half_level(),
        is_anticlockwise: true,
        snaps: morph.as_ref().is_some_and(|morph| morph.is_first()),
    };
    let mut walk = StripWalk::new(tree, &mut frame.draws.fresh, morph.as_deref_mut());
    for root in &tree.roots() {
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
            is_anticlockwise: subtree.is_anticlockwise,
            snaps: true,
        };
        walk.start(&subtree.triangle, inherited);
    }
    walk.finish()
}

/// A vertex that the walk has added. Positions have x and y in samples, and z in metres.
#[derive(Clone, Copy)]
struct WalkCorner<V> {
    vertex: V,
    /// Its place among the geometry's vertices.
    index: u32,
    /// Where it will be when any morph has ended.
    settled: DVec3,
    /// Where it is drawn in this frame.
    shown: DVec3,
}

/// What the walk hands down from a triangle to its halves, beside the corners.
#[derive(Clone, Copy)]
struct Inherited {
    half_level: u16,
    /// Whether the triangle's entry, apex and exit run anticlockwise.
    is_anticlockwise: bool,
    /// Whether new vertices appear at once, instead of rising from their hypotenuses.
    snaps: bool,
}

/// A depth-first walk that makes one strip.
struct StripWalk<'a, T: VertexTree> {
    tree: &'a T,
    geometry: &'a mut Geometry,
    morph: Option<&'a mut Morph<T::Vertex>>,
    strip: StripBuilder,
    triangles: u32,
}

impl<'a, T: VertexTree> StripWalk<'a, T> {
    fn new(
        tree: &'a T,
        geometry: &'a mut Geometry,
        morph: Option<&'a mut Morph<T::Vertex>>,
    ) -> Self {
        Self {
            tree,
            geometry,
            morph,
            strip: StripBuilder::default(),
            triangles: 0,
        }
    }

    /// Adds a triangle's corners, and draws all that is under it.
    fn start(&mut self, triangle: &T::Triangle, inherited: Inherited) {
        let vertices = self.tree.corners(triangle);
        let [entry, apex, exit] = vertices.map(|vertex| self.add_corner(vertex, None, true));
        self.descend(triangle, [&entry, &apex, &exit], inherited);
    }

    fn finish(self) -> MeshStrip {
        MeshStrip {
            indices: self.geometry.add_strip(&self.strip.finish()),
            triangles: self.triangles,
        }
    }

    /// Draws all that is under a triangle whose corners have been added.
    fn descend(
        &mut self,
        triangle: &T::Triangle,
        corners: [&WalkCorner<T::Vertex>; 3],
        mut inherited: Inherited,
    ) {
        // A triangle that is as fine as it can be has no finer neighbour to meet.
        let Some((vertex, mut state)) = self.tree.middle(triangle) else {
            self.add_triangle(corners, inherited);
            return;
        };

        // A morph keeps some of what the selection has dropped.
        if let Some(morph) = &mut self.morph {
            inherited.snaps |= morph.was_culled(vertex);
            state.is_split |= morph.lingers(vertex);
            if state.is_culled {
                morph.note_culled(vertex);
                // It was culled by where it will be. A vertex still on its way may be in view.
                state.is_culled = !morph.lingers(vertex)
                    && corners.iter().all(|corner| corner.shown == corner.settled);
            }
        }

        if state.is_culled {
            return;
        }
        if !state.is_split {
            self.add_leaf(corners, inherited);
            return;
        }

        let [entry, apex, exit] = corners;
        let middle = self.add_corner(vertex, Some([entry, exit]), inherited.snaps);
        inherited.half_level = inherited.half_level.saturating_sub(1);
        inherited.is_anticlockwise = !inherited.is_anticlockwise;

        let [first, second] = self.tree.halves(triangle);
        if let Some(half) = &first {
            self.descend(half, [entry, &middle, apex], inherited);
        }
        if let Some(half) = &second {
            self.descend(half, [apex, &middle, exit], inherited);
        }
    }

    /// Draws a triangle that is not split, cut at the vertices that its neighbours have put on it.
    #[inline]
    fn add_leaf(&mut self, corners: [&WalkCorner<T::Vertex>; 3], inherited: Inherited) {
        let mut leaf = LeafPieces {
            walk: self,
            inherited,
        };
        add_closed(&mut leaf, corners, [true; 3]);
    }

    #[inline]
    fn add_triangle(&mut self, corners: [&WalkCorner<T::Vertex>; 3], inherited: Inherited) {
        let [a, b, c] = corners.map(|corner| corner.index);

        // A vertex has the half level of its finest triangle.
        for index in [a, b, c] {
            let vertex = &mut self.geometry.vertices[index as usize];
            vertex.half_level = vertex.half_level.min(inherited.half_level);
        }

        let anticlockwise = if inherited.is_anticlockwise {
            [a, b, c]
        } else {
            [a, c, b]
        };
        self.strip.push(anticlockwise);
        self.triangles += 1;
    }

    /// Adds a vertex to the geometry. `ends` are those of its hypotenuse, or `None` for a corner of
    /// the triangle that the walk starts from.
    #[inline]
    fn add_corner(
        &mut self,
        vertex: T::Vertex,
        ends: Option<[&WalkCorner<T::Vertex>; 2]>,
        snaps: bool,
    ) -> WalkCorner<T::Vertex> {
        // A vertex without a position of its own settles at the middle of its hypotenuse.
        let own_position = self.tree.position(vertex);
        let settled_middle = ends.map_or(DVec3::ZERO, |[a, b]| (a.settled + b.settled) / 2.0);
        let settled = own_position.unwrap_or(settled_middle);

        let mut shown = settled;
        if let Some(morph) = &mut self.morph {
            let shown_middle = ends.map_or(DVec3::ZERO, |[a, b]| (a.shown + b.shown) / 2.0);
            let target = settled - settled_middle;
            let offset = morph.offset(vertex, target, snaps || ends.is_none());
            // This comes to `shown_middle + offset`. In this form no rounding moves a vertex that
            // is at rest from where it would be without a morph.
            shown += (shown_middle - settled_middle) + (offset - target);
        }
        if let Some(place) = self.tree.fixed_place(vertex) {
            shown = place.extend(shown.z);
        }

        let kind = match own_position {
            Some(_) => self.tree.kind(vertex),
            None => Vertex::FICTITIOUS,
        };
        self.geometry.vertices.push(Vertex {
            point: Point {
                place: to_ticks(shown.truncate(), self.tree.ticks_per_sample()).into(),
                height: shown.z as f32,
            },
            // Its triangles lower this as they are drawn.
            half_level: u16::MAX,
            kind,
        });
        WalkCorner {
            vertex,
            index: self.geometry.vertices.len() as u32 - 1,
            settled,
            shown,
        }
    }
}

/// The walk, as it takes the pieces of one leaf.
struct LeafPieces<'walk, 'a, T: VertexTree> {
    walk: &'walk mut StripWalk<'a, T>,
    inherited: Inherited,
}

impl<T: VertexTree> ClosedMesh for LeafPieces<'_, '_, T> {
    type Corner = WalkCorner<T::Vertex>;

    #[inline]
    fn vertex_between(&mut self, from: &Self::Corner, to: &Self::Corner) -> Option<Self::Corner> {
        let vertex = self.walk.tree.on_edge(from.vertex, to.vertex)?;
        let snaps = self.inherited.snaps;
        Some(self.walk.add_corner(vertex, Some([from, to]), snaps))
    }

    #[inline]
    fn add_piece(&mut self, corners: [&Self::Corner; 3]) {
        self.walk.add_triangle(corners, self.inherited);
    }
}
