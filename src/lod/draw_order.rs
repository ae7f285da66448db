//! Drawing tiled blocks in an order that needs no depth test.
//!
//! Alonso and Joan-Arinyo, "Ordering Triangles in Triangulated Terrains Over Regular Grids", 2016. A height field
//! has no overhangs, so order is decided on the ground: of two triangles that share an edge, the one on the eye's
//! side is nearer. Cell edges run in three directions, and the three lines through the eye make six sectors. All
//! blocks within a sector share an order; one that straddles a line is parted along it.
//!
//! The paper lists ten visiting rules and 24 cases of stitching fans. Here all follow from the one invariant.

use glam::{DVec2, UVec2};

use super::{Instance, View};
use crate::hierarchy::block::{BLOCK_SPAN, EAST, NORTH, SOUTH, Shape, WEST};
use crate::stream::TileCache;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DrawOrder {
    /// Any order, with the depth test.
    ZBuffer,
    /// Without the depth test. The terrain can be see-through.
    BackToFront,
    /// With the depth test, which then spares the most shading.
    FrontToBack,
    /// The north-east sector's order wherever the eye is, without the depth test: wrong on purpose.
    Naive,
}

impl DrawOrder {
    pub const NAMES: [(&str, Self); 4] = [
        ("z-buffer", Self::ZBuffer),
        ("back-to-front", Self::BackToFront),
        ("front-to-back", Self::FrontToBack),
        ("naive", Self::Naive),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES
            .iter()
            .find(|entry| entry.0 == name)
            .map(|entry| entry.1)
    }
}

/// Says which side of a line on the ground is drawn first.
#[derive(Clone, Copy, Debug)]
pub struct Painter {
    /// In samples.
    eye: DVec2,
    is_reversed: bool,
}

impl Painter {
    pub fn new(order: DrawOrder, view: &View, cache: &TileCache) -> Option<Self> {
        let eye = match order {
            DrawOrder::ZBuffer => return None,
            DrawOrder::Naive => DVec2::new(-4e6, -1e6),
            _ => view.camera.eye.truncate() / cache.spacing(),
        };
        Some(Self {
            eye,
            is_reversed: order == DrawOrder::FrontToBack,
        })
    }

    /// Whether what lies to the left of the line from `from` to `to` is drawn first.
    pub fn left_first(&self, from: DVec2, to: DVec2) -> bool {
        ((to - from).perp_dot(self.eye - from) < 0.0) != self.is_reversed
    }

    /// Whether what lies east of x = `at` (axis 0), or north of y = `at` (axis 1), is drawn first.
    pub fn high_side_first(&self, axis: usize, at: u32) -> bool {
        (self.eye[axis] < f64::from(at)) != self.is_reversed
    }

    /// The block's sector, as the side of each family of its edges that is drawn first; `None` if it straddles.
    /// The creases of stitching fans are two more families. The narrow cells at the grid's edge fit none.
    pub fn sector(&self, instance: &Instance, shape: Shape, last: UVec2) -> Option<u32> {
        let (low, side) = (
            UVec2::from(instance.origin).as_dvec2(),
            f64::from((BLOCK_SPAN << instance.level) / 2),
        );
        let families = [
            (1.0, 0.0, true),
            (0.0, 1.0, true),
            (1.0, 1.0, true),
            (1.0, 2.0, shape.borders & (SOUTH | NORTH) != 0),
            (2.0, 1.0, shape.borders & (EAST | WEST) != 0),
        ];
        let is_whole = (low + side).cmple(last.as_dvec2()).all();
        families
            .into_iter()
            .try_fold(0, |sector, (x, y, is_present)| {
                // Every family runs north-east, so the other two corners are the outermost.
                let [a, b] = [DVec2::X, DVec2::Y]
                    .map(|corner| low + corner * side)
                    .map(|corner| self.left_first(corner, corner + DVec2::new(x, y)));
                (is_whole && (a == b || !is_present))
                    .then_some(sector << 1 | u32::from(a && is_present))
            })
    }

    /// The triangles of a block with uniform diagonals: far rows first, far cells first, and a cell's far side first.
    pub fn triangles(&self, instance: &Instance, shape: Shape, last: UVec2) -> Vec<[UVec2; 3]> {
        let place = |vertex: UVec2| instance.sample(vertex, last);
        let [columns, rows] = [0, 1].map(|axis| {
            let line = |cell: u32| place(UVec2::splat(cell * shape.cell()))[axis];
            let cells = (0..shape.cells_per_side()).filter(|&cell| line(cell) < last[axis]);
            let (before, after): (Vec<u32>, Vec<u32>) =
                cells.partition(|&cell| f64::from(line(cell + 1)) <= self.eye[axis]);
            // The eye's own row is the first of those after it, and so comes last.
            let mut order: Vec<u32> = before.into_iter().chain(after.into_iter().rev()).collect();
            if self.is_reversed {
                order.reverse();
            }
            order
        });
        let mut swaps =
            |from: UVec2, to: UVec2| !self.left_first(place(from).as_dvec2(), place(to).as_dvec2());
        let mut triangles = Vec::new();
        for cell in rows
            .iter()
            .flat_map(|&y| columns.iter().map(move |&x| UVec2::new(x, y)))
        {
            let mut halves = shape.uniform_halves(cell);
            if swaps(halves[1][0], halves[1][2]) {
                halves.reverse();
            }
            halves
                .into_iter()
                .for_each(|half| shape.stitch(half, &mut swaps, &mut triangles));
        }
        triangles
    }
}
