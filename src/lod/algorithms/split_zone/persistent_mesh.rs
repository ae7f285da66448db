//! The mesh that stays from frame to frame: its split diamonds, and the queues that change them.
//!
//! The paper's blocks and their boundary vertices are both diamonds here. Only the mesh's fringe is
//! queued: the diamonds that could split next, and those that could merge next.

use glam::{DVec3, IVec2};

use super::culled::CulledDiamonds;
use super::queue::LifeQueue;
use super::zone::{Threshold, Zone};
use crate::hierarchy::bitree::{Bitree, Triangle};
use crate::lod::View;
use crate::lod::vertices::{ArrivedSurface, TriangleErrors};
use crate::stream::TileCache;

/// The most half levels that one update descends, which spreads a jump's work over several frames.
const DEPTH_LIMIT: u32 = 6;

/// A diamond merges only when the eye is this many frames at top speed outside its zone, so that it
/// does not flicker on the zone's border.
const MERGE_DELAY: f64 = 1.0;

/// About how many of the latest splits the typical reach is a mean of.
const REACH_MEMORY: f64 = 64.0;

// A diamond's flags. The last three say where it is waiting, so that it never waits there twice.
const SPLIT: u8 = 1;
const AWAITS_SPLIT: u8 = 2;
const AWAITS_MERGE: u8 = 4;
const CHILDREN_AWAIT_SPLIT: u8 = 8;

/// What one frame judges diamonds by.
pub struct SplitRule<'a> {
    pub threshold: Threshold,
    pub eye: DVec3,
    /// Diamonds outside this view are not split.
    pub view: &'a View,
    /// How much further than their own reach all zones go, in metres.
    pub base: f64,
    /// The metres that the camera is taken to go in a frame.
    pub top_speed: f64,
}

/// What waits to be considered for splitting.
#[derive(Clone, Copy)]
enum Splittable {
    Diamond(IVec2),
    /// All the children of a diamond, as one.
    ChildrenOf(IVec2),
}

pub struct PersistentMesh {
    surface: ArrivedSurface,
    errors: TriangleErrors,
    /// One for each diamond, by the bitree's index of its centre.
    flags: Vec<u8>,
    /// What sleeps until the eye may have entered its zone. Most wake only to sleep again, so each
    /// keeps its zone with it.
    split_queue: LifeQueue<(Splittable, Zone)>,
    /// The split diamonds without split children, which sleep until the eye may have left theirs.
    merge_queue: LifeQueue<(IVec2, Zone)>,
    /// What was met at the depth limit, and is taken up first in the next update.
    deferred: Vec<Splittable>,
    culled: CulledDiamonds,
    /// The diamonds that have split or merged since [`Self::take_changed`] was last called.
    changed: Vec<IVec2>,
    evaluations: usize,
    typical_reach: f64,
}

impl PersistentMesh {
    pub fn new(cache: &TileCache) -> Self {
        let surface = ArrivedSurface::new(cache);
        let bitree = surface.bitree();
        let mut mesh = Self {
            surface,
            errors: TriangleErrors::new(bitree),
            flags: vec![0; bitree.slot_count()],
            split_queue: LifeQueue::default(),
            merge_queue: LifeQueue::default(),
            deferred: Vec::new(),
            culled: CulledDiamonds::default(),
            changed: Vec::new(),
            evaluations: 0,
            typical_reach: 0.0,
        };
        mesh.clear();
        mesh
    }

    /// Goes back to two triangles. The next update starts from their diamond.
    pub fn clear(&mut self) {
        self.flags.fill(0);
        self.split_queue = LifeQueue::default();
        self.merge_queue = LifeQueue::default();
        self.deferred = Vec::new();
        self.culled = CulledDiamonds::default();
        self.changed = Vec::new();

        let [root, _] = self.bitree().roots();
        if !root.is_finest() {
            self.deferred.push(Splittable::Diamond(root.middle()));
        }
    }

    /// Takes in the tiles that have arrived since the last call. Returns whether there were any.
    pub fn take_in_tiles(&mut self, cache: &TileCache) -> bool {
        self.surface.update(cache, &mut self.errors)
    }

    /// Does one frame's merges and splits. Since the last, the eye has come at most `nearer` metres
    /// nearer to any zone, and gone at most `further` metres from any. Infinity wakes every
    /// diamond.
    pub fn update(&mut self, rule: &SplitRule, nearer: f64, further: f64) {
        self.evaluations = 0;

        // New data can change any zone or box, so when all diamonds wake, those are found again.
        let is_afresh = nearer.is_infinite();
        let still_good = |zone| (!is_afresh).then_some(zone);

        let mut culled = std::mem::take(&mut self.culled);
        let visible = culled.take_visible(rule.view, is_afresh, |centre| !self.is_in_mesh(centre));
        self.culled = culled;

        for (centre, zone) in self.merge_queue.advance(further / rule.top_speed) {
            self.clear_flag(centre, AWAITS_MERGE);
            self.consider_merge(centre, still_good(zone), rule);
        }

        let deferred = std::mem::take(&mut self.deferred);
        let woken = self.split_queue.advance(nearer / rule.top_speed);
        for splittable in deferred {
            self.wake(splittable, None, rule);
        }
        for (splittable, zone) in woken {
            self.wake(splittable, still_good(zone), rule);
        }
        for centre in visible {
            self.wake(Splittable::Diamond(centre), None, rule);
        }
    }

    /// Here and below, `zone` is given if it is known.
    fn wake(&mut self, splittable: Splittable, zone: Option<Zone>, rule: &SplitRule) {
        match splittable {
            Splittable::Diamond(centre) => {
                self.clear_flag(centre, AWAITS_SPLIT);
                self.consider_split(centre, zone, rule, 0);
            }
            Splittable::ChildrenOf(centre) => {
                self.clear_flag(centre, CHILDREN_AWAIT_SPLIT);
                self.consider_children(centre, zone, rule, 0);
            }
        }
    }

    /// Whether either of a diamond's triangles exists.
    fn is_in_mesh(&self, centre: IVec2) -> bool {
        self.bitree()
            .parents(centre)
            .any(|parent| self.is_split(parent))
    }

    /// Splits a diamond if the eye is in its zone and can see it, and otherwise leaves it waiting.
    /// `depth` is how far this update has descended to reach it.
    fn consider_split(&mut self, centre: IVec2, zone: Option<Zone>, rule: &SplitRule, depth: u32) {
        // Its parents may have merged while it slept.
        if self.has_flag(centre, SPLIT | AWAITS_SPLIT) || !self.is_in_mesh(centre) {
            return;
        }

        let zone = zone.unwrap_or_else(|| self.diamond_zone(centre));
        let life = self.valid_life(&zone, rule);
        if life > 0.0 {
            self.set_flag(centre, AWAITS_SPLIT);
            self.split_queue
                .push((Splittable::Diamond(centre), zone), life);
        } else if self.culled.add_if_culled(centre, zone.bounds, rule.view) {
            self.set_flag(centre, AWAITS_SPLIT);
        } else {
            self.typical_reach += (rule.threshold.reach(&zone) - self.typical_reach) / REACH_MEMORY;
            self.split(centre, zone, rule, depth);
        }
    }

    /// Splits a diamond and any that it depends on, and goes on to their children.
    fn split(&mut self, centre: IVec2, zone: Zone, rule: &SplitRule, depth: u32) {
        let mut newly_split = Vec::new();
        self.split_with_ancestors(centre, &mut newly_split);
        for &diamond in &newly_split {
            self.consider_children(diamond, None, rule, depth + 1);
        }

        // The ancestors all have a split child, so only this one may be able to merge. The eye is
        // in its zone, so this does no more than queue it.
        self.consider_merge(centre, Some(zone), rule);
    }

    fn split_with_ancestors(&mut self, centre: IVec2, newly_split: &mut Vec<IVec2>) {
        if self.is_split(centre) {
            return;
        }
        for parent in self.bitree().parents(centre) {
            self.split_with_ancestors(parent, newly_split);
        }
        self.set_flag(centre, SPLIT);
        self.changed.push(centre);
        newly_split.push(centre);
    }

    /// Considers splitting the children of a split diamond.
    ///
    /// This is the paper's block priority (section 3.2): if the largest of the children's errors
    /// will do, they all sleep as one. That is only safe with a zone that covers them all.
    fn consider_children(
        &mut self,
        centre: IVec2,
        zone: Option<Zone>,
        rule: &SplitRule,
        depth: u32,
    ) {
        if !self.has_flag(centre, SPLIT) || self.has_flag(centre, CHILDREN_AWAIT_SPLIT) {
            return;
        }
        if depth >= DEPTH_LIMIT {
            self.set_flag(centre, CHILDREN_AWAIT_SPLIT);
            self.deferred.push(Splittable::ChildrenOf(centre));
            return;
        }

        let of_children = || {
            let children = self.bitree().children(centre);
            children
                .map(|child| self.diamond_zone(child))
                .reduce(Zone::union)
        };
        let Some(zone) = zone.or_else(of_children) else {
            return;
        };
        let life = self.valid_life(&zone, rule);
        if life > 0.0 {
            self.set_flag(centre, CHILDREN_AWAIT_SPLIT);
            self.split_queue
                .push((Splittable::ChildrenOf(centre), zone), life);
        } else {
            for child in self.bitree().children(centre) {
                self.consider_split(child, None, rule, depth);
            }
        }
    }

    /// Merges a diamond if the eye is well outside its zone, and otherwise leaves it waiting. One
    /// with a split child is passed over: it is considered again when that child merges.
    fn consider_merge(&mut self, centre: IVec2, zone: Option<Zone>, rule: &SplitRule) {
        if self.bitree().is_corner(centre)
            || !self.has_flag(centre, SPLIT)
            || self.has_flag(centre, AWAITS_MERGE)
            || self
                .bitree()
                .children(centre)
                .any(|child| self.is_split(child))
        {
            return;
        }

        let zone = zone.unwrap_or_else(|| self.diamond_zone(centre));
        let life = self.valid_life(&zone, rule);
        if life <= MERGE_DELAY {
            self.set_flag(centre, AWAITS_MERGE);
            self.merge_queue.push((centre, zone), MERGE_DELAY - life);
            return;
        }

        self.clear_flag(centre, SPLIT);
        self.changed.push(centre);

        // A diamond that was split for a descendant's sake may still be waiting from before.
        if !self.has_flag(centre, AWAITS_SPLIT) {
            self.set_flag(centre, AWAITS_SPLIT);
            self.split_queue
                .push((Splittable::Diamond(centre), zone), life);
        }
        for parent in self.bitree().parents(centre) {
            self.consider_merge(parent, None, rule);
        }
    }

    /// The frames at top speed before the eye can enter a zone. If the eye is in it, this is minus
    /// the frames before it can leave.
    fn valid_life(&mut self, zone: &Zone, rule: &SplitRule) -> f64 {
        self.evaluations += 1;
        (rule.threshold.gap(zone, rule.eye) - rule.base) / rule.top_speed
    }

    /// A triangle's zone. Its `bounds` hold every sample under the triangle.
    pub fn triangle_zone(&mut self, triangle: &Triangle) -> Zone {
        let height = |corner| self.surface.height(corner);
        let heights = [
            height(triangle.entry),
            height(triangle.apex),
            height(triangle.exit),
        ];
        let misfit = self.errors.misfit(self.surface.grid(), triangle);
        let reach = misfit.error + misfit.residual;
        let spacing = self.surface.spacing();
        Zone {
            bounds: self.errors.bounds(triangle, heights, reach, spacing),
            error: misfit.effective(),
        }
    }

    fn diamond_zone(&mut self, centre: IVec2) -> Zone {
        self.bitree()
            .triangles_at(centre)
            .map(|triangle| self.triangle_zone(&triangle))
            .reduce(Zone::union)
            .expect("a diamond has a triangle")
    }

    #[inline]
    pub fn bitree(&self) -> Bitree {
        self.surface.bitree()
    }

    /// Whether a vertex is in the mesh: its diamond is split, or it is a corner of the roots.
    #[inline]
    pub fn is_split(&self, vertex: IVec2) -> bool {
        self.bitree().is_corner(vertex) || self.has_flag(vertex, SPLIT)
    }

    pub fn surface(&self) -> &ArrivedSurface {
        &self.surface
    }

    /// The centres of the diamonds that have split or merged since the last call, in that order.
    pub fn take_changed(&mut self) -> Vec<IVec2> {
        std::mem::take(&mut self.changed)
    }

    /// Whether the last update stopped at the depth limit.
    pub fn has_deferred(&self) -> bool {
        !self.deferred.is_empty()
    }

    /// The largest error, in pixels, of the triangles that the last update did not come to.
    pub fn deferred_pixels(&mut self, view: &View) -> f64 {
        let bitree = self.bitree();
        let mut unjudged = Vec::new();
        for &splittable in &self.deferred {
            match splittable {
                Splittable::Diamond(centre) => unjudged.push(centre),
                Splittable::ChildrenOf(centre) => unjudged.extend(bitree.children(centre)),
            }
        }
        unjudged.retain(|&centre| !self.is_split(centre));

        let mut pixels = 0.0f64;
        for centre in unjudged {
            for triangle in bitree.triangles_at(centre) {
                let bounds = self.triangle_zone(&triangle).bounds;
                if let Some(projection) = view.error_projection_if_visible(bounds) {
                    let misfit = self.errors.misfit(self.surface.grid(), &triangle);
                    let metres = (misfit.error + misfit.residual) as f32;
                    pixels = pixels.max(projection.pixels(metres.next_up()));
                }
            }
        }
        pixels
    }

    /// How many zones the last update tested.
    pub fn evaluations(&self) -> usize {
        self.evaluations
    }

    /// How many entries sleep in the two queues.
    pub fn queued(&self) -> usize {
        self.split_queue.len() + self.merge_queue.len()
    }

    /// A running mean of how far the zones of the diamonds that split reach, in metres.
    pub fn typical_reach(&self) -> f64 {
        self.typical_reach
    }

    /// Whether a diamond has any of `flags`.
    #[inline]
    fn has_flag(&self, centre: IVec2, flags: u8) -> bool {
        (self.flags[self.bitree().index(centre)] & flags) != 0
    }

    #[inline]
    fn set_flag(&mut self, centre: IVec2, flag: u8) {
        self.flags[self.surface.bitree().index(centre)] |= flag;
    }

    #[inline]
    fn clear_flag(&mut self, centre: IVec2, flag: u8) {
        self.flags[self.surface.bitree().index(centre)] &= !flag;
    }
}
