//! A coordinate system as GeoTIFF's keys describe it (OGC GeoTIFF 1.1), and its units in metres.
//!
//! The keys are the one form in which terrabit holds a coordinate system, whatever format it came
//! from. Their *directory* is a list of 16-bit numbers, in rows of four:
//!
//! ```text
//! version  revision  minor revision  number of keys      the header
//! key      0         1               value               a key with a code as its value
//! key      34736     count           index               a key whose value is in `doubles`
//! key      34737     length          offset              a key whose value is in `ascii`
//! ```
//!
//! The second number of an entry is its *location*: zero, or the TIFF tag that holds the value.

use serde::{Deserialize, Serialize};

use super::epsg_feet::{FOOT, US_SURVEY_FOOT, foot_of};

// The keys. Those from `VERTICAL_CRS` on are about heights.
const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEODETIC_CRS: u16 = 2048;
const ANGULAR_UNIT: u16 = 2054;
const SEMI_MAJOR_AXIS: u16 = 2057;
const SEMI_MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const PROJECTED_CRS: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const LINEAR_UNIT: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
const VERTICAL_CRS: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;

// The locations of a key's value.
const IN_ENTRY: u16 = 0;
const IN_DOUBLES: u16 = 34736;
const IN_ASCII: u16 = 34737;

// Values of `MODEL_TYPE`.
const PROJECTED: u16 = 1;
const GEOGRAPHIC: u16 = 2;
const GEOCENTRIC: u16 = 3;

/// A value of `RASTER_TYPE`. By default, pixels are areas.
const PIXEL_IS_POINT: u16 = 2;

// The EPSG codes of units.
const METRE_CODE: u16 = 9001;
const FOOT_CODE: u16 = 9002;
const US_SURVEY_FOOT_CODE: u16 = 9003;
const KILOMETRE_CODE: u16 = 9036;
const RADIAN_CODE: u16 = 9101;
const ARC_SECOND_CODE: u16 = 9104;
const GRAD_CODE: u16 = 9105;

/// The code that Web Mercator had before [`GeoKeys::WEB_MERCATOR_CODE`].
const OLD_WEB_MERCATOR_CODE: u16 = 3785;

/// The equatorial radius of the WGS 84 ellipsoid, in metres.
pub const WGS84_RADIUS: f64 = 6_378_137.0;
const WGS84_FLATTENING: f64 = 1.0 / 298.257_223_563;

/// A row of the directory: `[key, location, count, value]`.
type KeyEntry = [u16; 4];

/// A coordinate system as GeoTIFF's three key tags hold it, kept whole so that it can be written
/// back. The default has no keys, and stands for an unknown system.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct GeoKeys {
    pub directory: Vec<u16>,
    pub doubles: Vec<f64>,
    /// Strings, each of which ends in `|`.
    pub ascii: String,
}

// Making and changing keys.
impl GeoKeys {
    /// The EPSG code of longitude and latitude on WGS 84.
    pub const WGS84_CODE: u16 = 4326;
    /// The EPSG code of the projection that web maps use.
    pub const WEB_MERCATOR_CODE: u16 = 3857;
    /// The code of a system or a unit that has none of EPSG's. All of theirs are lower.
    pub const USER_DEFINED: u16 = 32767;

    /// The keys in a file's three tags. A double that is not finite becomes zero, because the keys
    /// go into the manifest, and JSON has no such numbers.
    pub fn from_tags(directory: Vec<u16>, mut doubles: Vec<f64>, ascii: String) -> Self {
        for double in &mut doubles {
            if !double.is_finite() {
                *double = 0.0;
            }
        }
        Self {
            directory,
            doubles,
            ascii,
        }
    }

    /// Longitude and latitude on WGS 84, with samples as points.
    pub fn wgs84() -> Self {
        Self::geographic(Some(Self::WGS84_CODE))
    }

    /// Longitude and latitude, in the EPSG system `code` if it is known, with samples as points.
    pub fn geographic(code: Option<u16>) -> Self {
        Self::default()
            .with_code(MODEL_TYPE, GEOGRAPHIC)
            .with_code(RASTER_TYPE, PIXEL_IS_POINT)
            .with_code(GEODETIC_CRS, code.unwrap_or(Self::USER_DEFINED))
    }

    /// A map projection whose unit is `unit` metres, with samples as points. `code` is its EPSG
    /// code, if that is known.
    pub fn projected(code: Option<u16>, unit: f64) -> Self {
        let mut keys = Self::default()
            .with_code(MODEL_TYPE, PROJECTED)
            .with_code(RASTER_TYPE, PIXEL_IS_POINT)
            .with_code(PROJECTED_CRS, code.unwrap_or(Self::USER_DEFINED));
        if let Some(unit_code) = code_of_unit(unit) {
            return keys.with_code(LINEAR_UNIT, unit_code);
        }
        // A unit without a code is given by its length, as the first and only double.
        keys.doubles = vec![unit];
        keys.with_code(LINEAR_UNIT, Self::USER_DEFINED).with_entry([
            LINEAR_UNIT_SIZE,
            IN_DOUBLES,
            1,
            0,
        ])
    }

    /// Names the unit of height, if it is the metre or a foot. Any other changes nothing.
    pub fn with_vertical_unit(self, metres: f64) -> Self {
        match code_of_unit(metres) {
            Some(code) => self.with_code(VERTICAL_UNIT, code),
            None => self,
        }
    }

    /// Gives a system without a code its well-known text, in the form that GDAL and ArcGIS read
    /// back. A text too long for a key is left out.
    pub fn with_description(mut self, wkt: &str) -> Self {
        let ascii = format!("ESRI PE String = {wkt}|");
        if self.system_code().is_none()
            && let Ok(length) = u16::try_from(ascii.len())
        {
            self.ascii = ascii;
            return self.with_entry([PROJECTED_CITATION, IN_ASCII, length, 0]);
        }
        self
    }

    /// The same system for heights that have been turned into metres. A vertical system in another
    /// unit no longer describes them, so it is dropped.
    pub fn with_heights_in_metres(self) -> Self {
        if self.vertical_unit().is_none_or(|unit| unit == 1.0) {
            return self;
        }
        let mut entries = self.entries().to_vec();
        entries.retain(|&[key, ..]| key < VERTICAL_CRS);
        self.with_entries(entries)
            .with_code(VERTICAL_UNIT, METRE_CODE)
    }

    fn with_code(self, key: u16, code: u16) -> Self {
        self.with_entry([key, IN_ENTRY, 1, code])
    }

    /// Adds an entry, in place of any with the same key.
    fn with_entry(self, entry: KeyEntry) -> Self {
        let [new_key, ..] = entry;
        let mut entries = self.entries().to_vec();
        entries.retain(|&[key, ..]| key != new_key);
        entries.push(entry);
        self.with_entries(entries)
    }

    /// Replaces the directory with one of version 1, revision 1.0. GeoTIFF wants it sorted by key.
    fn with_entries(mut self, mut entries: Vec<KeyEntry>) -> Self {
        entries.sort_unstable();
        let header = [1, 1, 0, entries.len() as u16];
        self.directory = [&header, entries.as_flattened()].concat();
        self
    }
}

// Asking about the system.
impl GeoKeys {
    /// Whether the keys say if coordinates are angles or lengths.
    pub fn is_known(&self) -> bool {
        [MODEL_TYPE, GEODETIC_CRS, PROJECTED_CRS]
            .iter()
            .any(|&key| self.code(key).is_some())
    }

    /// Whether coordinates are longitude and latitude.
    pub fn is_geographic(&self) -> bool {
        match self.code(MODEL_TYPE) {
            Some(GEOGRAPHIC) => true,
            Some(PROJECTED | GEOCENTRIC) => false,
            _ => self.code(GEODETIC_CRS).is_some() && self.code(PROJECTED_CRS).is_none(),
        }
    }

    pub(super) fn is_web_mercator(&self) -> bool {
        matches!(
            self.code(PROJECTED_CRS),
            Some(Self::WEB_MERCATOR_CODE | OLD_WEB_MERCATOR_CODE)
        )
    }

    /// The EPSG code of the horizontal system.
    pub fn system_code(&self) -> Option<u16> {
        let key = if self.is_geographic() {
            GEODETIC_CRS
        } else {
            PROJECTED_CRS
        };
        let code = self.code(key)?;
        (1..Self::USER_DEFINED).contains(&code).then_some(code)
    }

    /// Whether nothing in the keys shows that two horizontal systems differ. One without a code
    /// matches any other of the same kind and unit.
    pub fn is_same_system(&self, other: &Self) -> bool {
        if let (Some(code), Some(other_code)) = (self.system_code(), other.system_code())
            && code != other_code
        {
            return false;
        }
        self.is_geographic() == other.is_geographic() && self.linear_unit() == other.linear_unit()
    }

    /// Whether the file's tie point is a sample's centre, not its corner.
    pub fn pixel_is_point(&self) -> bool {
        self.code(RASTER_TYPE) == Some(PIXEL_IS_POINT)
    }

    /// Metres in the unit of a projected system: by the unit's code, or its stated length, or the
    /// system's code. It is 1 if none of those tells.
    pub fn linear_unit(&self) -> f64 {
        self.code(LINEAR_UNIT)
            .and_then(length_of_unit)
            .or(self.double(LINEAR_UNIT_SIZE))
            .or_else(|| foot_of(self.code(PROJECTED_CRS)?))
            .unwrap_or(1.0)
    }

    /// Radians in the unit of a geographic system, which is usually the degree.
    pub(super) fn angular_unit(&self) -> f64 {
        match self.code(ANGULAR_UNIT) {
            Some(RADIAN_CODE) => 1.0,
            Some(ARC_SECOND_CODE) => (1.0f64 / 3600.0).to_radians(),
            Some(GRAD_CODE) => std::f64::consts::PI / 200.0,
            _ => 1.0f64.to_radians(),
        }
    }

    /// Metres in the unit of height, if the keys name one or a vertical system in feet.
    pub fn vertical_unit(&self) -> Option<f64> {
        self.code(VERTICAL_UNIT)
            .and_then(length_of_unit)
            .or_else(|| foot_of(self.code(VERTICAL_CRS)?))
    }

    /// A warning for the user, if the heights have no unit and may well be in feet.
    pub fn feet_warning(&self) -> Option<&'static str> {
        let is_in_feet = !self.is_geographic() && (self.linear_unit() - FOOT).abs() < 1e-3;
        if !is_in_feet || self.vertical_unit().is_some() {
            return None;
        }
        Some(
            "x and y are in feet, and the file gives no unit for heights, \
             so they are taken as metres; for feet, set --z-scale 0.3048",
        )
    }

    /// The equatorial radius of the ellipsoid, in metres. It is WGS 84's unless the keys give one.
    pub(super) fn radius(&self) -> f64 {
        self.double(SEMI_MAJOR_AXIS).unwrap_or(WGS84_RADIUS)
    }

    /// The flattening of the ellipsoid. It is WGS 84's unless the keys give one.
    pub(super) fn flattening(&self) -> f64 {
        if let Some(polar_radius) = self.double(SEMI_MINOR_AXIS) {
            return 1.0 - polar_radius / self.radius();
        }
        match self.double(INVERSE_FLATTENING) {
            // By convention, zero stands for a sphere.
            Some(0.0) => 0.0,
            Some(inverse) => 1.0 / inverse,
            None => WGS84_FLATTENING,
        }
    }

    /// The rows of the directory after its header.
    fn entries(&self) -> &[KeyEntry] {
        let (rows, _) = self.directory.as_chunks();
        rows.get(1..).unwrap_or_default()
    }

    /// The last number of the entry that has this key and this location.
    fn value(&self, key: u16, location: u16) -> Option<u16> {
        for &[entry_key, entry_location, _count, value] in self.entries() {
            if entry_key == key && entry_location == location {
                return Some(value);
            }
        }
        None
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.value(key, IN_ENTRY)
    }

    fn double(&self, key: u16) -> Option<f64> {
        let index = self.value(key, IN_DOUBLES)?;
        self.doubles.get(usize::from(index)).copied()
    }
}

/// The EPSG code of the unit that is so many metres long, if it is the metre or a foot.
fn code_of_unit(metres: f64) -> Option<u16> {
    // The two feet differ by 6e-7 m.
    let is_close = |length: f64| (length - metres).abs() < 1e-8;
    [METRE_CODE, FOOT_CODE, US_SURVEY_FOOT_CODE]
        .into_iter()
        .find(|&code| length_of_unit(code).is_some_and(is_close))
}

/// Metres in the unit with this EPSG code.
fn length_of_unit(code: u16) -> Option<f64> {
    match code {
        METRE_CODE => Some(1.0),
        FOOT_CODE => Some(FOOT),
        US_SURVEY_FOOT_CODE => Some(US_SURVEY_FOOT),
        KILOMETRE_CODE => Some(1000.0),
        _ => None,
    }
}
