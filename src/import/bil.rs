//! Binary grids with an Esri `.hdr` sidecar: BIL, BIP, BSQ and GridFloat. The first band is read.
//!
//! The sidecar's `key value` lines give the size, the type of sample and the layout. The file
//! itself is `skipbytes` bytes to pass over, and then rows from the north. For two bands, `a` and
//! `b`, and two rows of three samples:
//!
//! ```text
//! BIL, by line     BIP, by pixel     BSQ, sequential
//! a a a b b b      a b a b a b       a a a
//! a a a b b b      a b a b a b       a a a
//!                                    b b b
//!                                    b b b
//! ```
//!
//! GridFloat (`.flt`) is one band of 32-bit floats, with the header of an Esri ASCII grid.

use glam::{DVec2, UVec2};

use super::esri_header::{EsriHeader, Placement};
use super::sample::{SampleKind, SampleType};
use super::{Content, Format, ImportError, Input, Raster, refuse, text};

pub const FORMAT: Format = Format {
    name: "BIL with .hdr",
    recognises,
    read,
};

const EXTENSIONS: [&str; 4] = ["bil", "bip", "bsq", "flt"];
/// A limit on `nbands` that keeps the sums of bytes from overflowing.
const MAX_BANDS: u64 = 1 << 16;

/// A `.hdr` alone does not decide it, because a text grid of the same name may lie beside the pair.
fn recognises(input: Input) -> bool {
    let has_usual_extension = EXTENSIONS.contains(&input.file.extension().as_str());
    input.sidecar("hdr").is_some()
        && (has_usual_extension || text::opening(input.file.bytes).is_none())
}

fn read(input: Input) -> Result<Content, ImportError> {
    let sidecar = input.sidecar("hdr").unwrap_or_default();
    let header = EsriHeader::parse(text::lines(&sidecar).map(|line| line.text));
    let size = header.size()?;
    let nodata = header.number("nodata")?.or(header.number("nodata_value")?);
    let band = FirstBand::locate(&header, size, input)?;

    let mut values = Vec::with_capacity(size.element_product() as usize);
    for y in 0..u64::from(size.y) {
        let start = (band.start + y * band.row_pitch) as usize;
        let row = &input.file.bytes[start..][..band.row_span as usize];
        values.extend(band.sample.read(row).step_by(band.interleaved as usize));
    }

    let mut raster = Raster::new(size, values, band.sample.kind != SampleKind::Float);
    raster.nodata = nodata;
    if let Some(Placement { origin, cell }) = placement(&header, size)? {
        raster.place(origin, cell, input);
    }
    Ok(Content::Grid(raster))
}

/// Where the first band's samples are in the file.
struct FirstBand {
    sample: SampleType,
    /// The offset of the first row, in bytes.
    start: u64,
    /// Bytes from the start of one row to the start of the next.
    row_pitch: u64,
    /// Bytes from the start of a row to the end of its last sample.
    row_span: u64,
    /// The band has one in every so many of a row's samples.
    interleaved: u64,
}

impl FirstBand {
    /// Works the layout out from the header, and checks that the file is long enough for it.
    fn locate(header: &EsriHeader, size: UVec2, input: Input) -> Result<Self, ImportError> {
        let file_length = input.file.bytes.len() as u64;
        let width = u64::from(size.x);
        let height = u64::from(size.y);
        let bands = count(header, "nbands", 1)?.clamp(1, MAX_BANDS);
        let start = count(header, "skipbytes", 0)?;

        // Without `nbits`, the samples are as wide as it takes to fill the file.
        let bits_to_fill = 8 * file_length.saturating_sub(start) / (width * height * bands);
        let sample_bytes = count(header, "nbits", bits_to_fill)? / 8;
        let sample = sample_type(header, sample_bytes, input)?;

        let layout = header.value("layout").unwrap_or("bil");
        let interleaved = if layout == "bip" { bands } else { 1 };
        let bands_in_row = if layout == "bsq" { 1 } else { bands };
        let row_pitch = count(header, "totalrowbytes", width * bands_in_row * sample_bytes)?;
        let row_span = ((width - 1) * interleaved + 1) * sample_bytes;

        let needed = start + row_pitch * (height - 1) + row_span;
        if row_pitch < row_span || file_length < needed {
            refuse!(
                "its header needs {needed} bytes and the file has {file_length}; \
                 it may be cut short"
            );
        }
        Ok(Self {
            sample,
            start,
            row_pitch,
            row_span,
            interleaved,
        })
    }
}

/// The header's value for `key` as a whole number within 32 bits, or `default` if it has none.
fn count(header: &EsriHeader, key: &str, default: u64) -> Result<u64, ImportError> {
    Ok(match header.number(key)? {
        Some(number) => number.min(u32::MAX.into()) as u64,
        None => default,
    })
}

/// The type of the file's samples, which are `bytes` wide.
fn sample_type(header: &EsriHeader, bytes: u64, input: Input) -> Result<SampleType, ImportError> {
    // `pixeltype` is FLOAT, SIGNEDINT or UNSIGNEDINT. GridFloat has neither it nor `nbits`.
    let pixel_type = header.value("pixeltype").unwrap_or_default();
    let is_grid_float = header.value("nbits").is_none() || input.file.extension() == "flt";
    let kind = match pixel_type.chars().next() {
        Some('f') => SampleKind::Float,
        Some('u') => SampleKind::Unsigned,
        None if bytes == 1 => SampleKind::Unsigned,
        None if bytes == 4 && is_grid_float => SampleKind::Float,
        _ => SampleKind::Signed,
    };

    // Big-endian is written M, for Motorola, or MSBFIRST.
    let byte_order = header.value("byteorder").unwrap_or_default();
    let sample = SampleType {
        kind,
        bytes: bytes as usize,
        is_big_endian: byte_order.starts_with('m'),
    };
    if !sample.is_supported() {
        refuse!(
            "its header gives {} bits a sample, which cannot be read; the file may be cut short",
            8 * bytes
        );
    }
    Ok(sample)
}

/// Where the grid lies: by BIL's own keys, which give the centre of the north-west sample, or else
/// by those of an Esri ASCII grid.
fn placement(header: &EsriHeader, size: UVec2) -> Result<Option<Placement>, ImportError> {
    let cell_x = header.number("xdim")?;
    let cell_y = header.number("ydim")?;
    let (Some(cell_x), Some(cell_y)) = (cell_x, cell_y) else {
        return header.placement();
    };
    let last_row = f64::from(size.y - 1);
    let west = header.number("ulxmap")?.unwrap_or(0.0);
    let north = header.number("ulymap")?.unwrap_or(cell_y * last_row);
    Ok(Some(Placement {
        origin: DVec2::new(west, north) - DVec2::Y * cell_y * last_row,
        cell: DVec2::new(cell_x, cell_y),
    }))
}
