//! Makes one grid of several.
//!
//! The finest gives the coordinate system and the lattice. A grid whose samples lie on it too is
//! copied, and any other is resampled. Where they overlap, the first with data wins, and a copy
//! wins over a resampling. What no file covers is nodata.

use glam::{DVec2, IVec2, UVec2};

use super::grid::{Grid, GridFacts, box_around};
use super::lattice::{Part, finest, lattice_of, placed, shares_system};
use super::resample::{Warp, height_at};
use super::{ImportError, refuse};
use crate::crs::Ground;
use crate::parallel;
use crate::terrain::{Georeference, checked_size};

/// How far a file's samples may lie from those of the lattice, in cells.
pub const MAX_MISALIGNMENT: f64 = 0.02;
/// A result of more samples than this must have a share of them given.
const ALWAYS_ALLOWED_SAMPLES: u64 = 1 << 27;
const MAX_SAMPLES_PER_GIVEN: u64 = 1000;

/// Where a part lies on the lattice.
struct Coverage {
    /// The first and the last of the lattice's columns and rows that it covers.
    low: DVec2,
    high: DVec2,
    shares_system: bool,
    lines_up: bool,
}

pub fn merge(grids: Vec<Grid>) -> Result<Grid, ImportError> {
    let parts = placed(grids)?;
    let reference = finest(&parts);
    let mut georeference = lattice_of(reference, &parts);
    let lattice = Ground::new(&georeference, reference.grid.facts.size);

    let coverages: Result<Vec<_>, _> = parts.iter().map(|part| locate(part, &lattice)).collect();
    let coverages = coverages?;
    let low = coverages
        .iter()
        .map(|place| place.low)
        .fold(DVec2::MAX, DVec2::min);
    let high = coverages
        .iter()
        .map(|place| place.high)
        .fold(DVec2::MIN, DVec2::max);
    let sides = (high - low + 1.0).as_u64vec2();
    let size = checked_size(sides.x, sides.y)?;

    check_fill(size, &parts)?;

    georeference.origin = lattice.coordinates(low).into();
    let mut joined = Grid {
        facts: joined_facts(&parts, &coverages, size, georeference),
        heights: vec![f32::NAN; size.element_product() as usize],
    };
    let mut in_order: Vec<_> = parts.into_iter().zip(coverages).collect();
    in_order.sort_by_key(|(_, coverage)| !coverage.lines_up);
    for (part, coverage) in in_order {
        fill_from(&mut joined, low, &part, &coverage, &lattice);
    }
    Ok(joined)
}

/// The whole grid is held in memory, so a few small files far apart could take gigabytes.
fn check_fill(size: UVec2, parts: &[Part]) -> Result<(), ImportError> {
    let samples = u64::from(size.element_product());
    let given: u64 = parts
        .iter()
        .map(|part| part.grid.heights.len() as u64)
        .sum();
    if samples > ALWAYS_ALLOWED_SAMPLES && samples > given * MAX_SAMPLES_PER_GIVEN {
        refuse!(
            "these lie so far apart that they would make {} by {} samples, nearly all empty",
            size.x,
            size.y
        );
    }
    Ok(())
}

fn locate(part: &Part, lattice: &Ground) -> Result<Coverage, ImportError> {
    let warp = Warp {
        source: &part.ground,
        target: lattice,
        shares_system: shares_system(&part.ground, lattice),
    };
    let outline = part
        .ground
        .outline(0.5)
        .map(|sample| warp.to_target(sample));
    let outline: Vec<DVec2> = outline
        .flatten()
        .filter(|place| place.is_finite())
        .collect();
    if outline.is_empty() {
        let [ours, theirs] = [&part.ground, lattice].map(|ground| {
            ground
                .system
                .name()
                .unwrap_or_else(|| "an unnamed one".into())
        });
        refuse!(
            "these are in different coordinate systems, {ours:.80} and {theirs:.80}, \
             and one cannot be converted to the other"
        );
    }

    let last = (part.grid.facts.size - 1).as_dvec2();
    let corner = warp.to_target(DVec2::ZERO).unwrap_or_default().round();
    let lies_on_lattice = |sample: DVec2| {
        let place = warp.to_target(sample);
        place.is_some_and(|place| place.abs_diff_eq(corner + sample, MAX_MISALIGNMENT))
    };
    let corners = [DVec2::ZERO, last.with_x(0.0), last.with_y(0.0)];
    let lines_up = warp.shares_system && corners.into_iter().all(lies_on_lattice);
    let (low, high) = if lines_up {
        (corner, corner + last)
    } else {
        let [low, high] = box_around(outline);
        ((low - 1e-6).ceil(), (high + 1e-6).floor())
    };
    Ok(Coverage {
        low,
        high,
        shares_system: warp.shares_system,
        lines_up,
    })
}

fn joined_facts(
    parts: &[Part],
    coverages: &[Coverage],
    size: UVec2,
    georeference: Georeference,
) -> GridFacts {
    let all_facts = || parts.iter().map(|part| &part.grid.facts);
    let mut notes: Vec<String> = all_facts().flat_map(|facts| facts.notes.clone()).collect();
    let resampled = coverages.iter().filter(|place| !place.lines_up).count();
    if resampled > 0 {
        let cause = if coverages.iter().all(|place| place.shares_system) {
            "spacing or alignment"
        } else {
            "coordinate system"
        };
        let total = parts.len();
        notes.push(format!(
            "the grids differ in {cause}, so {resampled} of the {total} were resampled \
             onto the finest"
        ));
    }

    let mut datums = parts
        .iter()
        .filter_map(|part| part.ground.system.vertical_code);
    if let Some(first) = datums.next()
        && let Some(other) = datums.find(|&code| code != first)
    {
        notes.push(format!(
            "the heights count from different datums, EPSG:{first} and EPSG:{other}, \
             and are not shifted, so there may be steps where the grids meet"
        ));
    }

    // It has a step of height only if all the files have the same one, and keep their values.
    let first = &parts[0].grid.facts;
    let has_one_step = all_facts().all(|facts| facts.quantisation == first.quantisation);
    GridFacts {
        size,
        quantisation: first
            .quantisation
            .filter(|_| has_one_step && resampled == 0),
        georeference: Some(georeference),
        credit: first.credit.clone(),
        notes,
    }
}

/// Gives `joined` the part's heights wherever it has none yet. `origin` is its place on the
/// lattice.
fn fill_from(joined: &mut Grid, origin: DVec2, part: &Part, place: &Coverage, lattice: &Ground) {
    let corner = (place.low - origin).as_uvec2();
    let sides = ((place.high - place.low).as_ivec2() + 1).max(IVec2::ZERO);
    let width = sides.x as usize;
    let warp = Warp {
        source: &part.ground,
        target: lattice,
        shares_system: place.shares_system,
    };
    let resampled_row = |y: usize| -> Vec<f32> {
        let sources =
            (0..width).map(|x| warp.to_source(place.low + DVec2::new(x as f64, y as f64)));
        let heights = sources.map(|source| source.map(|source| height_at(&part.grid, source)));
        heights.map(|height| height.unwrap_or(f32::NAN)).collect()
    };

    let resampled;
    let rows: Vec<&[f32]> = if place.lines_up {
        part.grid.heights.chunks_exact(width).collect()
    } else {
        resampled = parallel::map(sides.y as usize, resampled_row);
        resampled.iter().map(Vec::as_slice).collect()
    };
    let joined_rows = joined
        .heights
        .chunks_exact_mut(joined.facts.size.x as usize);
    for (joined_row, row) in joined_rows.skip(corner.y as usize).zip(rows) {
        for (target, &height) in joined_row.iter_mut().skip(corner.x as usize).zip(row) {
            if target.is_nan() {
                *target = height;
            }
        }
    }
}
