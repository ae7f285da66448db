//! The first pass: down the quadtree, culling blocks and giving each that is left its rung.

use super::mesh::SharedMesh;
use super::tree::{Block, DrawnBlock, Role, Wants};
use crate::hierarchy::Rung;
use crate::lod::{BlockKey, Context, TileRequests};
use crate::stream::CachedTile;
use crate::view::Overlap;

/// A block's residual comes out of its tolerance. So it is split, if its children have arrived,
/// once that takes more than this share.
const SPLITTING_RESIDUAL_SHARE: f32 = 0.125;

/// If they have not, they are fetched once it takes more than this.
pub const MAX_RESIDUAL_SHARE: f32 = 0.9;

/// While tiles are arriving, a frame splits no more drawn blocks once it has added this many
/// vertices. That spreads the work when many come at once. Work for the camera is never put off.
const MAX_NEW_VERTICES: usize = 3000;

/// Brings the blocks under `top` up to date for a view. Returns whether any split has been
/// postponed, which it can only be if `may_postpone`.
pub fn descend(
    top: &mut Block,
    mesh: &mut SharedMesh,
    context: Context,
    may_postpone: bool,
    requests: &mut TileRequests,
) -> bool {
    let key = BlockKey::above_root(context.cache);
    let mut descent = Descent {
        context,
        mesh,
        requests,
        may_postpone,
        has_postponed: false,
    };
    if let Some(root) = context.cache.arrived(key.children_tile()) {
        descent.split(top, key, root, Overlap::Partly);
    }
    descent.has_postponed
}

struct Descent<'a> {
    context: Context<'a>,
    mesh: &'a mut SharedMesh,
    requests: &'a mut TileRequests,
    may_postpone: bool,
    has_postponed: bool,
}

impl Descent<'_> {
    /// Lets a block's children stand for it. They are in `tile`.
    fn split(&mut self, block: &mut Block, key: BlockKey, tile: &CachedTile, overlap: Overlap) {
        // The old role is released last, so that the vertices which stay are never let go.
        let is_new = !matches!(block.role, Role::Split(_));
        let old_role = is_new.then(|| block.split(key, self.mesh));
        if let Role::Split(children) = &mut block.role {
            for (quadrant, child) in children.iter_mut().enumerate() {
                self.update(child, key.child(quadrant), tile, overlap);
            }
        }
        if let Some(role) = old_role {
            role.release(key, self.mesh);
        }
    }

    /// Culls, splits or draws a block of `tile`. `overlap` is its parent's.
    #[inline(always)]
    fn update(
        &mut self,
        block: &mut Block,
        key: BlockKey,
        tile: &CachedTile,
        mut overlap: Overlap,
    ) {
        let Context { cache, view, .. } = self.context;

        // Cull.
        let Some(summary) = key.summary(tile) else {
            return self.replace_role(block, key, Role::Empty);
        };
        let bounds = key.bounds(cache, summary);
        if overlap != Overlap::Inside {
            overlap = view.overlap(bounds);
        }
        if overlap == Overlap::Outside {
            return self.replace_role(block, key, Role::Culled);
        }

        // In the error order, a vertex can get a better height than the one that its errors were
        // measured with. Both are within the tile's tolerance of the real one.
        let residual = summary.residual() + 2.0 * tile.tolerance();
        let projection = view.error_projection(bounds);
        let allowed = projection.allowed_metres(self.context.tolerance);
        let is_too_coarse = residual > MAX_RESIDUAL_SHARE * allowed;

        // Split, or else fetch.
        let needs_split = is_too_coarse || block.forced_error > allowed;
        let gains_by_split =
            summary.residual() - tile.tolerance() > SPLITTING_RESIDUAL_SHARE * allowed;
        if (needs_split || gains_by_split)
            && let Some(children_tile) = key.children_in(cache, needs_split)
        {
            if !self.postpones(block) {
                return self.split(block, key, children_tile, overlap);
            }
        } else if is_too_coarse {
            let pixels = projection.pixels(residual);
            self.requests.need(cache, key.refining_tile(), pixels);
        }

        // Draw. While the data is too coarse, a mesh that is finer than it would gain little.
        let for_mesh = if is_too_coarse {
            residual
        } else {
            (allowed - residual).next_down().max(0.0)
        };
        let rung = Rung::at_most(for_mesh);
        match &mut block.role {
            Role::Drawn(last) if last.wants.revision == tile.revision => {
                last.allowed = allowed;
                last.projection = projection;
                if rung != last.wants.rung {
                    last.wants.move_to(rung, key, tile, self.mesh);
                }
            }
            _ => {
                let mut wants = Wants::none(tile);
                wants.move_to(rung, key, tile, self.mesh);
                let drawn = DrawnBlock {
                    wants,
                    residual,
                    allowed,
                    projection,
                };
                self.replace_role(block, key, Role::Drawn(drawn));
            }
        }
    }

    #[inline]
    fn replace_role(&mut self, block: &mut Block, key: BlockKey, role: Role) {
        if matches!(block.role, Role::Drawn(_) | Role::Split(_)) {
            block.strip = None;
            std::mem::replace(&mut block.role, role).release(key, self.mesh);
        } else {
            block.role = role;
        }
    }

    /// Whether a block that should be split stays as it is for now.
    #[inline]
    fn postpones(&mut self, block: &Block) -> bool {
        let postpones = self.may_postpone
            && matches!(block.role, Role::Drawn(_))
            && block.forced_error == 0.0
            && self.mesh.new_vertices() > MAX_NEW_VERTICES;
        self.has_postponed |= postpones;
        postpones
    }
}
