//! ArcInfo's older form of `.prj`, which has a keyword and a value to a line:
//!
//! ```text
//! Projection  UTM
//! Zone        12
//! Datum       NAD83
//! Units       METERS
//! Zunits      NO
//! ```
//!
//! Only UTM and geographic systems are placed. Of any other, the units are read.

use super::definition::{Definition, Kind};
use super::parameters::Parameters;
use super::{epsg, method, unit};

pub fn read(text: &str) -> Option<Definition> {
    let name = value(text, "projection")?;
    let zone = value(text, "zone").and_then(|zone| zone.parse::<i16>().ok());
    let base = value(text, "datum").and_then(epsg::geographic_named);
    if name.eq_ignore_ascii_case("geographic") {
        let is_in_seconds =
            value(text, "units").is_some_and(|unit| unit.eq_ignore_ascii_case("ds"));
        let definition = Definition::from_parameters(Parameters::parse("+proj=longlat"));
        let definition = definition.on_base(base).identified();
        return Some(definition.in_unit(is_in_seconds.then_some(unit::DEGREE / 3600.0)));
    }

    let is_shifted_south = value(text, "yshift").is_some_and(|shift| shift.starts_with("1000"));
    let parameters = zone
        .filter(|_| name.eq_ignore_ascii_case("utm"))
        .map(|zone| method::utm(zone.unsigned_abs(), zone < 0 || is_shifted_south));
    let definition = Definition {
        kind: Kind::Projected,
        name: name.into(),
        unit: length(text, "units"),
        parameters,
        ..Definition::default()
    };
    Some(definition.on_base(base).identified())
}

/// Metres in the unit of height, if the text gives one.
pub fn height_unit(text: &str) -> Option<f64> {
    length(text, "zunits")
}

/// Its feet are the US survey's, and a number is so many units to the metre.
fn length(text: &str, keyword: &str) -> Option<f64> {
    let name = value(text, keyword)?;
    match unit::length_named(name) {
        Some(unit::FOOT) => Some(unit::US_SURVEY_FOOT),
        Some(metres) => Some(metres),
        None => Some(name.parse::<f64>().ok()?.recip()).filter(|metres| metres.is_normal()),
    }
}

fn value<'a>(text: &'a str, keyword: &str) -> Option<&'a str> {
    text.split(['\n', '\r']).find_map(|line| {
        let mut words = line.split_whitespace();
        let is_wanted = words.next()?.eq_ignore_ascii_case(keyword);
        words.next().filter(|_| is_wanted)
    })
}
