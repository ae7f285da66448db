//! Pictures: grey height maps, heights packed into colours, and imagery to drape.

use std::io::Cursor;

use glam::UVec2;
use zune_jpeg::zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions};

use super::{Content, Format, ImportError, Input, Raster, refuse};
use crate::terrain::{Texture, checked_size};

pub const FORMAT: Format = Format {
    name: "PNG and WebP",
    recognises: |input| is_picture(input.file.bytes),
    read,
};

const MAX_TEXTURE_SIDE: u32 = 16_384;
/// No picture worth having is compressed further than this.
const MOST_PIXELS_PER_BYTE: u64 = 20_000;

/// How a colour holds a height.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    TerrainRgb,
    Terrarium,
}

impl Encoding {
    pub const NAMES: [(&str, Self); 2] = [
        ("terrain-rgb", Self::TerrainRgb),
        ("terrarium", Self::Terrarium),
    ];

    /// From red, green and blue as one number to metres.
    fn scale_and_offset(self) -> (f64, f64) {
        match self {
            Self::TerrainRgb => (0.1, -10_000.0),
            Self::Terrarium => (1.0 / 256.0, -32_768.0),
        }
    }
}

struct Picture {
    size: UVec2,
    channels: usize,
    /// Bytes in a channel, most significant first.
    depth: usize,
    bytes: Vec<u8>,
    is_lossy: bool,
}

fn is_picture(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x89PNG")
        || bytes.starts_with(b"\xff\xd8\xff")
        || bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"WEBP")
}

impl Picture {
    fn decode(file: &[u8]) -> Result<Self, ImportError> {
        let blank = |(width, height): (u32, u32), channels: usize, depth: usize, is_lossy| {
            let size = checked_size(width.into(), height.into())?;
            let pixels = u64::from(size.element_product());
            if pixels > MOST_PIXELS_PER_BYTE * file.len() as u64
                || pixels * (channels * depth) as u64 >= 1 << 31
            {
                refuse!(
                    "it claims {width} by {height} pixels, which is too many for its size; it may be cut short"
                );
            }
            Ok(Self {
                size,
                channels,
                depth,
                bytes: vec![0; pixels as usize * channels * depth],
                is_lossy,
            })
        };
        let mut picture;
        if file.starts_with(b"\x89PNG") {
            let mut decoder = png::Decoder::new(Cursor::new(file));
            decoder.set_transformations(png::Transformations::EXPAND);
            let mut reader = decoder.read_info().map_err(ImportError::damaged("PNG"))?;
            let (colour, depth) = reader.output_color_type();
            picture = blank(
                reader.info().size(),
                colour.samples(),
                1 + usize::from(depth == png::BitDepth::Sixteen),
                false,
            )?;
            reader
                .next_frame(&mut picture.bytes)
                .map_err(ImportError::damaged("PNG"))?;
        } else if file.starts_with(b"RIFF") {
            let mut decoder = image_webp::WebPDecoder::new(Cursor::new(file))
                .map_err(ImportError::damaged("WebP"))?;
            picture = blank(
                decoder.dimensions(),
                3 + usize::from(decoder.has_alpha()),
                1,
                decoder.is_lossy(),
            )?;
            decoder
                .read_image(&mut picture.bytes)
                .map_err(ImportError::damaged("WebP"))?;
        } else {
            let options = DecoderOptions::default()
                .jpeg_set_out_colorspace(ColorSpace::RGB)
                .set_strict_mode(true);
            let mut decoder = zune_jpeg::JpegDecoder::new_with_options(ZCursor::new(file), options);
            decoder
                .decode_headers()
                .map_err(ImportError::damaged("JPEG"))?;
            picture = blank(
                decoder
                    .info()
                    .map_or((0, 0), |info| (info.width.into(), info.height.into())),
                3,
                1,
                true,
            )?;
            decoder
                .decode_into(&mut picture.bytes)
                .map_err(ImportError::damaged("JPEG"))?;
        }
        Ok(picture)
    }

    /// Red, green and blue, and whether the pixel is clear.
    fn pixels(&self) -> impl Iterator<Item = ([u16; 3], bool)> + '_ {
        self.bytes
            .chunks_exact(self.channels * self.depth)
            .map(|pixel| {
                let channel = |index: usize| {
                    pixel[index * self.depth..][..self.depth]
                        .iter()
                        .fold(0, |value, &byte| value << 8 | u16::from(byte))
                };
                (
                    [0, 1, 2].map(|index| channel(if self.channels < 3 { 0 } else { index })),
                    self.channels.is_multiple_of(2) && channel(self.channels - 1) == 0,
                )
            })
    }
}

fn read(Input { file, options, .. }: Input) -> Result<Content, ImportError> {
    let picture = Picture::decode(file.bytes)?;
    if picture.is_lossy {
        refuse!(
            "this picture is lossy, so it cannot hold heights; to drape it over a terrain, use --texture"
        );
    }
    let is_grey = picture
        .pixels()
        .all(|([red, green, blue], _)| red == green && green == blue);
    let encoding = options
        .encoding
        .filter(|_| picture.channels >= 3 && picture.depth == 1);
    let packed = |[red, green, blue]: [u16; 3]| {
        (u32::from(red) << 16 | u32::from(green) << 8 | u32::from(blue)) as f32
    };
    let values = |value: &dyn Fn([u16; 3]) -> f32| {
        picture
            .pixels()
            .map(|(colour, is_clear)| if is_clear { f32::NAN } else { value(colour) })
            .collect::<Vec<_>>()
    };
    let mut raster = Raster::new(
        picture.size,
        if is_grey && encoding.is_none() {
            values(&|colour| colour[0].into())
        } else {
            values(&packed)
        },
        true,
    );
    if let Some(encoding) = encoding {
        (raster.scale, raster.offset) = encoding.scale_and_offset();
    } else if !is_grey {
        let is_earthly = |&&(_, encoding): &&(&str, Encoding)| {
            let (scale, offset) = encoding.scale_and_offset();
            !raster
                .values
                .iter()
                .any(|&value| (f64::from(value) * scale + offset).abs() > 9999.0)
        };
        let hint = Encoding::NAMES
            .iter()
            .find(is_earthly)
            .map_or("; if it is imagery, use --texture".into(), |(name, _)| {
                format!("; it looks like {name}")
            });
        refuse!(
            "this picture is in colour, so say how it holds heights, with --encoding terrain-rgb or terrarium{hint}"
        );
    } else if options.z_scale.is_none() {
        raster.notes.push(
            "the picture gives no unit, so a level of grey is taken as 1 m; set it with --z-scale"
                .into(),
        );
    }
    Ok(Content::Grid(raster))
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
    Ok(Texture::new(
        picture.size,
        picture
            .pixels()
            .map(|(colour, _)| colour.map(|value| (value >> (8 * picture.depth - 8)) as u8))
            .collect(),
    ))
}
