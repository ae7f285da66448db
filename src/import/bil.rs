//! Binary grids with an Esri `.hdr` sidecar: BIL, BIP, BSQ and GridFloat. The first band is read.
//!
//! The sidecar's `key value` lines give the size, the type of sample and the layout. The file
//! itself is `skipbytes` bytes to pass over, and then rows from the north. GridFloat (`.flt`) is
//! one band of 32-bit floats, with the header of an Esri ASCII grid.

use glam::{DVec2, UVec2};

use super::bands::{FirstBand, MAX_BANDS};
use super::esri_header::{EsriHeader, Placement};
use super::layers::Standing;
use super::sample::{SampleKind, SampleType};
use super::{Content, Format, ImportError, Input, refuse, smoothness, text};

pub const FORMAT: Format = Format {
    name: "BIL with .hdr",
    standing: Standing::Preferred,
    recognises,
    read,
};

const EXTENSIONS: [&str; 4] = ["bil", "bip", "bsq", "flt"];
/// These lie beside the pair under the same name, and hold no heights.
const OTHER_EXTENSIONS: [&str; 7] = ["gif", "jpg", "pdf", "shp", "shx", "dbf", "aux"];

/// A `.hdr` alone does not decide it, because a text grid of the same name may lie beside the pair.
pub fn recognises(input: Input) -> bool {
    let extension = input.file.extension();
    input.sidecar("hdr").is_some()
        && !OTHER_EXTENSIONS.contains(&extension.as_str())
        && (EXTENSIONS.contains(&extension.as_str()) || text::opening(input.file.bytes).is_none())
}

fn read(input: Input) -> Result<Content, ImportError> {
    let bytes = input.file.bytes;
    let sidecar = input.sidecar("hdr").unwrap_or_default();
    let header = EsriHeader::parse(text::lines(&sidecar).map(|line| line.text));
    let size = header.size()?;
    let nodata = header.nodata()?;
    let bands = count(&header, "nbands", 1)?.clamp(1, MAX_BANDS);
    let start = count(&header, "skipbytes", 0)?;

    // Without `nbits`, the samples are as wide as it takes to fill the file.
    let body = bytes.get(start as usize..).unwrap_or_default();
    let bits_to_fill = 8 * body.len() as u64 / (u64::from(size.element_product()) * bands);
    let bits = count(&header, "nbits", bits_to_fill)?;
    let types = possible_types(&header, bits, nodata, input)?;
    let sample = smoothness::smoothest(&types, body);

    let extension = input.file.extension();
    let layout = header.value("layout").unwrap_or(&extension);
    let mut band = FirstBand::new(size, layout, bands, start, bits / 8);
    if layout == "bsq" {
        // Writers give `totalrowbytes` here too, but it means nothing.
        band.row_pitch = count(&header, "bandrowbytes", band.row_pitch)?;
    } else {
        let padded_rows = bands * count(&header, "bandrowbytes", 0)?;
        let usual = if layout == "bip" {
            band.row_pitch
        } else {
            band.row_pitch.max(padded_rows)
        };
        band.row_pitch = count(&header, "totalrowbytes", usual)?;
    }

    let mut raster = band.read(bytes, sample)?;
    raster.nodata.extend(nodata);
    if sample != types[0] {
        let note =
            format!("the .hdr leaves the type open, and {sample} samples give smooth ground");
        raster.notes.push(note);
    }
    if let Some(Placement { origin, cell }) = placement(&header, size)? {
        raster.place(origin, cell);
    }
    Ok(Content::Grid(raster))
}

/// The header's value for `key` as a whole number within 32 bits, or `default` if it has none.
fn count(header: &EsriHeader, key: &str, default: u64) -> Result<u64, ImportError> {
    Ok(match header.number(key)? {
        Some(number) => number.min(u32::MAX.into()) as u64,
        None => default,
    })
}

/// The types that the header allows, with the format's default first.
fn possible_types(
    header: &EsriHeader,
    bits: u64,
    nodata: Option<f64>,
    input: Input,
) -> Result<Vec<SampleType>, ImportError> {
    use SampleKind::{Float, Signed, Unsigned};

    // `pixeltype` is FLOAT, SIGNEDINT or UNSIGNEDINT. GridFloat has neither it nor `nbits`.
    let is_grid_float = header.value("nbits").is_none() || input.file.extension() == "flt";
    let first_letter = |key| header.value(key).and_then(|value| value.chars().next());
    let kinds: &[SampleKind] = match (first_letter("pixeltype"), bits) {
        (Some('f'), _) => &[Float],
        (Some('u'), _) | (None, 8) => &[Unsigned],
        (Some(_), _) => &[Signed],
        (None, 32) if is_grid_float => &[Float],
        // Only signed samples could hold a negative mark.
        (None, 32) if nodata.is_some_and(|mark| mark < 0.0) => &[Signed, Float],
        (None, _) if nodata.is_some_and(|mark| mark < 0.0) => &[Signed],
        (None, 32) => &[Unsigned, Signed, Float],
        (None, _) => &[Unsigned, Signed],
    };
    // Big-endian is written M, for Motorola, or MSBFIRST. The default is the writer's own order.
    let orders: &[bool] = match first_letter("byteorder") {
        Some(letter) => &[letter == 'm'],
        None => &[false, true],
    };

    let types = SampleType::all(kinds, bits as usize / 8, orders);
    if !bits.is_multiple_of(8) || !types[0].is_supported() {
        refuse!(
            "its header gives {bits} bits a sample, which cannot be read; the file may be cut short"
        );
    }
    Ok(types)
}

/// Where the grid lies: by BIL's own keys, which give the centre of the north-west sample, or else
/// by those of an Esri ASCII grid.
fn placement(header: &EsriHeader, size: UVec2) -> Result<Option<Placement>, ImportError> {
    let cell_size = header.number("cellsize")?;
    let cell_x = header.number("xdim")?.or(cell_size);
    let cell_y = header.number("ydim")?.or(cell_size);
    let west = header.number("ulxmap")?;
    let north = header.number("ulymap")?;
    if west.or(north).is_none() {
        return match (cell_x, cell_y) {
            (Some(x), Some(y)) => header.placement_with(DVec2::new(x, y)).map(Some),
            _ => header.placement(),
        };
    }

    let cell = DVec2::new(cell_x.unwrap_or(1.0), cell_y.unwrap_or(1.0));
    let height = cell.y * f64::from(size.y - 1);
    Ok(Some(Placement {
        origin: DVec2::new(
            west.unwrap_or(0.0),
            north.map_or(0.0, |north| north - height),
        ),
        cell,
    }))
}
