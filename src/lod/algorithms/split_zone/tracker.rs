//! Keeping the mesh and its patches in step with the camera.
//!
//! The mesh's queues need to know only how much nearer to any zone, or further from it, the eye can
//! have come since the last frame. That is the camera's move, together with the base's.

use glam::{DVec2, DVec3};

use super::patches::{PatchedMesh, Patches};
use super::persistent_mesh::{PersistentMesh, SplitRule};
use super::zone::{self, Threshold};
use crate::hierarchy::bitree::{Bitree, Triangle};
use crate::lod::vertices::GridTree;
use crate::lod::{Bounds, Camera, DrawList, QueueActivity, View};
use crate::stream::TileCache;

/// At top speed the camera crosses the terrain in this many frames.
const FRAMES_ACROSS: f64 = 2000.0;

/// Diamonds split in a frustum this many times wider, so that a turning camera finds them ready.
const FOV_MARGIN: f64 = 1.25;

/// Only this many zones are shown, the finest: coarser ones reach far past the terrain.
const SHOWN_ZONES: usize = 5;

/// How far one update takes the mesh.
#[derive(Clone, Copy, PartialEq)]
enum Effort {
    /// It stops at the mesh's depth limit, and leaves the rest for later frames.
    OneFrame,
    UntilDone,
}

/// The mesh, with the view that it was last brought up to date for.
pub struct CameraTracker {
    mesh: PersistentMesh,
    patches: Patches,
    /// What the queued lives were reckoned with. It is `None` before the first frame, and when new
    /// data has made them worthless.
    threshold: Option<Threshold>,
    /// The camera's place and direction in the last frame.
    eye: DVec3,
    forward: DVec3,
    base: f64,
    top_speed: f64,
}

impl CameraTracker {
    pub fn new(cache: &TileCache) -> Self {
        let extent = cache.layout().last().as_dvec2() * cache.spacing();
        Self {
            mesh: PersistentMesh::new(cache),
            patches: Patches::default(),
            threshold: None,
            eye: DVec3::ZERO,
            forward: DVec3::ZERO,
            base: 0.0,
            top_speed: extent.max_element() / FRAMES_ACROSS,
        }
    }

    /// Takes in the tiles that have arrived. They can change any zone, box or strip.
    pub fn take_in_tiles(&mut self, cache: &TileCache) {
        if self.mesh.take_in_tiles(cache) {
            self.threshold = None;
            self.patches.invalidate();
        }
    }

    /// Moves the base by `base_shift` metres, does one frame's work on the mesh, and replaces
    /// `draws` with it. The tolerance is in pixels.
    pub fn advance(&mut self, view: &View, tolerance: f64, base_shift: f64, draws: &mut DrawList) {
        self.update_mesh(view, tolerance, base_shift, Effort::OneFrame);
        self.draw(view, draws);
    }

    /// Builds the whole mesh again from two triangles, with a base of zero, and replaces `draws`
    /// with it. The tolerance is in pixels.
    pub fn rebuild(&mut self, view: &View, tolerance: f64, draws: &mut DrawList) {
        self.mesh.clear();
        self.patches.clear();
        self.base = 0.0;
        self.update_mesh(view, tolerance, 0.0, Effort::UntilDone);
        self.draw(view, draws);
    }

    fn update_mesh(&mut self, view: &View, tolerance: f64, base_shift: f64, effort: Effort) {
        // With another threshold or new data, every diamond must be looked at, as after a jump.
        let threshold = Threshold::new(view, tolerance);
        let travel = if self.threshold == Some(threshold) {
            zone::travel(view.camera.eye - self.eye)
        } else {
            f64::INFINITY
        };

        self.threshold = Some(threshold);
        self.eye = view.camera.eye;
        self.forward = view.forward;
        self.base += base_shift;

        let rule = SplitRule {
            threshold,
            eye: self.eye,
            view: &widened(view),
            base: self.base,
            top_speed: self.top_speed,
        };

        // Growing the zones brings them all nearer to the eye, and shrinking takes them further.
        let nearer = travel + base_shift.max(0.0);
        let further = travel - base_shift.min(0.0);
        self.mesh.update(&rule, nearer, further);

        while effort == Effort::UntilDone && self.mesh.has_deferred() {
            self.mesh.update(&rule, 0.0, 0.0);
        }
    }

    fn draw(&mut self, view: &View, draws: &mut DrawList) {
        draws.clear();
        self.patches.draw(&mut self.mesh, view, draws);
    }

    /// The mesh as a tree to draw, without the patches that are out of view.
    pub fn visible_tree<'a>(&'a self, view: &'a View) -> GridTree<PatchedMesh<'a>> {
        GridTree(PatchedMesh {
            mesh: &self.mesh,
            culling: Some((&self.patches, view)),
        })
    }

    /// The zones of the finest few triangles over a place on the ground, one for each level. The
    /// place is in metres, and the boxes are in metres as drawn.
    pub fn zones_over(&mut self, place: DVec2) -> Vec<Bounds> {
        let Some(threshold) = self.threshold else {
            return Vec::new();
        };
        let coarsest_first =
            triangles_over(self.mesh.bitree(), place / self.mesh.surface().spacing());
        let shown = coarsest_first.iter().rev().step_by(2).take(SHOWN_ZONES);
        shown
            .map(|triangle| threshold.zone_box(&self.mesh.triangle_zone(triangle), self.base))
            .collect()
    }

    /// Whether the camera has moved or turned since the last update.
    pub fn has_camera_moved(&self, view: &View) -> bool {
        self.eye != view.camera.eye || self.forward != view.forward
    }

    /// Whether the queued lives hold for this view at this tolerance, in pixels.
    pub fn has_valid_lives(&self, view: &View, tolerance: f64) -> bool {
        self.threshold == Some(Threshold::new(view, tolerance))
    }

    /// How much further than their own reach all zones go, in metres. It may be below zero.
    pub fn base(&self) -> f64 {
        self.base
    }

    /// The metres that the camera is taken to go in a frame, which is the unit of valid lives.
    pub fn top_speed(&self) -> f64 {
        self.top_speed
    }

    /// About how far the zones of the diamonds that have lately split reach, in metres.
    pub fn typical_reach(&self) -> f64 {
        self.mesh.typical_reach()
    }

    /// Whether the last update left work for the next.
    pub fn has_deferred(&self) -> bool {
        self.mesh.has_deferred()
    }

    /// The largest error, in pixels, that the work left for the next update would remove.
    pub fn deferred_pixels(&mut self, view: &View) -> f64 {
        self.mesh.deferred_pixels(view)
    }

    /// How many zones the last update tested, and how many entries sleep in the queues.
    pub fn queue_activity(&self) -> QueueActivity {
        QueueActivity {
            evaluated: self.mesh.evaluations(),
            queued: self.mesh.queued(),
        }
    }
}

/// The view with [`FOV_MARGIN`] added, but widened no more than halfway to 180 degrees.
fn widened(view: &View) -> View {
    let fov = view.camera.fov;
    let camera = Camera {
        fov: (fov * FOV_MARGIN).min(fov.midpoint(180.0)),
        ..view.camera
    };
    View::new(camera).unwrap_or_else(|_| view.clone())
}

/// The triangles that can be split over a place, from a root down. The place is in samples.
fn triangles_over(bitree: Bitree, place: DVec2) -> Vec<Triangle> {
    let distance = |triangle: &Triangle| {
        let centroid = (triangle.entry + triangle.apex + triangle.exit).as_dvec2() / 3.0;
        centroid.distance(place)
    };

    let mut path = Vec::new();
    let mut pair = bitree.roots();
    loop {
        let nearest = pair
            .into_iter()
            .filter(|triangle| bitree.has(triangle) && !triangle.is_finest())
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let Some(triangle) = nearest else {
            return path;
        };
        path.push(triangle);
        pair = triangle.children();
    }
}
