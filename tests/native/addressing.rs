//! Block strips and the pyramid's addressing.

use std::collections::HashSet;

use glam::{IVec2, UVec2};
use terrabit::internals::hierarchy::block::*;
use terrabit::internals::hierarchy::{self, Layout};

/// A triangle's side, from one vertex to the next anticlockwise.
type Edge = (IVec2, IVec2);

/// Asserts that the strip's triangles face up, share no directed edge and have the block's area.
/// Returns their edges.
fn assert_tiles_the_block(strip: &[u32]) -> HashSet<Edge> {
    let mut edges = HashSet::new();
    let mut doubled_area = 0;
    for triangle in hierarchy::strip::triangles(strip) {
        let [a, b, c] = triangle.map(|index| vertex_position(index).as_ivec2());
        assert!((b - a).perp_dot(c - a) > 0);
        doubled_area += (b - a).perp_dot(c - a);
        assert!(edges.insert((a, b)) && edges.insert((b, c)) && edges.insert((c, a)));
    }
    let span = BLOCK_SPAN as i32;
    assert_eq!(doubled_area, 2 * span * span);
    edges
}

/// The most references that a strip of so many triangles may take.
fn longest_strip(shape: &Shape, triangles: usize) -> usize {
    match shape.diagonals {
        Diagonals::Alternating => triangles * 7 / 4 + 32,
        // These go row by row, so they jump at each row's end, and into and out of each fan.
        Diagonals::Uniform => {
            let rows = (BLOCK_CELLS >> shape.relative_level) as usize;
            triangles + 6 * rows * (1 + 2 * shape.borders.count_ones() as usize)
        }
    }
}

/// Asserts that every edge with one triangle lies on a border, and is a cell long, or half a cell
/// where the border case has a finer neighbour.
fn assert_borders_match(shape: &Shape, edges: &HashSet<Edge>) {
    let span = BLOCK_SPAN as i32;
    let cell_side = span / (BLOCK_CELLS >> shape.relative_level) as i32;
    for &(a, b) in edges {
        if edges.contains(&(b, a)) {
            continue;
        }
        let border = match (a + b).to_array() {
            [_, 0] => SOUTH,
            [0, _] => WEST,
            [x, _] if x == 2 * span => EAST,
            [_, y] if y == 2 * span => NORTH,
            _ => panic!("an open edge inside the block"),
        };
        let has_finer_neighbour = (shape.borders & border) != 0;
        let expected = if has_finer_neighbour {
            cell_side / 2
        } else {
            cell_side
        };
        assert_eq!((b - a).abs().max_element(), expected);
    }
}

#[test]
fn every_strip_tiles_the_block_and_has_the_border_vertices_of_its_case() {
    for case in 0..2 * BLOCK_LEVELS as u32 * BORDER_CASES {
        let shape = Shape {
            diagonals: [Diagonals::Alternating, Diagonals::Uniform][case as usize % 2],
            relative_level: case / 2 / BORDER_CASES,
            borders: case / 2 % BORDER_CASES,
        };
        let strip = strip(&shape.triangles());
        let edges = assert_tiles_the_block(&strip);
        let longest = longest_strip(&shape, edges.len() / 3);
        assert!(
            strip.len() <= longest,
            "case {case} has {} references",
            strip.len()
        );
        assert_borders_match(&shape, &edges);
    }
}

#[test]
fn every_level_covers_the_grid_and_the_root_is_one_small_tile() {
    for width in (2..600).chain([2049, 3601, 131_073]) {
        let layout = Layout::new(UVec2::new(width, 7));
        assert!(layout.cells(layout.top()).max_element() <= 64);
        for level in 0..=layout.top() {
            // The level's last point is the grid's last sample, and no earlier point is.
            assert_eq!(layout.sample(level, layout.cells(level)), layout.last());
            assert!(
                layout
                    .sample(level, layout.cells(level) - 1)
                    .cmplt(layout.last())
                    .all()
            );

            // That sample lies in the level's last tile.
            assert_eq!(
                layout.tile_at(level, layout.last()).position,
                layout.tiles(level) - 1
            );
        }
    }
}
