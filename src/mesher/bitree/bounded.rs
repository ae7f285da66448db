//! Selection that keeps every sample within a tolerance of the surface as it is drawn.

use glam::IVec2;

use super::{CULLED, Criterion, Face, QUEUED, REAL, Scheme, Triangulation};
use crate::hierarchy::bitree::{Diamond, Triangle};
use crate::mesher::scan;

/// Refines until no sample is further than this many metres from the surface.
pub struct Bounded(pub f64);

impl Criterion for Bounded {
    fn select(&self, mesh: &mut Triangulation) {
        let tolerance = scan::tolerance(self.0);
        let mut mend = |mesh: &mut Triangulation, face: &Face| mesh.mend(face, tolerance);
        mesh.visit_all(&mut mend);
        mesh.drain_changed(|mesh, diamond| {
            if !mesh.mend_real_diamond(diamond, tolerance) {
                mesh.visit_diamond(diamond, &mut mend);
            }
        });
    }
}

/// What a judge with errors of its own says of a leaf.
pub(crate) enum Verdict {
    Culled,
    Passes,
    /// Its corners are real, and a sample is further off than the tolerance.
    Fails(f64),
    /// Only a look at the samples can tell whether they are within this tolerance.
    Unsure(f64),
}

impl Triangulation<'_> {
    /// Refines as [`Bounded`] does, to a tolerance that varies. `judge` gets each leaf and its worst corner's error.
    pub(crate) fn refine_by(&mut self, mut judge: impl FnMut(&Face, f64) -> Verdict) {
        let mut mend = |mesh: &mut Triangulation, face: &Face| {
            let corner_error = if mesh.scheme == Scheme::Bitree {
                mesh.worst_corner(face).1
            } else {
                0.0
            };
            let is_finest = face.triangle.is_finest();
            let verdict = if is_finest && corner_error == 0.0 {
                Verdict::Passes
            } else {
                judge(face, corner_error)
            };
            if !is_finest {
                let (flags, mark) = (
                    &mut mesh.flags[mesh.tree.index(face.triangle.middle())],
                    CULLED << face.triangle.side(),
                );
                *flags = if matches!(verdict, Verdict::Culled) {
                    *flags | mark
                } else {
                    *flags & !mark
                };
            }
            match verdict {
                Verdict::Fails(tolerance) => mesh.split(face, tolerance),
                Verdict::Unsure(tolerance) => mesh.mend(face, tolerance),
                _ => {}
            }
        };
        self.visit_all(&mut mend);
        self.drain_changed(|mesh, diamond| mesh.visit_diamond(diamond, &mut mend));
    }

    /// Takes one step towards bringing a leaf within the tolerance, if it is not.
    fn mend(&mut self, face: &Face, tolerance: f64) {
        let (corner, corner_error) = if self.scheme == Scheme::Bitree {
            self.worst_corner(face)
        } else {
            (0, 0.0)
        };
        let vertex = face.triangle.corners()[corner];
        if corner_error > tolerance {
            self.select(vertex);
        } else if self.fails(face, tolerance) {
            let mut cured = *face;
            cured.heights[corner] = self.true_height(vertex);
            if corner_error > 0.0 && !self.fails(&cured, tolerance) {
                self.select(vertex)
            } else {
                self.split(face, tolerance)
            }
        }
    }

    /// In the bitree a midpoint that is itself within the tolerance stays fictitious: the fault is further down,
    /// and only this side need pay for reaching it.
    #[inline]
    fn split(&mut self, face: &Face, tolerance: f64) {
        let middle = face.triangle.middle();
        if self.may_be_fictitious(&face.triangle)
            && (self.true_height(middle) - face.fictitious_middle()).abs() <= tolerance
        {
            self.require(&face.triangle);
            self.note_change(&Diamond::at(middle), self.tree.index(middle));
        } else {
            self.select(middle);
        }
    }

    /// The usual case, without the general walk: a diamond on solid ground whose five points are real.
    /// Returns false, having done nothing, for any other.
    #[inline]
    fn mend_real_diamond(&mut self, diamond: &Diamond, tolerance: f64) -> bool {
        if !self.tree.holds(diamond) || self.terrain.nodata_count() > 0 {
            return false;
        }
        let (centre, half_level, heights) = (
            self.tree.offset(diamond.centre),
            diamond.half_level(),
            self.terrain.heights(),
        );
        let steps = [
            diamond.along,
            diamond.across,
            -diamond.along,
            -diamond.across,
        ];
        let (along, across) = (
            self.tree.offset(diamond.along),
            self.tree.offset(diamond.across),
        );
        let rim = [
            centre + along,
            centre + across,
            centre - along,
            centre - across,
        ];
        if rim.iter().fold(self.flags[centre as usize], |all, &at| {
            all & self.flags[at as usize]
        }) & REAL
            == 0
        {
            return false;
        }
        let height = |at: isize| f64::from(heights[at as usize]);
        let is_off = |a: isize, b: isize| {
            (height((a + b) >> 1) - (height(a) + height(b)) / 2.0).abs() > tolerance
        };
        for from in 0..if half_level == 0 { 0 } else { 4 } {
            let to = (from + 1) % 4;
            let flags = self.flags[((rim[from] + rim[to]) >> 1) as usize];
            if flags & (REAL | QUEUED) == REAL | QUEUED {
                continue;
            }
            let triangle = Triangle {
                entry: diamond.centre + steps[from],
                apex: diamond.centre,
                exit: diamond.centre + steps[to],
            };
            let face = || Face {
                triangle,
                heights: [height(rim[from]), height(centre), height(rim[to])],
            };
            if flags != 0 {
                self.visit_leaves(&face(), &mut |mesh, face| mesh.mend(face, tolerance));
            } else if is_off(rim[from], rim[to]) {
                self.select(triangle.middle());
            } else if half_level >= 2
                && (is_off(rim[from], centre)
                    || is_off(centre, rim[to])
                    || half_level > 2 && self.fails(&face(), tolerance))
            {
                self.split(&face(), tolerance);
            }
        }
        true
    }

    /// Whether any sample under a face, but for its corners, is further from it than `tolerance`.
    #[inline]
    fn fails(&self, face: &Face, tolerance: f64) -> bool {
        let Triangle { entry, apex, exit } = face.triangle;
        if self.tree.is_on_grid(entry.max(apex).max(exit)) {
            // Most faces are tiny or fail at their midpoint. Those need no plane.
            let off = |a: IVec2, b: IVec2, sum: f64| {
                (f64::from(self.terrain.height(((a + b) >> 1i32).as_uvec2())) - sum / 2.0).abs()
                    > tolerance
            };
            let [at_entry, at_apex, at_exit] = face.heights;
            match (exit - entry).abs().element_sum() {
                _ if face.triangle.is_finest() => return false,
                _ if off(entry, exit, at_entry + at_exit) => return true,
                2 => return false,
                4 if entry.x != exit.x && entry.y != exit.y => {
                    return off(entry, apex, at_entry + at_apex)
                        || off(apex, exit, at_apex + at_exit);
                }
                _ => {}
            }
        }
        scan::furthest(
            self.terrain,
            self.samples(&face.triangle).map(|sample| sample.as_dvec2()),
            face.heights,
            tolerance,
            tolerance,
        )
        .is_some()
    }
}
