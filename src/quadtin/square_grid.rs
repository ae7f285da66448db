//! A grid's [`ThinnedSquare`]s while a network is built: the error that each may keep, and has.

use glam::{DVec3, UVec2};

use super::ThinnedSquare;
use crate::hierarchy::points_within;
use crate::terrain::Terrain;
use crate::view::View;

/// The samples along the side of a square. Smaller squares would refine less ground that does not
/// need it, but a frame may have to look at them all.
const SQUARE_SIDE: u32 = 32;

/// Views for which a network takes back the samples that thinning dropped, until it can meet a
/// tolerance in each.
#[derive(Clone, Copy)]
pub struct ViewTolerance<'a> {
    pub views: &'a [View],
    pub pixels: f64,
    /// Once the network has this many vertices, it takes no more for the views' sake.
    pub max_vertices: usize,
}

impl<'a> ViewTolerance<'a> {
    /// Asks for nothing.
    pub const NONE: Self = Self::new(&[], 0.0);

    /// With no limit on the vertices.
    pub const fn new(views: &'a [View], pixels: f64) -> Self {
        Self {
            views,
            pixels,
            max_vertices: usize::MAX,
        }
    }
}

/// The default has no squares, which suits a point set.
#[derive(Default)]
pub struct SquareGrid {
    /// Row by row.
    squares: Vec<ThinnedSquare>,
    /// For each square, the most metres of error that are within the tolerance in every view.
    allowed: Vec<f32>,
    /// The place of the north-east square.
    last: UVec2,
}

impl SquareGrid {
    pub fn new(terrain: &Terrain, tolerance: ViewTolerance) -> Self {
        let last = (terrain.size() - 1) / SQUARE_SIDE;
        let squares: Vec<_> = points_within(last)
            .map(|place| square_at(terrain, place))
            .collect();

        let mut allowed = vec![f32::INFINITY; squares.len()];
        for view in tolerance.views {
            for (square, allowed) in squares.iter().zip(&mut allowed) {
                if let Some(projection) = square.projection(view, terrain.spacing()) {
                    *allowed = allowed.min(projection.allowed_metres(tolerance.pixels));
                }
            }
        }
        Self {
            squares,
            allowed,
            last,
        }
    }

    /// Whether a triangle may be `error` metres from its samples. Its x and y are in samples.
    pub fn allows(&self, corners: [DVec3; 3], error: f32) -> bool {
        self.indices_under(corners)
            .all(|index| error <= self.allowed[index])
    }

    /// Notes a triangle of the finest mesh, which is `error` metres from its samples.
    pub fn add_leaf(&mut self, corners: [DVec3; 3], error: f32) {
        if self.squares.is_empty() {
            return;
        }
        for index in self.indices_under(corners) {
            let square = &mut self.squares[index];
            square.error = square.error.max(error);
        }
    }

    pub fn into_squares(self) -> Vec<ThinnedSquare> {
        self.squares
    }

    /// The squares that may hold a triangle's samples.
    #[inline]
    fn indices_under(&self, [a, b, c]: [DVec3; 3]) -> impl Iterator<Item = usize> + use<> {
        let first = (a.min(b).min(c).truncate().as_uvec2() / SQUARE_SIDE).min(self.last);
        let last = (a.max(b).max(c).truncate().ceil().as_uvec2() / SQUARE_SIDE).min(self.last);
        let per_row = self.last.x + 1;
        points_within(last - first).map(move |step| {
            let place = first + step;
            (place.y * per_row + place.x) as usize
        })
    }
}

fn square_at(terrain: &Terrain, place: UVec2) -> ThinnedSquare {
    let first = place * SQUARE_SIDE;
    let last = (first + SQUARE_SIDE - 1).min(terrain.size() - 1);

    // `min` and `max` pass over the NaN of a sample without data.
    let mut lowest = f32::INFINITY;
    let mut highest = f32::NEG_INFINITY;
    for y in first.y..=last.y {
        for &height in &terrain.row(y)[first.x as usize..=last.x as usize] {
            lowest = lowest.min(height);
            highest = highest.max(height);
        }
    }
    ThinnedSquare {
        first: first.into(),
        last: last.into(),
        range: [lowest, highest],
        error: 0.0,
    }
}
