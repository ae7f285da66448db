//! The mesh that stays from frame to frame: its split nodes, and the two queues that change them.
//!
//! A node is a vertex with its two triangles. The paper's blocks and their boundary vertices are both nodes here.

use glam::{DVec3, IVec2};

use super::queue::LifeQueue;
use super::zone::{Threshold, Zone};
use crate::hierarchy::bitree::{Diamond, Triangle};
use crate::lod::View;
use crate::lod::vertices::ArrivedSurface;
use crate::view::{Bounds, Overlap};

/// The most bitree levels that one frame descends.
const DEPTH_LIMIT: u32 = 6;

const SPLIT: u8 = 1;
/// These three say that the vertex is in a queue, so that it is never in one twice.
const AWAITS_SPLIT: u8 = 2;
const AWAITS_MERGE: u8 = 4;
const CHILDREN_AWAIT: u8 = 8;

#[derive(Clone, Copy)]
enum Splittable {
    Node(IVec2),
    /// All the children of a vertex, as one.
    Children(IVec2),
}

/// What one frame judges nodes by.
pub struct Rule<'a> {
    pub threshold: Threshold,
    pub eye: DVec3,
    /// PersistentMesh outside this are not split.
    pub view: &'a View,
    /// The base: how much further than their own reach all zones go, in metres.
    pub base: f64,
    /// The metres that the camera is taken to go in a frame.
    pub top_speed: f64,
}

pub struct PersistentMesh {
    pub field: ArrivedSurface,
    flags: Vec<u8>,
    splittable: LifeQueue<Splittable>,
    mergeable: LifeQueue<IVec2>,
    /// Met at the depth limit, and taken up first in the next frame.
    deferred: Vec<Splittable>,
    /// In their zones but out of view. Only their boxes are tested, every frame.
    culled: Vec<(IVec2, Bounds)>,
    /// Split or merged since it was last emptied.
    pub changed: Vec<IVec2>,
    pub evaluations: usize,
    /// A running mean over the zones of the nodes that split.
    pub typical_reach: f64,
}

impl PersistentMesh {
    pub fn new(field: ArrivedSurface) -> Self {
        let (flags, (splittable, mergeable, deferred, culled, changed)) =
            (vec![0; field.tree.slots()], Default::default());
        let mut nodes = Self {
            field,
            flags,
            splittable,
            mergeable,
            deferred,
            culled,
            changed,
            evaluations: 0,
            typical_reach: 0.0,
        };
        nodes.clear();
        nodes
    }

    /// Back to two triangles.
    pub fn clear(&mut self) {
        self.flags.fill(0);
        (self.splittable, self.mergeable, self.culled, self.changed) = Default::default();
        let root = self.field.tree.roots()[0];
        self.deferred =
            Vec::from_iter((!root.is_finest()).then(|| Splittable::Node(root.middle())));
    }

    pub fn queued(&self) -> usize {
        self.splittable.len() + self.mergeable.len()
    }

    pub fn has_deferred(&self) -> bool {
        !self.deferred.is_empty()
    }

    fn flags(&mut self, vertex: IVec2) -> &mut u8 {
        &mut self.flags[self.field.tree.index(vertex)]
    }

    /// Sets a flag, and returns whether it was clear.
    fn claim(&mut self, vertex: IVec2, flag: u8) -> bool {
        let flags = self.flags(vertex);
        std::mem::replace(flags, *flags | flag) & flag == 0
    }

    pub fn is_split(&self, vertex: IVec2) -> bool {
        self.field.tree.is_corner(vertex) || self.flags[self.field.tree.index(vertex)] & SPLIT != 0
    }

    pub fn triangles(&self, vertex: IVec2) -> impl Iterator<Item = Triangle> + use<> {
        let (diamond, tree) = (Diamond::at(vertex), self.field.tree);
        (0..2)
            .map(move |side| diamond.triangle(side))
            .filter(move |triangle| tree.has(triangle))
    }

    fn children(&self, vertex: IVec2) -> impl Iterator<Item = IVec2> + use<> {
        let tree = self.field.tree;
        self.triangles(vertex)
            .flat_map(|triangle| triangle.children())
            .filter(move |half| tree.has(half) && !half.is_finest())
            .map(|half| half.middle())
    }

    /// A triangle's zone. Its box holds every sample under it.
    pub fn zone_of(&mut self, triangle: &Triangle) -> Zone {
        let heights = triangle.corners().map(|corner| self.field.height(corner));
        let ArrivedSurface { grid, errors, .. } = &mut self.field;
        let misfit = errors.misfit(grid, triangle);
        Zone {
            bounds: errors.bounds(
                triangle,
                heights,
                misfit.error + misfit.residual,
                grid.spacing(),
            ),
            error: misfit.effective(),
        }
    }

    fn zone(&mut self, vertex: IVec2) -> Zone {
        self.triangles(vertex)
            .map(|triangle| self.zone_of(&triangle))
            .reduce(Zone::union)
            .expect("a node has a triangle")
    }

    /// Frames at top speed before the eye can enter a zone; below zero, before it can leave.
    fn life(&mut self, zone: &Zone, rule: &Rule) -> f64 {
        self.evaluations += 1;
        (rule.threshold.gap(zone, rule.eye) - rule.base) / rule.top_speed
    }

    /// One frame, in which the eye came nearer to zones by at most `nearer` metres and went from them by at most
    /// `further`.
    pub fn update(&mut self, rule: &Rule, nearer: f64, further: f64) {
        self.evaluations = 0;
        for vertex in self.mergeable.advance(further / rule.top_speed) {
            *self.flags(vertex) &= !AWAITS_MERGE;
            self.consider_merge(vertex, rule);
        }
        let mut due = std::mem::take(&mut self.deferred);
        due.extend(self.splittable.advance(nearer / rule.top_speed));
        // New data can move any box.
        let is_due = |(_, bounds): &mut (IVec2, Bounds)| {
            nearer.is_infinite() || rule.view.overlap(*bounds) != Overlap::Outside
        };
        due.extend(
            self.culled
                .extract_if(.., is_due)
                .map(|(vertex, _)| Splittable::Node(vertex)),
        );
        for entry in due {
            match entry {
                Splittable::Node(vertex) => {
                    *self.flags(vertex) &= !AWAITS_SPLIT;
                    self.consider_split(vertex, rule, 0);
                }
                Splittable::Children(vertex) => {
                    *self.flags(vertex) &= !CHILDREN_AWAIT;
                    self.consider_children(vertex, rule, 0);
                }
            }
        }
    }

    fn consider_split(&mut self, vertex: IVec2, rule: &Rule, depth: u32) {
        let exists = self
            .triangles(vertex)
            .any(|triangle| self.is_split(triangle.apex));
        if !exists || *self.flags(vertex) & (SPLIT | AWAITS_SPLIT) != 0 {
            return;
        }
        let zone = self.zone(vertex);
        let life = self.life(&zone, rule);
        if life > 0.0 {
            self.claim(vertex, AWAITS_SPLIT);
            self.splittable.push(Splittable::Node(vertex), life);
        } else if rule.view.overlap(zone.bounds) == Overlap::Outside {
            self.claim(vertex, AWAITS_SPLIT);
            self.culled.push((vertex, zone.bounds));
        } else {
            self.typical_reach += (rule.threshold.reach(&zone) - self.typical_reach) / 64.0;
            self.split(vertex, rule, depth);
        }
    }

    /// Splits a node, after the nodes that it depends on.
    fn split(&mut self, vertex: IVec2, rule: &Rule, depth: u32) {
        let mut made = Vec::new();
        self.force(vertex, &mut made);
        for &vertex in &made {
            self.consider_children(vertex, rule, depth + 1);
        }
        // Only the last can be without split children. It is in its zone, so this only queues it.
        self.consider_merge(vertex, rule);
    }

    fn force(&mut self, vertex: IVec2, made: &mut Vec<IVec2>) {
        if !self.is_split(vertex) {
            self.triangles(vertex)
                .for_each(|triangle| self.force(triangle.apex, made));
            self.claim(vertex, SPLIT);
            self.changed.push(vertex);
            made.push(vertex);
        }
    }

    /// Block priority (section 3.2): if the largest of the children's errors will do, none is looked at further.
    /// That is only safe against a zone that covers them all.
    fn consider_children(&mut self, vertex: IVec2, rule: &Rule, depth: u32) {
        if *self.flags(vertex) & (SPLIT | CHILDREN_AWAIT) != SPLIT {
            return;
        } else if depth >= DEPTH_LIMIT {
            self.claim(vertex, CHILDREN_AWAIT);
            return self.deferred.push(Splittable::Children(vertex));
        }
        let Some(zone) = self
            .children(vertex)
            .map(|child| self.zone(child))
            .reduce(Zone::union)
        else {
            return;
        };
        let life = self.life(&zone, rule);
        if life > 0.0 {
            self.claim(vertex, CHILDREN_AWAIT);
            self.splittable.push(Splittable::Children(vertex), life);
        } else {
            self.children(vertex)
                .for_each(|child| self.consider_split(child, rule, depth));
        }
    }

    /// A node merges one frame's travel outside its zone, so that it does not flicker on the border.
    fn consider_merge(&mut self, vertex: IVec2, rule: &Rule) {
        if self.field.tree.is_corner(vertex)
            || *self.flags(vertex) & (SPLIT | AWAITS_MERGE) != SPLIT
            || self.children(vertex).any(|child| self.is_split(child))
        {
            return;
        }
        let zone = self.zone(vertex);
        let life = self.life(&zone, rule);
        if life <= 1.0 {
            self.claim(vertex, AWAITS_MERGE);
            return self.mergeable.push(vertex, 1.0 - life);
        }
        *self.flags(vertex) &= !SPLIT;
        self.changed.push(vertex);
        if self.claim(vertex, AWAITS_SPLIT) {
            self.splittable.push(Splittable::Node(vertex), life);
        }
        self.triangles(vertex)
            .for_each(|triangle| self.consider_merge(triangle.apex, rule));
    }
}
