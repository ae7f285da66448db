//! Writes a horizontal system as GeoTIFF's keys, in the form that most programs can read back: as
//! its code, or else its parameters, or else its well-known text.

use super::definition::{Definition, Kind};
use super::{epsg, from_keys, key, method, unit};
use crate::terrain::GeoKeys;

/// `wkt` is the system's text, if it came from one. The keys' samples are points.
pub fn write(definition: &Definition, wkt: Option<&str>) -> GeoKeys {
    let keys = spelled_out(definition);
    let is_faithful = match definition.projection() {
        Some(own) => {
            let read_back = from_keys::read(&keys).projection();
            read_back.is_some_and(|other| own.agrees_with(&other))
        }
        None => definition.kind == Kind::Local,
    };
    match wkt {
        Some(wkt) if !is_faithful => as_text(definition, wkt),
        _ => keys,
    }
}

fn spelled_out(definition: &Definition) -> GeoKeys {
    let mut keys = with_unit(definition);
    let (model, code_key) = match definition.kind {
        Kind::Geographic => (key::GEOGRAPHIC_MODEL, key::GEODETIC_CRS),
        Kind::Projected => (key::PROJECTED_MODEL, key::PROJECTED_CRS),
        Kind::Unknown | Kind::Local => return keys,
    };
    keys.set_code(key::MODEL_TYPE, model);
    if definition.code.and_then(epsg::find).is_none() {
        write_datum(definition, &mut keys);
        if let Some(parameters) = &definition.parameters {
            method::write(parameters, definition.unit_or_usual(), &mut keys);
        }
    }
    keys.set_code(code_key, definition.code.unwrap_or(key::USER_DEFINED));
    if !definition.name.is_empty() {
        keys.set_text(key::CITATION, &definition.name);
    }
    keys
}

/// GDAL reads the text only under a model of the user's own.
fn as_text(definition: &Definition, wkt: &str) -> GeoKeys {
    let mut keys = with_unit(definition);
    keys.set_code(key::MODEL_TYPE, key::USER_DEFINED);
    let citation = format!("{}{wkt}", key::WKT_PREFIX);
    keys.set_text(key::PROJECTED_CITATION, &citation);
    keys
}

fn with_unit(definition: &Definition) -> GeoKeys {
    let (table, code_key, size_key) = match definition.kind {
        Kind::Geographic => (unit::ANGLES, key::ANGULAR_UNIT, key::ANGULAR_UNIT_SIZE),
        _ => (unit::LENGTHS, key::LINEAR_UNIT, key::LINEAR_UNIT_SIZE),
    };
    let mut keys = GeoKeys::default();
    keys.set_pixel_is_point();
    if let Some(size) = definition.unit {
        let code = unit::code_of_size(table, size);
        keys.set_code(code_key, code.unwrap_or(key::USER_DEFINED));
        if code.is_none() {
            keys.set_doubles(size_key, &[size]);
        }
    }
    keys
}

fn write_datum(definition: &Definition, keys: &mut GeoKeys) {
    let base = definition
        .base
        .filter(|_| definition.kind == Kind::Projected);
    keys.set_code(key::GEODETIC_CRS, base.unwrap_or(key::USER_DEFINED));
    let (None, Some(projection), Some(parameters)) =
        (base, definition.projection(), &definition.parameters)
    else {
        return;
    };

    let [major, minor] = projection.radii();
    keys.set_code(key::DATUM, key::USER_DEFINED);
    keys.set_code(key::ELLIPSOID, key::USER_DEFINED);
    keys.set_doubles(key::SEMI_MAJOR_AXIS, &[major]);
    keys.set_doubles(key::SEMI_MINOR_AXIS, &[minor]);

    let angular_unit = match definition.kind {
        Kind::Geographic => definition.unit_or_usual(),
        _ => unit::DEGREE,
    };
    let prime_meridian = projection.prime_meridian().to_radians() / angular_unit;
    keys.set_doubles(key::PRIME_MERIDIAN_LONGITUDE, &[prime_meridian]);
    let shift = parameters.shift();
    if !shift.is_empty() {
        keys.set_doubles(key::TO_WGS84, &shift);
    }
}
