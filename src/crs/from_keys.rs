//! The horizontal system in GeoTIFF's keys: by its code, by Esri's text in a citation, or by its
//! parameters, in that order.

use super::definition::{Definition, Kind};
use super::parameters::Parameters;
use super::wkt::Element;
use super::{from_wkt, key, method, unit};
use crate::terrain::GeoKeys;

const CITATIONS: [u16; 3] = [
    key::PROJECTED_CITATION,
    key::CITATION,
    key::GEODETIC_CITATION,
];

/// EPSG's codes for the usual ellipsoids, with PROJ's names.
#[rustfmt::skip]
const ELLIPSOIDS: &[(u16, &str)] = &[
    (7001, "airy"), (7002, "mod_airy"), (7003, "aust_SA"), (7004, "bessel"), (7008, "clrk66"),
    (7011, "clrk80ign"), (7012, "clrk80"), (7015, "evrst30"), (7019, "GRS80"), (7020, "helmert"),
    (7022, "intl"), (7024, "krass"), (7030, "WGS84"), (7036, "GRS67"), (7043, "WGS72"),
];

pub fn read(keys: &GeoKeys) -> Definition {
    let kind = kind(keys);
    let (code_key, unit) = match kind {
        Kind::Geographic => (key::GEODETIC_CRS, angular_unit(keys)),
        _ => (key::PROJECTED_CRS, linear_unit(keys)),
    };
    let code = keys.code(code_key).filter(key::is_epsg);
    if let Some(listed) = code.and_then(Definition::listed) {
        // A geographic code sometimes stands where a projected one should.
        let is_as_said = listed.kind == kind;
        return listed.in_unit(unit.filter(|_| is_as_said));
    }
    if let Some(described) = cited_wkt(keys).and_then(|root| from_wkt::read(&root)) {
        return described;
    }

    let name = cited_name(keys);
    let projection = match kind {
        Kind::Unknown | Kind::Local => None,
        Kind::Geographic => Some(Parameters::parse("+proj=longlat")),
        Kind::Projected => match from_wkt::web_mercator_if_named(name) {
            Some(web_mercator) => return web_mercator.in_unit(unit),
            None => method::read(keys, unit.unwrap_or(1.0)),
        },
    };
    let definition = Definition {
        kind,
        name: name.into(),
        code,
        base: None,
        unit,
        parameters: projection.map(|parameters| with_stated_datum(parameters, keys)),
    };
    definition.on_base(base(keys))
}

fn kind(keys: &GeoKeys) -> Kind {
    let has = |key| keys.code(key).is_some();
    match keys.code(key::MODEL_TYPE) {
        Some(key::GEOGRAPHIC_MODEL) => Kind::Geographic,
        Some(key::PROJECTED_MODEL) => Kind::Projected,
        _ if has(key::PROJECTED_CRS) || has(key::METHOD) => Kind::Projected,
        Some(key::USER_DEFINED) if has(key::GEODETIC_CRS) && has(key::LINEAR_UNIT) => {
            Kind::Projected
        }
        _ if has(key::GEODETIC_CRS) => Kind::Geographic,
        _ if has(key::LINEAR_UNIT) => Kind::Local,
        _ => Kind::Unknown,
    }
}

/// The tree of any well-known text in a citation.
pub fn cited_wkt(keys: &GeoKeys) -> Option<Element> {
    let mut citations = CITATIONS.iter().filter_map(|&key| keys.text(key));
    let (_, text) = citations.find_map(|citation| citation.split_once(key::WKT_PREFIX))?;
    Element::parse(text)
}

/// GDAL and Esri write `PCS Name = ...|` or `GCS Name = ...|`, with more after the bar.
fn cited_name(keys: &GeoKeys) -> &str {
    let citation = CITATIONS.iter().find_map(|&key| keys.text(key));
    let first = citation.and_then(|text| text.split(['|', '\n']).next());
    let name = first.and_then(|text| text.rsplit(" = ").next());
    name.unwrap_or_default().trim()
}

fn linear_unit(keys: &GeoKeys) -> Option<f64> {
    let listed = keys.code(key::LINEAR_UNIT);
    let listed = listed.and_then(|code| unit::size_of_code(unit::LENGTHS, code));
    listed.or(positive(keys, key::LINEAR_UNIT_SIZE))
}

fn angular_unit(keys: &GeoKeys) -> Option<f64> {
    let listed = keys.code(key::ANGULAR_UNIT);
    let listed = listed.and_then(|code| unit::size_of_code(unit::ANGLES, code));
    listed.or(positive(keys, key::ANGULAR_UNIT_SIZE))
}

fn positive(keys: &GeoKeys, key: u16) -> Option<f64> {
    keys.double(key).filter(|&value| value > 0.0)
}

/// The code of the geographic system. An older datum's own code is 2000 more than that.
fn base(keys: &GeoKeys) -> Option<u16> {
    let by_datum = keys
        .code(key::DATUM)
        .filter(|code| (6001..7000).contains(code));
    let stated = keys.code(key::GEODETIC_CRS).filter(key::is_epsg);
    stated.or(by_datum.map(|code| code - 2000))
}

/// Adds the ellipsoid, the prime meridian and the shift that the keys spell out.
fn with_stated_datum(mut parameters: Parameters, keys: &GeoKeys) -> Parameters {
    let ellipsoid = keys.code(key::ELLIPSOID);
    if let Some(major) = positive(keys, key::SEMI_MAJOR_AXIS) {
        // An inverse flattening of zero stands for a sphere.
        let flattening = positive(keys, key::INVERSE_FLATTENING).map_or(0.0, f64::recip);
        let minor = positive(keys, key::SEMI_MINOR_AXIS).unwrap_or(major * (1.0 - flattening));
        parameters.set("a", major);
        parameters.set("b", minor);
    } else if let Some((_, name)) = ELLIPSOIDS.iter().find(|(code, _)| Some(*code) == ellipsoid) {
        parameters.set("ellps", name);
    }

    if let Some(longitude) = keys.double(key::PRIME_MERIDIAN_LONGITUDE) {
        let unit = angular_unit(keys).unwrap_or(unit::DEGREE);
        parameters.set("pm", (longitude * unit).to_degrees());
    }
    if let Some(shift) = keys.all_doubles(key::TO_WGS84)
        && matches!(shift.len(), 3 | 7)
    {
        let numbers: Vec<String> = shift.iter().map(f64::to_string).collect();
        parameters.set("towgs84", numbers.join(","));
    }
    parameters
}
