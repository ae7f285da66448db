//! A mask is an image of the heights' size that is zero where there is no data. It may be another
//! image of the same TIFF, or a TIFF of its own in a `.msk` sidecar, beside a file of any format.

use std::io::{Cursor, Read, Seek};

use glam::UVec2;
use tiff::decoder::Decoder;
use tiff::tags::Tag;

use super::chunks::Chunks;
use crate::import::raster::hide;
use crate::import::{ImportError, Input, Raster, refuse};

/// The `NewSubfileType` of an image that is a transparency mask, and not an overview of one.
const FULL_SIZE_MASK: u32 = 4;
/// A mask is looked for in this many images: enough for every overview to have one before it.
const MAX_IMAGES: usize = 64;

/// The mask among the images that follow the decoder's current one.
pub fn find_internal(
    tiff: &mut Decoder<impl Read + Seek>,
    file_length: u64,
    size: UVec2,
) -> Result<Option<Chunks>, ImportError> {
    for _ in 0..MAX_IMAGES {
        if !tiff.more_images() || tiff.next_image().is_err() {
            break;
        }
        if tiff.get_tag_u32(Tag::NewSubfileType).ok() == Some(FULL_SIZE_MASK) {
            let mask = Chunks::new(tiff, file_length)?;
            if mask.size == size {
                return Ok(Some(mask));
            }
        }
    }
    Ok(None)
}

pub struct SidecarMask {
    pub file: Cursor<Vec<u8>>,
    pub chunks: Chunks,
}

impl SidecarMask {
    /// Opens the input's `.msk`, if it has one. `size` is that of the heights.
    pub fn find(input: Input, size: UVec2) -> Result<Option<Self>, ImportError> {
        let Some(sidecar) = input.file.sidecar("msk", input.companions) else {
            return Ok(None);
        };
        let mut tiff =
            Decoder::new(Cursor::new(sidecar.bytes)).map_err(ImportError::damaged(".msk"))?;
        let chunks = Chunks::new(&mut tiff, sidecar.bytes.len() as u64);
        let chunks = chunks.map_err(ImportError::in_file("its .msk"))?;
        if chunks.size != size {
            refuse!("its .msk is of another size, so it belongs to another file");
        }
        Ok(Some(Self {
            file: Cursor::new(sidecar.bytes.to_vec()),
            chunks,
        }))
    }
}

/// Puts NaN wherever the input's `.msk` says, if it has one.
pub fn apply_sidecar_mask(raster: &mut Raster, input: Input) -> Result<(), ImportError> {
    if let Some(SidecarMask { mut file, chunks }) = SidecarMask::find(input, raster.size)? {
        let opacities = chunks.read(&mut file, 0, raster.size.y, 0.0)?;
        hide(&mut raster.values, opacities);
    }
    Ok(())
}
