//! A mesh of a grid that is selected afresh for every view: the bitree or the restricted quadtree.
//!
//! Abásolo, De Giusti and Blat, "A Hierarchical Triangulation for Multiresolution Terrain Models",
//! section 3.1. The view gives each triangle a tolerance in metres, and the mesher selects points
//! to it as it does for a mesh without a view.

use glam::{DVec3, IVec2};

use super::{ArrivedSurface, GridTree, Morph, TriangleErrors, TriangleState, draw_tree};
use crate::hierarchy::bitree::Triangle;
use crate::lod::{Context, Frame, Select, Transition, View, demand};
use crate::mesher::bitree::{Face, Scheme, Triangulation, Verdict};
use crate::mesher::scan;
use crate::stream::TileCache;
use crate::view::Bounds;

/// The most that each of the paper's two weights multiplies the tolerance by.
const MAX_WEIGHT: f64 = 3.0;

/// Selects from two triangles up in every frame. Only heights, errors and morphs are kept.
pub struct PerFrameMesh {
    scheme: Scheme,
    surface: ArrivedSurface,
    errors: TriangleErrors,
    morph: Morph<IVec2>,
}

impl PerFrameMesh {
    pub fn new(cache: &TileCache, scheme: Scheme) -> Self {
        let surface = ArrivedSurface::new(cache);
        Self {
            scheme,
            errors: TriangleErrors::new(surface.bitree()),
            surface,
            morph: Morph::default(),
        }
    }
}

impl Select for PerFrameMesh {
    fn select(&mut self, context: Context, frame: &mut Frame) {
        self.surface.update(context.cache, &mut self.errors);

        let mut mesh = Triangulation::new(self.surface.grid(), self.scheme);
        mesh.refine_by(|face, corner_error| {
            judge(
                face,
                corner_error,
                &self.surface,
                &mut self.errors,
                &context,
            )
        });

        draw_mesh(
            &mesh,
            self.scheme,
            &self.surface,
            &mut self.morph,
            context.transition,
            frame,
        );
        request_tiles_and_bound_error(&context, frame);
    }
}

/// Says whether a leaf of the mesh will do for the view. `corner_error` is how far the worst of its
/// fictitious corners is from its true height, in metres.
#[inline]
fn judge(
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

fn draw_mesh(
    mesh: &Triangulation,
    scheme: Scheme,
    surface: &ArrivedSurface,
    morph: &mut Morph<IVec2>,
    transition: Transition,
    frame: &mut Frame,
) {
    let state = |triangle: &Triangle| {
        let is_split = mesh.is_split(triangle);
        TriangleState {
            is_split,
            // Only leaves are judged again when a corner moves, so a split triangle's mark may be
            // out of date.
            is_culled: !is_split && mesh.is_culled(triangle),
        }
    };

    // Only the bitree splits one side of a diamond without the other.
    let is_used = match scheme {
        Scheme::Bitree => Some(|vertex| mesh.is_used(vertex)),
        Scheme::RestrictedQuadtree => None,
    };

    let tree = GridTree {
        grid: surface.grid(),
        bitree: surface.bitree(),
        state,
        is_real: |vertex| mesh.is_real(vertex),
        is_used,
    };
    draw_tree(&tree, morph, transition, frame);
}

/// Requests the tiles that the view lacks, and sets the error that the frame can promise meanwhile.
fn request_tiles_and_bound_error(context: &Context, frame: &mut Frame) {
    let reached = demand::for_half_the_error(
        context.cache,
        context.view,
        context.tolerance,
        &mut frame.requests,
    );
    frame.reached_error = if frame.is_moving {
        f64::INFINITY
    } else if context.settings.weighted {
        reached * (MAX_WEIGHT * MAX_WEIGHT)
    } else {
        reached
    };
}
