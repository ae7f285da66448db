//! The diamonds that would split if they were in view.
//!
//! A turn can bring one into view without any travel, so they cannot sleep in a queue of valid
//! lives. Each notes instead how far the camera may travel and turn before its box must be tested
//! again.

use glam::{DVec2, DVec3, IVec2};

use crate::view::{Bounds, View};

#[derive(Default)]
pub struct CulledDiamonds {
    /// Each one's centre and box.
    diamonds: Vec<(IVec2, Bounds)>,
    /// For each, what `odometer` may come to. These are apart, as a frame reads all of them.
    safe_until: Vec<DVec2>,
    /// How far the camera has travelled so far, in metres, and turned, in about radians.
    odometer: DVec2,
    /// The last view's eye and axes.
    eye: DVec3,
    axes: [DVec3; 3],
    reach: DVec2,
}

impl CulledDiamonds {
    /// Adds a diamond if its box is outside the view. Returns whether it is.
    pub fn add_if_culled(&mut self, centre: IVec2, bounds: Bounds, view: &View) -> bool {
        let Some(leeway) = leeway(bounds, view) else {
            return false;
        };
        self.diamonds.push((centre, bounds));
        self.safe_until.push(self.odometer + leeway);
        true
    }

    /// Moves on to the next view, and takes out the diamonds that are in it, and some that
    /// `is_stale` names. With `takes_all`, it takes out every one.
    pub fn take_visible(
        &mut self,
        view: &View,
        takes_all: bool,
        is_stale: impl Fn(IVec2) -> bool,
    ) -> Vec<IVec2> {
        let axes = [view.right, view.up, view.forward];
        let turn: f64 = (0..3)
            .map(|axis| axes[axis].distance_squared(self.axes[axis]))
            .sum();
        self.odometer += DVec2::new(view.camera.eye.distance(self.eye), turn.sqrt());
        self.eye = view.camera.eye;
        self.axes = axes;
        let takes_all = takes_all | (std::mem::replace(&mut self.reach, view.reach) != view.reach);

        let mut taken = Vec::new();
        for index in (0..self.diamonds.len()).rev() {
            if !takes_all && self.odometer.cmple(self.safe_until[index]).all() {
                continue;
            }
            let (centre, bounds) = self.diamonds[index];
            match leeway(bounds, view).filter(|_| !takes_all && !is_stale(centre)) {
                Some(leeway) => self.safe_until[index] = self.odometer + leeway,
                None => {
                    self.diamonds.swap_remove(index);
                    self.safe_until.swap_remove(index);
                    taken.push(centre);
                }
            }
        }
        taken
    }
}

/// The travel and the turn that together cannot bring a box into view, or `None` if it is in view.
/// Each may take half of its distance from the frustum.
#[inline]
fn leeway(bounds: Bounds, view: &View) -> Option<DVec2> {
    let gap = view.distance_outside(bounds);
    let turn = || gap / 2.0 / (view.distance_to_furthest(bounds) + gap / 2.0);
    (gap > 0.0).then(|| DVec2::new(gap / 2.0, turn()))
}
