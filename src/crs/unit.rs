//! Units of length and of angle, by their EPSG codes and by their names.

use std::f64::consts::PI;

/// The international foot, in metres.
pub const FOOT: f64 = 0.3048;
/// The US survey foot, in metres. It is longer by two parts in a million.
pub const US_SURVEY_FOOT: f64 = 1200.0 / 3937.0;
/// The degree, in radians.
pub const DEGREE: f64 = PI / 180.0;

pub(super) const METRE_CODE: u16 = 9001;

/// EPSG's codes, each with its length in metres.
#[rustfmt::skip]
pub(super) const LENGTHS: &[(u16, f64)] = &[
    (METRE_CODE, 1.0), (9002, FOOT), (9003, US_SURVEY_FOOT), (1025, 0.001), (1033, 0.01),
    (9005, 0.3047972654), (9014, 1.8288), (9030, 1852.0), (9031, 1.0000135965),
    (9033, 20.11684023368), (9034, 0.2011684023368), (9035, 1609.347218694), (9036, 1000.0),
    (9037, 0.9143917962), (9038, 20.1166195164), (9039, 0.201166195164), (9040, 0.914398414616),
    (9041, 0.304799471539), (9042, 20.11676512155), (9043, 0.2011676512155), (9050, 0.9143992),
    (9051, 0.304799733333), (9052, 20.1167824), (9053, 0.201167824), (9060, 0.91439920429),
    (9061, 0.304799734763), (9062, 20.11678249438), (9063, 0.2011678249438),
    (9070, 0.304800833333), (9080, 0.304799510248), (9081, 0.30479841), (9082, 0.3047996),
    (9083, 0.3047995), (9084, 0.914398530744), (9085, 0.91439523), (9086, 0.9143988),
    (9087, 0.9143985), (9093, 1609.344), (9094, 0.304799710182), (9095, 0.3048007491),
    (9096, 0.9144), (9097, 20.1168), (9098, 0.201168), (9099, 0.914398), (9300, 0.304799333333),
    (9301, 20.116756), (9302, 0.20116756),
];

/// EPSG's codes, each with its size in radians.
#[rustfmt::skip]
pub(super) const ANGLES: &[(u16, f64)] = &[
    (9102, DEGREE), (9122, DEGREE), (9101, 1.0), (9103, DEGREE / 60.0), (9104, DEGREE / 3600.0),
    (9105, PI / 200.0), (9106, PI / 200.0), (9109, 1e-6),
];

/// The size of a unit in [`LENGTHS`] or [`ANGLES`].
pub(super) fn size_of_code(table: &[(u16, f64)], code: u16) -> Option<f64> {
    let (_, size) = table.iter().find(|(other, _)| *other == code)?;
    Some(*size)
}

pub(super) fn code_of_size(table: &[(u16, f64)], size: f64) -> Option<u16> {
    let (code, _) = table.iter().find(|(_, other)| is_same(*other, size))?;
    Some(*code)
}

/// Whether two sizes differ by no more than printing them does.
pub fn is_same(size: f64, other: f64) -> bool {
    (size / other - 1.0).abs() < 5e-8
}

/// Metres in the unit of this name, in any case and with any punctuation.
pub fn length_named(name: &str) -> Option<f64> {
    let mut letters = name.to_lowercase();
    letters.retain(char::is_alphanumeric);
    let singular = letters.strip_suffix('s').unwrap_or(&letters);
    let name = singular.replace("meter", "metre").replace("feet", "foot");
    Some(match name.as_str() {
        "m" | "metre" | "mètre" | "metro" | "metri" | "м" => 1.0,
        "dm" | "decimetre" => 0.1,
        "cm" | "centimetre" => 0.01,
        "mm" | "millimetre" => 0.001,
        "um" | "µm" | "μm" | "micron" | "micrometre" => 1e-6,
        "km" | "kilometre" => 1000.0,
        "ft" | "foot" | "ift" | "intlft" | "internationalfoot" | "footinternational" => FOOT,
        // The final s of `ftUS` has gone with those of the plurals.
        "usft" | "ftu" | "sft" | "footu" | "usfoot" | "surveyfoot" | "ussurveyfoot" => {
            US_SURVEY_FOOT
        }
        "inch" | "inche" => 0.0254,
        "yd" | "yard" => 0.9144,
        "fath" | "fathom" => 1.8288,
        _ => return None,
    })
}
