//! GDAL's virtual rasters, in the plain form that `gdalbuildvrt` writes: XML that lists other files
//! and says where each goes in one grid. A later source lies over an earlier one.
//!
//! ```text
//! <VRTDataset rasterXSize rasterYSize>      what gdal_xml.rs reads, and:
//!   <VRTRasterBand>
//!     <SimpleSource> or <ComplexSource>     <SourceFilename> <SrcRect> <DstRect>
//!                                           <NODATA> <ScaleRatio> <ScaleOffset>
//! ```

use glam::{DVec2, UVec2};
use roxmltree::Node;

use super::layers::Standing;
use super::{Content, File, Format, ImportError, Input, Raster, gdal_xml, refuse, text, xml};
use crate::terrain::checked_size;

pub const FORMAT: Format = Format {
    name: "VRT",
    standing: Standing::Preferred,
    recognises: |input| is_vrt(input.file),
    read,
};

/// The most VRTs that may lie one inside another.
const MAX_DEPTH: u32 = 2;
/// A VRT of more samples than this must have its sources cover a share of them.
const ALWAYS_ALLOWED_SAMPLES: u32 = 1 << 24;
const MAX_SAMPLES_PER_SOURCE_BYTE: u64 = 50_000;
/// Elements of a source that would change its values in ways that are not followed here.
const NOT_PLAIN: [&str; 4] = ["LUT", "Exponent", "ColorTableComponent", "Kernel"];

const ADVICE: &str = "convert it first: gdal_translate FILE.vrt dem.tif";

fn is_vrt(file: File) -> bool {
    text::opening(file.bytes)
        .is_some_and(|text| text.trim_start().starts_with('<') && text.contains("<VRTDataset"))
}

/// The names of the files that a VRT lists, as it has them. Any other file lists none.
pub fn listed_names(file: File) -> Vec<String> {
    if !is_vrt(file) {
        return Vec::new();
    }
    let text = text::decode(file.bytes);
    let Ok(document) = xml::parse(&text, "VRT") else {
        return Vec::new();
    };
    let names = document
        .descendants()
        .filter_map(|node| xml::child_text(node, "SourceFilename"));
    names.map(|name| name.replace('\\', "/")).collect()
}

/// The file that a VRT means by a name: the one at that path, or else the one with that base name,
/// since dropped files have no folders.
pub fn find_listed<'a>(vrt: File, name: &str, files: &[File<'a>]) -> Option<File<'a>> {
    let name = name.replace('\\', "/");
    let paths = [format!("{}{name}", vrt.folder()), name.clone()];
    let at_path = files
        .iter()
        .find(|file| paths.iter().any(|path| path == file.name));
    let base_name = name.rsplit('/').next()?;
    let mut namesakes = files.iter().filter(|file| file.base_name() == base_name);
    let only_namesake = namesakes.next().filter(|_| namesakes.next().is_none());
    at_path.or(only_namesake).copied()
}

fn read(input: Input) -> Result<Content, ImportError> {
    if input.depth >= MAX_DEPTH {
        refuse!("VRTs lie more than {MAX_DEPTH} deep in each other, or list themselves");
    }
    let text = text::decode(input.file.bytes);
    let document = xml::parse(&text, "VRT")?;
    let dataset = document.root_element();
    let Some(band) = gdal_xml::first_band(dataset) else {
        refuse!("this VRT has no band");
    };
    let mut subclasses = [dataset, band]
        .into_iter()
        .filter_map(|node| node.attribute("subClass"));
    if let Some(subclass) = subclasses.find(|&name| name != "VRTSourcedRasterBand") {
        refuse!("this VRT is a {subclass:.40}, not a plain mosaic; {ADVICE}");
    }

    let size = grid_size(dataset, input)?;
    let is_whole = !band
        .attribute("dataType")
        .unwrap_or("")
        .starts_with("Float");
    let mut raster = Raster::new(
        size,
        vec![f32::NAN; size.element_product() as usize],
        is_whole,
    );
    gdal_xml::describe(dataset, &mut raster)?;
    for source in band.children() {
        if let Some(name) = xml::child_text(source, "SourceFilename")
            && source.tag_name().name().ends_with("Source")
        {
            paste(source, name, input, &mut raster).map_err(ImportError::in_file(name))?;
        }
    }
    if dataset
        .descendants()
        .any(|node| node.has_tag_name("MaskBand"))
    {
        raster
            .notes
            .push("the VRT's own mask is passed over, but not its sources' masks".into());
    }
    Ok(Content::Grid(raster))
}

fn grid_size(dataset: Node, input: Input) -> Result<UVec2, ImportError> {
    let side = |name| dataset.attribute(name).and_then(|text| text.parse().ok());
    let size = checked_size(
        side("rasterXSize").unwrap_or(0),
        side("rasterYSize").unwrap_or(0),
    )?;
    let source_bytes: u64 = input
        .companions
        .iter()
        .map(|file| file.bytes.len() as u64)
        .sum();
    let samples = size.element_product();
    if samples > ALWAYS_ALLOWED_SAMPLES
        && u64::from(samples) > source_bytes * MAX_SAMPLES_PER_SOURCE_BYTE
    {
        refuse!(
            "this VRT's files are far too small for its {} by {} samples",
            size.x,
            size.y
        );
    }
    Ok(size)
}

/// A rectangle of pixels, which may have fractions.
struct Window {
    corner: DVec2,
    sides: DVec2,
}

impl Window {
    /// Without the element, it is the whole of a grid of `size`.
    fn of(source: Node, name: &str, size: UVec2) -> Self {
        let number = |key| xml::child(source, name)?.attribute(key)?.parse().ok();
        let pair = |x, y| Some(DVec2::new(number(x)?, number(y)?));
        Self {
            corner: pair("xOff", "yOff").unwrap_or_default(),
            sides: pair("xSize", "ySize").unwrap_or(size.as_dvec2()),
        }
    }
}

/// Copies a source's values into the mosaic, each from the nearest pixel, as GDAL does.
fn paste(source: Node, name: &str, input: Input, mosaic: &mut Raster) -> Result<(), ImportError> {
    let is_first_band = xml::child_text(source, "SourceBand").is_none_or(|band| band == "1");
    if !is_first_band
        || NOT_PLAIN
            .iter()
            .any(|name| xml::child(source, name).is_some())
    {
        refuse!("the VRT takes another band of it, or changes its values; {ADVICE}");
    }
    let Some(file) = find_listed(input.file, name, input.companions) else {
        refuse!("the VRT lists this file, which is not with it");
    };
    let depth = input.depth + 1;
    let Content::Grid(mut part) = Input {
        file,
        depth,
        ..input
    }
    .read()?
    else {
        refuse!("the VRT lists this file, which is not a grid");
    };
    part.nodata.extend(xml::number(source, "NODATA")?);
    let marks: Vec<f32> = part.nodata.iter().map(|&mark| mark as f32).collect();
    let ratio = xml::number(source, "ScaleRatio")?.unwrap_or(1.0);
    let offset = xml::number(source, "ScaleOffset")?.unwrap_or(0.0);

    let from = Window::of(source, "SrcRect", part.size);
    let to = Window::of(source, "DstRect", part.size);
    let first = to.corner.round().as_uvec2();
    let end = (to.corner + to.sides).round().as_uvec2().min(mosaic.size);
    for y in first.y..end.y {
        for x in first.x..end.x {
            let share = (UVec2::new(x, y).as_dvec2() + 0.5 - to.corner) / to.sides;
            let pixel = from.corner + share * from.sides;
            if !(pixel.cmpge(DVec2::ZERO) & pixel.cmplt(part.size.as_dvec2())).all() {
                continue;
            }
            let value = part.values[(pixel.y as u32 * part.size.x + pixel.x as u32) as usize];
            if !value.is_nan() && !marks.contains(&value) {
                let scaled = f64::from(value) * ratio + offset;
                let stored = if mosaic.is_whole {
                    scaled.round()
                } else {
                    scaled
                };
                mosaic.values[(y * mosaic.size.x + x) as usize] = stored as f32;
            }
        }
    }

    // A VRT does not repeat all that its sources say of their heights.
    if ratio == 1.0 && offset == 0.0 {
        mosaic.height_unit = mosaic.height_unit.or(part.height_unit);
        mosaic.is_depth |= part.is_depth;
        mosaic.crs = mosaic.crs.clone().or_vertical_of(&part.crs);
        if mosaic.scale == 1.0 && mosaic.offset == 0.0 {
            mosaic.scale = part.scale;
            mosaic.offset = part.offset;
        }
    }
    if !from.sides.abs_diff_eq(to.sides, 0.1) {
        mosaic
            .notes
            .push("the VRT has files of another spacing, which were resampled".into());
    }
    mosaic.notes.append(&mut part.notes);
    Ok(())
}
