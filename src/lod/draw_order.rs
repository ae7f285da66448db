//! Drawing tiled blocks in an order that needs no depth test.
//!
//! Alonso and Joan-Arinyo, "Ordering Triangles in Triangulated Terrains Over Regular Grids", 2016.
//! A height field has no overhangs, so order is decided on the ground: of two triangles that share
//! an edge, the one on the eye's side is nearer. Cell edges run in three directions, and the three
//! such lines through the eye make six *sectors*. All blocks within a sector share an order.
//!
//! ```text
//!             |    /
//!          2  | 1 /
//!             |  /   0
//!     --------eye--------
//!        3  / |
//!          / 4|   5
//!         /   |
//! ```
//!
//! The paper lists ten visiting rules and 24 cases of stitching fans. Here they all follow from the
//! one rule above.

use glam::{DVec2, UVec2};

use super::Instance;
use crate::hierarchy::block::{BLOCK_CELLS, EAST, NORTH, SOUTH, Shape, WEST};
use crate::stream::TileCache;
use crate::view::View;

/// Where the naive order takes the eye to be, in samples: so far to the south-west that the whole
/// terrain is in one sector.
const NAIVE_EYE: DVec2 = DVec2::new(-4e6, -1e6);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DrawOrder {
    /// Any order, with the depth test.
    ZBuffer,
    /// Without the depth test, which lets the terrain be see-through.
    BackToFront,
    /// With the depth test, which then spares the most shading.
    FrontToBack,
    /// One sector's order wherever the eye is, without the depth test. It is wrong on purpose, to
    /// show why the sectors are needed.
    Naive,
}

impl DrawOrder {
    /// As flags and attributes spell them.
    pub const NAMES: [(&str, Self); 4] = [
        ("z-buffer", Self::ZBuffer),
        ("back-to-front", Self::BackToFront),
        ("front-to-back", Self::FrontToBack),
        ("naive", Self::Naive),
    ];

    pub fn named(name: &str) -> Option<Self> {
        let &(_, order) = Self::NAMES.iter().find(|(known, _)| *known == name)?;
        Some(order)
    }
}

/// The painter's algorithm on the ground: says which side of a line is drawn first.
#[derive(Clone, Copy, Debug)]
pub struct Painter {
    /// In samples.
    eye: DVec2,
    /// Whether the near side goes first, and not the far one.
    is_front_to_back: bool,
}

impl Painter {
    /// `None` if any order will do.
    pub fn new(order: DrawOrder, view: &View, cache: &TileCache) -> Option<Self> {
        let eye = match order {
            DrawOrder::ZBuffer => return None,
            DrawOrder::Naive => NAIVE_EYE,
            DrawOrder::BackToFront | DrawOrder::FrontToBack => {
                view.camera.eye.truncate() / cache.spacing()
            }
        };
        Some(Self {
            eye,
            is_front_to_back: order == DrawOrder::FrontToBack,
        })
    }

    /// Whether what lies to the left of the line from `from` to `to` is drawn first.
    pub fn left_first(&self, from: DVec2, to: DVec2) -> bool {
        let is_eye_on_right = (to - from).perp_dot(self.eye - from) < 0.0;
        is_eye_on_right != self.is_front_to_back
    }

    /// Whether what lies east of x = `at` (axis 0), or north of y = `at` (axis 1), is drawn first.
    pub fn high_side_first(&self, axis: usize, at: u32) -> bool {
        let is_eye_on_low_side = self.eye[axis] < f64::from(at);
        is_eye_on_low_side != self.is_front_to_back
    }

    /// A number that blocks of one shape share if their triangles go in the same order. It has a
    /// bit for each direction that the block's edges run in, which says the side that is first.
    ///
    /// It is `None` if the block straddles two sectors, or reaches past the grid's edge, where its
    /// last cells are narrower and their edges run in other directions.
    pub fn sector(&self, instance: &Instance, shape: Shape, last: UVec2) -> Option<u32> {
        let south_west = UVec2::from(instance.origin).as_dvec2();
        let side = f64::from(BLOCK_CELLS << instance.level);
        if (south_west + side).cmpgt(last.as_dvec2()).any() {
            return None;
        }
        // No direction runs south-east, so these two corners are the outermost for all of them.
        let south_east = south_west + DVec2::X * side;
        let north_west = south_west + DVec2::Y * side;

        // The creases of stitching fans add two directions to the cells' three.
        let directions = [
            (DVec2::X, true),
            (DVec2::Y, true),
            (DVec2::ONE, true),
            (DVec2::new(1.0, 2.0), (shape.borders & (SOUTH | NORTH)) != 0),
            (DVec2::new(2.0, 1.0), (shape.borders & (EAST | WEST)) != 0),
        ];
        let mut sector = 0;
        for (direction, is_in_block) in directions {
            sector <<= 1;
            if is_in_block {
                let is_left_first = self.left_first(south_east, south_east + direction);
                if is_left_first != self.left_first(north_west, north_west + direction) {
                    return None;
                }
                sector |= u32::from(is_left_first);
            }
        }
        Some(sector)
    }

    /// The triangles of a block with uniform diagonals, in order. From back to front that is the
    /// far rows first, in each row the far cells first, and in each cell its far side first.
    pub fn triangles(&self, instance: &Instance, shape: Shape, last: UVec2) -> Vec<[UVec2; 3]> {
        let place = |vertex: UVec2| instance.sample(vertex, last).as_dvec2();
        let mut is_right_first = |from: UVec2, to: UVec2| !self.left_first(place(from), place(to));

        let columns = self.cells_in_order(0, instance, shape, last);
        let mut triangles = Vec::new();
        for y in self.cells_in_order(1, instance, shape, last) {
            for &x in &columns {
                let mut halves = shape.uniform_halves(UVec2::new(x, y));
                let [south_west, _, north_east] = halves[1];
                if is_right_first(south_west, north_east) {
                    halves.reverse();
                }
                for half in halves {
                    shape.stitch(half, &mut is_right_first, &mut triangles);
                }
            }
        }
        triangles
    }

    /// A block's columns (axis 0) or rows (axis 1) of cells that are on the grid, in order. From
    /// back to front they close in on the eye from both sides, and the eye's own comes last.
    fn cells_in_order(
        &self,
        axis: usize,
        instance: &Instance,
        shape: Shape,
        last: UVec2,
    ) -> Vec<u32> {
        let start_of =
            |cell: u32| instance.sample(UVec2::splat(cell * shape.cell_size()), last)[axis];
        let (mut order, from_the_eye): (Vec<u32>, Vec<u32>) = (0..shape.cells_per_side())
            .filter(|&cell| start_of(cell) < last[axis])
            .partition(|&cell| f64::from(start_of(cell + 1)) <= self.eye[axis]);
        order.extend(from_the_eye.into_iter().rev());
        if self.is_front_to_back {
            order.reverse();
        }
        order
    }
}
