//! Heights in colours: red, green and blue are the bytes of one 24-bit number, most significant
//! first.

use super::Raster;

/// An encoding that puts a height further from zero than this many metres is not suggested.
const MAX_LIKELY_HEIGHT: f64 = 9999.0;

/// How a colour holds a height.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// Mapbox's: steps of 0.1 m from -10,000 m.
    TerrainRgb,
    /// Mapzen's: steps of 1/256 m from -32,768 m.
    Terrarium,
}

impl Encoding {
    /// Each encoding, after the name by which the user chooses it.
    pub const NAMES: [(&str, Self); 2] = [
        ("terrain-rgb", Self::TerrainRgb),
        ("terrarium", Self::Terrarium),
    ];

    /// Says how a raster of colours' numbers becomes metres.
    pub(super) fn describe(self, raster: &mut Raster) {
        raster.scale = self.scale();
        raster.offset = self.offset();
        raster.height_unit = Some(1.0);
        raster.is_whole = true;
    }

    /// Metres in one unit of a colour's 24-bit number.
    fn scale(self) -> f64 {
        match self {
            Self::TerrainRgb => 0.1,
            Self::Terrarium => 1.0 / 256.0,
        }
    }

    /// The height of black, in metres.
    fn offset(self) -> f64 {
        match self {
            Self::TerrainRgb => -10_000.0,
            Self::Terrarium => -32_768.0,
        }
    }

    /// Whether this encoding makes heights that the Earth could have of all these colours' numbers.
    pub(super) fn is_likely_for(self, numbers: &[f32]) -> bool {
        // Nodata is NaN, which is never too far.
        let is_too_far = |&number: &f32| {
            (f64::from(number) * self.scale() + self.offset()).abs() > MAX_LIKELY_HEIGHT
        };
        !numbers.iter().any(is_too_far)
    }
}

/// An 8-bit colour as one number. An `f32` holds its 24 bits exactly.
pub fn colour_number([red, green, blue]: [u16; 3]) -> f32 {
    ((u32::from(red) << 16) | (u32::from(green) << 8) | u32::from(blue)) as f32
}
