//! The error that geomorphing adds: how far the mesh as drawn lags behind the one that is selected.
//!
//! The selection's leaves are within its bound of the samples. So the drawn mesh is within that
//! bound plus its vertical *gap* from those leaves. Each leaf is drawn as one or more *pieces*.
//!
//! - If their vertices only rise and sink, the pieces cover exactly the leaf, and the gap is
//!   largest at one of those vertices.
//! - In a network, vertices also *slide* over the ground. A leaf then lies under its neighbours'
//!   pieces too, and is measured against every piece that has slid over it.

use glam::DVec2;

use super::overlay::{Corners, TriangleIndex};
use crate::view::{Bounds, View};

/// A leaf of the selection, and how it is drawn. Positions have x and y in samples, and z in
/// metres.
#[derive(Clone, Copy, Default)]
struct SelectedLeaf {
    corners: Corners,
    /// The most metres by which a vertex of its pieces is above or below where it will settle.
    rise: f64,
    has_slid: bool,
    is_culled: bool,
}

/// Gathers one frame's leaves and pieces as they are drawn.
#[derive(Default)]
pub struct MorphLag {
    /// The leaf that is being drawn, and where its pieces start among `slid_pieces`.
    leaf: SelectedLeaf,
    first_piece: usize,
    /// The leaves in view that are not drawn as they are selected.
    lagging: Vec<SelectedLeaf>,
    /// The pieces of the leaves that have slid, as drawn.
    slid_pieces: Vec<Corners>,
}

impl MorphLag {
    pub(super) fn clear(&mut self) {
        self.leaf = SelectedLeaf::default();
        self.first_piece = 0;
        self.lagging.clear();
        self.slid_pieces.clear();
    }

    /// Ends the last leaf, and starts one whose corners will settle at `corners`.
    #[inline]
    pub(super) fn begin_leaf(&mut self, corners: Corners, is_culled: bool) {
        self.end_leaf();
        self.leaf.corners = corners;
        self.leaf.is_culled = is_culled;
    }

    /// Adds a piece of the current leaf, by where its corners will settle and where they are shown.
    #[inline]
    pub(super) fn add_piece(&mut self, settled: Corners, shown: Corners) {
        for (settled, shown) in settled.iter().zip(&shown) {
            self.leaf.rise = self.leaf.rise.max((shown.z - settled.z).abs());
            self.leaf.has_slid |= shown.truncate() != settled.truncate();
        }
        self.slid_pieces.push(shown);
    }

    /// Notes that the current leaf is split off its hypotenuse, at the grid's edge. It may then
    /// have no pieces at all, and lie wholly under its neighbour's.
    pub(super) fn note_bent_split(&mut self) {
        self.leaf.has_slid = true;
    }

    pub(super) fn end_leaf(&mut self) {
        let leaf = std::mem::take(&mut self.leaf);
        if !leaf.has_slid {
            self.slid_pieces.truncate(self.first_piece);
        }
        self.first_piece = self.slid_pieces.len();
        if !leaf.is_culled && (leaf.has_slid || leaf.rise > 0.0) {
            self.lagging.push(leaf);
        }
    }

    /// A bound on the error of the mesh as drawn, given one on that of the selection, in pixels.
    pub(super) fn bound(&self, selection_pixels: f64, view: &View, spacing: DVec2) -> f64 {
        if selection_pixels.is_infinite() {
            return selection_pixels;
        }
        // A sample on the screen has its point on the selection at most that far off the screen.
        let view = view.with_margin(selection_pixels);
        let to_metres = spacing.extend(1.0);
        let mut slid_pieces = TriangleIndex::new(&self.slid_pieces);

        let mut lag_pixels = 0.0f64;
        for leaf in &self.lagging {
            let [a, b, c] = leaf.corners;
            let bounds = Bounds {
                low: a.min(b).min(c) * to_metres,
                high: a.max(b).max(c) * to_metres,
            };
            let Some(projection) = view.error_projection_if_visible(bounds) else {
                continue;
            };
            let gap = if leaf.has_slid {
                slid_pieces.largest_gap(&leaf.corners)
            } else {
                leaf.rise
            };
            lag_pixels = lag_pixels.max(projection.pixels(with_rounding(gap, bounds)));
        }
        selection_pixels + lag_pixels
    }
}

/// A gap in metres, with what drawing heights within `bounds` in single precision can add.
fn with_rounding(gap: f64, bounds: Bounds) -> f32 {
    let largest_height = bounds.high.z.abs().max(bounds.low.z.abs()) + gap;
    (gap + largest_height * f64::from(f32::EPSILON)) as f32
}
