//! The bitree's triangles and diamonds, found by arithmetic on coordinates. Nothing is stored.
//!
//! The tree spans the smallest square of 2^k cells that holds the grid. A vertex past the grid's
//! edge stands for the nearest sample on it. Every triangle has a side parallel to an axis, so
//! moving such vertices flips none, and a mesh covers exactly the grid without being any finer
//! along the edge.
//!
//! Here a *vertex* is a position in the tree's square (`IVec2`), and a *sample* is a position on
//! the grid (`UVec2`).

use glam::{IVec2, UVec2};

use crate::terrain::Terrain;

/// A right triangle of the tree.
///
/// A walk through the tree comes in at one end of the hypotenuse and leaves at the other. Visiting
/// the children in order does the same, so each triangle of the walk touches the next, which is
/// what makes long strips. Each split mirrors the winding.
///
/// ```text
///             apex
///             /|\
///            / | \
///           /0 | 1\      0 and 1 are its children
///          /   |   \
///     entry--middle--exit
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Triangle {
    pub entry: IVec2,
    /// The corner with the right angle.
    pub apex: IVec2,
    pub exit: IVec2,
}

impl Triangle {
    #[inline]
    pub fn corners(&self) -> [IVec2; 3] {
        [self.entry, self.apex, self.exit]
    }

    /// The middle of the hypotenuse, which is the vertex that splits the triangle.
    #[inline]
    pub fn middle(&self) -> IVec2 {
        (self.entry + self.exit) >> 1
    }

    /// Whether it is half a cell. Its middle is then between samples, so it cannot be split.
    #[inline]
    pub fn is_finest(&self) -> bool {
        ((self.entry.x + self.exit.x) & 1) != 0
    }

    /// Its two halves, the one at the entry first.
    #[inline]
    pub fn children(&self) -> [Self; 2] {
        let middle = self.middle();
        let first = Self {
            entry: self.entry,
            apex: middle,
            exit: self.apex,
        };
        let second = Self {
            entry: self.apex,
            apex: middle,
            exit: self.exit,
        };
        [first, second]
    }

    /// Which of its [`Diamond`]'s two triangles this is: 1 if it lies north of the hypotenuse, or
    /// east of one that runs north.
    #[inline]
    pub fn side(&self) -> usize {
        let to_apex = self.apex - self.middle();
        // This has no branch, as the answer cannot be predicted.
        usize::from((to_apex.y > 0) | ((to_apex.y == 0) & (to_apex.x > 0)))
    }

    /// The triangle that this one is half of. It must not be one of the two roots.
    #[inline]
    pub fn parent(&self) -> Self {
        // The parent was split at this triangle's apex, so it is a side of the diamond there.
        let diamond = Diamond::at(self.apex);
        let to_middle = (self.middle() - self.apex).as_i64vec2();
        let is_on_side_1 = to_middle.dot(diamond.across.as_i64vec2()) > 0;
        diamond.triangle(usize::from(is_on_side_1))
    }
}

/// The two triangles that share a hypotenuse, known by the vertex that splits both.
///
/// Splitting only one of them would leave a T-junction at the centre, so the diamond is the unit
/// that a closed mesh is refined by. There are two shapes, which alternate down the tree:
///
/// ```text
///     The centre of a square              The middle of a square's edge
///
///     +across        +along                       +across
///         +-----------+                              +
///         | side 1  / |                            /   \
///         |       /   |                          / side 1\
///         |     C     |                  -along +----C----+ +along
///         |   /       |                          \ side 0/
///         | /  side 0 |                            \   /
///         +-----------+                              +
///     -along        -across                       -across
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Diamond {
    pub centre: IVec2,
    /// From the centre to one end of the hypotenuse.
    pub along: IVec2,
    /// From the centre to the apex of side 1.
    pub across: IVec2,
}

impl Diamond {
    /// `centre` is any vertex but the tree's four corners.
    #[inline]
    pub fn at(centre: IVec2) -> Self {
        // The lowest bit of either coordinate is the stride of the coarsest level with the vertex.
        let bits = centre.x | centre.y;
        let stride = bits & bits.wrapping_neg();
        let is_odd_column = (centre.x & stride) != 0;
        let is_odd_row = (centre.y & stride) != 0;

        // The diagonals of squares alternate like the colours of a chessboard.
        let (along, across) = if !is_odd_column {
            (IVec2::Y, IVec2::X)
        } else if !is_odd_row {
            (IVec2::X, IVec2::Y)
        } else if ((centre.x ^ centre.y) & (stride << 1)) == 0 {
            (IVec2::ONE, IVec2::new(-1, 1))
        } else {
            (IVec2::new(-1, 1), IVec2::ONE)
        };
        Self {
            centre,
            along: along * stride,
            across: across * stride,
        }
    }

    /// The ends of the hypotenuse.
    #[inline]
    pub fn ends(&self) -> [IVec2; 2] {
        [self.centre - self.along, self.centre + self.along]
    }

    /// The triangle on `side` 0 or 1. Its entry and exit may be the reverse of the tree's order.
    #[inline]
    pub fn triangle(&self, side: usize) -> Triangle {
        let [entry, exit] = self.ends();
        let apex = if side == 1 {
            self.centre + self.across
        } else {
            self.centre - self.across
        };
        Triangle { entry, apex, exit }
    }

    /// The half level of the four triangles that splitting it makes: 0 for the smallest diamonds.
    #[inline]
    pub fn half_level(&self) -> usize {
        let level = (self.centre.x | self.centre.y).trailing_zeros() as usize;
        let is_square = self.along.x != 0 && self.along.y != 0;
        2 * level + usize::from(is_square)
    }
}

/// The bitree over one grid.
#[derive(Clone, Copy, Debug)]
pub struct Bitree {
    /// The north-east sample.
    last: IVec2,
    /// Cells along the side of the tree's square.
    span: i32,
}

impl Bitree {
    /// `size` is in samples.
    pub fn new(size: UVec2) -> Self {
        let span = (size.max_element() - 1).next_power_of_two();
        Self {
            last: (size - 1).as_ivec2(),
            span: span as i32,
        }
    }

    /// The same tree under more levels, so that it spans `span` cells, which is a power of two.
    pub fn spanning(self, span: u32) -> Self {
        Self {
            span: self.span.max(span as i32),
            ..self
        }
    }

    /// The south-east half and the north-west half, in the tree's order. Both run anticlockwise.
    pub fn roots(&self) -> [Triangle; 2] {
        let south_west = IVec2::ZERO;
        let north_east = IVec2::splat(self.span);
        let south_east_half = Triangle {
            entry: south_west,
            apex: IVec2::new(self.span, 0),
            exit: north_east,
        };
        let north_west_half = Triangle {
            entry: north_east,
            apex: IVec2::new(0, self.span),
            exit: south_west,
        };
        [south_east_half, north_west_half]
    }

    /// The north-east sample.
    pub fn last(&self) -> IVec2 {
        self.last
    }

    /// How many half levels of diamonds there are, which is also the roots' half level.
    pub fn half_levels(&self) -> usize {
        2 * self.span.ilog2() as usize
    }

    /// Whether a vertex is one of the four corners of the tree's square.
    #[inline]
    pub fn is_corner(&self, vertex: IVec2) -> bool {
        ((vertex.x | vertex.y) & (self.span - 1)) == 0
    }

    /// Whether the triangle's bounding box covers any cell of the grid. Others are never visited.
    #[inline]
    pub fn has(&self, triangle: &Triangle) -> bool {
        let low = triangle.entry.min(triangle.apex).min(triangle.exit);
        low.x >= 0 && low.y >= 0 && low.x < self.last.x && low.y < self.last.y
    }

    /// A triangle's children, with `None` for one that the tree does not have.
    #[inline(always)]
    pub fn halves(&self, triangle: &Triangle) -> [Option<Triangle>; 2] {
        let [first, second] = triangle.children();
        // Both touch the middle, so they are on the grid if that is inside it.
        if triangle.middle().cmplt(self.last).all() {
            [Some(first), Some(second)]
        } else {
            [
                self.has(&first).then_some(first),
                self.has(&second).then_some(second),
            ]
        }
    }

    /// The triangles of the diamond at `centre`: two, or fewer at the grid's edge.
    pub fn triangles_at(self, centre: IVec2) -> impl Iterator<Item = Triangle> {
        let diamond = Diamond::at(centre);
        let sides = [diamond.triangle(0), diamond.triangle(1)];
        sides.into_iter().filter(move |side| self.has(side))
    }

    /// The centres of a diamond's *parents*, which are those on its apexes and must be split before
    /// it is. Either may instead be a corner of the roots.
    ///
    /// ```text
    ///           P
    ///         /   \
    ///       c       c           o  the centre
    ///     /           \         P  a parent
    ///   +-------o-------+       c  a child, which must be merged before the diamond is
    ///     \           /
    ///       c       c
    ///         \   /
    ///           P
    /// ```
    #[inline]
    pub fn parents(self, centre: IVec2) -> impl Iterator<Item = IVec2> {
        self.triangles_at(centre).map(|triangle| triangle.apex)
    }

    /// The centres of a diamond's *children*, whose hypotenuses are its sides.
    pub fn children(self, centre: IVec2) -> impl Iterator<Item = IVec2> {
        self.triangles_at(centre)
            .flat_map(|triangle| triangle.children())
            .filter(move |half| self.has(half) && !half.is_finest())
            .map(|half| half.middle())
    }

    /// Whether a vertex is a sample without being moved.
    #[inline]
    pub fn is_on_grid(&self, vertex: IVec2) -> bool {
        vertex.x <= self.last.x && vertex.y <= self.last.y
    }

    /// The sample that a vertex stands for.
    #[inline]
    pub fn sample(&self, vertex: IVec2) -> UVec2 {
        vertex.min(self.last).as_uvec2()
    }

    /// The height of a vertex's sample.
    ///
    /// A viewer's grid of arrived heights counts no nodata, because the shader cuts its holes, but
    /// it has NaN inside them. Such a vertex is fictitious.
    #[inline]
    pub(crate) fn height(&self, terrain: &Terrain, vertex: IVec2) -> f64 {
        let height = terrain.heights()[self.offset(vertex.min(self.last)) as usize];
        if height.is_nan() && terrain.nodata_count() == 0 {
            self.fictitious_height(terrain, vertex)
        } else {
            height.into()
        }
    }

    #[cold]
    fn fictitious_height(&self, terrain: &Terrain, vertex: IVec2) -> f64 {
        let [start, end] = Diamond::at(self.vertex(self.sample(vertex))).ends();
        (self.height(terrain, start) + self.height(terrain, end)) / 2.0
    }

    /// The coarsest vertex that stands for `sample`. Only the last row and column have several.
    pub fn vertex(&self, sample: UVec2) -> IVec2 {
        let sample = sample.as_ivec2();
        // The last row and column are on every level, as the far sides of the tree's square are.
        let stretched = IVec2::select(sample.cmpeq(self.last), IVec2::splat(self.span), sample);
        let stride = 1 << (stretched.x | stretched.y | self.span).trailing_zeros();
        // Round up to a multiple of the stride.
        (sample + (stride - 1)) & -stride
    }

    /// Whether no vertex of a diamond is off the grid, so that [`Self::offset`] finds them all.
    #[inline]
    pub fn holds(&self, diamond: &Diamond) -> bool {
        let stride = diamond.along.y.max(diamond.along.x);
        diamond.centre.min_element() >= stride && self.is_on_grid(diamond.centre + stride)
    }

    /// How many columns, and how many rows, past the grid's edge can hold vertices. Each has a
    /// different lowest bit.
    fn margin(&self) -> usize {
        self.span.ilog2() as usize + 1
    }

    /// The length of an array that [`Self::index`] addresses.
    pub fn slot_count(&self) -> usize {
        let columns = self.last.x as usize + 1 + self.margin();
        let rows = self.last.y as usize + 1 + self.margin();
        columns * rows
    }

    /// How much [`Self::index`] grows with a step that stays on the grid.
    #[inline]
    pub fn offset(&self, step: IVec2) -> isize {
        step.y as isize * (self.last.x as isize + 1) + step.x as isize
    }

    /// A slot for each corner and middle of the triangles that the tree [`has`](Self::has).
    ///
    /// The samples come first, in the order of the terrain's heights. Then come the rows north of
    /// the grid, and last the columns east of it.
    #[inline]
    pub fn index(&self, vertex: IVec2) -> usize {
        if self.is_on_grid(vertex) {
            self.offset(vertex) as usize
        } else {
            self.index_off_grid(vertex)
        }
    }

    #[cold]
    fn index_off_grid(&self, vertex: IVec2) -> usize {
        let width = self.last.x as usize + 1;
        let height = self.last.y as usize + 1;
        let row = if vertex.y <= self.last.y {
            vertex.y as usize
        } else {
            height + vertex.y.trailing_zeros() as usize
        };
        if vertex.x <= self.last.x {
            row * width + vertex.x as usize
        } else {
            let column = width + vertex.x.trailing_zeros() as usize;
            column * (height + self.margin()) + row
        }
    }
}
