//! What GDAL says of a grid in XML. An `.aux.xml` sidecar and a VRT use the same elements:
//!
//! ```text
//! <SRS>well-known text</SRS>
//! <GeoTransform>x, x by column, x by row, y, y by column, y by row</GeoTransform>
//! <...RasterBand band="1"> <NoDataValue> <Scale> <Offset> <UnitType> </...RasterBand>
//! ```

use glam::{DAffine2, DVec2};
use roxmltree::Node;

use super::{ImportError, Raster, refuse, xml};

/// The element of the first band.
pub fn first_band<'a, 'b>(dataset: Node<'a, 'b>) -> Option<Node<'a, 'b>> {
    dataset.children().find(|node| {
        node.tag_name().name().ends_with("RasterBand")
            && node.attribute("band").is_none_or(|band| band == "1")
    })
}

/// Puts all that the XML says into the raster, in place of what that had.
pub fn describe(dataset: Node, raster: &mut Raster) -> Result<(), ImportError> {
    // ArcGIS has its text in an element of its own, further down.
    let esri = dataset.descendants().find(|node| node.has_tag_name("WKT"));
    if let Some(text) = xml::child_text(dataset, "SRS").or(esri.and_then(|node| node.text())) {
        raster.declare(text, "the XML");
    }
    if let Some(text) = xml::child_text(dataset, "GeoTransform") {
        let Some(transform) = geo_transform(text) else {
            refuse!("its GeoTransform is not six numbers");
        };
        raster.transform = Some(transform);
    }

    let Some(band) = first_band(dataset) else {
        return Ok(());
    };
    raster.nodata.extend(xml::number(band, "NoDataValue")?);
    raster.scale = xml::number(band, "Scale")?.unwrap_or(raster.scale);
    raster.offset = xml::number(band, "Offset")?.unwrap_or(raster.offset);
    if let Some(name) = xml::child_text(band, "UnitType") {
        raster.name_height_unit(name);
    }
    Ok(())
}

/// Reads GDAL's six numbers, which start from the outer corner of the first pixel, as a
/// [`Raster::transform`].
pub fn geo_transform(text: &str) -> Option<DAffine2> {
    let fields = text.split([',', ' ', '\n', '\r', '\t']);
    let numbers = fields.filter(|field| !field.is_empty()).map(str::parse);
    let numbers: Vec<f64> = numbers.collect::<Result<_, _>>().ok()?;
    let [x, x_by_column, x_by_row, y, y_by_column, y_by_row] = numbers.try_into().ok()?;
    let from_corner =
        DAffine2::from_cols_array(&[x_by_column, y_by_column, x_by_row, y_by_row, x, y]);
    Some(from_corner * DAffine2::from_translation(DVec2::splat(0.5)))
}
