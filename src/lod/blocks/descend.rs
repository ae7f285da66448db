//! The first pass: down the quadtree, culling blocks and giving each that is left a mesh level.

use super::errors::ProjectedErrors;
use super::fetch;
use super::morph::{LastDrawn, MorphRule};
use super::policy::{Policy, Splitting, VisibleBlock};
use super::tree::{ABOVE_ROOT, BlockTree, Decision, DrawnBlock, NearestData, TreeNode};
use crate::hierarchy::block::MAX_RELATIVE_LEVEL;
use crate::lod::{BlockKey, Context, TileRequests};
use crate::stream::CachedTile;
use crate::view::{ErrorProjection, Overlap};

/// Room for the nodes of a usual view, so that the list seldom grows.
const USUAL_NODES: usize = 1024;

/// What one more block costs to select, in triangles that the GPU could draw for as much.
const TRIANGLES_PER_INSTANCE: u32 = 16;

/// What a block is told by its parent.
#[derive(Clone, Copy)]
pub struct FromParent {
    pub last_drawn: LastDrawn,
    /// The coarsest mesh level that it may take.
    pub coarsest: f32,
    /// Set while an ancestor is waiting to be drawn in place of its descendants: the mesh level
    /// that it wants. The block then morphs towards that, whatever its own errors ask for.
    pub merging_to: Option<f32>,
}

/// A frame's tree, with all that is needed to grow it.
pub struct TreeBuilder<'a, 'frame> {
    pub tree: BlockTree<'a>,
    pub context: Context<'a>,
    pub morph: MorphRule<'frame>,
    pub requests: &'frame mut TileRequests,
    policy: Policy,
}

impl<'a, 'frame> TreeBuilder<'a, 'frame> {
    pub fn new(
        policy: Policy,
        context: Context<'a>,
        morph: MorphRule<'frame>,
        requests: &'frame mut TileRequests,
    ) -> Self {
        let mut nodes = Vec::with_capacity(USUAL_NODES);
        nodes.push(TreeNode {
            key: BlockKey::above_root(context.cache),
            decision: Decision::Culled,
            data: None,
            is_inside: false,
        });
        Self {
            tree: BlockTree { nodes },
            context,
            morph,
            requests,
            policy,
        }
    }

    pub fn descend_from_root(&mut self) {
        let from_parent = FromParent {
            last_drawn: self.morph.whole_terrain(),
            coarsest: f32::INFINITY,
            merging_to: None,
        };
        self.split(ABOVE_ROOT, from_parent);
    }

    /// Replaces a block by its four children, and decides each of those that is in view.
    pub fn split(&mut self, index: usize, from_parent: FromParent) {
        let Context { cache, view, .. } = self.context;
        let parent = self.tree.nodes[index];
        let keys = parent.key.children();
        let first_child = self.tree.nodes.len();
        self.tree.nodes[index].decision = Decision::Split(first_child);
        self.tree.nodes.extend(keys.map(|key| TreeNode {
            key,
            decision: Decision::Culled,
            data: None,
            is_inside: false,
        }));

        let tile = cache.arrived(parent.key.children_tile());
        for (quadrant, key) in keys.into_iter().enumerate() {
            // A child stays culled if it has no ground, or is outside the frustum.
            let Some(data) = self.nearest_data(key, tile, &parent) else {
                continue;
            };
            let bounds = key.bounds(cache, data.summary);
            let overlap = if parent.is_inside {
                Overlap::Inside
            } else {
                view.overlap(bounds)
            };
            if overlap == Overlap::Outside {
                continue;
            }

            let child = first_child + quadrant;
            let node = &mut self.tree.nodes[child];
            node.data = Some(data);
            node.is_inside = overlap == Overlap::Inside;
            let from_parent = FromParent {
                last_drawn: self.morph.quadrant_of(from_parent.last_drawn, quadrant),
                ..from_parent
            };
            if self.policy.splitting == Splitting::Always && key.level > 0 {
                self.split(child, from_parent);
            } else {
                self.decide(child, data, view.error_projection(bounds), from_parent);
            }
        }
    }

    /// What is known of a block, whose `tile` may not have arrived; `None` if it has no ground.
    #[inline]
    fn nearest_data(
        &self,
        key: BlockKey,
        tile: Option<&'a CachedTile>,
        parent: &TreeNode<'a>,
    ) -> Option<NearestData<'a>> {
        match tile {
            Some(tile) => Some(NearestData {
                summary: key.summary(tile)?,
                level: key.level,
            }),
            None if key.is_on_grid(self.context.cache) => parent.data,
            None => None,
        }
    }

    /// Draws a visible block at some mesh level, or splits it.
    fn decide(
        &mut self,
        index: usize,
        data: NearestData,
        projection: ErrorProjection,
        from_parent: FromParent,
    ) {
        let cache = self.context.cache;
        let key = self.tree.nodes[index].key;

        // Select: the policy picks a relative level by the errors.
        let errors = ProjectedErrors::new(key.level, data, self.policy.diagonals, projection);
        let allowed = projection.allowed_metres(self.context.tolerance);
        let chosen = self.ask_policy(key, &errors, allowed);
        let is_split_cheaper = self.policy.splitting == Splitting::WhenCheaper
            && chosen.is_some_and(|relative_level| self.are_children_cheaper(key, relative_level));
        let own_target = self.target(key, data, chosen).filter(|_| !is_split_cheaper);
        let target = from_parent.merging_to.or(own_target);

        // Fetch: what has arrived may not be enough.
        let at_stake = errors.pixels_at_best(chosen);
        let has_good_level = chosen.is_some();
        fetch::finer_data(self.requests, cache, key, has_good_level, allowed, at_stake);

        // Morph: go only a step towards the target, within the levels that the block has.
        let finest = key.level as f32;
        let coarsest = ((key.level + MAX_RELATIVE_LEVEL) as f32).min(from_parent.coarsest);
        let reachable = target.map(|target| target.min(coarsest));
        // Children that are only cheaper can take over from any mesh level that they have too.
        let handover = if is_split_cheaper {
            key.level + MAX_RELATIVE_LEVEL - 1
        } else {
            key.level
        };
        let last_drawn = from_parent.last_drawn;
        let Some(mesh_level) = self
            .morph
            .advance(key.level, handover, last_drawn, reachable)
        else {
            let from_parent = FromParent {
                merging_to: target,
                ..from_parent
            };
            self.split(index, from_parent);
            return;
        };
        let mesh_level = mesh_level.min(coarsest).max(finest);

        if (mesh_level as u32) < data.level {
            fetch::drawn_points(self.requests, cache, key, mesh_level, at_stake);
        }
        self.tree.nodes[index].decision = Decision::Drawn(DrawnBlock {
            mesh_level,
            borders: 0,
            seam_levels: [None; 4],
            pixel_error: errors.pixels_at(mesh_level),
        });
    }

    /// Whether a block's children would draw fewer triangles than it does at `relative_level`.
    fn are_children_cheaper(&self, key: BlockKey, relative_level: u32) -> bool {
        let Context { cache, view, .. } = self.context;
        let cost = |key: BlockKey, relative_level| {
            let cells = key.cells_at(key.level + relative_level, cache.layout());
            2 * cells.element_product() + TRIANGLES_PER_INSTANCE
        };
        if key.level == 0 || cost(key, relative_level) <= 4 * TRIANGLES_PER_INSTANCE {
            return false;
        }
        let Some(tile) = cache.arrived(key.children_tile()) else {
            return false;
        };

        let mut children_cost = 0;
        for child in key.children() {
            let Some(summary) = child.summary(tile) else {
                continue;
            };
            if let Some(projection) = view.error_projection_if_visible(child.bounds(cache, summary))
            {
                let data = NearestData {
                    summary,
                    level: child.level,
                };
                let errors =
                    ProjectedErrors::new(child.level, data, self.policy.diagonals, projection);
                let allowed = projection.allowed_metres(self.context.tolerance);
                let Some(chosen) = self.ask_policy(child, &errors, allowed) else {
                    return false;
                };
                children_cost += cost(child, chosen);
            }
        }
        children_cost < cost(key, relative_level)
    }

    #[inline]
    fn ask_policy(&self, key: BlockKey, errors: &ProjectedErrors, allowed: f32) -> Option<u32> {
        let has_budget = self.context.settings.max_triangles.is_some();
        (self.policy.choose)(&VisibleBlock {
            level: key.level,
            is_root: key.level == self.context.cache.layout().top(),
            budget_tolerance: has_budget.then_some(self.context.tolerance),
            errors: &errors.metres,
            allowed,
        })
    }

    /// The mesh level that a block should end up at, given the relative level that its policy has
    /// `chosen`; `None` if it should be split.
    #[inline]
    fn target(&self, key: BlockKey, data: NearestData, chosen: Option<u32>) -> Option<f32> {
        if let Some(relative_level) = chosen {
            return Some((key.level + relative_level) as f32);
        }
        let cache = self.context.cache;
        if key.level > 0 && cache.arrived(key.children_tile()).is_some() {
            None
        } else {
            // Its children have no data, so the best that it can do is to draw all that has come.
            Some(data.level as f32)
        }
    }
}
