//! Selection up to a number of triangles: always refine the leaf with the largest error.

use std::collections::BinaryHeap;

use glam::IVec2;

use super::{Criterion, Face, Triangulation};
use crate::hierarchy::bitree::Triangle;
use crate::mesher::scan;

/// Removes the largest error again and again, while the closed mesh has at most this many
/// triangles.
pub struct TriangleBudget(pub usize);

impl Criterion for TriangleBudget {
    fn select(&self, mesh: &mut Triangulation) {
        let Self(budget) = *self;
        let mut queue = LeafQueue::default();
        mesh.visit_all(&mut |mesh, face| queue.push(mesh, face));
        queue.push_changed(mesh);

        let mut leaves_over_holes = 0;
        let mut selected = Vec::new();
        loop {
            // Leaves over holes are not drawn, and so are free. Counting them walks the whole mesh,
            // and their number seldom changes, so it is done only when the budget seems spent.
            if mesh.leaf_count - leaves_over_holes > budget {
                leaves_over_holes = mesh.leaf_count - mesh.counts().triangles;
                if mesh.leaf_count - leaves_over_holes > budget {
                    break;
                }
            }

            let Some(vertex) = queue.next_vertex(mesh) else {
                break;
            };
            mesh.select(vertex);
            queue.push_changed(mesh);
            selected.push(vertex);
        }

        take_back_until_within(mesh, selected, budget);
    }
}

/// Unselects the last of the `selected` points until the closed mesh is within the budget. What a
/// point costs is known only once it is in, and closing T-junctions adds triangles to the leaves.
fn take_back_until_within(mesh: &mut Triangulation, mut selected: Vec<IVec2>, budget: usize) {
    while !selected.is_empty() {
        let excess = mesh.closed_mesh().triangles.len().saturating_sub(budget);
        if excess == 0 {
            return;
        }

        // A leaf that goes can take one T-junction with it, so half of the excess is not too many.
        let leaves_wanted = mesh.leaf_count.saturating_sub(excess.div_ceil(2));
        while mesh.leaf_count > leaves_wanted
            && let Some(vertex) = selected.pop()
        {
            mesh.unselect(vertex);
        }
    }
}

/// A leaf and its error when it was measured. These sort by error, and then by position.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct MeasuredLeaf {
    /// The bits of the error in metres. Those of positive floats sort as the floats do.
    error_bits: u64,
    /// The entry, the apex and the exit.
    corners: [[i32; 2]; 3],
}

impl MeasuredLeaf {
    /// Measures a leaf at every sample, including its corners. Returns `None` if it is exact.
    fn new(mesh: &Triangulation, face: &Face) -> Option<Self> {
        let corner_error = mesh.worst_corner(face).error;
        let furthest = scan::furthest(
            mesh.terrain,
            mesh.samples(&face.triangle).map(|sample| sample.as_dvec2()),
            face.heights,
            corner_error,
            f64::INFINITY,
        );
        let error = furthest.map_or(corner_error, |furthest| furthest.error);
        (error > 0.0).then(|| Self {
            error_bits: error.to_bits(),
            corners: face.triangle.corners().map(Into::into),
        })
    }

    fn error(&self) -> f64 {
        f64::from_bits(self.error_bits)
    }

    fn triangle(&self) -> Triangle {
        let [entry, apex, exit] = self.corners.map(IVec2::from);
        Triangle { entry, apex, exit }
    }
}

/// The leaves that have an error, worst first. An entry stays in the heap when its leaf is split or
/// moved, and is found to be stale when it comes out.
#[derive(Default)]
struct LeafQueue {
    heap: BinaryHeap<MeasuredLeaf>,
}

impl LeafQueue {
    fn push(&mut self, mesh: &Triangulation, face: &Face) {
        if let Some(leaf) = MeasuredLeaf::new(mesh, face) {
            self.heap.push(leaf);
        }
    }

    /// Measures and adds the leaves of every diamond that has changed.
    fn push_changed(&mut self, mesh: &mut Triangulation) {
        mesh.drain_changed(|mesh, diamond| {
            mesh.visit_diamond(diamond, &mut |mesh, face| self.push(mesh, face));
        });
    }

    /// Takes out the worst leaf, and returns the vertex to select for it. Returns `None` once the
    /// mesh is exact.
    fn next_vertex(&mut self, mesh: &mut Triangulation) -> Option<IVec2> {
        while let Some(leaf) = self.heap.pop() {
            let face = mesh.face(leaf.triangle());
            if let Some(halves) = mesh.halves(&face) {
                // The leaf has been split since. A real middle queued its halves as a change, but
                // a fictitious one moves nothing, so its halves are not in the heap yet.
                if !mesh.is_real(face.triangle.middle()) {
                    for half in &halves {
                        mesh.visit_leaves(half, &mut |mesh, face| self.push(mesh, face));
                    }
                }
            } else if MeasuredLeaf::new(mesh, &face) == Some(leaf) {
                return Some(vertex_to_select(mesh, &face, leaf.error()));
            }
        }
        None
    }
}

/// A leaf's worst corner if that accounts for over half of its `error`, and otherwise its middle.
fn vertex_to_select(mesh: &Triangulation, face: &Face, error: f64) -> IVec2 {
    let worst = mesh.worst_corner(face);
    if worst.error > error / 2.0 {
        face.triangle.corners()[worst.corner]
    } else {
        face.triangle.middle()
    }
}
