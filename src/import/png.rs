//! Greyscale PNG height maps.

use std::io::Cursor;

use png::{BitDepth, Decoder, Transformations};

use super::{File, Format, ImportError, Options, Raster};
use crate::terrain::checked_size;

pub const FORMAT: Format =
    Format { name: "PNG", recognises: |file| file.bytes.starts_with(b"\x89PNG"), read };

fn read(file: File, _: &Options) -> Result<Raster, ImportError> {
    let damaged = ImportError::damaged("PNG");
    let mut decoder = Decoder::new(Cursor::new(file.bytes));
    decoder.set_transformations(Transformations::EXPAND);
    let mut reader = decoder.read_info().map_err(&damaged)?;
    let size = checked_size(reader.info().width.into(), reader.info().height.into())?;
    let mut bytes = vec![0; reader.output_buffer_size().unwrap_or_default()];
    let frame = reader.next_frame(&mut bytes).map_err(&damaged)?;

    let (channels, depth) =
        (frame.color_type.samples(), if frame.bit_depth == BitDepth::Sixteen { 2 } else { 1 });
    let pixels = || bytes.chunks_exact(channels * depth);
    let channel = |pixel: &[u8], index: usize| {
        pixel[index * depth..][..depth].iter().fold(0u16, |value, &byte| value << 8 | u16::from(byte))
    };
    if channels >= 3
        && pixels()
            .any(|pixel| channel(pixel, 0) != channel(pixel, 1) || channel(pixel, 0) != channel(pixel, 2))
    {
        return Err(ImportError::Invalid("this PNG is in colour; a height map must be greyscale".into()));
    }
    let is_clear = |pixel: &[u8]| channels % 2 == 0 && channel(pixel, channels - 1) == 0;
    Ok(Raster::new(
        size,
        pixels().map(|pixel| if is_clear(pixel) { f32::NAN } else { channel(pixel, 0).into() }).collect(),
        true,
    ))
}
