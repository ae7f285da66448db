//! The coordinate system of a NetCDF grid, from the variable that its `grid_mapping` names: as text
//! in an attribute, or else as the parameters of the CF conventions.

use netcdf_reader::NcVariable;

use super::attributes;
use crate::crs::Declaration;

const TEXT_ATTRIBUTES: [&str; 8] = [
    "crs_wkt",
    "spatial_ref",
    "esri_pe_string",
    "epsg_code",
    "proj4",
    "proj4text",
    "proj4string",
    "proj4_params",
];

/// CF's name for each method, with PROJ's.
const METHODS: [(&str, &str); 10] = [
    ("latitude_longitude", "longlat"),
    ("transverse_mercator", "tmerc"),
    ("lambert_conformal_conic", "lcc"),
    ("albers_conical_equal_area", "aea"),
    ("lambert_azimuthal_equal_area", "laea"),
    ("azimuthal_equidistant", "aeqd"),
    ("polar_stereographic", "stere"),
    ("stereographic", "stere"),
    ("mercator", "merc"),
    ("sinusoidal", "sinu"),
];

/// CF's name for each parameter, with PROJ's.
const PARAMETERS: [(&str, &str); 11] = [
    ("latitude_of_projection_origin", "lat_0"),
    ("longitude_of_projection_origin", "lon_0"),
    ("longitude_of_central_meridian", "lon_0"),
    ("straight_vertical_longitude_from_pole", "lon_0"),
    ("scale_factor_at_central_meridian", "k_0"),
    ("scale_factor_at_projection_origin", "k_0"),
    ("longitude_of_prime_meridian", "pm"),
    ("semi_major_axis", "a"),
    ("semi_minor_axis", "b"),
    ("inverse_flattening", "rf"),
    ("earth_radius", "R"),
];

/// `unit` is the metres in the unit of the grid's coordinates.
pub fn read(mapping: &NcVariable, unit: f64) -> Option<Declaration> {
    let mut texts = TEXT_ATTRIBUTES
        .iter()
        .map(|name| attributes::string(mapping, name));
    let described = texts.find_map(|text| Declaration::parse(&text));
    described.or_else(|| from_parameters(mapping, unit))
}

fn from_parameters(mapping: &NcVariable, unit: f64) -> Option<Declaration> {
    let name = attributes::string(mapping, "grid_mapping_name");
    let Some((_, method)) = METHODS.iter().find(|(known, _)| *known == name) else {
        return (!name.is_empty()).then(|| Declaration::unknown_projection(&name, unit));
    };

    let mut text = format!("+proj={method} +to_meter={unit}");
    for (attribute, parameter) in PARAMETERS {
        // An inverse flattening of zero stands for a sphere, as does leaving it out.
        if let Some(value) = attributes::number(mapping, attribute).filter(|&value| value != 0.0) {
            text += &format!(" +{parameter}={value}");
        }
    }
    for (attribute, parameter) in [("false_easting", "x_0"), ("false_northing", "y_0")] {
        let metres = attributes::number(mapping, attribute).unwrap_or(0.0) * unit;
        text += &format!(" +{parameter}={metres}");
    }
    let parallels = attributes::numbers(mapping, "standard_parallel");
    if let (Some(first), Some(last)) = (parallels.first(), parallels.last()) {
        text += &format!(" +lat_ts={first} +lat_1={first} +lat_2={last}");
    }
    Declaration::parse(&text)
}
