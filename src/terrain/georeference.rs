//! A grid's place in its coordinate system, and that system's units in metres.

use glam::{DVec2, UVec2};
use serde::{Deserialize, Serialize};

use super::epsg_feet::{FOOT, US_SURVEY_FOOT, foot_of};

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
const DOUBLES_TAG: u16 = 34736;
const ASCII_TAG: u16 = 34737;
const USER_DEFINED: u16 = 32767;

const GEOGRAPHIC: u16 = 2;
const PIXEL_IS_POINT: u16 = 2;
const METRE: u16 = 9001;
const WGS84_RADIUS: f64 = 6_378_137.0;
const WGS84_FLATTENING: f64 = 1.0 / 298.257_223_563;

/// A coordinate system as GeoTIFF's three key tags hold it, kept whole so that it can be written back.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct GeoKeys {
    pub directory: Vec<u16>,
    pub doubles: Vec<f64>,
    pub ascii: String,
}

impl GeoKeys {
    /// Longitude and latitude on WGS 84, with samples as points.
    pub fn wgs84() -> Self {
        Self::geographic(Some(4326))
    }

    /// Longitude and latitude, in the EPSG system `code` if it is known, with samples as points.
    pub fn geographic(code: Option<u16>) -> Self {
        Self::default()
            .with(MODEL_TYPE, GEOGRAPHIC)
            .with(RASTER_TYPE, PIXEL_IS_POINT)
            .with(GEODETIC_CRS, code.unwrap_or(USER_DEFINED))
    }

    /// A map projection whose unit is `unit` metres, with samples as points.
    pub fn projected(code: Option<u16>, unit: f64) -> Self {
        let keys = Self::default()
            .with(MODEL_TYPE, 1)
            .with(RASTER_TYPE, PIXEL_IS_POINT)
            .with(PROJECTED_CRS, code.unwrap_or(USER_DEFINED));
        match unit_code(unit) {
            Some(code) => keys.with(LINEAR_UNIT, code),
            None => Self {
                doubles: vec![unit],
                ..keys.with(LINEAR_UNIT, USER_DEFINED).with_entry([
                    LINEAR_UNIT_SIZE,
                    DOUBLES_TAG,
                    1,
                    0,
                ])
            },
        }
    }

    fn with(self, key: u16, code: u16) -> Self {
        self.with_entry([key, 0, 1, code])
    }

    fn with_entry(self, entry: [u16; 4]) -> Self {
        let entries = self
            .entries()
            .iter()
            .copied()
            .filter(|other| other[0] != entry[0])
            .chain([entry])
            .collect();
        self.with_entries(entries)
    }

    fn with_entries(self, mut entries: Vec<[u16; 4]>) -> Self {
        entries.sort_unstable();
        Self {
            directory: [&[1, 1, 0, entries.len() as u16], entries.as_flattened()].concat(),
            ..self
        }
    }

    pub fn with_vertical_unit(self, metres: f64) -> Self {
        unit_code(metres)
            .into_iter()
            .fold(self, |keys, code| keys.with(VERTICAL_UNIT, code))
    }

    /// For a system without a code: its well-known text, in the form that GDAL and ArcGIS read back.
    pub fn with_description(self, wkt: &str) -> Self {
        let ascii = format!("ESRI PE String = {wkt}|");
        match (self.system_code(), u16::try_from(ascii.len())) {
            (None, Ok(length)) => Self {
                ascii,
                ..self.with_entry([PROJECTED_CITATION, ASCII_TAG, length, 0])
            },
            _ => self,
        }
    }

    /// The EPSG code of the horizontal system.
    pub fn system_code(&self) -> Option<u16> {
        self.code(if self.is_geographic() {
            GEODETIC_CRS
        } else {
            PROJECTED_CRS
        })
        .filter(|code| (1..USER_DEFINED).contains(code))
    }

    /// As far as the keys tell.
    pub fn is_same_system(&self, other: &Self) -> bool {
        let codes_differ = self
            .system_code()
            .zip(other.system_code())
            .is_some_and(|(a, b)| a != b);
        !codes_differ
            && self.is_geographic() == other.is_geographic()
            && self.linear_unit() == other.linear_unit()
    }

    /// Metres in the unit of a projected system.
    pub fn linear_unit(&self) -> f64 {
        let stated = self
            .code(LINEAR_UNIT)
            .and_then(length_of)
            .or(self.number(LINEAR_UNIT_SIZE));
        stated
            .or_else(|| foot_of(self.code(PROJECTED_CRS)?))
            .unwrap_or(1.0)
    }

    /// A warning, if the heights may well be in feet.
    pub fn unit_note(&self) -> Option<&'static str> {
        let is_doubtful = !self.is_geographic()
            && (self.linear_unit() - FOOT).abs() < 1e-3
            && self.vertical_unit().is_none();
        is_doubtful.then_some("x and y are in feet, and the file gives no unit for heights, so they are taken as metres; for feet, set --z-scale 0.3048")
    }

    fn entries(&self) -> &[[u16; 4]] {
        self.directory.get(4..).unwrap_or_default().as_chunks().0
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.entries()
            .iter()
            .find(|entry| entry[..2] == [key, 0])
            .map(|entry| entry[3])
    }

    fn number(&self, key: u16) -> Option<f64> {
        let entry = self
            .entries()
            .iter()
            .find(|entry| entry[..2] == [key, DOUBLES_TAG])?;
        self.doubles.get(usize::from(entry[3])).copied()
    }

    /// Whether the file's tie point is a sample's centre, not its corner.
    pub fn pixel_is_point(&self) -> bool {
        self.code(RASTER_TYPE) == Some(PIXEL_IS_POINT)
    }

    /// Whether the keys say if coordinates are angles or lengths.
    pub fn is_known(&self) -> bool {
        [MODEL_TYPE, GEODETIC_CRS, PROJECTED_CRS]
            .iter()
            .any(|&key| self.code(key).is_some())
    }

    pub fn is_geographic(&self) -> bool {
        match self.code(MODEL_TYPE) {
            Some(model @ 1..=3) => model == GEOGRAPHIC,
            _ => self.code(GEODETIC_CRS).is_some() && self.code(PROJECTED_CRS).is_none(),
        }
    }

    /// Metres in the unit of height, if the keys name one.
    pub fn vertical_unit(&self) -> Option<f64> {
        self.code(VERTICAL_UNIT)
            .and_then(length_of)
            .or_else(|| foot_of(self.code(VERTICAL_CRS)?))
    }

    /// The same system for heights that have been turned into metres.
    pub fn with_heights_in_metres(self) -> Self {
        if self.vertical_unit().is_none_or(|unit| unit == 1.0) {
            return self;
        }
        let horizontal = self
            .entries()
            .iter()
            .copied()
            .filter(|entry| entry[0] < VERTICAL_CRS)
            .collect();
        self.with_entries(horizontal).with(VERTICAL_UNIT, METRE)
    }

    /// Metres east and north in one radian of longitude and latitude, at `latitude` radians.
    fn metres_per_radian(&self, latitude: f64) -> DVec2 {
        let radius = self.number(SEMI_MAJOR_AXIS).unwrap_or(WGS84_RADIUS);
        let flattening = match (
            self.number(SEMI_MINOR_AXIS),
            self.number(INVERSE_FLATTENING),
        ) {
            (Some(minor), _) => 1.0 - minor / radius,
            (None, Some(0.0)) => 0.0,
            (None, Some(inverse)) => 1.0 / inverse,
            (None, None) => WGS84_FLATTENING,
        };
        let eccentricity_squared = flattening * (2.0 - flattening);
        let w = (1.0 - eccentricity_squared * latitude.sin().powi(2)).sqrt();
        DVec2::new(
            radius * latitude.cos() / w,
            radius * (1.0 - eccentricity_squared) / w.powi(3),
        )
    }
}

fn unit_code(metres: f64) -> Option<u16> {
    [METRE, 9002, 9003]
        .into_iter()
        .find(|&code| length_of(code).is_some_and(|length| (length - metres).abs() < 1e-8))
}

fn length_of(unit: u16) -> Option<f64> {
    match unit {
        METRE => Some(1.0),
        9002 => Some(FOOT),
        9003 => Some(US_SURVEY_FOOT),
        9036 => Some(1000.0),
        _ => None,
    }
}

/// Where a grid lies, in its coordinate system's own units.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Georeference {
    /// The centre of the south-west sample.
    pub origin: [f64; 2],
    /// The distance between samples, east and north.
    pub cell: [f64; 2],
    pub keys: GeoKeys,
}

impl Georeference {
    /// The distance between samples in metres on the ground, at the centre of a grid of `size`.
    pub fn spacing(&self, size: UVec2) -> DVec2 {
        let (cell, keys) = (DVec2::from(self.cell), &self.keys);
        let northing = self.origin[1] + cell.y * f64::from(size.y - 1) / 2.0;
        if keys.is_geographic() {
            let radians = match keys.code(ANGULAR_UNIT) {
                Some(9101) => 1.0,
                Some(9104) => (1.0f64 / 3600.0).to_radians(),
                Some(9105) => std::f64::consts::PI / 200.0,
                _ => 1.0f64.to_radians(),
            };
            cell * radians * keys.metres_per_radian(northing * radians)
        } else if matches!(keys.code(PROJECTED_CRS), Some(3857 | 3785)) {
            // Web Mercator: x = R λ and y = R asinh(tan φ), so dλ = dx / R and dφ = cos φ dy / R.
            let latitude = (northing / WGS84_RADIUS).sinh().atan();
            cell / WGS84_RADIUS * DVec2::new(1.0, latitude.cos()) * keys.metres_per_radian(latitude)
        } else {
            cell * keys.linear_unit()
        }
    }

    pub(crate) fn starting_at(&self, sample: UVec2) -> Self {
        let origin = DVec2::from(self.origin) + DVec2::from(self.cell) * sample.as_dvec2();
        Self {
            origin: origin.into(),
            ..self.clone()
        }
    }
}
