//! What a `.prj` file or a LAS record says of a coordinate system: its kind, its code and its units.

use crate::terrain::GeoKeys;
use crate::terrain::epsg_feet::US_SURVEY_FOOT;

/// What stands in the brackets of the first of these keywords.
fn node<'a>(text: &'a str, keywords: &[&str]) -> Option<&'a str> {
    let rest = keywords
        .iter()
        .find_map(|keyword| Some(text.split_once(&format!("{keyword}["))?.1))?;
    let mut depth = 1;
    let end = rest.find(|c| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        depth == 0
    });
    Some(&rest[..end.unwrap_or(rest.len())])
}

/// The second field of a node's last entry of one of these kinds. A system's own come after those of its parts.
fn last_value(text: &str, keywords: &[&str]) -> Option<f64> {
    let at = keywords
        .iter()
        .filter_map(|keyword| text.rfind(&format!("{keyword}[")))
        .max()?;
    text[at..]
        .split([',', ']'])
        .nth(1)?
        .trim_matches(|c: char| c == '"' || c.is_whitespace())
        .parse()
        .ok()
}

/// A system's EPSG code, which is its last entry if it has one.
fn code(system: &str) -> Option<u16> {
    let last = system
        .trim_end()
        .strip_suffix(']')
        .filter(|text| !text.trim_end().ends_with(']'))?;
    let entry = &last[last.rfind(']').unwrap_or(0)..];
    last_value(entry, &["AUTHORITY", "ID"])
        .filter(|&code| entry.contains("EPSG") && code < 32767.0)
        .map(|code| code as u16)
}

pub fn keys(text: &str) -> Option<GeoKeys> {
    let upper = text.to_uppercase();
    let keys = if let Some(system) = node(&upper, &["PROJCS", "PROJCRS"]) {
        let is_web_mercator = [
            "PSEUDO-MERCATOR",
            "PSEUDO_MERCATOR",
            "WEB_MERCATOR",
            "AUXILIARY_SPHERE",
        ]
        .iter()
        .any(|name| system.contains(name));
        GeoKeys::projected(
            code(system).or(is_web_mercator.then_some(3857)),
            last_value(system, &["UNIT"])
                .filter(|&unit| unit > 0.0)
                .unwrap_or(1.0),
        )
    } else if let Some(system) = node(&upper, &["GEOGCS", "GEOGCRS", "GEODCRS"]) {
        GeoKeys::geographic(code(system).or(system.starts_with("\"GCS_WGS_1984\"").then_some(4326)))
    } else {
        return arc_info(&upper);
    };
    let vertical = node(&upper, &["VERT_CS", "VERTCS", "VERTCRS"])
        .and_then(|system| last_value(system, &["UNIT"]));
    Some(vertical.into_iter().fold(
        keys.with_description(text.trim_matches(|c: char| c == '\0' || c.is_whitespace())),
        GeoKeys::with_vertical_unit,
    ))
}

/// The older form, a keyword and a value to a line.
fn arc_info(upper: &str) -> Option<GeoKeys> {
    let value = |key: &str| {
        upper
            .lines()
            .find_map(|line| Some(line.trim().strip_prefix(key)?.trim()))
    };
    let unit = |key| {
        value(key).map(|unit| {
            if unit.starts_with("FEET") {
                US_SURVEY_FOOT
            } else {
                1.0
            }
        })
    };
    let keys = if value("PROJECTION")? == "GEOGRAPHIC" {
        GeoKeys::geographic(None)
    } else {
        GeoKeys::projected(None, unit("UNITS").unwrap_or(1.0))
    };
    Some(
        unit("ZUNITS")
            .filter(|_| value("ZUNITS") != Some("NO"))
            .into_iter()
            .fold(keys, GeoKeys::with_vertical_unit),
    )
}
