//! What a `.prj` sidecar or a LAS record says of a coordinate system: its kind, code and units.
//!
//! The usual form is the OGC's well-known text (WKT), version 1 or 2, or Esri's dialect of it. It
//! is a tree of `KEYWORD[...]` elements, in which a system's own unit and code come after those of
//! its parts:
//!
//! ```text
//! PROJCS["NAD83 / UTM zone 12N",
//!     GEOGCS["NAD83", ..., UNIT["degree", 0.01745], AUTHORITY["EPSG", "4269"]],
//!     ...,
//!     UNIT["metre", 1],
//!     AUTHORITY["EPSG", "26912"]]
//! ```
//!
//! So little of it is needed that the text is searched, in upper case, and not parsed in full.

use super::Input;
use crate::terrain::GeoKeys;
use crate::terrain::epsg_feet::US_SURVEY_FOOT;

// The keywords of each kind of system, in the several versions.
const PROJECTED: &[&str] = &["PROJCS", "PROJCRS"];
const GEOGRAPHIC: &[&str] = &["GEOGCS", "GEOGCRS", "GEODCRS"];
const VERTICAL: &[&str] = &["VERT_CS", "VERTCS", "VERTCRS"];

/// Esri's dialect has no codes, so Web Mercator is also known by any of these in its text.
const WEB_MERCATOR_NAMES: [&str; 4] = [
    "PSEUDO-MERCATOR",
    "PSEUDO_MERCATOR",
    "WEB_MERCATOR",
    "AUXILIARY_SPHERE",
];

/// The coordinate system in the input's `.prj` sidecar, if there is one and it is understood.
pub fn sidecar_keys(input: Input) -> Option<GeoKeys> {
    parse(&input.sidecar("prj")?)
}

/// The coordinate system that `text` describes, if it is understood.
pub fn parse(text: &str) -> Option<GeoKeys> {
    // A projected system contains a geographic one, so it is looked for first.
    let upper = text.to_uppercase();
    let horizontal = if let Some(system) = element(&upper, PROJECTED) {
        projected_keys(system)
    } else if let Some(system) = element(&upper, GEOGRAPHIC) {
        geographic_keys(system)
    } else {
        return parse_arc_info(&upper);
    };

    let is_padding = |character: char| character == '\0' || character.is_whitespace();
    let mut keys = horizontal.with_description(text.trim_matches(is_padding));
    if let Some(system) = element(&upper, VERTICAL)
        && let Some(unit) = last_value(system, &["UNIT"])
    {
        keys = keys.with_vertical_unit(unit);
    }
    Some(keys)
}

fn projected_keys(system: &str) -> GeoKeys {
    let mut code = epsg_code(system);
    if code.is_none() && WEB_MERCATOR_NAMES.iter().any(|name| system.contains(name)) {
        code = Some(GeoKeys::WEB_MERCATOR_CODE);
    }
    let unit = match last_value(system, &["UNIT"]) {
        Some(metres) if metres > 0.0 => metres,
        _ => 1.0,
    };
    GeoKeys::projected(code, unit)
}

fn geographic_keys(system: &str) -> GeoKeys {
    let mut code = epsg_code(system);
    if code.is_none() && system.starts_with("\"GCS_WGS_1984\"") {
        code = Some(GeoKeys::WGS84_CODE);
    }
    GeoKeys::geographic(code)
}

/// What stands in the brackets of the first of `keywords` that the text has. If they are never
/// closed, that is the rest of the text.
fn element<'a>(text: &'a str, keywords: &[&str]) -> Option<&'a str> {
    let (_, rest) = keywords
        .iter()
        .find_map(|keyword| text.split_once(&format!("{keyword}[")))?;
    let mut open_brackets = 1;
    for (index, character) in rest.char_indices() {
        match character {
            '[' => open_brackets += 1,
            ']' => open_brackets -= 1,
            _ => {}
        }
        if open_brackets == 0 {
            return Some(&rest[..index]);
        }
    }
    Some(rest)
}

/// The number in the last `KEYWORD["name", number]` with any of `keywords`. The end of a keyword
/// matches too, so `UNIT` finds version 2's `LENGTHUNIT`.
fn last_value(text: &str, keywords: &[&str]) -> Option<f64> {
    let start = keywords
        .iter()
        .filter_map(|keyword| text.rfind(&format!("{keyword}[")))
        .max()?;
    let value = text[start..].split([',', ']']).nth(1)?;
    let is_padding = |character: char| character == '"' || character.is_whitespace();
    value.trim_matches(is_padding).parse().ok()
}

/// A system's own EPSG code, which is its last element if it has one.
fn epsg_code(system: &str) -> Option<u16> {
    // If the last element ends with another inside it, any code there is that of a part.
    let unclosed = system.trim_end().strip_suffix(']')?;
    if unclosed.trim_end().ends_with(']') {
        return None;
    }

    let last_element = &unclosed[unclosed.rfind(']').unwrap_or(0)..];
    let code = last_value(last_element, &["AUTHORITY", "ID"])?;
    let fits_geotiff = code < f64::from(GeoKeys::USER_DEFINED);
    (last_element.contains("EPSG") && fits_geotiff).then_some(code as u16)
}

/// Reads ArcInfo's older form of `.prj`, in upper case. It has a keyword and a value to a line:
///
/// ```text
/// PROJECTION  STATEPLANE
/// UNITS       FEET
/// ZUNITS      NO
/// ```
fn parse_arc_info(text: &str) -> Option<GeoKeys> {
    let keys = if arc_info_value(text, "PROJECTION")? == "GEOGRAPHIC" {
        GeoKeys::geographic(None)
    } else {
        let unit = arc_info_value(text, "UNITS").map_or(1.0, arc_info_unit);
        GeoKeys::projected(None, unit)
    };
    Some(match arc_info_value(text, "ZUNITS") {
        None | Some("NO") => keys,
        Some(name) => keys.with_vertical_unit(arc_info_unit(name)),
    })
}

fn arc_info_value<'a>(text: &'a str, keyword: &str) -> Option<&'a str> {
    text.lines()
        .find_map(|line| line.trim().strip_prefix(keyword))
        .map(str::trim)
}

/// Metres in the unit of this name.
fn arc_info_unit(name: &str) -> f64 {
    if name.starts_with("FEET") {
        US_SURVEY_FOOT
    } else {
        1.0
    }
}
