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
use crate::hierarchy::bitree::{Bitree, Diamond, Triangle};
use crate::lod::vertices::{
    ArrivedSurface, GridSelection, GridTree, Judge, JudgedCorner, Morph, Need, PackedMetres,
    TriangleErrors, TriangleState, draw_tree, request_tiles, selection_error,
};
use crate::lod::{Context, Frame, Select};
use crate::stream::TileCache;

pub const ALGORITHM: Algorithm = Algorithm {
    name: "restricted-quadtree",
    title: "Restricted quadtree",
    about: "Picks single points, every frame. \
        Each brings in the real points that it depends on, and those bring theirs.",
    create: Create::OnGrid(|cache| Box::new(RestrictedQuadtree::new(cache))),
    ..bitree::ALGORITHM
};

/// What a frame has decided for a triangle: one of the constants below, or else the
/// [`Need::Limit`] that it was found to be within.
type Decision = PackedMetres;

const UNDECIDED: Decision = 0;
const SPLIT: Decision = 1;
const CULLED: Decision = 2;
/// It will do, by a test of its own.
const LEFT_WHOLE: Decision = 3;

struct RestrictedQuadtree {
    surface: ArrivedSurface,
    errors: TriangleErrors,
    /// For each diamond, one for each side.
    decisions: Vec<[Decision; 2]>,
    /// The diamonds that a frame has come to, so that clearing costs no more than deciding did.
    decided: Vec<u32>,
    morph: Morph<IVec2>,
}

impl RestrictedQuadtree {
    fn new(cache: &TileCache) -> Self {
        let surface = ArrivedSurface::new(cache);
        let errors = TriangleErrors::new(surface.bitree());
        Self {
            decisions: vec![[UNDECIDED; 2]; errors.index().slot_count()],
            decided: Vec::new(),
            surface,
            errors,
            morph: Morph::default(),
        }
    }
}

impl Select for RestrictedQuadtree {
    fn select(&mut self, context: Context, frame: &mut Frame) {
        self.surface.update(context.cache, &mut self.errors);
        let bitree = self.surface.bitree();
        let mut refiner = Refiner {
            bitree,
            judge: Judge::new(&self.surface, &mut self.errors, context),
            decisions: &mut self.decisions,
            decided: &mut self.decided,
            unjudged: bitree.roots().map(|root| (root, UNDECIDED)).into(),
        };
        refiner.refine();

        let tree = GridTree(Decided {
            surface: &self.surface,
            errors: &self.errors,
            decisions: &self.decisions,
        });
        draw_tree(&tree, &mut self.morph, context.transition, frame);
        for slot in self.decided.drain(..) {
            self.decisions[slot as usize] = [UNDECIDED; 2];
        }

        let selection_pixels = selection_error(&context, frame);
        frame.reached_error = self.morph.error_as_drawn(selection_pixels, &context);
    }

    fn request(&mut self, context: Context, frame: &mut Frame) {
        request_tiles(&context, frame);
    }
}

/// A frame's decisions, once they are all made.
struct Decided<'a> {
    surface: &'a ArrivedSurface,
    errors: &'a TriangleErrors,
    decisions: &'a [[Decision; 2]],
}

impl GridSelection for Decided<'_> {
    #[inline(always)]
    fn surface(&self) -> &ArrivedSurface {
        self.surface
    }

    #[inline(always)]
    fn state(&self, triangle: &Triangle) -> TriangleState {
        let sides = self.decisions[self.errors.index().of(triangle.middle())];
        // Few are culled, and the first test saves working out the side of the others.
        let has_culled = (sides[0] == CULLED) | (sides[1] == CULLED);
        TriangleState {
            is_split: sides[0] == SPLIT,
            is_culled: has_culled && sides[triangle.side()] == CULLED,
        }
    }

    fn is_real(&self, vertex: IVec2) -> bool {
        self.decisions[self.errors.index().of(vertex)][0] == SPLIT
    }

    #[inline(always)]
    fn height(&self, vertex: IVec2) -> f32 {
        if self.surface.bitree().is_corner(vertex) {
            self.surface.height(vertex) as f32
        } else {
            self.errors.height_at(vertex)
        }
    }
}

/// A depth-first walk that splits each triangle which will not do. It measures those that a
/// neighbour has split too, so that `TriangleErrors` has the heights of all the mesh's vertices.
struct Refiner<'a> {
    bitree: Bitree,
    judge: Judge<'a>,
    decisions: &'a mut [[Decision; 2]],
    decided: &'a mut Vec<u32>,
    /// The triangles that the walk must start from, each with what it had decided. A neighbour can
    /// split one that was left whole, and the halves can have more error than that had.
    unjudged: Vec<(Triangle, Decision)>,
}

impl Refiner<'_> {
    fn refine(&mut self) {
        while let Some((triangle, decision)) = self.unjudged.pop() {
            if decision > LEFT_WHOLE {
                self.descend_under(triangle.entry, triangle.apex, triangle.exit, decision);
            } else if !triangle.is_finest() {
                let corners = triangle
                    .corners()
                    .map(|corner| self.judge.real_corner(corner));
                self.descend(&triangle, corners.each_ref());
            }
        }
    }

    /// Refines a triangle that is not a finest one.
    fn descend(&mut self, triangle: &Triangle, corners: [&JudgedCorner; 3]) {
        let centre = triangle.middle();
        let slot = self.judge.slot_of(centre);
        let is_split = self.decisions[slot][0] == SPLIT;
        match self.judge.need_of(triangle, corners) {
            Need::Limit(limit) => return self.descend_within(triangle, limit),
            _ if is_split => {}
            Need::Refining => self.split(triangle, slot, triangle.side()),
            Need::Nothing => return self.leave_whole(slot, triangle.side(), LEFT_WHOLE),
            Need::Culling => return self.leave_whole(slot, triangle.side(), CULLED),
        }

        // Both halves are finest ones, or neither is.
        if triangle.children()[0].is_finest() {
            return;
        }
        let [entry, apex, exit] = corners;
        let middle = self.judge.real_corner(centre);
        let [first, second] = self.bitree.halves(triangle);
        if let Some(half) = &first {
            self.descend(half, [entry, &middle, apex]);
        }
        if let Some(half) = &second {
            self.descend(half, [apex, &middle, exit]);
        }
    }

    /// The same, to a limit. Most triangles come this way.
    #[inline(always)]
    fn descend_within(&mut self, triangle: &Triangle, limit: PackedMetres) {
        let slot = self.judge.slot_of(triangle.middle());
        let side = triangle.side();
        let is_within = self.judge.is_within(triangle, slot, side, limit);
        if self.decisions[slot][0] != SPLIT {
            if is_within {
                return self.leave_whole(slot, side, limit);
            }
            self.split(triangle, slot, side);
        }
        self.descend_under(triangle.entry, triangle.apex, triangle.exit, limit);
    }

    /// Refines the halves of a split triangle to a limit. Its corners are passed in registers.
    fn descend_under(&mut self, entry: IVec2, apex: IVec2, exit: IVec2, limit: PackedMetres) {
        let triangle = Triangle { entry, apex, exit };
        if triangle.children()[0].is_finest() {
            return;
        }
        let [first, second] = self.bitree.halves(&triangle);
        if let Some(half) = &first {
            self.descend_within(half, limit);
        }
        if let Some(half) = &second {
            self.descend_within(half, limit);
        }
    }

    #[inline(always)]
    fn leave_whole(&mut self, slot: usize, side: usize, decision: Decision) {
        self.decisions[slot][side] = decision;
        self.decided.push(slot as u32);
    }

    /// Splits a triangle of the mesh, and the one across its hypotenuse.
    #[inline]
    fn split(&mut self, triangle: &Triangle, slot: usize, side: usize) {
        let across = Triangle {
            apex: triangle.entry + triangle.exit - triangle.apex,
            ..*triangle
        };
        let before = self.mark_split(slot);
        self.follow_split(&across, before[1 - side]);
    }

    #[inline(always)]
    fn mark_split(&mut self, slot: usize) -> [Decision; 2] {
        self.decided.push(slot as u32);
        std::mem::replace(&mut self.decisions[slot], [SPLIT; 2])
    }

    /// Sees to a triangle that a neighbour has split, given what had been decided for it. If that
    /// is nothing, the walk will come to it, once it is in the mesh.
    #[inline(always)]
    fn follow_split(&mut self, triangle: &Triangle, before: Decision) {
        if before != UNDECIDED {
            self.unjudged.push((*triangle, before));
        } else if self.bitree.has(triangle) && !self.bitree.is_corner(triangle.apex) {
            let slot = self.judge.slot_of(triangle.apex);
            if self.decisions[slot][0] != SPLIT {
                self.force_split(triangle.apex, slot);
            }
        }
    }

    fn force_split(&mut self, centre: IVec2, slot: usize) {
        let before = self.mark_split(slot);
        let diamond = Diamond::at(centre);
        self.follow_split(&diamond.triangle(0), before[0]);
        self.follow_split(&diamond.triangle(1), before[1]);
    }
}
