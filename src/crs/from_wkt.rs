//! The horizontal system in well-known text: version 1 or 2, or Esri's dialect, which has no codes.

use super::definition::{Definition, Kind};
use super::epsg;
use super::parameters::Parameters;
use super::wkt::Element;

// The keywords of each kind of system, in the several versions.
const PROJECTED: [&str; 3] = ["PROJCS", "PROJCRS", "PROJECTEDCRS"];
#[rustfmt::skip]
const GEOGRAPHIC: [&str; 7] = [
    "GEOGCS", "GEOGCRS", "GEOGRAPHICCRS", "GEODCRS", "GEODETICCRS", "BASEGEOGCRS", "BASEGEODCRS",
];
const LOCAL: [&str; 3] = ["LOCAL_CS", "ENGCRS", "ENGINEERINGCRS"];

/// These say nothing of where x and y are.
#[rustfmt::skip]
const BESIDE_THE_POINT: [&str; 7] = [
    "VERTCS", "VERT_CS", "VERTCRS", "USAGE", "REMARK", "SCOPE", "AREA",
];

/// Web Mercator is often described as if it were the true Mercator, and only its name tells.
const WEB_MERCATOR_NAMES: [&str; 4] = [
    "webmercator",
    "pseudomercator",
    "popularvisualisation",
    "googlemaps",
];

/// The element of the horizontal system, in the tree of a whole text.
fn horizontal(root: &Element) -> Option<&Element> {
    // A projected system holds a geographic one, so it is looked for first.
    root.find(&PROJECTED)
        .or_else(|| root.find(&GEOGRAPHIC))
        .or_else(|| root.find(&LOCAL))
}

/// The text of the horizontal system alone.
pub fn horizontal_text(root: &Element) -> Option<String> {
    Some(horizontal(root)?.without(&BESIDE_THE_POINT).to_string())
}

pub fn read(root: &Element) -> Option<Definition> {
    let system = horizontal(root)?;
    let unit = system.unit();
    if system.is(&LOCAL) {
        return unit.map(Definition::local);
    }
    if let Some(listed) = system.code().and_then(Definition::listed) {
        return Some(listed.in_unit(unit));
    }
    if let Some(web_mercator) = web_mercator_if_named(system.name()) {
        return Some(web_mercator.in_unit(unit));
    }

    let text = proj4wkt::wkt_to_projstring(&horizontal_text(root)?).ok();
    let definition = Definition {
        kind: if system.is(&PROJECTED) {
            Kind::Projected
        } else {
            Kind::Geographic
        },
        name: system.name().into(),
        code: system.code(),
        base: None,
        unit,
        parameters: text.map(|text| Parameters::parse(&text)),
    };
    let base = base_of(system.child(&GEOGRAPHIC).unwrap_or(system), &definition);
    Some(definition.on_base(base).identified())
}

pub fn web_mercator_if_named(name: &str) -> Option<Definition> {
    let mut letters = name.to_lowercase();
    letters.retain(char::is_alphabetic);
    let is_named = WEB_MERCATOR_NAMES.iter().any(|part| letters.contains(part));
    Definition::listed(epsg::WEB_MERCATOR).filter(|_| is_named)
}

/// The code of a geographic system, by its own word or by its names. A text that has a shift of its
/// own keeps that, and a name counts only if the ellipsoid and the prime meridian bear it out.
fn base_of(geographic: &Element, definition: &Definition) -> Option<u16> {
    let shift = definition.parameters.as_ref()?.shift();
    if shift.iter().any(|&number| number != 0.0) {
        return None;
    }
    let datum = geographic.child(&["DATUM", "GEODETICDATUM", "ENSEMBLE"]);
    let names = [geographic.name(), datum.map_or("", Element::name)];
    let named = names.into_iter().filter_map(epsg::geographic_named);

    let own = definition.projection()?;
    let fits = |&code: &u16| {
        let listed = Definition::listed(code).and_then(|listed| listed.projection());
        listed.is_some_and(|listed| {
            (listed.radii()[1] - own.radii()[1]).abs() < 1.0
                && (listed.prime_meridian() - own.prime_meridian()).abs() < 1e-4
        })
    };
    geographic.code().into_iter().chain(named).find(fits)
}
