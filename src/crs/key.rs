//! The numbers of GeoTIFF's keys, and of some of their values.

pub const MODEL_TYPE: u16 = 1024;
pub const CITATION: u16 = 1026;

pub const GEODETIC_CRS: u16 = 2048;
pub const GEODETIC_CITATION: u16 = 2049;
pub const DATUM: u16 = 2050;
pub const ANGULAR_UNIT: u16 = 2054;
pub const ANGULAR_UNIT_SIZE: u16 = 2055;
pub const ELLIPSOID: u16 = 2056;
pub const SEMI_MAJOR_AXIS: u16 = 2057;
pub const SEMI_MINOR_AXIS: u16 = 2058;
pub const INVERSE_FLATTENING: u16 = 2059;
pub const PRIME_MERIDIAN_LONGITUDE: u16 = 2061;
pub const TO_WGS84: u16 = 2062;

pub const PROJECTED_CRS: u16 = 3072;
pub const PROJECTED_CITATION: u16 = 3073;
pub const PROJECTION: u16 = 3074;
pub const METHOD: u16 = 3075;
pub const LINEAR_UNIT: u16 = 3076;
pub const LINEAR_UNIT_SIZE: u16 = 3077;

pub const VERTICAL_CRS: u16 = 4096;
pub const VERTICAL_CITATION: u16 = 4097;
pub const VERTICAL_DATUM: u16 = 4098;
pub const VERTICAL_UNIT: u16 = 4099;

// Values of `MODEL_TYPE`.
pub const PROJECTED_MODEL: u16 = 1;
pub const GEOGRAPHIC_MODEL: u16 = 2;

/// The code of anything that has none of EPSG's. All of theirs are lower.
pub const USER_DEFINED: u16 = 32767;

/// What stands before well-known text in a citation, for ArcGIS and GDAL.
pub const WKT_PREFIX: &str = "ESRI PE String = ";

/// Whether a key's value is one of EPSG's codes.
pub fn is_epsg(code: &u16) -> bool {
    (1..USER_DEFINED).contains(code)
}
