//! The bitree and the restricted quadtree, selected afresh for every view.
//!
//! Abásolo, De Giusti and Blat, "A Hierarchical Triangulation for Multiresolution Terrain Models", section 3.1:
//! the view gives each area a tolerance, and points are selected to it as for a still mesh.

use glam::{DVec3, IVec2};

use super::{ArrivedSurface, GridTree, Morph, State, draw_tree};
use crate::hierarchy::bitree::{Bitree, Triangle};
use crate::lod::{Context, Frame, Select, View, demand};
use crate::mesher::bitree::{Face, Scheme, Triangulation, Verdict};
use crate::stream::TileCache;
use crate::terrain::Terrain;
use crate::view::Bounds;

/// What each of the paper's two weights can multiply the tolerance by.
const MOST_WEIGHT: f64 = 3.0;

pub struct Refinement {
    scheme: Scheme,
    field: ArrivedSurface,
    morph: Morph<IVec2>,
}

impl Refinement {
    pub fn new(cache: &TileCache, scheme: Scheme) -> Self {
        Self {
            scheme,
            field: ArrivedSurface::new(cache),
            morph: Morph::default(),
        }
    }
}

/// Larger away from the direction of view, and where the ground is inclined from it.
fn weight(view: &View, face: &Face, bounds: Bounds, tree: Bitree, grid: &Terrain) -> f64 {
    let stretch = DVec3::new(1.0, 1.0, view.camera.exaggeration);
    let [a, b, c] = [0, 1, 2].map(|at| {
        (tree.sample(face.triangle.corners()[at]).as_dvec2() * grid.spacing())
            .extend(face.heights[at])
            * stretch
    });
    let towards =
        ((bounds.low + bounds.high) / 2.0 * stretch - view.camera.eye).normalize_or(view.forward);
    let off_centre = (towards.cross(view.forward).length()
        / towards.dot(view.forward).max(1e-9)
        / view.reach.length())
    .min(1.0);
    let inclined = 1.0
        - (b - a)
            .cross(c - a)
            .normalize_or_zero()
            .dot(view.forward)
            .abs();
    (1.0 + (MOST_WEIGHT - 1.0) * off_centre * off_centre)
        * (1.0 + (MOST_WEIGHT - 1.0) * inclined * inclined)
}

impl Select for Refinement {
    fn select(
        &mut self,
        Context {
            cache,
            view,
            settings,
            tolerance,
            transition,
        }: Context,
        frame: &mut Frame,
    ) {
        self.field.update(cache);
        let ArrivedSurface {
            grid, tree, errors, ..
        } = &mut self.field;
        let (grid, tree) = (&*grid, *tree);
        let mut mesh = Triangulation::new(grid, self.scheme);
        mesh.refine_by(|face, corner_error| {
            let misfit = errors.misfit(grid, &face.triangle);
            // A fictitious corner moves the triangle by no more than its own error.
            let most = misfit.error + corner_error;
            let bounds = errors.bounds(
                &face.triangle,
                face.heights,
                most + misfit.residual,
                grid.spacing(),
            );
            let Some(projection) = view.error_projection_if_visible(bounds) else {
                return Verdict::Culled;
            };
            let weight = if settings.weighted {
                weight(view, face, bounds, tree, grid)
            } else {
                1.0
            };
            let allowed = f64::from(projection.allowed_metres(tolerance * weight));
            let allowed = (allowed - misfit.residual.min(allowed / 2.0)).max(1e-8);
            if most <= allowed {
                Verdict::Passes
            } else if corner_error == 0.0 {
                Verdict::Fails(allowed)
            } else {
                Verdict::Unsure(allowed)
            }
        });
        // Only leaves are judged again when a corner moves, so only their marks are sure to be current.
        let state = |triangle: &Triangle| {
            let is_split = mesh.is_split(triangle);
            State {
                is_split,
                is_culled: !is_split && mesh.is_culled(triangle),
            }
        };
        let is_used = (self.scheme == Scheme::Bitree).then_some(|vertex| mesh.is_used(vertex));
        draw_tree(
            &GridTree {
                grid,
                tree,
                state,
                is_real: |vertex| mesh.is_real(vertex),
                is_used,
            },
            &mut self.morph,
            transition,
            frame,
        );

        let reached = demand::for_half_the_error(cache, view, tolerance, &mut frame.requests);
        frame.pixel_error = if frame.is_moving {
            f64::INFINITY
        } else {
            reached
                * if settings.weighted {
                    MOST_WEIGHT * MOST_WEIGHT
                } else {
                    1.0
                }
        };
    }
}
