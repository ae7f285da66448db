//! Incremental strips, and culling that starts from the last frame's results (sections 3.2 and 7).
//!
//! The mesh is drawn as *patches*, which cover the terrain without overlapping. Each is a triangle
//! of the bitree, with one kept strip for all that is under it. A frame rebuilds only the strips in
//! which a diamond has changed, and tests the patches that it already has against the frustum.
//!
//! A patch that has grown too many triangles gives way to its halves. Two halves give way to their
//! parent when its diamond merges.

use glam::IVec2;
use rustc_hash::FxHashMap;

use super::persistent_mesh::PersistentMesh;
use crate::hierarchy::bitree::{Bitree, Diamond, Triangle};
use crate::lod::kept_strip::{KeptStrip, draw_kept_strips};
use crate::lod::vertices::{
    ArrivedSurface, GridSelection, GridTree, Subtree, TriangleState, draw_subtrees,
};
use crate::lod::{DrawList, View};
use crate::view::{Bounds, Overlap};

/// A patch that is wholly in view may have this many triangles, however small the mesh is.
const MIN_TRIANGLE_LIMIT: u32 = 64;

/// A large mesh has larger patches, so that there are about this many to test against the frustum.
const TARGET_PATCHES: u32 = 800;

const MAX_DRAWS: usize = 200;

struct Patch {
    triangle: Triangle,
    /// The box around all under it, or `None` if that must be found again.
    bounds: Option<Bounds>,
    /// Its strip in the kept geometry, or `None` if that must be built before it is drawn.
    strip: Option<KeptStrip>,
    /// Whether it is in this frame's view.
    is_visible: bool,
}

#[derive(Default)]
pub struct Patches {
    /// By the [`key`] of their triangles.
    patches: FxHashMap<IVec2, Patch>,
    /// How many triangles the last frame drew.
    drawn_triangles: u32,
}

impl Patches {
    /// Drops all patches, for a mesh that starts over.
    pub fn clear(&mut self) {
        self.patches.clear();
    }

    /// Drops every box and strip, for new data has made them out of date.
    pub fn invalidate(&mut self) {
        for patch in self.patches.values_mut() {
            patch.bounds = None;
            patch.strip = None;
        }
    }

    /// Whether a triangle is a patch that is known to be out of view.
    fn is_culled(&self, triangle: &Triangle, view: &View) -> bool {
        self.patches
            .get(&key(triangle))
            .and_then(|patch| patch.bounds)
            .is_some_and(|bounds| view.overlap(bounds) == Overlap::Outside)
    }

    /// Brings the patches up to date with the mesh, and draws those in view.
    pub fn draw(&mut self, mesh: &mut PersistentMesh, view: &View, draws: &mut DrawList) {
        self.note_changes(mesh);
        let unbuilt = self.cull(mesh, view, draws);
        self.build(unbuilt, mesh, view, draws);

        let visible = self.patches.values_mut().filter(|patch| patch.is_visible);
        let mut strips: Vec<_> = visible.filter_map(|patch| patch.strip.as_mut()).collect();
        draw_kept_strips(&mut strips, MAX_DRAWS, draws);
        self.drawn_triangles = draws.triangle_count() as u32;
    }

    /// Drops the strips of the patches in which a diamond has split or merged.
    fn note_changes(&mut self, mesh: &mut PersistentMesh) {
        let bitree = mesh.bitree();
        let changed = mesh.take_changed();

        // A new mesh starts as its two roots, which have no strips to drop.
        if self.patches.is_empty() {
            for root in bitree.roots() {
                self.insert_unbuilt(root);
            }
            return;
        }

        for centre in changed {
            for triangle in bitree.triangles_at(centre) {
                if self.drop_strip_holding(triangle, bitree) {
                    continue;
                }
                // No patch holds the triangle, so it has merged over smaller patches. Diamonds
                // merge from the bottom up, so by now those are its two halves.
                for half in &triangle.children() {
                    self.patches.remove(&key(half));
                }
                self.insert_unbuilt(triangle);
            }
        }
    }

    /// Drops the strip of the patch that is a triangle or one of its ancestors. Returns whether
    /// there is such a patch.
    fn drop_strip_holding(&mut self, mut triangle: Triangle, bitree: Bitree) -> bool {
        loop {
            if let Some(patch) = self.patches.get_mut(&key(&triangle)) {
                patch.strip = None;
                return true;
            }
            let is_root = bitree.is_corner(triangle.apex);
            if is_root {
                return false;
            }
            triangle = triangle.parent();
        }
    }

    fn insert_unbuilt(&mut self, triangle: Triangle) {
        let patch = Patch {
            triangle,
            bounds: None,
            strip: None,
            is_visible: false,
        };
        self.patches.insert(key(&triangle), patch);
    }

    /// Tests the patches against the frustum. Returns the triangles of those in view that have no
    /// strip.
    fn cull(&mut self, mesh: &mut PersistentMesh, view: &View, draws: &DrawList) -> Vec<Triangle> {
        let mut unbuilt = Vec::new();
        for patch in self.patches.values_mut() {
            let bounds = *patch
                .bounds
                .get_or_insert_with(|| mesh.triangle_zone(&patch.triangle).bounds);
            patch.is_visible = view.overlap(bounds) != Overlap::Outside;
            let is_built = patch.strip.as_ref().is_some_and(|strip| strip.is_in(draws));
            if patch.is_visible && !is_built {
                unbuilt.push(patch.triangle);
            }
        }
        unbuilt
    }

    /// Builds the strips of some patches. One whose strip would be too long is replaced
    /// by its halves.
    fn build(
        &mut self,
        mut unbuilt: Vec<Triangle>,
        mesh: &mut PersistentMesh,
        view: &View,
        draws: &mut DrawList,
    ) {
        // A patch has about half the triangles that it may have.
        let limit = MIN_TRIANGLE_LIMIT.max(self.drawn_triangles / TARGET_PATCHES * 2);

        while let Some(triangle) = unbuilt.pop() {
            let bounds = mesh.triangle_zone(&triangle).bounds;
            let overlap = view.overlap(bounds);
            let mut patch = Patch {
                triangle,
                bounds: Some(bounds),
                strip: None,
                is_visible: overlap != Overlap::Outside,
            };

            if patch.is_visible {
                if is_too_large(mesh, triangle, overlap, limit) {
                    self.patches.remove(&key(&triangle));
                    let halves = triangle.children().into_iter();
                    unbuilt.extend(halves.filter(|half| mesh.bitree().has(half)));
                    continue;
                }
                patch.strip = Some(build_strip(mesh, triangle, draws));
            }
            self.patches.insert(key(&triangle), patch);
        }
    }
}

/// The mesh as a selection to draw.
pub struct PatchedMesh<'a> {
    pub mesh: &'a PersistentMesh,
    /// If it is given, the patches that are out of this view are left out.
    pub culling: Option<(&'a Patches, &'a View)>,
}

impl GridSelection for PatchedMesh<'_> {
    #[inline(always)]
    fn surface(&self) -> &ArrivedSurface {
        self.mesh.surface()
    }

    #[inline(always)]
    fn state(&self, triangle: &Triangle) -> TriangleState {
        let is_out_of_view = |(patches, view): (&Patches, _)| patches.is_culled(triangle, view);
        TriangleState {
            is_split: self.mesh.is_split(triangle.middle()),
            is_culled: self.culling.is_some_and(is_out_of_view),
        }
    }

    fn is_real(&self, vertex: IVec2) -> bool {
        self.mesh.is_split(vertex)
    }
}

/// The sum of a triangle's corners, which no two triangles of the bitree share.
fn key(triangle: &Triangle) -> IVec2 {
    triangle.entry + triangle.apex + triangle.exit
}

/// Whether a patch in view should be halved. `limit` is the most triangles for one wholly in view.
fn is_too_large(mesh: &PersistentMesh, triangle: Triangle, overlap: Overlap, limit: u32) -> bool {
    // Across the frustum's edge smaller patches pay, as they draw less that is not seen.
    let limit = if overlap == Overlap::Partly {
        limit / 2
    } else {
        limit
    };
    count_leaves(mesh, triangle, limit) > limit
}

/// The mesh's triangles under one of the bitree's. Counting stops once they are more than `limit`.
fn count_leaves(mesh: &PersistentMesh, triangle: Triangle, limit: u32) -> u32 {
    if !mesh.bitree().has(&triangle) {
        return 0;
    }
    if triangle.is_finest() || !mesh.is_split(triangle.middle()) {
        return 1;
    }

    let [first, second] = triangle.children();
    let count = count_leaves(mesh, first, limit);
    if count > limit {
        return count;
    }
    count + count_leaves(mesh, second, limit - count)
}

/// Adds a strip of all that is under a triangle to the kept geometry.
fn build_strip(mesh: &PersistentMesh, triangle: Triangle, draws: &mut DrawList) -> KeptStrip {
    // `Diamond::half_level` is that of the triangle's halves.
    let half_level = if triangle.is_finest() {
        0
    } else {
        Diamond::at(triangle.middle()).half_level() as u8 + 1
    };
    let to_apex = (triangle.apex - triangle.entry).as_i64vec2();
    let to_exit = (triangle.exit - triangle.entry).as_i64vec2();
    let subtree = Subtree {
        triangle,
        is_anticlockwise: to_apex.perp_dot(to_exit) > 0,
        half_level,
    };

    // The label comes from the strip's place, so a patch changes colour when it is rebuilt.
    let label = (draws.kept.vertices.len() as u16) << 4;

    // The strip is kept for later views too, so nothing in it is culled.
    let tree = GridTree(PatchedMesh {
        mesh,
        culling: None,
    });
    KeptStrip::new(draws, label, |kept| draw_subtrees(&tree, [subtree], kept))
}
