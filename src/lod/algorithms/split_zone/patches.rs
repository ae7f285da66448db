//! Incremental strips, and culling from the last frame's nodes (sections 3.2 and 7).
//!
//! The mesh is kept as patches, each a triangle of the hierarchy with one strip for all under it. A frame rebuilds
//! only the strips in which a node has changed, and tests the patches it already has against the frustum.

use std::ops::Range;

use glam::IVec2;
use rustc_hash::FxHashMap;

use super::nodes::PersistentMesh;
use crate::hierarchy::bitree::{Diamond, Triangle};
use crate::lod::vertices::{GridTree, State, VertexTree, draw_triangles};
use crate::lod::{DrawList, View};
use crate::view::{Bounds, Overlap};

/// A patch is halved once it has this many triangles, or more in a mesh that would need too many draws.
const LEAST_PATCH: u32 = 64;
const MOST_DRAWS: u32 = 400;

struct Patch {
    triangle: Triangle,
    bounds: Option<Bounds>,
    /// Its place among the kept indices, and its triangles; `None` if it must be rebuilt.
    strip: Option<(Range<u32>, u32)>,
}

#[derive(Default)]
pub struct Patches {
    /// By the sum of their corners, which no two triangles share.
    patches: FxHashMap<IVec2, Patch>,
    /// Drawn in the last frame.
    triangles: u32,
}

fn key(triangle: &Triangle) -> IVec2 {
    triangle.entry + triangle.apex + triangle.exit
}

/// The nodes as a tree to draw, without the triangles that are `culled`.
pub fn tree(
    nodes: &PersistentMesh,
    culled: impl Fn(&Triangle) -> bool,
) -> impl VertexTree<Triangle = Triangle, Vertex = IVec2> {
    let state = move |triangle: &Triangle| State {
        is_split: nodes.is_split(triangle.middle()),
        is_culled: culled(triangle),
    };
    GridTree {
        grid: &nodes.field.grid,
        tree: nodes.field.tree,
        state,
        is_real: |vertex| nodes.is_split(vertex),
        is_used: None::<fn(IVec2) -> bool>,
    }
}

impl Patches {
    pub fn clear(&mut self) {
        self.patches.clear();
    }

    /// After new data: every box and strip is out of date.
    pub fn invalidate(&mut self) {
        self.patches
            .values_mut()
            .for_each(|patch| (patch.bounds, patch.strip) = (None, None));
    }

    fn insert(&mut self, triangle: Triangle) {
        self.patches.insert(
            key(&triangle),
            Patch {
                triangle,
                bounds: None,
                strip: None,
            },
        );
    }

    /// Marks the patches that hold a changed node. Those whose own triangle has gone give way to its parent.
    fn note_changes(&mut self, nodes: &mut PersistentMesh) {
        let tree = nodes.field.tree;
        if self.patches.is_empty() {
            nodes.changed.clear();
            tree.roots().into_iter().for_each(|root| self.insert(root));
        }
        for vertex in std::mem::take(&mut nodes.changed) {
            for triangle in nodes.triangles(vertex) {
                let mut above = std::iter::successors(Some(triangle), |triangle| {
                    (!tree.is_corner(triangle.apex)).then(|| triangle.parent())
                });
                if let Some(holder) =
                    above.find(|triangle| self.patches.contains_key(&key(triangle)))
                {
                    self.patches
                        .entry(key(&holder))
                        .and_modify(|patch| patch.strip = None);
                } else {
                    // PersistentMesh merge from the bottom up, so by now its halves are patches.
                    triangle
                        .children()
                        .iter()
                        .for_each(|half| _ = self.patches.remove(&key(half)));
                    self.insert(triangle);
                }
            }
        }
    }

    pub fn is_culled(&self, triangle: &Triangle, view: &View) -> bool {
        self.patches
            .get(&key(triangle))
            .and_then(|patch| patch.bounds)
            .is_some_and(|bounds| view.overlap(bounds) == Overlap::Outside)
    }

    /// Draws the patches in view.
    pub fn draw(&mut self, nodes: &mut PersistentMesh, view: &View, draws: &mut DrawList) {
        self.note_changes(nodes);
        // Rebuilt strips leave their old selves behind, until those are most of the buffer.
        if draws.kept.vertices.len() > 8 * self.triangles as usize + 50_000 {
            draws.discard_kept();
            self.patches
                .values_mut()
                .for_each(|patch| patch.strip = None);
        }
        let mut unbuilt = Vec::new();
        for patch in self.patches.values_mut() {
            let bounds = *patch
                .bounds
                .get_or_insert_with(|| nodes.zone_of(&patch.triangle).bounds);
            match &patch.strip {
                _ if view.overlap(bounds) == Overlap::Outside => {}
                Some((indices, triangles)) => draws.push_mesh(
                    true,
                    indices.clone(),
                    *triangles,
                    (indices.start % 4096) << 4,
                ),
                None => unbuilt.push(patch.triangle),
            }
        }
        let most = LEAST_PATCH.max(self.triangles / MOST_DRAWS * 2);
        while let Some(triangle) = unbuilt.pop() {
            self.build(triangle, most, nodes, view, draws, &mut unbuilt);
        }
        self.triangles = draws.triangle_count() as u32;
    }

    /// Builds and draws a patch's strip or, if it would be too long, replaces the patch by its halves.
    fn build(
        &mut self,
        triangle: Triangle,
        most: u32,
        nodes: &mut PersistentMesh,
        view: &View,
        draws: &mut DrawList,
        unbuilt: &mut Vec<Triangle>,
    ) {
        let (bounds, bitree) = (nodes.zone_of(&triangle).bounds, nodes.field.tree);
        let overlap = view.overlap(bounds);
        // Across the frustum's edge smaller patches pay, as they draw less that is not seen.
        let most = if overlap == Overlap::Partly {
            most / 2
        } else {
            most
        };
        if overlap != Overlap::Outside && leaves(nodes, triangle, most) > most {
            self.patches.remove(&key(&triangle));
            return unbuilt.extend(
                triangle
                    .children()
                    .into_iter()
                    .filter(|half| bitree.has(half)),
            );
        }
        let half_level = if triangle.is_finest() {
            0
        } else {
            Diamond::at(triangle.middle()).half_level() as u16 + 1
        };
        let anticlockwise = (triangle.apex - triangle.entry)
            .as_i64vec2()
            .perp_dot((triangle.exit - triangle.entry).as_i64vec2())
            > 0;
        let strip = (overlap != Overlap::Outside).then(|| {
            draw_triangles(
                &tree(nodes, |_| false),
                [(triangle, anticlockwise, half_level)],
                &mut draws.kept,
            )
        });
        strip.iter().for_each(|(indices, triangles)| {
            draws.push_mesh(
                true,
                indices.clone(),
                *triangles,
                (indices.start % 4096) << 4,
            )
        });
        self.patches.insert(
            key(&triangle),
            Patch {
                triangle,
                bounds: Some(bounds),
                strip,
            },
        );
    }
}

/// The leaves under a triangle, counted no further than is needed to tell that they are more than `most`.
fn leaves(nodes: &PersistentMesh, triangle: Triangle, most: u32) -> u32 {
    if !nodes.field.tree.has(&triangle) {
        0
    } else if triangle.is_finest() || !nodes.is_split(triangle.middle()) {
        1
    } else {
        let [first, second] = triangle.children();
        let count = leaves(nodes, first, most);
        if count > most {
            count
        } else {
            count + leaves(nodes, second, most - count)
        }
    }
}
