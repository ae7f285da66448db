//! One dimension of a NetCDF grid, from the variable of the same name that lists its coordinates.

use netcdf_reader::{NcDimension, NcFile};

use super::attributes;
use crate::crs::unit;
use crate::import::{ImportError, refuse};

/// How far a coordinate may lie from its row or column, in cells, beyond the rounding of an `f32`.
const MAX_MISALIGNMENT: f64 = 0.05;

pub struct Axis {
    /// The coordinate of the first sample, and the step to the next, which may be negative.
    pub first: f64,
    pub step: f64,
    /// Whether it runs east or west, by its names.
    pub is_x: bool,
    pub is_in_degrees: bool,
    /// Metres in its unit, if that is a length.
    pub unit: Option<f64>,
}

impl Axis {
    /// It is `None` if the file lists no coordinates for the dimension.
    pub fn read(file: &NcFile, dimension: &NcDimension) -> Result<Option<Self>, ImportError> {
        let name = &dimension.name;
        let variable = file.variable(name).ok();
        let Some(variable) = variable.filter(|found| found.shape() == [dimension.size]) else {
            return Ok(None);
        };
        let coordinates = file.read_variable_unpacked(name);
        let coordinates = coordinates.map_err(ImportError::damaged("NetCDF file"))?;
        let coordinates: Vec<f64> = coordinates.iter().copied().collect();
        let [first, .., last] = coordinates[..] else {
            return Ok(None);
        };

        let step = (last - first) / (coordinates.len() - 1) as f64;
        let rounding = first.abs().max(last.abs()) * f64::from(f32::EPSILON);
        let lines_up = |(index, coordinate): (usize, &f64)| {
            let distance = (first + step * index as f64 - coordinate).abs();
            distance <= MAX_MISALIGNMENT * step.abs() + rounding
        };
        if !coordinates.iter().enumerate().all(lines_up) {
            refuse!(
                "its {name:.40} is not evenly spaced; resample it first, \
                 as with gmt grdsample or cdo"
            );
        }

        let units = attributes::string(variable, "units").to_lowercase();
        let name = name.to_lowercase();
        let is_longitude =
            name.starts_with("lon") || units.starts_with("degree") && units.contains("_e");
        Ok(Some(Self {
            first,
            step,
            is_x: is_longitude
                || name == "x"
                || name.starts_with("east")
                || attributes::string(variable, "axis") == "X",
            is_in_degrees: units.starts_with("degree")
                || (units.is_empty() && (is_longitude || name.starts_with("lat"))),
            unit: unit::length_named(&units),
        }))
    }
}
