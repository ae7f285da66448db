//! Split zones: a mesh that is kept from frame to frame, and only looked at where it may have to change.
//!
//! After the paper on view-angle error and block-priority traversal that `docs/papers.md` cites. Each node has a box
//! that the eye must enter for the node to split. How soon that can happen is its *valid life*, and until then it
//! sleeps in a queue. A triangle budget is kept by moving the *base*, which grows or shrinks all the boxes at once.

mod nodes;
mod patches;
mod queue;
mod zone;

use glam::{DVec3, IVec2};

use super::{Algorithm, Create};
use crate::hierarchy::bitree::Triangle;
use crate::lod::vertices::{ArrivedSurface, MAX_SIDE, Morph, draw_tree};
use crate::lod::{Bounds, Camera, Context, Frame, Select, Transition, View, budget, demand};
use crate::stream::TileCache;
use nodes::{PersistentMesh, Rule};
use patches::Patches;
use zone::Threshold;

pub const ALGORITHM: Algorithm = Algorithm {
    title: "Split zones",
    about: "Keeps the mesh from frame to frame. \
        A point sleeps until the camera could have reached the box in which it matters.",
    paper: "View-angle error metrics and block-priority traversal",
    max_side: Some(MAX_SIDE),
    ..Algorithm::new(
        "split-zone",
        Create::OnGrid(|cache| Box::new(SplitZone::new(cache))),
    )
};

/// At top speed the camera crosses the terrain in this many frames.
const FRAMES_ACROSS: f64 = 2000.0;
/// PersistentMesh split in a frustum this much wider, so that a turning camera finds them ready.
const MARGIN: f64 = 1.25;

/// Keeping to a number of triangles (section 6).
#[derive(Clone, Copy)]
struct Budget {
    triangles: u64,
    /// The threshold that bisection found, in pixels.
    tolerance: f64,
    /// The last frame's triangles, as a share of the budget.
    share: f64,
    /// Whether the base has had to go back since the camera last moved. Going on again would never end.
    has_overshot: bool,
}

pub struct SplitZone {
    nodes: PersistentMesh,
    patches: Patches,
    morph: Morph<IVec2>,
    /// The last frame's.
    threshold: Option<Threshold>,
    eye: DVec3,
    forward: DVec3,
    base: f64,
    budget: Option<Budget>,
    top_speed: f64,
}

impl SplitZone {
    pub fn new(cache: &TileCache) -> Self {
        let top_speed =
            (cache.layout().last().as_dvec2() * cache.spacing()).max_element() / FRAMES_ACROSS;
        let (patches, morph, eye, forward) = Default::default();
        Self {
            nodes: PersistentMesh::new(ArrivedSurface::new(cache)),
            patches,
            morph,
            threshold: None,
            eye,
            forward,
            base: 0.0,
            budget: None,
            top_speed,
        }
    }

    /// Brings the nodes up to date, with the base moved by `shift`, and draws them. If it `finishes`, it does not
    /// stop at the depth limit.
    fn advance(
        &mut self,
        view: &View,
        tolerance: f64,
        shift: f64,
        finishes: bool,
        frame: &mut Frame,
    ) {
        let (threshold, eye) = (Threshold::new(view, tolerance), view.camera.eye);
        // With another threshold or new data, no life is valid any longer.
        let travel = if self.threshold.replace(threshold) == Some(threshold) {
            zone::travel(eye - self.eye)
        } else {
            f64::INFINITY
        };
        (self.eye, self.forward, self.base) = (eye, view.forward, self.base + shift);
        let wide = View::new(Camera {
            fov: (view.camera.fov * MARGIN).min(view.camera.fov.midpoint(180.0)),
            ..view.camera
        })
        .unwrap_or_else(|_| view.clone());
        let rule = Rule {
            threshold,
            eye,
            view: &wide,
            base: self.base,
            top_speed: self.top_speed,
        };
        self.nodes
            .update(&rule, travel + shift.max(0.0), travel - shift.min(0.0));
        while finishes && self.nodes.has_deferred() {
            self.nodes.update(&rule, 0.0, 0.0);
        }
        frame.draws.clear();
        self.patches.draw(&mut self.nodes, view, &mut frame.draws);
    }

    /// Starts over, with the threshold that spends the budget in this view.
    fn bisect(&mut self, view: &View, triangles: u64, frame: &mut Frame) -> Budget {
        let start = self
            .budget
            .map_or(budget::FIRST_TOLERANCE, |budget| budget.tolerance);
        let mut attempt = |tolerance| {
            self.nodes.clear();
            self.patches.clear();
            self.base = 0.0;
            self.advance(view, tolerance, 0.0, true, frame);
            frame.draws.triangle_count()
        };
        let tolerance = budget::search(start, triangles, &mut attempt);
        Budget {
            triangles,
            tolerance,
            share: attempt(tolerance) as f64 / triangles as f64,
            has_overshot: true,
        }
    }

    /// Returns the threshold in pixels.
    fn keep_budget(&mut self, view: &View, triangles: u64, frame: &mut Frame) -> f64 {
        let has_moved = (self.eye, self.forward) != (view.camera.eye, view.forward);
        // A base that is large beside the zones would spend the triangles in the wrong places.
        let is_sound = |budget: &Budget| {
            budget.triangles == triangles
                && self.threshold == Some(Threshold::new(view, budget.tolerance))
                && self.base.abs() <= self.nodes.typical_reach / 3.0
        };
        let mut budget = self.budget.filter(is_sound).map(|mut budget| {
            budget.has_overshot = budget.has_overshot && !has_moved || budget.share > 1.0;
            // Triangles go as the square of the zones' reach. Half the move that this suggests is steady.
            let units =
                (1.0 - 0.02 - budget.share) / 4.0 * self.nodes.typical_reach / self.top_speed;
            let is_near = budget.share <= 1.0 && (budget.share >= 0.97 || budget.has_overshot);
            let shift = if is_near {
                0.0
            } else {
                units.abs().ceil().copysign(units) * self.top_speed
            };
            self.advance(view, budget.tolerance, shift, false, frame);
            Budget {
                share: frame.draws.triangle_count() as f64 / triangles as f64,
                ..budget
            }
        });
        // After a jump the base would take too long.
        budget = budget.filter(|budget| {
            (0.8..1.2).contains(&budget.share)
                || !has_moved && budget.has_overshot && budget.share <= 1.0
        });
        let budget = budget.unwrap_or_else(|| self.bisect(view, triangles, frame));
        let can_shrink = budget.share > 1.0 && budget.tolerance < budget::MOST_TOLERANCE;
        frame.is_moving |= can_shrink || budget.share < 0.97 && !budget.has_overshot;
        self.budget = Some(budget);
        budget.tolerance
    }
}

impl Select for SplitZone {
    fn select(
        &mut self,
        Context {
            cache,
            view,
            settings,
            mut tolerance,
            transition,
        }: Context,
        frame: &mut Frame,
    ) {
        if self.nodes.field.update(cache) {
            self.threshold = None;
            self.patches.invalidate();
        }
        if let Some(triangles) = settings.max_triangles {
            tolerance = self.keep_budget(view, triangles.max(1), frame);
        } else {
            self.budget = None;
            self.advance(view, tolerance, -self.base, false, frame);
        }
        if let Transition::Morph(_) = transition {
            // Moving vertices would spoil the kept strips, so the mesh is walked afresh.
            frame.draws.clear();
            draw_tree(
                &patches::tree(&self.nodes, |triangle| {
                    self.patches.is_culled(triangle, view)
                }),
                &mut self.morph,
                transition,
                frame,
            );
        } else if !self.morph.is_first() {
            self.morph = Morph::default();
        }
        frame.is_moving |= self.nodes.has_deferred();
        frame.evaluations = Some([self.nodes.evaluations, self.nodes.queued()]);
        let reached = demand::for_half_the_error(cache, view, tolerance, &mut frame.requests);
        // Zones that the base has shrunk bound nothing near the eye.
        frame.pixel_error = if frame.is_moving || self.base < 0.0 {
            f64::INFINITY
        } else {
            reached
        };
    }

    fn zones(&mut self, view: &View) -> Vec<Bounds> {
        let (Some(threshold), tree) = (self.threshold, self.nodes.field.tree) else {
            return Vec::new();
        };
        let target = view.camera.target.truncate() / self.nodes.field.grid.spacing();
        let nearer = |pair: [Triangle; 2]| {
            let distance = |triangle: &Triangle| {
                (triangle.corners().into_iter().sum::<IVec2>().as_dvec2() / 3.0).distance(target)
            };
            pair.into_iter()
                .filter(|triangle| tree.has(triangle) && !triangle.is_finest())
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        };
        let path: Vec<_> =
            std::iter::successors(nearer(tree.roots()), |triangle| nearer(triangle.children()))
                .collect();
        // The finest few: coarser ones reach far past the terrain.
        path.iter()
            .rev()
            .step_by(2)
            .take(5)
            .map(|triangle| threshold.around(&self.nodes.zone_of(triangle), self.base))
            .collect()
    }

    fn keeps_budget(&self) -> bool {
        true
    }
}
