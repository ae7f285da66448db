//! Whether a triangle of a grid will do for a view.
//!
//! Abásolo, De Giusti and Blat, "A Hierarchical Triangulation for Multiresolution Terrain Models",
//! section 3.1. The view gives each triangle a tolerance in metres, and points are selected to it
//! as they are for a mesh without a view.

use glam::DVec3;

use super::{ArrivedSurface, TriangleErrors};
use crate::lod::{Context, Frame, View, demand};
use crate::mesher::bitree::{Face, Verdict};
use crate::mesher::scan;
use crate::view::Bounds;

/// The most that each of the paper's two weights multiplies the tolerance by.
const MAX_WEIGHT: f64 = 3.0;

/// Says whether a leaf of the mesh will do for the view. `corner_error` is how far the worst of its
/// fictitious corners is from its true height, in metres.
#[inline]
pub fn judge(
    face: &Face,
    corner_error: f64,
    surface: &ArrivedSurface,
    errors: &mut TriangleErrors,
    context: &Context,
) -> Verdict {
    // A fictitious corner moves the triangle by no more than its own error.
    let misfit = errors.misfit(surface.grid(), &face.triangle);
    let error_bound = misfit.error + corner_error;

    let reach = error_bound + misfit.residual;
    let bounds = errors.bounds(&face.triangle, face.heights, reach, surface.spacing());
    let Some(projection) = context.view.error_projection_if_visible(bounds) else {
        return Verdict::Culled;
    };

    let weight = if context.settings.weighted {
        weight(face, bounds, surface, context.view)
    } else {
        1.0
    };
    let allowed_in_all = f64::from(projection.allowed_metres(context.tolerance * weight));

    // The mesh gets what the residual leaves, and at least half: fetching will bring the residual
    // within the other half.
    let allowed = scan::tolerance(allowed_in_all - misfit.residual.min(allowed_in_all / 2.0));

    if error_bound <= allowed {
        Verdict::Passes
    } else if corner_error == 0.0 {
        Verdict::Fails(allowed)
    } else {
        Verdict::Unsure(allowed)
    }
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

/// Requests the tiles that the view lacks, and returns the error in pixels that the selection can
/// promise meanwhile.
pub fn request_tiles_and_bound_error(context: &Context, frame: &mut Frame) -> f64 {
    let reached = demand::for_half_the_error(
        context.cache,
        context.view,
        context.tolerance,
        &mut frame.requests,
    );
    if context.settings.weighted {
        reached * (MAX_WEIGHT * MAX_WEIGHT)
    } else {
        reached
    }
}
