//! What a file says of its coordinate system, in whichever form it says it.

use super::definition::{Definition, Kind};
use super::parameters::Parameters;
use super::vertical::Vertical;
use super::wkt::Element;
use super::{arc_info, epsg, from_keys, from_wkt, key, method, to_keys, unit};
use crate::terrain::GeoKeys;

/// Esri's and Google's numbers for Web Mercator.
const WEB_MERCATOR_ALIASES: [&str; 3] = ["102100", "102113", "900913"];

/// A file's coordinate system. The default is that of a file which names none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Declaration {
    /// The system, as it describes the terrain once the values have become heights in metres.
    pub keys: GeoKeys,
    /// What the values are until then.
    pub vertical: Vertical,
}

impl Declaration {
    /// What to tell a user whose text [`Self::parse`] does not take.
    pub const EXPECTED: &str = "expected a known code such as EPSG:32632, WKT or a PROJ string";

    /// The keys stay as they are, unless they describe other values than heights in metres.
    pub fn from_keys(mut keys: GeoKeys) -> Self {
        let mut vertical = Vertical::from_keys(&keys);
        let is_said_in_keys = vertical != Vertical::default();
        if !is_said_in_keys && let Some(root) = from_keys::cited_wkt(&keys) {
            vertical = Vertical::from_wkt(&root);
        }
        if !vertical.is_plain() {
            vertical.write_for_metres(&mut keys);
        }
        Self { keys, vertical }
    }

    /// Reads well-known text, a code such as `EPSG:2227+6360`, a PROJ string or ArcInfo's keywords.
    /// It is `None` if the text is none of them, or the code is not known.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim_matches(|letter: char| letter.is_whitespace() || letter == '\0');
        if text.contains('[') || text.contains("(\"") {
            Self::from_wkt(text)
        } else if text.contains("+proj=") {
            Self::from_proj_string(text)
        } else if let Some(definition) = arc_info::read(text) {
            let mut vertical = Vertical::default();
            vertical.unit = arc_info::height_unit(text);
            Some(Self::new(&definition, None, vertical))
        } else {
            Self::from_codes(text)
        }
    }

    fn from_wkt(text: &str) -> Option<Self> {
        let root = Element::parse(text)?;
        let definition = from_wkt::read(&root)?;
        let horizontal = from_wkt::horizontal_text(&root);
        let vertical = Vertical::from_wkt(&root);
        Some(Self::new(&definition, horizontal.as_deref(), vertical))
    }

    fn from_proj_string(text: &str) -> Option<Self> {
        let parameters = Parameters::parse(text);
        let mut vertical = Vertical::default();
        vertical.unit = parameters.text("vunits").and_then(unit::length_named);
        let base = parameters.text("datum").and_then(|datum| match datum {
            "potsdam" => epsg::geographic_named("DHDN"),
            _ => epsg::geographic_named(datum),
        });
        let definition = Definition::from_parameters(parameters).on_base(base);
        definition.projection()?;
        Some(Self::new(&definition.identified(), None, vertical))
    }

    fn from_codes(text: &str) -> Option<Self> {
        // Each code may have its authority before it, or a whole URN.
        let mut codes = text.split('+').filter_map(|part| part.rsplit(':').next());
        let horizontal = match codes.next()?.trim() {
            alias if WEB_MERCATOR_ALIASES.contains(&alias) => epsg::WEB_MERCATOR,
            code => code.parse().ok()?,
        };
        let vertical = match codes.next() {
            Some(code) => Vertical::listed(code.trim().parse().ok()?),
            None => Vertical::default(),
        };
        Some(Self::new(&Definition::listed(horizontal)?, None, vertical))
    }

    fn new(definition: &Definition, wkt: Option<&str>, vertical: Vertical) -> Self {
        let mut keys = to_keys::write(definition, wkt);
        vertical.write_for_metres(&mut keys);
        Self { keys, vertical }
    }

    fn horizontal(definition: &Definition) -> Self {
        Self::new(definition, None, Vertical::default())
    }

    /// Longitude and latitude on WGS 84.
    pub fn wgs84() -> Self {
        Self::geographic(epsg::WGS84)
    }

    /// Longitude and latitude in degrees, in the system with this EPSG code.
    pub fn geographic(code: u16) -> Self {
        Self::horizontal(&Definition::listed(code).unwrap_or_default())
    }

    /// A zone of UTM on the geographic system with the code `base`, in a unit of so many metres. A
    /// negative zone is in the south.
    pub fn utm(zone: i16, base: u16, unit: f64) -> Self {
        let definition = Definition::from_parameters(method::utm(zone.unsigned_abs(), zone < 0));
        let definition = definition.in_unit(Some(unit)).on_base(Some(base));
        Self::horizontal(&definition.identified())
    }

    /// Lengths in a unit of so many metres, in no particular place.
    pub fn local(unit: f64) -> Self {
        Self::horizontal(&Definition::local(unit))
    }

    /// A map projection that cannot be converted, in a unit of so many metres.
    pub fn unknown_projection(name: &str, unit: f64) -> Self {
        Self::horizontal(&Definition {
            kind: Kind::Projected,
            name: name.into(),
            ..Definition::local(unit)
        })
    }

    /// The EPSG code of the geographic system on the datum of this name, such as `WGS-84`.
    pub fn datum_named(name: &str) -> Option<u16> {
        epsg::geographic_named(name)
    }

    /// Gives it the vertical system with this EPSG code.
    pub fn with_vertical_code(mut self, code: u16) -> Self {
        self.vertical = Vertical::listed(code);
        self.vertical.write_for_metres(&mut self.keys);
        self
    }

    /// Takes the vertical system of another declaration, if this one says nothing of its own.
    pub fn or_vertical_of(mut self, other: &Self) -> Self {
        if self.vertical == Vertical::default() && other.vertical != self.vertical {
            self.vertical = other.vertical.clone();
            self.vertical.write_for_metres(&mut self.keys);
        }
        self
    }

    pub fn kind(&self) -> Kind {
        from_keys::read(&self.keys).kind
    }

    /// Records that the heights are metres, which no reader could assume beside another unit.
    pub fn state_heights_in_metres(&mut self) {
        self.keys.set_code(key::VERTICAL_UNIT, unit::METRE_CODE);
    }
}
