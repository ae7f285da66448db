//! Binary grids with an Esri `.hdr`: BIL, BIP, BSQ and GridFloat. The first band is read.

use glam::DVec2;

use super::header::Header;
use super::raster::{Kind, SampleType};
use super::{Content, Format, ImportError, Input, Raster, refuse, text};

pub const FORMAT: Format = Format {
    name: "BIL with .hdr",
    recognises,
    read,
};

/// A text grid of the same name may lie beside the pair.
fn recognises(input: Input) -> bool {
    let is_named_so =
        ["bil", "bip", "bsq", "flt"].contains(&input.file.stem_and_extension().1.as_str());
    input.sidecar("hdr").is_some() && (is_named_so || text::opening(input.file.bytes).is_none())
}

fn read(input: Input) -> Result<Content, ImportError> {
    let (text, bytes) = (input.sidecar("hdr").unwrap_or_default(), input.file.bytes);
    let header = Header::of(text::lines(&text).map(|line| line.1));
    let (size, nodata) = (
        header.size()?,
        header.number("nodata")?.or(header.number("nodata_value")?),
    );
    let count = |key, usual: u64| {
        Ok::<_, ImportError>(
            header
                .number(key)?
                .map_or(usual, |count| count.min(u32::MAX.into()) as u64),
        )
    };
    let (width, bands, skip) = (
        u64::from(size.x),
        count("nbands", 1)?.clamp(1, 1 << 16),
        count("skipbytes", 0)?,
    );
    let depth = count(
        "nbits",
        8 * (bytes.len() as u64).saturating_sub(skip) / (width * u64::from(size.y) * bands),
    )? / 8;
    let kind = match header.word("pixeltype").unwrap_or_default().chars().next() {
        Some('f') => Kind::Float,
        Some('u') => Kind::Unsigned,
        None if depth == 1 => Kind::Unsigned,
        None if depth == 4
            && (header.word("nbits").is_none() || input.file.stem_and_extension().1 == "flt") =>
        {
            Kind::Float
        }
        _ => Kind::Signed,
    };
    let sample = SampleType {
        kind,
        bytes: depth as usize,
        is_big_endian: header
            .word("byteorder")
            .is_some_and(|order| order.starts_with('m')),
    };
    if !sample.is_supported() {
        refuse!(
            "its header gives {} bits a sample, which cannot be read; the file may be cut short",
            8 * depth
        );
    }
    let layout = header.word("layout").unwrap_or("bil");
    let (step, row_bands) = (
        if layout == "bip" { bands } else { 1 },
        if layout == "bsq" { 1 } else { bands },
    );
    let (pitch, used) = (
        count("totalrowbytes", width * row_bands * depth)?,
        ((width - 1) * step + 1) * depth,
    );
    let needed = skip + pitch * u64::from(size.y - 1) + used;
    if pitch < used || (bytes.len() as u64) < needed {
        refuse!(
            "its header needs {needed} bytes and the file has {}; it may be cut short",
            bytes.len()
        );
    }
    let row = |y: u64| {
        sample
            .read(&bytes[(skip + y * pitch) as usize..][..used as usize])
            .step_by(step as usize)
    };
    let mut raster = Raster::new(
        size,
        (0..size.y.into()).flat_map(row).collect(),
        kind != Kind::Float,
    );
    raster.nodata = nodata;
    if let [Some(x), Some(y)] = [header.number("xdim")?, header.number("ydim")?] {
        let north_west = DVec2::new(
            header.number("ulxmap")?.unwrap_or(0.0),
            header
                .number("ulymap")?
                .unwrap_or(y * f64::from(size.y - 1)),
        );
        raster.place(
            north_west - DVec2::Y * y * f64::from(size.y - 1),
            DVec2::new(x, y),
            input,
        );
    } else if let Some([origin, cell]) = header.esri_place()? {
        raster.place(origin, cell, input);
    }
    Ok(Content::Grid(raster))
}
