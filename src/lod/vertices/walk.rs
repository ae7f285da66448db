//! From a tree of split triangles to a strip with vertices of its own.
//!
//! Each side of an edge makes its own copy of the vertex on it, from the same numbers, so the walk needs no table
//! of vertices and any subtree can be drawn by itself.

use std::hash::Hash;
use std::ops::Range;

use glam::{DVec2, DVec3, IVec2};

use super::Morph;
use crate::hierarchy::bitree::{Bitree, Diamond, Triangle};
use crate::hierarchy::strip::StripBuilder;
use crate::lod::{Frame, Geometry, Transition, Vertex};
use crate::terrain::{Point, Terrain, ticks_per_sample, to_ticks};

#[derive(Clone, Copy)]
pub struct State {
    pub is_split: bool,
    pub is_culled: bool,
}

/// A selection from a hierarchy of triangles that are split at their hypotenuses.
pub trait VertexTree {
    type Triangle: Copy;
    type Vertex: Copy + Eq + Hash;

    /// Anticlockwise.
    fn roots(&self) -> [Self::Triangle; 2];
    /// The levels under a root.
    fn depth(&self) -> u16;
    fn ticks_per_sample(&self) -> f64;
    /// Entry, apex and exit.
    fn corners(&self, triangle: &Self::Triangle) -> [Self::Vertex; 3];
    /// The vertex that would split it, and its state; `None` if it is as fine as it can be.
    fn middle(&self, triangle: &Self::Triangle) -> Option<(Self::Vertex, State)>;
    /// In order; `None` for a half that is never drawn.
    fn halves(&self, triangle: &Self::Triangle) -> [Option<Self::Triangle>; 2];
    /// x and y in samples, z in metres; `None` if the vertex is fictitious or not selected.
    fn position(&self, vertex: Self::Vertex) -> Option<DVec3>;
    /// The vertices that must be there for both of a vertex's triangles to be.
    fn parents(&self, vertex: Self::Vertex) -> [Option<Self::Vertex>; 2];

    /// A vertex that the triangle across an edge has put on it, in a tree that allows that.
    fn on_edge(&self, _from: Self::Vertex, _to: Self::Vertex) -> Option<Self::Vertex> {
        None
    }

    /// Where on the ground a vertex stays even as it sinks, if it does not follow its hypotenuse.
    fn anchor(&self, _vertex: Self::Vertex) -> Option<DVec2> {
        None
    }

    fn kind(&self, _vertex: Self::Vertex) -> u16 {
        Vertex::REAL
    }
}

/// A selection from the bitree of a grid.
pub struct GridTree<'a, S, R, U> {
    pub grid: &'a Terrain,
    pub tree: Bitree,
    pub state: S,
    pub is_real: R,
    /// Whether either side of a vertex is split; `None` if the sides always agree.
    pub is_used: Option<U>,
}

impl<S: Fn(&Triangle) -> State, R: Fn(IVec2) -> bool, U: Fn(IVec2) -> bool> VertexTree
    for GridTree<'_, S, R, U>
{
    type Triangle = Triangle;
    type Vertex = IVec2;

    fn roots(&self) -> [Triangle; 2] {
        self.tree.roots()
    }

    fn depth(&self) -> u16 {
        self.tree.half_levels() as u16
    }

    fn ticks_per_sample(&self) -> f64 {
        ticks_per_sample(self.tree.last().as_uvec2())
    }

    #[inline]
    fn corners(&self, triangle: &Triangle) -> [IVec2; 3] {
        triangle.corners()
    }

    #[inline]
    fn middle(&self, triangle: &Triangle) -> Option<(IVec2, State)> {
        (!triangle.is_finest()).then(|| (triangle.middle(), (self.state)(triangle)))
    }

    #[inline]
    fn halves(&self, triangle: &Triangle) -> [Option<Triangle>; 2] {
        triangle
            .children()
            .map(|half| self.tree.has(&half).then_some(half))
    }

    #[inline]
    fn position(&self, vertex: IVec2) -> Option<DVec3> {
        let is_real = self.tree.is_corner(vertex) || (self.is_real)(vertex);
        is_real.then(|| {
            self.tree
                .sample(vertex)
                .as_dvec2()
                .extend(self.tree.height(self.grid, vertex))
        })
    }

    fn parents(&self, vertex: IVec2) -> [Option<IVec2>; 2] {
        let triangles = [0, 1].map(|side| Diamond::at(vertex).triangle(side));
        triangles.map(|triangle| {
            (self.tree.has(&triangle) && !self.tree.is_corner(triangle.apex))
                .then_some(triangle.apex)
        })
    }

    /// A vertex that the grid's edge has moved must not leave it.
    #[inline]
    fn anchor(&self, vertex: IVec2) -> Option<DVec2> {
        Some(self.tree.sample(vertex).as_dvec2())
    }

    #[inline]
    fn on_edge(&self, from: IVec2, to: IVec2) -> Option<IVec2> {
        let (is_used, sum) = (self.is_used.as_ref()?, from + to);
        Some(sum >> 1).filter(|&middle| {
            (sum.x | sum.y) & 1 == 0 && self.tree.is_on_grid(from.max(to)) && is_used(middle)
        })
    }
}

#[derive(Clone, Copy)]
struct Corner<V> {
    vertex: V,
    number: u32,
    /// Where it will be when any morph has ended.
    settled: DVec3,
    shown: DVec3,
}

struct Walk<'a, T: VertexTree> {
    tree: &'a T,
    vertices: &'a mut Vec<Vertex>,
    morph: Option<&'a mut Morph<T::Vertex>>,
    strip: StripBuilder,
    triangles: u32,
}

/// Where a walk is, apart from the triangle.
#[derive(Clone, Copy)]
struct Place {
    half_level: u16,
    anticlockwise: bool,
    /// Whether new vertices appear at once.
    snaps: bool,
}

impl<T: VertexTree> Walk<'_, T> {
    /// `ends` are those of the vertex's hypotenuse, unless it is a corner of the walk.
    #[inline]
    fn corner(
        &mut self,
        vertex: T::Vertex,
        ends: Option<[&Corner<T::Vertex>; 2]>,
        snaps: bool,
    ) -> Corner<T::Vertex> {
        let (real, between) = (
            self.tree.position(vertex),
            ends.map_or(DVec3::ZERO, |[a, b]| (a.settled + b.settled) / 2.0),
        );
        let settled = real.unwrap_or(between);
        let mut position = settled;
        if let Some(morph) = &mut self.morph {
            let shown = ends.map_or(DVec3::ZERO, |[a, b]| (a.shown + b.shown) / 2.0);
            let offset = morph.offset(vertex, settled - between, snaps || ends.is_none());
            // In this form, a vertex at rest is exactly where it would be without a morph.
            position += (shown - between) + (offset - (settled - between));
        }
        let position = self
            .tree
            .anchor(vertex)
            .map_or(position, |ground| ground.extend(position.z));
        let kind = if real.is_some() {
            self.tree.kind(vertex)
        } else {
            Vertex::FICTITIOUS
        };
        self.vertices.push(Vertex {
            point: Point {
                place: to_ticks(position.truncate(), self.tree.ticks_per_sample()).into(),
                height: position.z as f32,
            },
            half_level: u16::MAX,
            kind,
        });
        Corner {
            vertex,
            number: self.vertices.len() as u32 - 1,
            settled,
            shown: position,
        }
    }

    fn start(&mut self, triangle: &T::Triangle, place: Place) {
        let [entry, apex, exit] = self
            .tree
            .corners(triangle)
            .map(|vertex| self.corner(vertex, None, true));
        self.descend(triangle, [&entry, &apex, &exit], place);
    }

    fn descend(
        &mut self,
        triangle: &T::Triangle,
        [entry, apex, exit]: [&Corner<T::Vertex>; 3],
        mut place: Place,
    ) {
        let Some((vertex, mut state)) = self.tree.middle(triangle) else {
            return self.leaf([entry, apex, exit], [false; 3], place);
        };
        if let Some(morph) = &mut self.morph {
            place.snaps |= morph.was_unseen(vertex);
            state.is_split |= morph.lingers(vertex);
            if state.is_culled {
                morph.note_unseen(vertex);
                // It was culled where it will be. A corner that is still on its way may be in view.
                let is_at_rest = |corner: &&Corner<T::Vertex>| corner.shown == corner.settled;
                state.is_culled =
                    !morph.lingers(vertex) && [entry, apex, exit].iter().all(is_at_rest);
            }
        }
        if state.is_culled {
            return;
        }
        if !state.is_split {
            self.leaf([entry, apex, exit], [true; 3], place);
        } else {
            let middle = self.corner(vertex, Some([entry, exit]), place.snaps);
            let place = Place {
                half_level: place.half_level.saturating_sub(1),
                anticlockwise: !place.anticlockwise,
                ..place
            };
            let [first, second] = self.tree.halves(triangle);
            first.inspect(|half| self.descend(half, [entry, &middle, apex], place));
            second.inspect(|half| self.descend(half, [apex, &middle, exit], place));
        }
    }

    /// Draws a triangle, cut at the vertices that its neighbours have on its `shared` sides, so that no T-junction is left.
    fn leaf(&mut self, corners: [&Corner<T::Vertex>; 3], shared: [bool; 3], place: Place) {
        for side in (0..3).filter(|&side| shared[side]) {
            let (from, to) = (corners[side], corners[(side + 1) % 3]);
            if let Some(vertex) = self.tree.on_edge(from.vertex, to.vertex) {
                let middle = self.corner(vertex, Some([from, to]), place.snaps);
                // The half at the entry comes first.
                for moved in if side == 2 {
                    [side, 0]
                } else {
                    [side + 1, side]
                } {
                    let (mut corners, mut shared) = (corners, shared);
                    corners[moved] = &middle;
                    shared[if moved == side { (side + 2) % 3 } else { moved }] = false;
                    self.leaf(corners, shared, place);
                }
                return;
            }
        }
        let [a, b, c] = corners.map(|corner| corner.number);
        for number in [a, b, c] {
            let half_level = &mut self.vertices[number as usize].half_level;
            *half_level = place.half_level.min(*half_level);
        }
        self.strip.push(if place.anticlockwise {
            [a, b, c]
        } else {
            [a, c, b]
        });
        self.triangles += 1;
    }
}

/// Draws a whole tree into a frame as one strip.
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
    let place = Place {
        half_level: tree.depth(),
        anticlockwise: true,
        snaps: morph.as_ref().is_some_and(|morph| morph.is_first()),
    };
    let vertices = &mut frame.draws.fresh.vertices;
    let mut walk = Walk {
        tree,
        vertices,
        morph: morph.as_deref_mut(),
        strip: StripBuilder::default(),
        triangles: 0,
    };
    tree.roots().iter().for_each(|root| walk.start(root, place));
    let (strip, triangles) = (walk.strip.finish(), walk.triangles);
    let indices = frame.draws.fresh.add_strip(&strip);
    frame.draws.push_mesh(false, indices, triangles, 0);
    frame.is_moving |= morph.is_some_and(Morph::end);
}

/// Adds one strip of what lies under some triangles with real corners, each given with whether it is anticlockwise
/// and its half_level. Returns the strip's place and its triangles.
pub fn draw_triangles<T: VertexTree>(
    tree: &T,
    roots: impl IntoIterator<Item = (T::Triangle, bool, u16)>,
    geometry: &mut Geometry,
) -> (Range<u32>, u32) {
    let mut walk = Walk {
        tree,
        vertices: &mut geometry.vertices,
        morph: None,
        strip: StripBuilder::default(),
        triangles: 0,
    };
    roots
        .into_iter()
        .for_each(|(triangle, anticlockwise, half_level)| {
            walk.start(
                &triangle,
                Place {
                    half_level,
                    anticlockwise,
                    snaps: true,
                },
            )
        });
    let (strip, triangles) = (walk.strip.finish(), walk.triangles);
    (geometry.add_strip(&strip), triangles)
}
