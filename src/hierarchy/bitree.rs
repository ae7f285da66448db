//! The bitree's triangles and diamonds, by arithmetic on coordinates.
//!
//! The tree spans the smallest square of 2^k cells that holds the grid. A vertex past the grid's edge stands for
//! the nearest sample on it. Every triangle has a side parallel to an axis, so none is flipped by that, and a
//! mesh covers exactly the grid without being any finer along the edge.

use glam::{IVec2, UVec2};

use crate::terrain::Terrain;

/// A right triangle. The tree's order runs through it from `entry` to `exit`, the ends of its hypotenuse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Triangle {
    pub entry: IVec2,
    pub apex: IVec2,
    pub exit: IVec2,
}

impl Triangle {
    #[inline]
    pub fn corners(&self) -> [IVec2; 3] {
        [self.entry, self.apex, self.exit]
    }

    /// The point that splits it.
    #[inline]
    pub fn middle(&self) -> IVec2 {
        (self.entry + self.exit) >> 1
    }

    /// Whether it is half a cell, and so cannot be split.
    #[inline]
    pub fn is_finest(&self) -> bool {
        (self.entry.x + self.exit.x) & 1 != 0
    }

    #[inline]
    pub fn children(&self) -> [Self; 2] {
        let Self { entry, apex, exit } = *self;
        [
            Self {
                entry,
                apex: self.middle(),
                exit: apex,
            },
            Self {
                entry: apex,
                apex: self.middle(),
                exit,
            },
        ]
    }

    /// Which of its diamond's two triangles this is.
    #[inline]
    pub fn side(&self) -> usize {
        let towards = self.apex - self.middle();
        usize::from(towards.y > 0 || (towards.y == 0 && towards.x > 0))
    }

    /// The triangle that this one is half of. The two roots have none.
    #[inline]
    pub fn parent(&self) -> Self {
        let diamond = Diamond::at(self.apex);
        diamond.triangle(usize::from(
            (self.middle() - self.apex)
                .as_i64vec2()
                .dot(diamond.across.as_i64vec2())
                > 0,
        ))
    }
}

/// The two triangles that share a hypotenuse, known by its midpoint.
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
        let bits = centre.x | centre.y;
        let reach = bits & bits.wrapping_neg();
        let (along, across) = match (centre.x & reach != 0, centre.y & reach != 0) {
            (true, false) => (IVec2::X, IVec2::Y),
            (false, _) => (IVec2::Y, IVec2::X),
            _ if (centre.x ^ centre.y) & (reach << 1) == 0 => (IVec2::ONE, IVec2::new(-1, 1)),
            _ => (IVec2::new(-1, 1), IVec2::ONE),
        };
        Self {
            centre,
            along: along * reach,
            across: across * reach,
        }
    }

    #[inline]
    pub fn ends(&self) -> [IVec2; 2] {
        [self.centre - self.along, self.centre + self.along]
    }

    #[inline]
    pub fn triangle(&self, side: usize) -> Triangle {
        let [entry, exit] = self.ends();
        Triangle {
            entry,
            apex: if side == 1 {
                self.centre + self.across
            } else {
                self.centre - self.across
            },
            exit,
        }
    }

    /// Levels of the bitree above the finest diamonds.
    #[inline]
    pub fn half_level(&self) -> usize {
        2 * (self.centre.x | self.centre.y).trailing_zeros() as usize
            + usize::from(self.along.x != 0 && self.along.y != 0)
    }
}

/// The bitree over one grid.
#[derive(Clone, Copy, Debug)]
pub struct Bitree {
    last: IVec2,
    /// Cells along the square's side.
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

    /// The south-east half and the north-west half, in the tree's order. Both run anticlockwise.
    pub fn roots(&self) -> [Triangle; 2] {
        let [a, b, c, d] =
            [IVec2::ZERO, IVec2::X, IVec2::ONE, IVec2::Y].map(|corner| corner * self.span);
        [
            Triangle {
                entry: a,
                apex: b,
                exit: c,
            },
            Triangle {
                entry: c,
                apex: d,
                exit: a,
            },
        ]
    }

    /// The north-east sample.
    pub fn last(&self) -> IVec2 {
        self.last
    }

    /// One more than the greatest [`Diamond::half_level`].
    pub fn half_levels(&self) -> usize {
        2 * self.span.ilog2() as usize
    }

    #[inline]
    pub fn is_corner(&self, vertex: IVec2) -> bool {
        (vertex.x | vertex.y) & (self.span - 1) == 0
    }

    /// Whether any of the triangle is left on the grid.
    #[inline]
    pub fn has(&self, triangle: &Triangle) -> bool {
        let low = triangle.entry.min(triangle.apex).min(triangle.exit);
        low.x >= 0 && low.y >= 0 && low.x < self.last.x && low.y < self.last.y
    }

    /// Whether a vertex is a sample as it stands.
    #[inline]
    pub fn is_on_grid(&self, vertex: IVec2) -> bool {
        vertex.x <= self.last.x && vertex.y <= self.last.y
    }

    #[inline]
    pub fn sample(&self, vertex: IVec2) -> UVec2 {
        vertex.min(self.last).as_uvec2()
    }

    /// A vertex's own height. A terrain that is drawn without holes may still leave some heights out, and those
    /// are fictitious.
    #[inline]
    pub(crate) fn height(&self, terrain: &Terrain, vertex: IVec2) -> f64 {
        let height = terrain.heights()[self.offset(vertex.min(self.last)) as usize];
        if height.is_nan() && terrain.nodata_count() == 0 {
            self.filler(terrain, vertex)
        } else {
            height.into()
        }
    }

    #[cold]
    fn filler(&self, terrain: &Terrain, vertex: IVec2) -> f64 {
        let ends = Diamond::at(self.vertex(self.sample(vertex))).ends();
        (self.height(terrain, ends[0]) + self.height(terrain, ends[1])) / 2.0
    }

    /// The coarsest vertex that stands for `sample`.
    pub fn vertex(&self, sample: UVec2) -> IVec2 {
        let (sample, span) = (sample.as_ivec2(), IVec2::splat(self.span));
        let far = IVec2::select(sample.cmpeq(self.last), span, sample);
        let reach = 1 << (far.x | far.y | self.span).trailing_zeros();
        (sample + (reach - 1)) & -reach
    }

    /// Whether all of a diamond is on the grid as it stands, so that its vertices are at fixed offsets.
    #[inline]
    pub fn holds(&self, diamond: &Diamond) -> bool {
        let reach = diamond.along.y.max(diamond.along.x);
        diamond.centre.min_element() >= reach && self.is_on_grid(diamond.centre + reach)
    }

    /// Past the grid's edge the tree has one column, and one row, for each power of two.
    fn margin(&self) -> usize {
        self.span.ilog2() as usize + 1
    }

    /// The length of an array that [`Self::index`] addresses.
    pub fn slots(&self) -> usize {
        (self.last.x as usize + 1 + self.margin()) * (self.last.y as usize + 1 + self.margin())
    }

    /// How much [`Self::index`] grows with a step that stays on the grid.
    #[inline]
    pub fn offset(&self, step: IVec2) -> isize {
        step.y as isize * (self.last.x as isize + 1) + step.x as isize
    }

    /// A slot for each corner and midpoint of the triangles that the tree [`has`](Self::has). A sample's is its
    /// place among the terrain's heights.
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
        let [width, height] = (self.last + 1).to_array().map(|side| side as usize);
        let [column, row] = vertex
            .to_array()
            .map(|along| along.trailing_zeros() as usize);
        let y = if vertex.y <= self.last.y {
            vertex.y as usize
        } else {
            height + row
        };
        if vertex.x <= self.last.x {
            y * width + vertex.x as usize
        } else {
            (height + self.margin()) * (width + column) + y
        }
    }
}
