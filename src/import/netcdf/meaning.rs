//! What a NetCDF variable's attributes say of its values.

use netcdf_reader::{NcType, NcVariable};

use super::attributes;
use crate::import::{Raster, units};

/// Takes the marks for missing data, the scale and the unit from a variable's attributes.
pub fn describe_values(variable: &NcVariable, raster: &mut Raster) {
    raster.is_whole = !matches!(variable.dtype, NcType::Float | NcType::Double);

    // Version 3 has only signed types, so an attribute says if one is meant as unsigned.
    let wrap = match variable.dtype {
        _ if attributes::string(variable, "_Unsigned") != "true" => 0.0,
        NcType::Byte => 256.0,
        NcType::Short => 65536.0,
        _ => 0.0,
    };
    let unsigned = |value: f64| if value < 0.0 { value + wrap } else { value };
    let numbers = |name| {
        attributes::numbers(variable, name)
            .into_iter()
            .map(unsigned)
    };
    raster.nodata = numbers("_FillValue")
        .chain(numbers("missing_value"))
        .collect();
    let low = numbers("valid_range").chain(numbers("valid_min")).next();
    let high = numbers("valid_range")
        .skip(1)
        .chain(numbers("valid_max"))
        .next();
    let valid = low.unwrap_or(f64::MIN) as f32..=high.unwrap_or(f64::MAX) as f32;
    for value in &mut raster.values {
        let stored = unsigned(f64::from(*value)) as f32;
        *value = if valid.contains(&stored) {
            stored
        } else {
            f32::NAN
        };
    }

    // A scale that is stored as a single has digits that nobody meant.
    let decimal = |name| {
        let number = attributes::number(variable, name)?;
        let is_single = f64::from(number as f32) == number;
        (number as f32)
            .to_string()
            .parse()
            .ok()
            .filter(|_| is_single)
            .or(Some(number))
    };
    raster.scale = decimal("scale_factor").unwrap_or(1.0);
    raster.offset = decimal("add_offset").unwrap_or(0.0);
    raster.name_height_unit(&attributes::string(variable, "units"));

    let direction = attributes::string(variable, "positive").to_lowercase();
    let is_named_as_depth = attributes::description(variable).contains("depth");
    if direction == "down" {
        raster.is_depth = true;
    } else if direction.is_empty() && is_named_as_depth {
        let is_data = |value: &f64| !value.is_nan() && !raster.nodata.contains(value);
        let stored = raster
            .values
            .iter()
            .map(|&value| f64::from(value))
            .filter(is_data);
        let signs = stored.map(|value| (value * raster.scale + raster.offset).signum());
        raster.is_depth = signs.sum::<f64>() > 0.0;
        raster.notes.push(units::depth_note(raster.is_depth).into());
    }
}
