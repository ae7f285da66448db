//! Whether a triangle of a grid will do for a view.
//!
//! Abásolo, De Giusti and Blat, "A Hierarchical Triangulation for Multiresolution Terrain Models",
//! section 3.1. The view gives each triangle a tolerance in metres, and points are selected to it
//! as they are for a mesh without a view.

use glam::{DVec3, IVec2};

use super::triangle_errors::{Misfit, PackedMetres, pack_limit};
use super::{ArrivedSurface, QuickView, TriangleErrors, ViewExtent};
use crate::hierarchy::bitree::Triangle;
use crate::lod::{Context, Frame, View, demand};
use crate::mesher::bitree::{Face, Verdict};
use crate::mesher::scan;
use crate::view::Bounds;

/// The most that each of the paper's two weights multiplies the tolerance by.
const MAX_WEIGHT: f64 = 3.0;

/// The share of the tolerance that the residual of the data may take. See `Misfit::effective`.
const RESIDUAL_SHARE: f32 = 0.5;

/// A triangle shares one limit with all under it if its size is less than this share of its depth.
/// That saves most tests against the view, and costs about 2% more triangles.
const MAX_SHARING_SIZE: f64 = 0.03;

/// Judges the triangles of one frame.
pub struct Judge<'a> {
    surface: &'a ArrivedSurface,
    errors: &'a mut TriangleErrors,
    context: Context<'a>,
    quick_view: QuickView,
}

/// A corner of a triangle, as far as judging it goes.
#[derive(Clone, Copy)]
pub struct JudgedCorner {
    height: f64,
    extent: ViewExtent,
}

/// What a triangle needs.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    /// It is out of view.
    Culling,
    Nothing,
    Refining,
    /// It is wholly in view and so small that this one limit on the error serves all that is under
    /// it, which then needs no more of the view.
    Limit(PackedMetres),
}

impl<'a> Judge<'a> {
    pub fn new(
        surface: &'a ArrivedSurface,
        errors: &'a mut TriangleErrors,
        context: Context<'a>,
    ) -> Self {
        Self {
            surface,
            errors,
            quick_view: QuickView::new(context.view, context.tolerance),
            context,
        }
    }

    /// A vertex at its own height.
    #[inline(always)]
    pub fn real_corner(&self, vertex: IVec2) -> JudgedCorner {
        self.corner(vertex, self.surface.height(vertex))
    }

    #[inline(always)]
    fn corner(&self, vertex: IVec2, height: f64) -> JudgedCorner {
        let sample = self.surface.bitree().sample(vertex);
        let position = (sample.as_dvec2() * self.surface.spacing()).extend(height);
        JudgedCorner {
            height,
            extent: self.quick_view.point(position),
        }
    }

    /// For a triangle with real corners, which can be split.
    #[inline(always)]
    pub fn need_of(&mut self, triangle: &Triangle, corners: [&JudgedCorner; 3]) -> Need {
        let misfit = self.errors.misfit(self.surface.grid(), triangle);
        if let Some(extent) = self.quick_extent(corners, misfit.error + misfit.residual) {
            if self.can_share_limit(triangle, corners, extent.depth) {
                let allowed = self.quick_view.allowed_metres(&extent);
                return Need::Limit(pack_limit(mesh_share(allowed, misfit.residual)));
            }
            let passes = self.quick_view.allows(&extent, misfit.effective());
            return if passes {
                Need::Nothing
            } else {
                Need::Refining
            };
        }
        let face = Face {
            triangle: *triangle,
            heights: corners.map(|corner| corner.height),
        };
        match self.allowed_by_box(&face, misfit) {
            None => Need::Culling,
            Some(allowed) if misfit.error <= allowed => Need::Nothing,
            Some(_) => Need::Refining,
        }
    }

    #[inline(always)]
    fn can_share_limit(
        &self,
        triangle: &Triangle,
        corners: [&JudgedCorner; 3],
        depth: f64,
    ) -> bool {
        let hypotenuse = (triangle.exit - triangle.entry).as_dvec2() * self.surface.spacing();
        let [entry, _, exit] = corners;
        // The halves of a triangle that the grid's edge has bent can bulge out of it.
        let north_east = triangle.entry.max(triangle.apex).max(triangle.exit);
        hypotenuse.length_squared() < (MAX_SHARING_SIZE * depth).powi(2)
            && self.quick_view.sees(&entry.extent)
            && self.quick_view.sees(&exit.extent)
            && self.surface.bitree().is_on_grid(north_east)
    }

    /// The slot of a diamond, in an array of [`DiamondIndex::slot_count`](super::DiamondIndex).
    #[inline(always)]
    pub fn slot_of(&self, centre: IVec2) -> usize {
        self.errors.index().of(centre)
    }

    /// Whether a triangle with real corners is within a [`Need::Limit`].
    #[inline(always)]
    pub fn is_within(
        &mut self,
        triangle: &Triangle,
        slot: usize,
        side: usize,
        limit: PackedMetres,
    ) -> bool {
        self.errors
            .packed_error(self.surface.grid(), triangle, slot, side)
            <= limit
    }

    /// For a face of the bitree. `corner_error` is how far the worst of its fictitious corners is
    /// from its true height, in metres.
    #[inline(never)]
    pub fn verdict_on(&mut self, face: &Face, corner_error: f64) -> Verdict {
        // A fictitious corner moves the triangle by no more than its own error.
        let real = self.errors.misfit(self.surface.grid(), &face.triangle);
        let at_most = real.with_error(real.error + corner_error);

        let entry = self.corner(face.triangle.entry, face.heights[0]);
        let apex = self.corner(face.triangle.apex, face.heights[1]);
        let exit = self.corner(face.triangle.exit, face.heights[2]);
        let reach = at_most.error + at_most.residual;
        let quick_extent = self.quick_extent([&entry, &apex, &exit], reach);
        if quick_extent.is_some_and(|extent| self.quick_view.allows(&extent, at_most.effective())) {
            return Verdict::Passes;
        }

        let allowed = match quick_extent {
            Some(extent) => mesh_share(self.quick_view.allowed_metres(&extent), real.residual),
            None => match self.allowed_by_box(face, at_most) {
                Some(allowed) => allowed,
                None => return Verdict::Culled,
            },
        };
        let at_least = corner_error.max(real.error - corner_error);
        let passes = at_most.error <= allowed
            || (at_least <= allowed && self.errors.as_drawn(self.surface.grid(), face) <= allowed);
        if passes {
            Verdict::Passes
        } else {
            Verdict::Fails(allowed)
        }
    }

    /// The extent of a triangle whose samples are within `reach` metres of it, if the quick test
    /// will do. Most triangles have their apex in view, and so need no box to cull them by.
    #[inline(always)]
    fn quick_extent(&self, corners: [&JudgedCorner; 3], reach: f64) -> Option<ViewExtent> {
        let [entry, apex, exit] = [corners[0].extent, corners[1].extent, corners[2].extent];
        let extent = self
            .quick_view
            .thickened(apex.worst(entry).worst(exit), reach);
        let is_clear_of_eye = 2.0 * extent.depth > apex.depth;
        let will_do = self.quick_view.sees(&apex) & is_clear_of_eye;
        (will_do && !self.context.settings.weighted).then_some(extent)
    }

    /// The metres that a face may be from the arrived surface, or `None` if it is out of view.
    #[inline(never)]
    fn allowed_by_box(&self, face: &Face, misfit: Misfit) -> Option<f64> {
        let Context { view, settings, .. } = self.context;
        let reach = misfit.error + misfit.residual;
        let spacing = self.surface.spacing();
        let bounds = self
            .errors
            .bounds(&face.triangle, face.heights, reach, spacing);
        let projection = view.error_projection_if_visible(bounds)?;

        let mut tolerance = self.context.tolerance;
        if settings.weighted {
            tolerance *= weight(face, bounds, self.surface, view);
        }
        Some(mesh_share(
            projection.allowed_metres(tolerance).into(),
            misfit.residual,
        ))
    }
}

/// The mesh gets what the residual leaves of the `allowed` metres, and at least half: fetching will
/// bring the residual within the other half.
#[inline]
fn mesh_share(allowed: f64, residual: f64) -> f64 {
    scan::tolerance(allowed - residual.min(allowed / 2.0))
}

/// What a face's tolerance is multiplied by: the product of the paper's two weights. One grows away
/// from the centre of the view, and the other as the ground turns edge-on to the camera.
fn weight(face: &Face, bounds: Bounds, surface: &ArrivedSurface, view: &View) -> f64 {
    let stretch = DVec3::new(1.0, 1.0, view.camera.exaggeration);

    // This is 0 on the camera's axis, and 1 at the screen's corners and beyond.
    let centre = (bounds.low + bounds.high) / 2.0 * stretch;
    let direction = (centre - view.camera.eye).normalize_or(view.forward);
    let sine = direction.cross(view.forward).length();
    let cosine = direction.dot(view.forward).max(1e-9);
    let off_centre = (sine / cosine / view.reach.length()).min(1.0);

    // This is 0 for a face that is square to the camera's axis, and 1 for one that lies along it.
    let [a, b, c] = [0, 1, 2].map(|corner| {
        let sample = surface.bitree().sample(face.triangle.corners()[corner]);
        (sample.as_dvec2() * surface.spacing()).extend(face.heights[corner]) * stretch
    });
    let normal = (b - a).cross(c - a).normalize_or_zero();
    let edge_on = 1.0 - normal.dot(view.forward).abs();

    let ramp = |share: f64| 1.0 + (MAX_WEIGHT - 1.0) * share * share;
    ramp(off_centre) * ramp(edge_on)
}

/// Requests the tiles that the view lacks, and returns the error in pixels that a selection to the
/// tolerance can promise meanwhile.
pub fn request_tiles(context: &Context, frame: &mut Frame) -> f64 {
    demand::for_share_of_error(context, RESIDUAL_SHARE, &mut frame.requests)
}

/// Does [`request_tiles`] for a selection that a [`Judge`] has made, which may be weighted.
pub fn selection_error(context: &Context, frame: &mut Frame) -> f64 {
    let reached = request_tiles(context, frame);
    if context.settings.weighted {
        reached * (MAX_WEIGHT * MAX_WEIGHT)
    } else {
        reached
    }
}
