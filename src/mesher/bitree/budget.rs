//! Selection up to a number of triangles.

use std::collections::BinaryHeap;

use glam::IVec2;

use super::{Criterion, Face, Triangulation};
use crate::hierarchy::bitree::Triangle;
use crate::mesher::scan;

/// Removes the largest error again and again, while the mesh has at most this many triangles.
pub struct TriangleBudget(pub usize);

/// A leaf's error, as bits that sort like it, and its corners.
type Candidate = (u64, [[i32; 2]; 3]);

impl Criterion for TriangleBudget {
    fn select(&self, mesh: &mut Triangulation) {
        let candidate = |mesh: &Triangulation, face: &Face| -> Option<Candidate> {
            let at_corner = mesh.worst_corner(face).1;
            let within = scan::furthest(
                mesh.terrain,
                mesh.samples(&face.triangle).map(|sample| sample.as_dvec2()),
                face.heights,
                at_corner,
                f64::INFINITY,
            );
            let error = within.map_or(at_corner, |furthest| furthest.error);
            (error > 0.0).then(|| (error.to_bits(), face.triangle.corners().map(Into::into)))
        };
        let mut queue = BinaryHeap::new();
        mesh.visit_all(&mut |mesh, face| queue.extend(candidate(mesh, face)));
        mesh.drain_changed(|mesh, diamond| {
            mesh.visit_diamond(diamond, &mut |mesh, face| {
                queue.extend(candidate(mesh, face))
            })
        });
        // Leaves over holes are not drawn. Their number seldom changes, so it is counted only near the limit.
        let (mut undrawn, mut last) = (0, None);
        loop {
            if mesh.leaves - undrawn > self.0 {
                undrawn = mesh.leaves - mesh.counts().triangles;
                if mesh.leaves - undrawn > self.0 {
                    return last.into_iter().for_each(|vertex| mesh.unselect(vertex));
                }
            }
            let Some(entry @ (_, corners)) = queue.pop() else {
                return;
            };
            let [entry_corner, apex, exit] = corners.map(IVec2::from);
            let face = mesh.face(Triangle {
                entry: entry_corner,
                apex,
                exit,
            });
            if let Some(halves) = mesh.halves(&face) {
                // A fictitious split moves nothing, so nobody has queued its halves.
                if !mesh.is_real(face.triangle.middle()) {
                    halves.iter().for_each(|half| {
                        mesh.visit_leaves(half, &mut |mesh, face| {
                            queue.extend(candidate(mesh, face))
                        })
                    });
                }
            } else if candidate(mesh, &face) == Some(entry) {
                let (worst, error) = mesh.worst_corner(&face);
                let blames_corner = error > f64::from_bits(entry.0) / 2.0;
                let vertex = if blames_corner {
                    face.triangle.corners()[worst]
                } else {
                    face.triangle.middle()
                };
                mesh.select(vertex);
                mesh.drain_changed(|mesh, diamond| {
                    mesh.visit_diamond(diamond, &mut |mesh, face| {
                        queue.extend(candidate(mesh, face))
                    })
                });
                last = Some(vertex);
            }
        }
    }
}
