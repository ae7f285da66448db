//! The triangulations of a hyper-block (HyperBlock-QuadTIN, section 4.1) on the regular grid.
//!
//! Level `l` is the bitree cut at `2 << l` cells a side. Each of a level's 16 border cases adds the next
//! level's vertices along some of the four borders, halving the triangles that rest on them.

use glam::UVec2;

use super::strip::StripBuilder;

/// Cells along a block's side at its finest level.
pub const BLOCK_CELLS: u32 = 32;
pub const BLOCK_LEVELS: usize = BLOCK_CELLS.ilog2() as usize;
pub const FINEST_LEVEL: u32 = BLOCK_LEVELS as u32 - 1;
pub const BORDER_CASES: u32 = 16;
/// Vertices are placed in halves of the finest cell, as a border of the finest level is halved too.
pub const BLOCK_SPAN: u32 = 2 * BLOCK_CELLS;

pub const SOUTH: u32 = 1;
pub const EAST: u32 = 2;
pub const NORTH: u32 = 4;
pub const WEST: u32 = 8;

/// For each level, coarsest first: the furthest that a sample lies from that level or any finer one, in any
/// border case, in metres. It never rises with the level, so raising a level is always safe.
pub type LevelErrors = [f32; BLOCK_LEVELS];

/// A vertex's index is its position, so a block needs no vertex buffer.
pub fn vertex_index(position: UVec2) -> u32 {
    position.y * (BLOCK_SPAN + 1) + position.x
}

pub fn vertex_position(index: u32) -> UVec2 {
    UVec2::new(index % (BLOCK_SPAN + 1), index / (BLOCK_SPAN + 1))
}

/// A block's anticlockwise triangles in `0..=BLOCK_SPAN`, each sharing an edge with the one before.
pub fn triangles(level: u32, borders: u32) -> Vec<[UVec2; 3]> {
    let [south_west, south_east, north_east, north_west] =
        [UVec2::ZERO, UVec2::X, UVec2::ONE, UVec2::Y].map(|corner| corner * BLOCK_SPAN);
    let mut path = Vec::new();
    sierpinski([south_west, south_east, north_east], 2 * level + 2, &mut path);
    sierpinski([north_east, north_west, south_west], 2 * level + 2, &mut path);

    let is_extended = |a: UVec2, b: UVec2| {
        let on = |border, axis: usize, line| borders & border != 0 && a[axis] == line && b[axis] == line;
        on(SOUTH, 1, 0) || on(EAST, 0, BLOCK_SPAN) || on(NORTH, 1, BLOCK_SPAN) || on(WEST, 0, 0)
    };
    let halve = |[entry, apex, exit]: [UVec2; 3]| {
        if is_extended(entry, apex) {
            vec![[entry, (entry + apex) / 2, exit], [(entry + apex) / 2, apex, exit]]
        } else if is_extended(apex, exit) {
            vec![[entry, apex, (apex + exit) / 2], [entry, (apex + exit) / 2, exit]]
        } else {
            vec![[entry, apex, exit]]
        }
    };
    // Each split mirrors the winding, and the depth is even.
    path.into_iter().flat_map(halve).collect()
}

/// Walks a triangle's descendants from one end of its hypotenuse to the other.
fn sierpinski([entry, apex, exit]: [UVec2; 3], depth: u32, path: &mut Vec<[UVec2; 3]>) {
    if depth == 0 {
        return path.push([entry, apex, exit]);
    }
    let middle = (entry + exit) / 2;
    sierpinski([entry, middle, apex], depth - 1, path);
    sierpinski([apex, middle, exit], depth - 1, path);
}

/// One level and border case as a single strip of [`vertex_index`] values.
pub fn strip(level: u32, borders: u32) -> Vec<u32> {
    let mut strip = StripBuilder::default();
    triangles(level, borders).into_iter().for_each(|triangle| strip.push(triangle.map(vertex_index)));
    strip.finish()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn every_strip_tiles_the_block_and_has_the_border_vertices_of_its_case() {
        for (level, borders) in
            (0..=FINEST_LEVEL).flat_map(|level| (0..BORDER_CASES).map(move |case| (level, case)))
        {
            let strip = strip(level, borders);
            let mut edges = HashSet::new();
            let mut area = 0;
            for triangle in crate::hierarchy::strip::triangles(&strip) {
                let [a, b, c] = triangle.map(|index| vertex_position(index).as_ivec2());
                assert!((b - a).perp_dot(c - a) > 0);
                area += (b - a).perp_dot(c - a);
                assert!(edges.insert((a, b)) && edges.insert((b, c)) && edges.insert((c, a)));
            }
            let span = BLOCK_SPAN as i32;
            assert_eq!(area, 2 * span * span);
            assert!(strip.len() < edges.len() / 3 * 7 / 4 + 8, "the strip jumps");
            for &(a, b) in edges.iter().filter(|(a, b)| !edges.contains(&(*b, *a))) {
                let border = match (a.x + b.x, a.y + b.y) {
                    (_, 0) => SOUTH,
                    (0, _) => WEST,
                    (x, _) if x == 2 * span => EAST,
                    (_, y) if y == 2 * span => NORTH,
                    _ => panic!("an open edge inside the block"),
                };
                let expected = span / (2 << level) / if borders & border == 0 { 1 } else { 2 };
                assert_eq!((b - a).abs().max_element(), expected);
            }
        }
    }
}
