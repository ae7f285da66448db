//! Chooses the *lattice* for several grids: the rows and columns, in one coordinate system, that
//! the samples of their mosaic lie on.

use super::grid::Grid;
use super::{ImportError, refuse};
use crate::crs::{Ground, Kind};
use crate::terrain::Georeference;

/// Cells whose areas differ by less than this share are equally fine.
const SAME_AREA: f64 = 0.02;

/// A grid with its place on the globe.
pub struct Part {
    pub grid: Grid,
    pub ground: Ground,
}

pub fn placed(mut grids: Vec<Grid>) -> Result<Vec<Part>, ImportError> {
    gather_across_antimeridian(&mut grids);
    let with_ground = |grid: Grid| match grid.facts.ground() {
        Some(ground) => Ok(Part { grid, ground }),
        None => refuse!("to be joined, every file must say where it lies"),
    };
    grids.into_iter().map(with_ground).collect()
}

/// Moves grids in degrees by whole turns, so that the widest gap between them is left outside.
fn gather_across_antimeridian(grids: &mut [Grid]) {
    let mut in_degrees = Vec::new();
    for grid in grids {
        if let Some(ground) = grid.facts.ground()
            && let Some(turn) = ground.system.full_turn()
            && let Some(georeference) = &mut grid.facts.georeference
        {
            in_degrees.push((ground.centre.x / turn, turn, georeference));
        }
    }

    // All of these are in turns. The westmost grid stays where it is, unless another has a wider
    // gap before it.
    let mut centres: Vec<f64> = in_degrees.iter().map(|(centre, ..)| *centre).collect();
    centres.sort_by(f64::total_cmp);
    let Some(&westmost) = centres.first() else {
        return;
    };
    let gap_before = |start: f64| {
        let distances = centres
            .iter()
            .map(|centre| (start - centre).rem_euclid(1.0));
        distances.filter(|&gap| gap > 1e-9).fold(1.0, f64::min)
    };
    let mut start = westmost;
    for &centre in &centres {
        if gap_before(centre) > gap_before(start) + 1e-6 {
            start = centre;
        }
    }
    for (centre, turn, georeference) in in_degrees {
        georeference.origin[0] -= turn * (centre - start + 1e-9).floor();
    }
}

/// The first of the parts with the smallest cells. One that names its system is preferred.
pub fn finest(parts: &[Part]) -> &Part {
    let is_placed = |part: &&Part| part.ground.system.can_convert();
    let first = parts.iter().find(is_placed).unwrap_or(&parts[0]);
    let mut best = first;
    for part in parts
        .iter()
        .filter(|part| is_placed(part) == is_placed(&first))
    {
        // Cells of one size in degrees differ on the ground, which is no reason to change.
        let areas = [part, best].map(|each| {
            if shares_system(&part.ground, &best.ground) {
                georeference_of(each).cell.iter().product()
            } else {
                each.ground.spacing().element_product()
            }
        });
        if areas[0] < areas[1] * (1.0 - SAME_AREA) {
            best = part;
        }
    }
    best
}

fn georeference_of(part: &Part) -> &Georeference {
    let georeference = part.grid.facts.georeference.as_ref();
    georeference.expect("a part has a place")
}

pub fn shares_system(ground: &Ground, other: &Ground) -> bool {
    let is_open = |ground: &Ground| ground.system.kind() == Kind::Unknown;
    let has_lengths = |ground: &Ground| ground.system.kind() != Kind::Geographic;
    ground.system.agrees_at(&other.system, ground.centre)
        || ((is_open(ground) || is_open(other)) && has_lengths(ground) && has_lengths(other))
}

/// The reference's own lattice, made finer along an axis on which another part is finer.
pub fn lattice_of(reference: &Part, parts: &[Part]) -> Georeference {
    let mut lattice = georeference_of(reference).clone();
    for part in parts {
        let other = georeference_of(part);
        if other.axes == lattice.axes && shares_system(&part.ground, &reference.ground) {
            for (cell, other_cell) in lattice.cell.iter_mut().zip(other.cell) {
                if other_cell < *cell * (1.0 - SAME_AREA) {
                    *cell = other_cell;
                }
            }
        }
    }
    lattice
}
