//! What the sidecars say of a grid of any format. As in GDAL, an `.aux.xml` outranks the file, and
//! a world file or a `.prj` only fills a gap.

use glam::DAffine2;

use super::text::{self, Decimal};
use super::{ImportError, Input, Raster, file, gdal_xml, refuse, xml};
use crate::crs::{Declaration, Kind};

pub fn describe(raster: &mut Raster, input: Input) -> Result<(), ImportError> {
    complete_system(&mut raster.crs, input, &mut raster.notes);
    if raster.transform.is_none() {
        let extensions = file::world_extensions(&input.file.extension());
        let text = extensions.iter().find_map(|ending| input.sidecar(ending));
        raster.transform = text.as_deref().map(world_file).transpose()?;
    }
    if let Some(text) = input.sidecar("aux.xml") {
        let document = xml::parse(&text, ".aux.xml")?;
        gdal_xml::describe(document.root_element(), raster)
            .map_err(ImportError::in_file("its .aux.xml"))?;
    }
    Ok(())
}

/// Takes the coordinate system from a `.prj`, unless the file has placed itself on the globe.
pub fn complete_system(crs: &mut Declaration, input: Input, notes: &mut Vec<String>) {
    if matches!(crs.kind(), Kind::Unknown | Kind::Local)
        && let Some(text) = input.sidecar("prj")
    {
        match Declaration::parse(&text) {
            Some(declared) => *crs = declared.or_vertical_of(crs),
            None => notes.push("the coordinate system in the .prj is not understood".into()),
        }
    }
}

/// A world file has six numbers, one to a line: x and y by column, x and y by row, and x and y of
/// the first pixel's centre.
fn world_file(text: &str) -> Result<DAffine2, ImportError> {
    let number = |line: text::TextLine| {
        let field = line
            .text
            .trim_matches(|letter: char| letter.is_whitespace() || letter == '"');
        field.parse().ok().or(text::number(field, Decimal::Comma))
    };
    let numbers: Option<Vec<f64>> = text::lines(text).take(6).map(number).collect();
    match numbers.as_deref().and_then(<[f64]>::first_chunk) {
        Some(numbers) => Ok(DAffine2::from_cols_array(numbers)),
        None => refuse!("its world file is not six numbers, one to a line"),
    }
}
