//! Picks the heights among a NetCDF file's variables: the grid whose names fit best.

use netcdf_reader::{NcFile, NcType, NcVariable};

use super::{attributes, damaged};
use crate::import::{ImportError, refuse};

/// What the heights may be called, from the likeliest.
#[rustfmt::skip]
const HEIGHT_WORDS: [&str; 14] = [
    "elevation", "z", "dem", "topo", "topography", "altitude", "height", "elev", "bathymetry",
    "orography", "surface", "bed", "depth", "band1",
];
/// A variable with one of these words is about the heights, or about the coordinates.
#[rustfmt::skip]
const OTHER_WORDS: [&str; 12] = [
    "error", "uncertainty", "mask", "count", "std", "stdev", "bnds", "bounds", "lat", "lon",
    "latitude", "longitude",
];

pub fn choose_variable<'a>(
    file: &'a NcFile,
    notes: &mut Vec<String>,
) -> Result<&'a NcVariable, ImportError> {
    // The less, the likelier. A word counts for more as the name than in a description.
    let rank = |variable: &&NcVariable| {
        let description = attributes::description(variable);
        let words: Vec<&str> = description
            .split(|letter: char| !letter.is_alphanumeric())
            .collect();
        let name = variable.name.to_lowercase();
        let place = |has: &dyn Fn(&str) -> bool| {
            HEIGHT_WORDS
                .iter()
                .position(|word| has(word))
                .unwrap_or(usize::MAX)
        };
        (
            words.iter().any(|word| OTHER_WORDS.contains(word)),
            place(&|word| word == name),
            place(&|word| words.contains(&word)),
        )
    };
    let is_grid = |variable: &&NcVariable| variable.ndim() >= 2 && variable.dtype != NcType::Char;
    let mut grids: Vec<_> = file
        .variables()
        .map_err(damaged)?
        .iter()
        .filter(is_grid)
        .collect();
    grids.sort_by_cached_key(rank);

    let Some((best, others)) = grids.split_first() else {
        refuse!("this NetCDF or HDF5 file has no grid at its top; gdal_translate can extract one");
    };
    let name = &best.name;
    if !others.is_empty() {
        let others: Vec<&str> = others.iter().map(|other| other.name.as_str()).collect();
        let others = others.join(", ");
        notes.push(format!(
            "took the variable {name:.40} as the heights, and passed over {others:.200}"
        ));
    } else if rank(best).2 == usize::MAX {
        notes.push(format!(
            "took the variable {name:.40} as heights, though its name does not say so"
        ));
    }
    if best.shape().iter().rev().skip(2).any(|&length| length > 1) {
        notes.push(format!("took the first of the grids in {name:.40}"));
    }
    Ok(best)
}
