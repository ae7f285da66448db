//! The quadtree walk that all the block algorithms share. A [`Policy`] makes it one or another.
//!
//! A block's *mesh_level* is log2 of the samples between its vertices. It is a whole number at rest. In a geomorph it
//! slides from frame to frame, and a block at 2.3 has the vertices of 2, sunk three tenths of the way onto 3.

mod adjust;
mod emit;

use super::{BlockKey, Context, DrawOrder, Frame, Instance, Select, Settings, Transition};
use crate::hierarchy::block::{Diagonals, LevelErrors, MAX_RELATIVE_LEVEL};
use crate::stream::BlockSummary;
use crate::view::{ErrorProjection, Overlap};
use emit::Emitter;

#[derive(Clone, Copy)]
pub struct Policy {
    pub diagonals: Diagonals,
    /// The level to draw a node at; `None` if its children are wanted.
    pub level: fn(&Candidate) -> Option<u32>,
    /// Whether only the smallest nodes are blocks.
    pub has_one_size: bool,
}

/// A visible node, as a policy sees it.
pub struct Candidate<'a> {
    pub level: u32,
    pub is_root: bool,
    /// The tolerance being tried, if there is a triangle budget.
    pub budget_tolerance: Option<f64>,
    errors: &'a LevelErrors,
    allowed: f32,
}

impl Candidate<'_> {
    pub fn coarsest_allowed(&self) -> Option<u32> {
        self.errors
            .iter()
            .rposition(|&error| error <= self.allowed)
            .map(|level| level as u32)
    }
}

#[derive(Clone, Copy)]
struct Leaf {
    mesh_level: f32,
    borders: u32,
    /// The mesh_level along the south, east, north and west borders, where a neighbour has a say.
    seams: [Option<f32>; 4],
    /// A bound on the error, at this mesh_level or any finer.
    pixels: f64,
}

#[derive(Clone, Copy)]
enum Choice {
    /// Outside the frustum, or without ground.
    Culled,
    Block(Leaf),
    /// The index of the first of four children.
    Split(usize),
}

#[derive(Clone, Copy)]
struct Entry<'a> {
    node: BlockKey,
    choice: Choice,
    /// The summary of the node or, if its tile has not arrived, of the nearest ancestor whose has, with its scale.
    known: Option<(&'a BlockSummary, u32)>,
    /// Under a node that is wholly in view, nothing need be tested.
    is_inside: bool,
}

/// What a node's ground was drawn as in the last frame.
#[derive(Clone, Copy)]
enum Past {
    Unseen,
    MeshLevel(f32),
    /// The index of the first of four children in the last frame's choices.
    Split(usize),
}

/// What a node's parent passes down.
#[derive(Clone, Copy)]
struct Descent {
    past: Past,
    /// No coarser than this.
    ceiling: f32,
    /// The mesh_level that the parent wants, if these children are only there until they have all reached it.
    merging_to: Option<f32>,
}

pub struct BlockTree {
    policy: Policy,
    emitter: Emitter,
    /// The last frame's choices and instances, while geomorphing.
    previous: Vec<Past>,
    drawn: Vec<Instance>,
}

/// One frame's tree of choices, with the root at index zero.
struct Tree<'a> {
    entries: Vec<Entry<'a>>,
    previous: &'a [Past],
    policy: Policy,
    context: Context<'a>,
    /// How far a mesh_level may slide.
    step: f32,
    frame: &'a mut Frame,
}

impl BlockTree {
    pub fn new(policy: Policy) -> Self {
        Self {
            policy,
            emitter: Emitter::new(policy.diagonals),
            previous: Vec::new(),
            drawn: Vec::new(),
        }
    }
}

impl Select for BlockTree {
    fn request(&mut self, context: Context, frame: &mut Frame) {
        let settings = &Settings {
            order: DrawOrder::ZBuffer,
            second_stream: false,
            ..*context.settings
        };
        self.select(
            Context {
                settings,
                ..context
            },
            frame,
        );
    }

    fn select(&mut self, context: Context, frame: &mut Frame) {
        let (step, previous) = if let Transition::Morph(step) = context.transition {
            (step, &self.previous[..])
        } else {
            (0.0, &[][..])
        };
        let mut entries = Vec::with_capacity(1024);
        entries.push(Entry {
            node: BlockKey::above_root(context.cache),
            choice: Choice::Culled,
            known: None,
            is_inside: false,
        });
        let mut tree = Tree {
            entries,
            previous,
            policy: self.policy,
            context,
            step,
            frame,
        };
        tree.split(
            0,
            Descent {
                past: previous.first().copied().unwrap_or(Past::Unseen),
                ceiling: f32::INFINITY,
                merging_to: None,
            },
        );
        tree.adjust();

        let Tree { entries, frame, .. } = tree;
        self.emitter.emit(&entries, context, frame);
        let past = |entry: &Entry| match entry.choice {
            Choice::Culled => Past::Unseen,
            Choice::Block(leaf) => Past::MeshLevel(leaf.mesh_level),
            Choice::Split(first) => Past::Split(first),
        };
        match context.transition {
            Transition::Jump => self.previous.clear(),
            Transition::Trial => {}
            Transition::Morph(_) => {
                frame.is_moving = !self.previous.is_empty() && self.drawn != frame.draws.instances;
                self.drawn.clone_from(&frame.draws.instances);
                self.previous = entries.iter().map(past).collect();
            }
        }
    }
}

impl Tree<'_> {
    /// Replaces a node by its children.
    fn split(&mut self, index: usize, descent: Descent) {
        let (parent, first, cache) = (self.entries[index], self.entries.len(), self.context.cache);
        self.entries[index].choice = Choice::Split(first);
        self.entries
            .extend(parent.node.children().map(|node| Entry {
                node,
                choice: Choice::Culled,
                ..parent
            }));
        let lattice = cache.arrived(parent.node.children_tile());
        for (quadrant, node) in parent.node.children().into_iter().enumerate() {
            let known = match lattice {
                Some(lattice) => node.block(lattice).map(|block| (block, node.level)),
                None => parent.known.filter(|_| node.is_on_grid(cache)),
            };
            let Some((block, scale)) = known else {
                continue;
            };
            let bounds = node.bounds(cache, block);
            let overlap = if parent.is_inside {
                Overlap::Inside
            } else {
                self.context.view.overlap(bounds)
            };
            if overlap == Overlap::Outside {
                continue;
            }
            let entry = &mut self.entries[first + quadrant];
            (entry.known, entry.is_inside) = (known, overlap == Overlap::Inside);
            let past = if let Past::Split(before) = descent.past {
                self.previous[before + quadrant]
            } else {
                descent.past
            };
            if self.policy.has_one_size && node.level > 0 {
                self.split(first + quadrant, Descent { past, ..descent });
            } else {
                self.choose(
                    first + quadrant,
                    block,
                    scale,
                    self.context.view.error_projection(bounds),
                    Descent { past, ..descent },
                );
            }
        }
    }

    /// A node's errors, from the `block` of an ancestor that is `above` scales larger. Levels that are finer than
    /// the data have fictitious vertices, each off by up to twice the residual once neighbours give their edges.
    fn errors(&self, block: &BlockSummary, above: u32) -> LevelErrors {
        let errors = block.errors[self.policy.diagonals as usize];
        let without_data = errors[0] + 2.0 * block.residual();
        std::array::from_fn(|level| {
            level
                .checked_sub(above as usize)
                .map_or(without_data, |level| errors[level])
        })
    }

    fn choose(
        &mut self,
        index: usize,
        block: &BlockSummary,
        known_level: u32,
        projection: ErrorProjection,
        descent: Descent,
    ) {
        let (
            node,
            Context {
                cache,
                tolerance,
                settings,
                ..
            },
        ) = (self.entries[index].node, self.context);
        let (errors, allowed) = (
            self.errors(block, known_level - node.level),
            projection.allowed_metres(tolerance),
        );
        let (finest, coarsest) = (
            node.level as f32,
            ((node.level + MAX_RELATIVE_LEVEL) as f32).min(descent.ceiling),
        );
        let candidate = Candidate {
            level: node.level,
            is_root: node.level == cache.layout().top(),
            budget_tolerance: settings.max_triangles.map(|_| tolerance),
            errors: &errors,
            allowed,
        };
        let level = (self.policy.level)(&candidate);
        let own = level.map(|level| (node.level + level) as f32);
        let best = projection.pixels(
            errors[level.unwrap_or(MAX_RELATIVE_LEVEL.min(known_level - node.level)) as usize],
        );

        // In the error order, a further layer is cheaper than the triangles that would make up for it.
        let is_vague = cache
            .arrived(node.tile())
            .is_some_and(|lattice| lattice.tolerance() > allowed / 2.0);
        if level.is_none() || is_vague {
            self.frame.requests.need(
                cache,
                if node.level > 0 {
                    node.children_tile()
                } else {
                    node.tile()
                },
                best,
            );
        }
        let can_split =
            level.is_none() && node.level > 0 && cache.arrived(node.children_tile()).is_some();
        let wanted = descent
            .merging_to
            .or(own)
            .or((!can_split).then_some(known_level as f32));
        let mesh_level = match (descent.past, wanted.map(|wanted| wanted.min(coarsest))) {
            (Past::MeshLevel(was), Some(wanted)) => {
                Some(wanted.clamp(was - self.step, was + self.step))
            }
            (Past::MeshLevel(was), None) => {
                Some(was - self.step).filter(|&mesh_level| mesh_level >= finest)
            }
            (Past::Split(first), Some(wanted)) => self.merged(first, node.level - 1, wanted),
            (_, wanted) => wanted,
        };
        let Some(mesh_level) = mesh_level.map(|mesh_level| mesh_level.min(coarsest).max(finest))
        else {
            return self.split(
                index,
                Descent {
                    merging_to: wanted,
                    ..descent
                },
            );
        };
        let (ceiling, floor) = (mesh_level.ceil() as u32, mesh_level as u32);
        if floor < known_level {
            self.frame
                .requests
                .need(cache, cache.layout().tile_at(floor, node.origin()), best);
        }
        // Part way between two levels, vertices on the borders can be at one and those inside at the other.
        let level_error = |mesh_level: u32| errors[(mesh_level - node.level) as usize];
        let error = if ceiling == floor {
            level_error(floor)
        } else {
            2.0 * level_error(ceiling) + level_error(floor)
        };
        self.entries[index].choice = Choice::Block(Leaf {
            mesh_level,
            borders: 0,
            seams: [None; 4],
            pixels: projection.pixels(error),
        });
    }

    /// The mesh_level of four blocks of the last frame, if they have all come as near to `wanted` as they can.
    fn merged(&self, first: usize, level: u32, wanted: f32) -> Option<f32> {
        let reached = wanted.min((level + MAX_RELATIVE_LEVEL) as f32);
        let is_there = |past: &Past| match *past {
            Past::Unseen => true,
            Past::MeshLevel(mesh_level) => mesh_level == reached,
            Past::Split(_) => false,
        };
        self.previous[first..first + 4]
            .iter()
            .all(is_there)
            .then(|| wanted.min(reached + self.step))
    }
}
