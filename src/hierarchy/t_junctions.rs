//! Closing T-junctions: cutting a triangle at the vertices that its neighbours have on its sides.
//!
//! A fictitious point of the bitree can split one side of a diamond and not the other. The surface
//! has no gap there, but the two sides do not share their edge, which sparkles on a GPU and is not
//! watertight in a solid. The cure is to cut the unsplit side at the same vertex.
//!
//! Side `n` runs from corner `n` to the next. A cut runs from the neighbour's vertex to the
//! opposite corner, and each piece is the triangle with one end of the side moved onto that vertex.
//! The pieces are then cut in turn, but never on the cut, which no neighbour shares.
//!
//! ```text
//!             1 (apex)                        1
//!            /   \                          / | \
//!   side 0 /       \ side 1               /   |   \        a: corner 2 moved to m
//!        /           \                  /  a  |  b  \      b: corner 0 moved to m
//!       0-------------2                0------m------2
//!   (entry)  side 2  (exit)
//! ```

/// A mesh that is being built without T-junctions.
pub trait ClosedMesh {
    type Corner;

    /// The vertex that a neighbour has in the middle of an edge, if it has one.
    fn vertex_between(&mut self, from: &Self::Corner, to: &Self::Corner) -> Option<Self::Corner>;

    /// Takes a piece that has no vertex on its sides. It is wound as the whole triangle was.
    fn add_piece(&mut self, corners: [&Self::Corner; 3]);
}

/// Adds a triangle to `mesh`, cut at every vertex on those of its sides that are `shared` with a
/// neighbour. The piece at corner 0 comes first, which keeps the order of a strip.
pub fn add_closed<M: ClosedMesh>(mesh: &mut M, corners: [&M::Corner; 3], shared: [bool; 3]) {
    for side in 0..3 {
        if !shared[side] {
            continue;
        }
        let Some(middle) = mesh.vertex_between(corners[side], corners[(side + 1) % 3]) else {
            continue;
        };

        let moved_corners = if side == 2 { [2, 0] } else { [side + 1, side] };
        for moved in moved_corners {
            let mut piece = corners;
            piece[moved] = &middle;

            let cut_side = if moved == side { (side + 2) % 3 } else { moved };
            let mut piece_shared = shared;
            piece_shared[cut_side] = false;

            add_closed(mesh, piece, piece_shared);
        }
        return;
    }
    mesh.add_piece(corners);
}
