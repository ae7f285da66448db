//! The restricted quadtree, as Abásolo, De Giusti and Blat compare it with their bitree in "A
//! Hierarchical Triangulation for Multiresolution Terrain Models", sections 2.2 and 5.
//!
//! A selected point splits both triangles on its hypotenuse, so the coarser points that make those
//! triangles must be in the mesh too. Here they are real. Each has its sample's height, so it must
//! split both its sides to leave no crack, and it brings in more points in turn.
//!
//! The mesh is selected afresh in every frame, from two triangles up.

use glam::IVec2;

use super::{Algorithm, Create, bitree};
use crate::lod::vertices::{
    ArrivedSurface, Morph, TriangleErrors, judge, request_tiles_and_bound_error,
};
use crate::lod::{Context, Frame, Select};
use crate::mesher::bitree::{Scheme, Triangulation};
use crate::stream::TileCache;

pub const ALGORITHM: Algorithm = Algorithm {
    name: "restricted-quadtree",
    title: "Restricted quadtree",
    about: "Picks single points, every frame. \
        Each brings in the real points that it depends on, and those bring theirs.",
    create: Create::OnGrid(|cache| Box::new(RestrictedQuadtree::new(cache))),
    ..bitree::ALGORITHM
};

struct RestrictedQuadtree {
    surface: ArrivedSurface,
    errors: TriangleErrors,
    morph: Morph<IVec2>,
}

impl RestrictedQuadtree {
    fn new(cache: &TileCache) -> Self {
        let surface = ArrivedSurface::new(cache);
        Self {
            errors: TriangleErrors::new(surface.bitree()),
            surface,
            morph: Morph::default(),
        }
    }
}

impl Select for RestrictedQuadtree {
    fn select(&mut self, context: Context, frame: &mut Frame) {
        self.surface.update(context.cache, &mut self.errors);
        let surface = &self.surface;

        let mut mesh = Triangulation::new(surface.grid(), Scheme::RestrictedQuadtree);
        mesh.refine_by(|face, corner_error| {
            judge(face, corner_error, surface, &mut self.errors, &context)
        });
        bitree::draw(&mesh, surface, &mut self.morph, context.transition, frame);

        let selection_pixels = request_tiles_and_bound_error(&context, frame);
        frame.reached_error = self.morph.error_as_drawn(selection_pixels, &context);
    }
}
