//! The reference: two triangles for every cell in view.

use super::node::Node;
use super::{Frame, Instance, Select, View};
use crate::hierarchy::block::FINEST_LEVEL;
use crate::stream::TileCache;

pub struct Full;

impl Select for Full {
    fn select(&mut self, cache: &TileCache, view: &View, _: f64, frame: &mut Frame) {
        let mut cells = Vec::new();
        let mut parents = vec![(Node::above_root(cache), f64::INFINITY)];
        while let Some((parent, pixels)) = parents.pop() {
            if parent.scale == 0 {
                frame.pixel_error = frame.pixel_error.max(pixels);
                frame.requests.need(cache, parent.tile(), pixels);
                cells.push(Instance::new(0, parent.position, FINEST_LEVEL, 0));
            } else if let Some(lattice) = cache.arrived(parent.children_tile()) {
                parents.extend(parent.children().into_iter().filter_map(|node| {
                    let block = node.block(lattice)?;
                    Some((
                        node,
                        view.sight(node.bounds(cache, block))?.pixels(block.errors[FINEST_LEVEL as usize]),
                    ))
                }));
            } else if cache.next_missing(parent.children_tile()).is_some() {
                parents.extend(
                    parent
                        .children()
                        .into_iter()
                        .filter(|node| node.is_on_grid(cache))
                        .map(|node| (node, pixels)),
                );
            }
        }
        frame.draws.extend(cells.into_iter());
    }
}
