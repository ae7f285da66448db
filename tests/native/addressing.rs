//! Block strips and the pyramid's addressing.

use std::collections::HashSet;

use glam::UVec2;
use terrabit::internals::hierarchy::block::*;
use terrabit::internals::hierarchy::{self, Layout};

#[test]
fn every_strip_tiles_the_block_and_has_the_border_vertices_of_its_case() {
    for case in 0..2 * BLOCK_LEVELS as u32 * BORDER_CASES {
        let (relative_level, borders) = (case / 2 / BORDER_CASES, case / 2 % BORDER_CASES);
        let diagonals = [Diagonals::Alternating, Diagonals::Uniform][case as usize % 2];
        let strip = strip(
            &Shape {
                diagonals,
                relative_level,
                borders,
            }
            .triangles(),
        );
        let cells = BLOCK_CELLS >> relative_level;
        let mut edges = HashSet::new();
        let mut area = 0;
        for triangle in hierarchy::strip::triangles(&strip) {
            let [a, b, c] = triangle.map(|index| vertex_position(index).as_ivec2());
            assert!((b - a).perp_dot(c - a) > 0);
            area += (b - a).perp_dot(c - a);
            assert!(edges.insert((a, b)) && edges.insert((b, c)) && edges.insert((c, a)));
        }
        let span = BLOCK_SPAN as i32;
        assert_eq!(area, 2 * span * span);
        let most = match diagonals {
            Diagonals::Alternating => edges.len() / 3 * 7 / 4 + 32,
            // These go row by row, so they jump at each row's end, and into and out of each stitching fan.
            Diagonals::Uniform => {
                edges.len() / 3 + 6 * cells as usize * (1 + 2 * borders.count_ones() as usize)
            }
        };
        assert!(
            strip.len() <= most,
            "case {case} has {} references",
            strip.len()
        );
        for &(a, b) in edges.iter().filter(|(a, b)| !edges.contains(&(*b, *a))) {
            let border = match (a.x + b.x, a.y + b.y) {
                (_, 0) => SOUTH,
                (0, _) => WEST,
                (x, _) if x == 2 * span => EAST,
                (_, y) if y == 2 * span => NORTH,
                _ => panic!("an open edge inside the block"),
            };
            let expected = span / cells as i32 / if borders & border == 0 { 1 } else { 2 };
            assert_eq!((b - a).abs().max_element(), expected);
        }
    }
}

#[test]
fn every_level_covers_the_grid_and_the_root_is_one_small_tile() {
    for width in (2..600).chain([2049, 3601, 131_073]) {
        let layout = Layout::new(UVec2::new(width, 7));
        assert!(layout.cells(layout.top()).max_element() <= 64);
        for level in 0..=layout.top() {
            assert_eq!(layout.sample(level, layout.cells(level)), layout.last());
            assert!(
                layout
                    .sample(level, layout.cells(level) - 1)
                    .cmplt(layout.last())
                    .all()
            );
            assert_eq!(
                layout.tile_at(level, layout.last()).position,
                layout.tiles(level) - 1
            );
        }
    }
}
