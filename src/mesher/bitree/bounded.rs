//! Selection that keeps every sample within a tolerance of the surface as it is drawn.
//!
//! Fictitious corners move a triangle, so errors that were worked out in advance from real corners
//! would not hold. Instead each leaf is measured as it stands. One that fails is split, or has a
//! fictitious corner made real. Either queues a diamond, whose leaves are measured in their turn,
//! until none fails.

use glam::IVec2;

use super::changes::WorstCorner;
use super::flags::Flags;
use super::{Criterion, Face, Scheme, Triangulation};
use crate::hierarchy::bitree::{Diamond, Triangle};
use crate::mesher::scan;

/// Refines until no sample is further than this many metres from the surface.
pub struct Bounded(pub f64);

impl Criterion for Bounded {
    fn select(&self, mesh: &mut Triangulation) {
        let Self(metres) = *self;
        let tolerance = scan::tolerance(metres);
        let mut refine = |mesh: &mut Triangulation, face: &Face| mesh.refine_leaf(face, tolerance);

        mesh.visit_all(&mut refine);
        mesh.drain_changed(|mesh, diamond| match mesh.as_real_diamond(diamond) {
            Some(indices) => mesh.refine_real_diamond(diamond, indices, tolerance),
            None => mesh.visit_diamond(diamond, &mut refine),
        });
    }
}

/// What the caller of [`Triangulation::refine_by`] says of a leaf, from error bounds of its own.
pub(crate) enum Verdict {
    /// The view does not see the leaf, so it is left as it is, and marked.
    Culled,
    /// Every sample under the leaf is within the tolerance.
    Passes,
    /// A sample is further off than this tolerance in metres.
    Fails(f64),
}

/// Where a diamond's five points are, both among the flags and among the terrain's heights.
///
/// ```text
///             rim[1]
///            /   |   \
///          /  1  |  0  \
///    rim[2] -- centre -- rim[0]       Quarter `i` lies between `rim[i]` and the next.
///          \  2  |  3  /
///            \   |   /
///             rim[3]
/// ```
#[derive(Clone, Copy)]
struct DiamondIndices {
    centre: isize,
    rim: [isize; 4],
}

impl Triangulation<'_> {
    /// Refines as [`Bounded`] does, to a tolerance that varies from leaf to leaf. `judge` is given
    /// each leaf and the error of its worst corner, in metres.
    pub(crate) fn refine_by(&mut self, mut judge: impl FnMut(&Face, f64) -> Verdict) {
        let mut refine = |mesh: &mut Triangulation, face: &Face| mesh.judge_leaf(face, &mut judge);
        self.visit_all(&mut refine);
        self.drain_changed(|mesh, diamond| mesh.visit_diamond(diamond, &mut refine));
    }

    /// Asks `judge` about a leaf, and acts on the verdict.
    #[inline]
    fn judge_leaf(&mut self, face: &Face, judge: &mut impl FnMut(&Face, f64) -> Verdict) {
        let corner_error = self.worst_fictitious_corner(face).error;
        let is_finest = face.triangle.is_finest();
        if is_finest && corner_error == 0.0 {
            // The leaf covers no sample but its corners, and they are exact.
            return;
        }
        let verdict = judge(face, corner_error);

        // The mark is kept at the triangle's middle, which a finest triangle does not have.
        if !is_finest {
            let culled = Flags::culled(face.triangle.side());
            let flags = self.flags_mut(face.triangle.middle());
            if matches!(verdict, Verdict::Culled) {
                flags.insert(culled);
            } else {
                flags.remove(culled);
            }
        }

        if let Verdict::Fails(tolerance) = verdict {
            if corner_error == 0.0 {
                self.split_leaf(face, tolerance);
            } else {
                self.refine_leaf(face, tolerance);
            }
        }
    }

    /// The same as [`Self::worst_corner`], but free in the scheme that has no fictitious points.
    #[inline]
    fn worst_fictitious_corner(&self, face: &Face) -> WorstCorner {
        match self.scheme {
            Scheme::Bitree => self.worst_corner(face),
            Scheme::RestrictedQuadtree => WorstCorner::EXACT,
        }
    }

    /// Takes one step towards bringing a leaf within the tolerance, if it is not.
    fn refine_leaf(&mut self, face: &Face, tolerance: f64) {
        // No split can help a corner that is itself too far from its sample.
        let worst = self.worst_fictitious_corner(face);
        let vertex = face.triangle.corners()[worst.corner];
        if worst.error > tolerance {
            self.select(vertex);
            return;
        }
        if !self.exceeds(face, tolerance) {
            return;
        }

        // Make the worst corner real if that alone would do, and otherwise split.
        let mut corrected = *face;
        corrected.heights[worst.corner] = self.true_height(vertex);
        if worst.error > 0.0 && !self.exceeds(&corrected, tolerance) {
            self.select(vertex);
        } else {
            self.split_leaf(face, tolerance);
        }
    }

    /// Splits a leaf that fails, and queues its halves to be measured.
    ///
    /// In the bitree, a middle that is itself within the tolerance stays fictitious. The sample at
    /// fault is further down, and reaching it need not cost the diamond's other side a split.
    #[inline]
    fn split_leaf(&mut self, face: &Face, tolerance: f64) {
        let middle = face.triangle.middle();
        if self.may_be_fictitious(&face.triangle)
            && (self.true_height(middle) - face.fictitious_middle()).abs() <= tolerance
        {
            self.require_split(&face.triangle);
            self.note_change(&Diamond::at(middle), self.tree.index(middle));
        } else {
            self.select(middle);
        }
    }

    /// A diamond's indices, if it is of the usual kind: wholly on a grid without holes, with all
    /// five of its points real.
    #[inline]
    fn as_real_diamond(&self, diamond: &Diamond) -> Option<DiamondIndices> {
        if !self.tree.holds(diamond) || self.terrain.nodata_count() > 0 {
            return None;
        }
        let centre = self.tree.offset(diamond.centre);
        let along = self.tree.offset(diamond.along);
        let across = self.tree.offset(diamond.across);
        let rim = [
            centre + along,
            centre + across,
            centre - along,
            centre - across,
        ];

        let mut common = self.flags[centre as usize];
        for index in rim {
            common = common & self.flags[index as usize];
        }
        common.is_real().then_some(DiamondIndices { centre, rim })
    }

    /// Does [`Self::refine_leaf`] for the leaves of a diamond of the usual kind.
    ///
    /// This is the hot loop. It settles most quarters from their indices alone, without the general
    /// walk, and builds a [`Face`] only where it must.
    #[inline]
    fn refine_real_diamond(&mut self, diamond: &Diamond, indices: DiamondIndices, tolerance: f64) {
        // A diamond's half level is that of its quarters. At 0 they cover only their corners.
        let half_level = diamond.half_level();
        if half_level == 0 {
            return;
        }

        let DiamondIndices { centre, rim } = indices;
        let Diamond { along, across, .. } = *diamond;
        let steps_to_rim = [along, across, -along, -across];
        let heights = self.terrain.heights();
        let height = |index: isize| f64::from(heights[index as usize]);
        let is_middle_off = |a: isize, b: isize| {
            (height((a + b) >> 1) - (height(a) + height(b)) / 2.0).abs() > tolerance
        };

        for from in 0..4 {
            let to = (from + 1) % 4;
            let middle_flags = self.flags[((rim[from] + rim[to]) >> 1) as usize];
            if middle_flags.is_real() && middle_flags.is_queued() {
                // The quarter is split, and the diamond that splits it will have its own turn.
                continue;
            }

            let triangle = Triangle {
                entry: diamond.centre + steps_to_rim[from],
                apex: diamond.centre,
                exit: diamond.centre + steps_to_rim[to],
            };
            let face = || Face {
                triangle,
                heights: [height(rim[from]), height(centre), height(rim[to])],
            };
            if !middle_flags.is_empty() {
                // The quarter may be split already, so it takes the general walk.
                self.visit_leaves(&face(), &mut |mesh, leaf| mesh.refine_leaf(leaf, tolerance));
            } else if is_middle_off(rim[from], rim[to]) {
                self.select(triangle.middle());
            } else if half_level >= 2 {
                // Half level 2 adds a sample on each leg, and only larger quarters have more.
                let fails = is_middle_off(rim[from], centre)
                    || is_middle_off(centre, rim[to])
                    || (half_level > 2 && self.exceeds(&face(), tolerance));
                if fails {
                    self.split_leaf(&face(), tolerance);
                }
            }
        }
    }

    /// Whether any sample under a face, but for its corners, is further from it than `tolerance`.
    ///
    /// Most faces are tiny, or fail at the middle of their hypotenuse. Those are settled from the
    /// middles of their edges, marked `o` here, without setting up a plane.
    ///
    /// ```text
    ///     half level 0      half level 1      half level 2
    ///                                           +
    ///                                           | \
    ///        +                   +              o   o
    ///        | \               /   \            |     \
    ///        +---+           +---o---+          +---o---+
    /// ```
    #[inline]
    fn exceeds(&self, face: &Face, tolerance: f64) -> bool {
        let Triangle { entry, apex, exit } = face.triangle;
        if self.tree.is_on_grid(entry.max(apex).max(exit)) {
            let [at_entry, at_apex, at_exit] = face.heights;
            if face.triangle.is_finest() {
                return false;
            }
            if self.error_at_middle(entry, exit, at_entry + at_exit) > tolerance {
                return true;
            }

            let hypotenuse = (exit - entry).abs();
            let is_half_level_1 = hypotenuse.element_sum() == 2;
            if is_half_level_1 {
                return false;
            }
            let is_half_level_2 = hypotenuse == IVec2::splat(2);
            if is_half_level_2 {
                return self.error_at_middle(entry, apex, at_entry + at_apex) > tolerance
                    || self.error_at_middle(apex, exit, at_apex + at_exit) > tolerance;
            }
        }

        let corners = self.samples(&face.triangle).map(|sample| sample.as_dvec2());
        scan::furthest(self.terrain, corners, face.heights, tolerance, tolerance).is_some()
    }

    /// How far the sample half way from `a` to `b` is from the edge between them, in metres. It is
    /// only a few instructions, which the compiler would otherwise leave as a call.
    #[inline(always)]
    fn error_at_middle(&self, a: IVec2, b: IVec2, sum_of_heights: f64) -> f64 {
        let middle = ((a + b) >> 1i32).as_uvec2();
        (f64::from(self.terrain.height(middle)) - sum_of_heights / 2.0).abs()
    }
}
