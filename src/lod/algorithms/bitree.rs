//! The bitree: Abásolo, De Giusti and Blat, "A Hierarchical Triangulation for Multiresolution
//! Terrain Models", sections 2 and 3.
//!
//! A selected point splits both triangles on its hypotenuse, so the coarser points that make those
//! triangles must be in the mesh too. Here they are fictitious. Each lies on its own hypotenuse, so
//! it opens no crack and splits only the side that needs it, and the splitting spreads no further.
//!
//! The mesh is kept from frame to frame, and updated as in section 3.3: the points that a new view
//! can do without are removed, and those that it lacks are added. It is drawn as section 4's strip.

use glam::IVec2;

use super::{Algorithm, Create};
use crate::hierarchy::bitree::Triangle;
use crate::lod::vertices::{
    ArrivedSurface, GridSelection, GridTree, Judge, MAX_SIDE, Morph, TriangleErrors, TriangleState,
    draw_tree, request_tiles, selection_error,
};
use crate::lod::{Camera, Context, Frame, Select};
use crate::mesher::bitree::{COARSENING_PARTS, KeptPoints, Scheme, Triangulation};
use crate::stream::TileCache;

pub const ALGORITHM: Algorithm = Algorithm {
    title: "Bitree",
    about: "Adds and removes single points as the view changes. \
        Points that only hold the mesh together are made up, so it needs the fewest.",
    paper: "Abásolo, De Giusti and Blat, A Hierarchical Triangulation",
    weighting: Some("Weight by angle"),
    max_side: Some(MAX_SIDE),
    ..Algorithm::new(
        "bitree",
        Create::OnGrid(|cache| Box::new(UpdatedBitree::new(cache))),
    )
};

/// All that the points depend on, beside the heights.
#[derive(Clone, Copy, PartialEq)]
struct Demand {
    camera: Camera,
    tolerance: f64,
    weighted: bool,
}

struct UpdatedBitree {
    surface: ArrivedSurface,
    errors: TriangleErrors,
    /// The last frame's points. It is `None` before the first.
    points: Option<KeptPoints>,
    /// What they were chosen for, and whether all that could be removed for that has been.
    demand: Option<Demand>,
    is_lean: bool,
    /// The part of the mesh that was last coarsened by itself.
    part: u32,
    morph: Morph<IVec2>,
}

impl UpdatedBitree {
    fn new(cache: &TileCache) -> Self {
        let surface = ArrivedSurface::new(cache);
        Self {
            errors: TriangleErrors::new(surface.bitree()),
            surface,
            points: None,
            demand: None,
            is_lean: false,
            part: 0,
            morph: Morph::default(),
        }
    }
}

impl Select for UpdatedBitree {
    fn select(&mut self, context: Context, frame: &mut Frame) {
        let has_new_heights = self.surface.update(context.cache, &mut self.errors);
        let surface = &self.surface;
        let demand = Demand {
            camera: context.view.camera,
            tolerance: context.tolerance,
            weighted: context.settings.weighted,
        };
        let has_changed = self.demand.replace(demand) != Some(demand) || has_new_heights;
        let mut mesh = match self.points.take() {
            Some(points) => Triangulation::resume(surface.grid(), points),
            None => Triangulation::new(surface.grid(), Scheme::Bitree),
        };

        // A spare point does no harm for a few frames, so a moving view removes them from one part
        // of the mesh at a time. A budget needs true counts. Once the mesh is lean it is left
        // alone, as another update could trade some points for others, and never settle.
        if has_changed || !self.is_lean {
            self.is_lean = !has_changed || context.settings.max_triangles.is_some();
            self.part = (self.part + 1) % COARSENING_PARTS;
            let part = (!self.is_lean).then_some(self.part);

            let mut judge = Judge::new(surface, &mut self.errors, context);
            mesh.coarsen_by(part, |face, corner_error| {
                judge.verdict_on(face, corner_error)
            });
            mesh.refine_by(|face, corner_error| judge.verdict_on(face, corner_error));
        }

        let tree = GridTree(BitreeSelection {
            mesh: &mesh,
            surface,
        });
        draw_tree(&tree, &mut self.morph, context.transition, frame);
        frame.is_moving |= !self.is_lean;
        self.points = Some(mesh.put_aside());

        let selection_pixels = selection_error(&context, frame);
        frame.reached_error = self.morph.error_as_drawn(selection_pixels, &context);
    }

    fn request(&mut self, context: Context, frame: &mut Frame) {
        request_tiles(&context, frame);
    }
}

struct BitreeSelection<'a> {
    mesh: &'a Triangulation<'a>,
    surface: &'a ArrivedSurface,
}

impl GridSelection for BitreeSelection<'_> {
    const HAS_T_JUNCTIONS: bool = true;

    #[inline(always)]
    fn surface(&self) -> &ArrivedSurface {
        self.surface
    }

    #[inline(always)]
    fn state(&self, triangle: &Triangle) -> TriangleState {
        let is_split = self.mesh.is_split(triangle);
        TriangleState {
            is_split,
            // Only leaves are marked, so a split triangle's mark may be out of date.
            is_culled: self.mesh.is_culled(triangle) & !is_split,
        }
    }

    #[inline(always)]
    fn is_real(&self, vertex: IVec2) -> bool {
        self.mesh.is_real(vertex)
    }

    #[inline(always)]
    fn is_used(&self, vertex: IVec2) -> bool {
        self.mesh.is_used(vertex)
    }
}
