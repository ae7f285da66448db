//! Pictures: grey height maps, heights packed into colours, and imagery to drape.
//!
//! In a grey picture, a pixel's level is its height. In a colour picture, red, green and blue are
//! the bytes of one 24-bit number, most significant first, and the user must name the [`Encoding`]
//! that turns it into metres. In both, the top row is north and a transparent pixel is nodata.

mod decode;

use super::{Content, Format, ImportError, Input, Raster, refuse};
use crate::terrain::Texture;
use decode::{Picture, is_picture};

/// A JPEG is recognised too, so that the user is told why it cannot hold heights.
pub const FORMAT: Format = Format {
    name: "PNG and WebP",
    recognises: |input| is_picture(input.file.bytes),
    read,
};

const MAX_TEXTURE_SIDE: u32 = 16_384;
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
    fn is_likely_for(self, numbers: &[f32]) -> bool {
        // Nodata is NaN, which is never too far.
        let is_too_far = |&number: &f32| {
            (f64::from(number) * self.scale() + self.offset()).abs() > MAX_LIKELY_HEIGHT
        };
        !numbers.iter().any(is_too_far)
    }
}

fn read(Input { file, options, .. }: Input) -> Result<Content, ImportError> {
    let picture = Picture::decode(file.bytes)?;
    if picture.is_lossy {
        refuse!(
            "this picture is lossy, so it cannot hold heights; \
             to drape it over a terrain, use --texture"
        );
    }

    if let Some(encoding) = options.encoding
        && picture.is_8_bit_colour()
    {
        let mut raster = Raster::new(picture.size, values(&picture, colour_number), true);
        raster.scale = encoding.scale();
        raster.offset = encoding.offset();
        return Ok(Content::Grid(raster));
    }

    if !picture.is_grey() {
        refuse!(
            "this picture is in colour, so say how it holds heights, \
             with --encoding terrain-rgb or terrarium; {}",
            colour_hint(&picture)
        );
    }
    let levels = values(&picture, |[grey, _, _]| grey.into());
    let mut raster = Raster::new(picture.size, levels, true);
    if options.z_scale.is_none() {
        let note = "the picture gives no unit, so a level of grey is taken as 1 m; \
                    set it with --z-scale";
        raster.notes.push(note.into());
    }
    Ok(Content::Grid(raster))
}

/// Each pixel's value, or NaN where it is transparent.
fn values(picture: &Picture, value_of: impl Fn([u16; 3]) -> f32) -> Vec<f32> {
    picture
        .pixels()
        .map(|pixel| {
            if pixel.is_transparent {
                f32::NAN
            } else {
                value_of(pixel.colour)
            }
        })
        .collect()
}

/// An 8-bit colour as one number. An `f32` holds its 24 bits exactly.
fn colour_number([red, green, blue]: [u16; 3]) -> f32 {
    ((u32::from(red) << 16) | (u32::from(green) << 8) | u32::from(blue)) as f32
}

/// Tells the user what a colour picture probably is.
fn colour_hint(picture: &Picture) -> String {
    let numbers = values(picture, colour_number);
    for (name, encoding) in Encoding::NAMES {
        if encoding.is_likely_for(&numbers) {
            return format!("it looks like {name}");
        }
    }
    "if it is imagery, use --texture".into()
}

/// Reads a PNG, JPEG or WebP to drape over a terrain.
pub fn read_texture(bytes: &[u8]) -> Result<Texture, ImportError> {
    if !is_picture(bytes) {
        refuse!("imagery must be a PNG, a JPEG or a WebP");
    }
    let picture = Picture::decode(bytes)?;
    if picture.size.max_element() > MAX_TEXTURE_SIDE {
        refuse!("imagery may be {MAX_TEXTURE_SIDE} pixels a side at most");
    }

    // A texture keeps the top eight bits of each channel.
    let surplus_bits = 8 * picture.channel_bytes - 8;
    let colours = picture
        .pixels()
        .map(|pixel| pixel.colour.map(|channel| (channel >> surplus_bits) as u8))
        .collect();
    Ok(Texture::new(picture.size, colours))
}
