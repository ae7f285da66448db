//! A projection that has no code, in GeoTIFF's keys: the number of its method, and its parameters.

use super::key;
use super::parameters::Parameters;
use crate::terrain::GeoKeys;

// The methods that need more than the tables below.
const OBLIQUE_MERCATOR: u16 = 3;
const OBLIQUE_MERCATOR_FROM_CENTRE: u16 = 9815;
const MERCATOR: u16 = 7;
const LAMBERT_ONE_PARALLEL: u16 = 9;
const POLAR_STEREOGRAPHIC: u16 = 15;
const SOUTH_ORIENTED: u16 = 27;

/// GeoTIFF's number for each method, with PROJ's name. Of two with one name, the first is usual.
#[rustfmt::skip]
const METHODS: &[(u16, &str)] = &[
    (1, "tmerc"), (MERCATOR, "merc"), (8, "lcc"), (10, "laea"), (11, "aea"), (12, "aeqd"),
    (13, "eqdc"), (14, "stere"), (16, "sterea"), (17, "eqc"), (18, "cass"), (19, "gnom"),
    (20, "mill"), (21, "ortho"), (22, "poly"), (23, "robin"), (24, "sinu"), (28, "cea"),
    (OBLIQUE_MERCATOR_FROM_CENTRE, "omerc"), (OBLIQUE_MERCATOR, "omerc"),
    (LAMBERT_ONE_PARALLEL, "lcc"), (POLAR_STEREOGRAPHIC, "stere"), (SOUTH_ORIENTED, "tmerc"),
];

/// PROJ's name for each parameter, with the keys that writers put it in. Readers take any of them.
const PARAMETERS: [(&str, &[u16]); 9] = [
    ("lat_1", &[3078]),
    ("lat_2", &[3079]),
    ("lon_0", &[3080, 3084, 3088, 3095]),
    ("lat_0", &[3081, 3085, 3089]),
    ("x_0", &[3082, 3086, 3090]),
    ("y_0", &[3083, 3087, 3091]),
    ("k_0", &[3092, 3093]),
    ("alpha", &[3094]),
    ("gamma", &[3096]),
];

/// PROJ has these in metres, and the keys in the system's unit.
const LENGTH_NAMES: [&str; 2] = ["x_0", "y_0"];

/// The projection in the keys, without its datum. `unit` is the metres in the system's unit.
pub fn read(keys: &GeoKeys, unit: f64) -> Option<Parameters> {
    let Some(method) = keys.code(key::METHOD) else {
        // EPSG's codes for the zones of UTM, north and south.
        return match keys.code(key::PROJECTION)? {
            code @ 16001..=16060 => Some(utm(code - 16000, false)),
            code @ 16101..=16160 => Some(utm(code - 16100, true)),
            _ => None,
        };
    };
    let (_, name) = METHODS.iter().find(|(number, _)| *number == method)?;
    let mut parameters = Parameters::default();
    parameters.set("proj", name);
    for (name, places) in PARAMETERS {
        // A writer may fill the keys that it does not need with zeros.
        let values = || places.iter().filter_map(|&place| keys.double(place));
        if let Some(value) = values().find(|&value| value != 0.0).or(values().next()) {
            let is_length = LENGTH_NAMES.contains(&name);
            parameters.set(name, if is_length { value * unit } else { value });
        }
    }
    into_proj_terms(method, &mut parameters);
    Some(parameters)
}

/// Moves the values that the keys and PROJ have under different names.
fn into_proj_terms(method: u16, parameters: &mut Parameters) {
    let latitude = parameters.number("lat_0").unwrap_or(0.0);
    if let Some(parallel) = parameters.number("lat_1") {
        parameters.set("lat_ts", parallel);
    }
    match method {
        LAMBERT_ONE_PARALLEL => parameters.set("lat_1", latitude),
        MERCATOR if latitude != 0.0 && !parameters.has("lat_ts") => {
            parameters.set("lat_ts", latitude);
            parameters.remove("lat_0");
        }
        POLAR_STEREOGRAPHIC => {
            parameters.set("lat_ts", latitude);
            parameters.set("lat_0", 90f64.copysign(latitude));
        }
        SOUTH_ORIENTED => parameters.set("axis", "wsu"),
        OBLIQUE_MERCATOR => {
            parameters.set("lonc", parameters.number("lon_0").unwrap_or(0.0));
            parameters.set("no_uoff", "");
        }
        OBLIQUE_MERCATOR_FROM_CENTRE => {
            parameters.set("lonc", parameters.number("lon_0").unwrap_or(0.0));
            if ["alpha", "gamma"].map(|name| parameters.number(name)) == [Some(90.0); 2] {
                parameters.set("proj", "somerc");
            }
        }
        _ => {}
    }
}

/// Writes a projection into the keys, if they have its method. The caller checks the result.
pub fn write(parameters: &Parameters, unit: f64, keys: &mut GeoKeys) {
    let mut parameters = parameters.clone();
    let Some(method) = into_key_terms(&mut parameters) else {
        return;
    };
    keys.set_code(key::PROJECTION, key::USER_DEFINED);
    keys.set_code(key::METHOD, method);
    for (name, places) in PARAMETERS {
        if let Some(value) = parameters.number(name) {
            let is_length = LENGTH_NAMES.contains(&name);
            keys.set_doubles(places[0], &[if is_length { value / unit } else { value }]);
        }
    }
}

/// The reverse of [`into_proj_terms`]. It returns the method's number.
fn into_key_terms(parameters: &mut Parameters) -> Option<u16> {
    if parameters.text("proj") == Some("utm") {
        *parameters = utm(parameters.number("zone")? as u16, parameters.has("south"));
    }
    for (from, to) in [("k", "k_0"), ("lonc", "lon_0"), ("lat_ts", "lat_1")] {
        if let Some(value) = parameters.number(from) {
            parameters.set(to, value);
        }
    }

    let is_polar = parameters.number("lat_0").map(f64::abs) == Some(90.0);
    Some(match parameters.text("proj")? {
        "lcc" if !parameters.has("lat_2") => LAMBERT_ONE_PARALLEL,
        "tmerc" if parameters.text("axis") == Some("wsu") => SOUTH_ORIENTED,
        "omerc" if parameters.has("no_uoff") => OBLIQUE_MERCATOR,
        "somerc" => {
            parameters.set("alpha", 90);
            parameters.set("gamma", 90);
            OBLIQUE_MERCATOR_FROM_CENTRE
        }
        "stere" if is_polar => {
            if let Some(parallel) = parameters.number("lat_ts") {
                parameters.set("lat_0", parallel);
                parameters.remove("lat_1");
            }
            POLAR_STEREOGRAPHIC
        }
        name => METHODS.iter().find(|(_, other)| *other == name)?.0,
    })
}

/// A zone of the Universal Transverse Mercator, without a datum.
pub fn utm(zone: u16, is_south: bool) -> Parameters {
    let mut parameters = Parameters::parse("+proj=tmerc +lat_0=0 +k_0=0.9996 +x_0=500000");
    parameters.set("lon_0", 6 * i32::from(zone) - 183);
    parameters.set("y_0", if is_south { 10_000_000 } else { 0 });
    parameters
}
