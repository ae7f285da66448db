//! What a file's values measure: heights or depths, in what unit, and from which datum.

use super::vertical_codes::{DEPTHS, METRE_HEIGHTS, OTHER_HEIGHTS};
use super::wkt::Element;
use super::{key, unit};
use crate::terrain::GeoKeys;

const KEYWORDS: [&str; 4] = ["VERT_CS", "VERTCS", "VERTCRS", "VERTICALCRS"];
const KEYS: [u16; 4] = [
    key::VERTICAL_CRS,
    key::VERTICAL_CITATION,
    key::VERTICAL_DATUM,
    key::VERTICAL_UNIT,
];

/// The datums that Esri and others name without a code, with the system in metres on each.
const NAMED_DATUMS: [(&str, u16); 6] = [
    ("navd88", 5703),
    ("navd1988", 5703),
    ("ngvd29", 7968),
    ("ngvd1929", 7968),
    ("egm96", 5773),
    ("egm2008", 3855),
];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Vertical {
    /// Metres in the unit of the values, if it is known.
    pub unit: Option<f64>,
    /// Whether they count downwards.
    pub is_depth: bool,
    /// The code of a unit or a system that is not known, if that leaves the unit in doubt.
    pub unknown_code: Option<u16>,
    /// The EPSG codes of the system of heights in metres on its datum, and of that datum.
    code: Option<u16>,
    datum: Option<u16>,
    /// The datum's name. It may be empty.
    name: String,
}

impl Vertical {
    pub fn listed(code: u16) -> Self {
        let find = |table: &[[u16; 4]]| table.iter().copied().find(|row| row[0] == code);
        let depth = find(DEPTHS);
        if let Some([_, unit_code, datum, twin]) = depth.or(find(OTHER_HEIGHTS)) {
            return Self {
                unit: unit::size_of_code(unit::LENGTHS, unit_code),
                is_depth: depth.is_some(),
                code: Some(twin).filter(key::is_epsg),
                datum: Some(datum),
                ..Self::default()
            };
        }
        let is_in_metres = METRE_HEIGHTS.iter().any(|codes| codes.contains(&code));
        // GeoTIFF 1.0 has codes of its own for ellipsoids and datums, which leave the unit open.
        let is_known = is_in_metres || (5001..=5106).contains(&code);
        Self {
            unit: is_in_metres.then_some(1.0),
            unknown_code: (!is_known).then_some(code),
            code: Some(code),
            ..Self::default()
        }
    }

    /// A stated unit outranks the code's: lidar in feet often has the code for metres.
    pub fn from_keys(keys: &GeoKeys) -> Self {
        let code = |key| keys.code(key).filter(key::is_epsg);
        let mut vertical = code(key::VERTICAL_CRS).map_or_else(Self::default, Self::listed);
        vertical.datum = vertical.datum.or(code(key::VERTICAL_DATUM));
        if vertical.code.is_none() {
            vertical.name = keys.text(key::VERTICAL_CITATION).unwrap_or("").into();
            vertical.is_depth |= vertical.name.to_lowercase().contains("depth");
        }
        if let Some(unit_code) = keys.code(key::VERTICAL_UNIT).filter(|&code| code != 0) {
            let stated = unit::size_of_code(unit::LENGTHS, unit_code);
            vertical.unit = stated.or(vertical.unit);
            vertical.unknown_code = vertical.unit.is_none().then_some(unit_code);
        }
        vertical
    }

    pub fn from_wkt(root: &Element) -> Self {
        let Some(system) = root.find(&KEYWORDS) else {
            return Self::default();
        };
        let datum = system.child(&["VERT_DATUM", "VDATUM"]);
        let code = system.code().or_else(|| code_named(system.name()));
        let listed = code.map_or_else(Self::default, Self::listed);

        let points_down = |axis: &Element| axis.value(1).eq_ignore_ascii_case("down");
        let is_reversed = |parameter: &Element| {
            parameter.name().eq_ignore_ascii_case("direction")
                && parameter.value(1).starts_with('-')
        };
        Self {
            unit: system.unit().or(listed.unit),
            is_depth: listed.is_depth
                || system.children_named(&["AXIS"]).any(points_down)
                || system.children_named(&["PARAMETER"]).any(is_reversed),
            unknown_code: None,
            code: listed.code,
            datum: listed.datum.or(datum.and_then(Element::code)),
            name: datum.unwrap_or(system).name().into(),
        }
    }

    /// Whether the values are heights in metres already, for all that is known.
    pub fn is_plain(&self) -> bool {
        self.unit.is_none_or(|unit| unit == 1.0) && !self.is_depth
    }

    /// Whether the file has a vertical system, and not just a unit.
    pub fn has_datum(&self) -> bool {
        self.code.is_some() || self.datum.is_some() || !self.name.is_empty()
    }

    /// Makes the keys describe the values once those are heights in metres.
    pub fn write_for_metres(&self, keys: &mut GeoKeys) {
        for key in KEYS {
            keys.remove(key);
        }
        if let Some(code) = self.code {
            keys.set_code(key::VERTICAL_CRS, code);
        } else if self.has_datum() {
            keys.set_code(key::VERTICAL_CRS, key::USER_DEFINED);
            keys.set_code(key::VERTICAL_DATUM, self.datum.unwrap_or(key::USER_DEFINED));
            if !self.name.is_empty() && !self.name.to_lowercase().contains("depth") {
                keys.set_text(key::VERTICAL_CITATION, &self.name);
            }
        }
        if self.unit.is_some() {
            keys.set_code(key::VERTICAL_UNIT, unit::METRE_CODE);
        }
    }
}

fn code_named(name: &str) -> Option<u16> {
    let mut letters = name.to_lowercase();
    letters.retain(char::is_alphanumeric);
    let (_, code) = NAMED_DATUMS
        .iter()
        .find(|(start, _)| letters.starts_with(start))?;
    Some(*code)
}
