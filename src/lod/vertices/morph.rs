//! Geomorphing for meshes of single vertices.
//!
//! A vertex is drawn at an offset from the middle of its hypotenuse. At zero it changes nothing, so
//! it can come and go unseen. Whenever the offset that it should have changes (it is selected, it
//! is dropped, or its data arrives), it moves there gradually. Both sides of an edge ask for the
//! same offset, so no crack can open on the way.
//!
//! ```text
//!              o  target
//!              :
//!           .- * -.  as drawn
//!       .-'    |    '-.
//!    .-'       | offset '-.
//!   o----------+-----------o  the hypotenuse
//! ```

use std::hash::Hash;

use glam::{DVec3, IVec2};
use rustc_hash::{FxHashMap, FxHashSet};

use super::morph_lag::MorphLag;
use super::{TriangleState, VertexTree};
use crate::lod::{Context, Transition};
use crate::terrain::{Point, to_ticks};

/// Where one vertex is on its way. Offsets have x and y in samples, and z in metres.
struct VertexMotion {
    offset: DVec3,
    /// The offset that it is moving to.
    target: DVec3,
    /// The share of a whole morph that is still to come.
    remaining: f32,
    /// The number of the frame that last drew it.
    frame: u32,
}

impl VertexMotion {
    /// Moves towards `target` by `step`, which is a share of a whole morph.
    #[inline]
    fn advance(&mut self, target: DVec3, step: f32) {
        // A new target starts a whole morph from wherever the vertex is.
        if self.target != target {
            self.remaining = 1.0;
        }
        self.target = target;

        self.offset = if self.remaining > step {
            self.offset.lerp(target, (step / self.remaining).into())
        } else {
            target
        };
        self.remaining = (self.remaining - step).max(0.0);
    }
}

/// A vertex of this frame's geometry. Positions have x and y in samples, and z in metres.
#[derive(Clone, Copy)]
struct PlacedVertex {
    /// Where it will be when the morph has ended.
    settled: DVec3,
    /// Where it is drawn.
    shown: DVec3,
}

/// The motions of a mesh's vertices from frame to frame. `V` is what a vertex is known by.
pub struct Morph<V> {
    /// One for every vertex that was drawn in the last frame, or so far in this.
    motions: FxHashMap<V, VertexMotion>,
    /// The vertices that are no longer selected but have not yet sunk onto their hypotenuses, and
    /// all that they depend on.
    lingering: FxHashSet<V>,
    /// The middles of the triangles that were culled in the last frame. What comes into view
    /// appears at once, as there is no earlier picture of it to morph from.
    culled_before: FxHashSet<V>,
    /// The same for this frame.
    culled_now: FxHashSet<V>,
    /// The number of this frame, from one.
    frame: u32,
    /// The share of a whole morph that this frame takes.
    step: f32,
    is_first: bool,
    /// Whether a vertex of this frame is short of its target.
    is_moving: bool,
    /// One for each vertex of the frame's fresh geometry, in the same order.
    placed: Vec<PlacedVertex>,
    /// How far this frame is drawn from what is selected.
    lag: MorphLag,
}

impl<V> Default for Morph<V> {
    fn default() -> Self {
        Self {
            motions: FxHashMap::default(),
            lingering: FxHashSet::default(),
            culled_before: FxHashSet::default(),
            culled_now: FxHashSet::default(),
            frame: 0,
            step: 0.0,
            is_first: true,
            is_moving: false,
            placed: Vec::new(),
            lag: MorphLag::default(),
        }
    }
}

impl<V: Copy + Eq + Hash> Morph<V> {
    /// Starts a frame that moves towards `tree` by `step`, which is a share of a whole morph.
    pub(super) fn begin(&mut self, tree: &impl VertexTree<Vertex = V>, step: f32) {
        self.frame += 1;
        self.step = step;
        self.is_moving = false;
        self.placed.clear();
        self.lag.clear();

        std::mem::swap(&mut self.culled_before, &mut self.culled_now);
        self.culled_now.clear();

        self.find_lingering(tree);
    }

    fn find_lingering(&mut self, tree: &impl VertexTree<Vertex = V>) {
        // These vertices still stand off their hypotenuses, though the tree has dropped them.
        let mut needed = Vec::new();
        for (&vertex, motion) in &self.motions {
            if motion.offset != DVec3::ZERO && !tree.is_real(vertex) {
                needed.push(vertex);
            }
        }

        // The walk only reaches them if all their ancestors stay too.
        self.lingering.clear();
        while let Some(vertex) = needed.pop() {
            if self.lingering.insert(vertex) {
                needed.extend(tree.parents(vertex));
            }
        }
    }

    /// Ends a frame, and forgets the vertices that it did not draw. Returns whether any vertex has
    /// yet to reach its target or to leave the mesh.
    pub(super) fn end(&mut self) -> bool {
        self.motions.retain(|_, motion| motion.frame == self.frame);
        self.is_first = false;
        self.lag.end_leaf();
        self.is_under_way()
    }

    fn is_under_way(&self) -> bool {
        self.is_moving || !self.lingering.is_empty()
    }

    /// A bound on the error of the frame that was just drawn, given one on that of its selection.
    /// Both are in pixels.
    pub fn error_as_drawn(&self, selection_pixels: f64, context: &Context) -> f64 {
        let has_morphed = matches!(context.transition, Transition::Morph(_));
        if has_morphed && self.is_under_way() {
            let spacing = context.cache.spacing();
            self.lag.bound(selection_pixels, context.view, spacing)
        } else {
            selection_pixels
        }
    }

    /// Whether no frame has ended yet, so that there is nothing to morph from.
    pub fn is_first(&self) -> bool {
        self.is_first
    }

    /// Whether the last frame culled a triangle with this middle.
    #[inline(never)]
    pub(super) fn was_culled(&self, middle: V) -> bool {
        self.culled_before.contains(&middle)
    }

    /// Returns whether a triangle is a leaf of the selection, and if so starts to measure its lag.
    /// `middle` is what the tree says of it.
    #[inline(never)]
    pub(super) fn note_if_leaf(
        &mut self,
        corners: [u32; 3],
        middle: Option<(V, TriangleState)>,
    ) -> bool {
        let is_leaf = middle.is_none_or(|(_, state)| !state.is_split);
        if is_leaf {
            let is_culled = middle.is_some_and(|(_, state)| state.is_culled);
            let settled = corners.map(|index| self.placed[index as usize].settled);
            self.lag.begin_leaf(settled, is_culled);
        }
        is_leaf
    }

    /// Notes a triangle that is drawn for the current leaf.
    #[inline(never)]
    pub(super) fn note_piece(&mut self, corners: [u32; 3]) {
        let placed = corners.map(|index| self.placed[index as usize]);
        self.lag.add_piece(
            placed.map(|vertex| vertex.settled),
            placed.map(|vertex| vertex.shown),
        );
    }

    /// How to draw a triangle, since a morph keeps some of what the selection has dropped.
    #[inline(never)]
    pub(super) fn state_as_drawn(
        &mut self,
        middle: V,
        corners: [u32; 3],
        mut state: TriangleState,
    ) -> TriangleState {
        let lingers = !self.lingering.is_empty() && self.lingering.contains(&middle);
        state.is_split |= lingers;
        if state.is_culled {
            self.culled_now.insert(middle);
            // It was culled by where it will be. A vertex still on its way may be in view.
            let placed = corners.map(|index| self.placed[index as usize]);
            state.is_culled =
                !lingers && placed.iter().all(|vertex| vertex.shown == vertex.settled);
        }
        state
    }

    /// Where the geometry's next vertex is drawn. `ends` are the indices of its hypotenuse's, or
    /// `None` for a corner of the roots. If it is new and `snaps`, it appears at once.
    #[inline(never)]
    pub(super) fn place(
        &mut self,
        tree: &impl VertexTree<Vertex = V>,
        vertex: V,
        own_point: Option<Point>,
        ends: Option<[u32; 2]>,
        snaps: bool,
    ) -> Point {
        let ticks_per_sample = tree.ticks_per_sample();
        let in_samples = |place: [i32; 2]| IVec2::from(place).as_dvec2() / ticks_per_sample;

        let mut settled_middle = DVec3::ZERO;
        let mut shown_middle = DVec3::ZERO;
        for index in ends.into_iter().flatten() {
            settled_middle += self.placed[index as usize].settled / 2.0;
            shown_middle += self.placed[index as usize].shown / 2.0;
        }

        // A vertex without a point of its own settles at the middle of its hypotenuse.
        let settled = match own_point {
            Some(point) => in_samples(point.place).extend(point.height.into()),
            None => settled_middle,
        };
        let target = settled - settled_middle;
        let offset = self.offset(vertex, target, snaps || ends.is_none());

        // This comes to `shown_middle + offset`. In this form no rounding moves a vertex that is at
        // rest from where it would be without a morph.
        let mut shown = settled + ((shown_middle - settled_middle) + (offset - target));
        if let Some(place) = tree.fixed_place(vertex) {
            shown = in_samples(place).extend(shown.z);
            if shown.truncate() != settled.truncate() {
                self.lag.note_bent_split();
            }
        }

        self.placed.push(PlacedVertex { settled, shown });
        Point {
            place: to_ticks(shown.truncate(), ticks_per_sample).into(),
            height: shown.z as f32,
        }
    }

    /// A vertex's offset in this frame, on its way to `target`. A new vertex starts at zero or, if
    /// it `snaps`, at the target.
    fn offset(&mut self, vertex: V, target: DVec3, snaps: bool) -> DVec3 {
        let start = if snaps { target } else { DVec3::ZERO };
        let motion = self.motions.entry(vertex).or_insert(VertexMotion {
            offset: start,
            target: start,
            remaining: 0.0,
            frame: 0,
        });

        // Both sides of an edge ask for its vertex, which must move only once.
        if motion.frame != self.frame {
            motion.frame = self.frame;
            motion.advance(target, self.step);
            self.is_moving |= motion.offset != target;
        }
        motion.offset
    }
}
