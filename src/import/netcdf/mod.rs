//! NetCDF 3 and 4, as the CF and COARDS conventions have a grid (GEBCO, ETOPO, GMT, GDAL), and
//! GMT's older form, in which the values are one long list.
//!
//! The `netcdf-reader` crate reads the variables. Each dimension of a grid has a variable that
//! lists its coordinates.

mod attributes;
mod axis;
mod choice;
mod grid_mapping;
mod meaning;

use glam::{DAffine2, DVec2, UVec2};
use netcdf_reader::{NcFile, NcSliceInfo, NcSliceInfoElem, NcVariable};

use super::layers::Standing;
use super::{Content, Format, ImportError, Input, Raster, gdal_xml, refuse};
use crate::crs::{Declaration, Kind, System};
use crate::terrain::checked_size;
use axis::Axis;
use choice::choose_variable;
use meaning::describe_values;

pub const FORMAT: Format = Format {
    name: "NetCDF",
    standing: Standing::Preferred,
    recognises: |input| {
        SIGNATURES
            .iter()
            .any(|start| input.file.bytes.starts_with(start))
    },
    read,
};

/// The three classic forms, and HDF5, which version 4 is stored in.
const SIGNATURES: [&[u8]; 4] = [b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n"];

/// A file may leave out its empty chunks, but not to this degree.
const MAX_SAMPLES_PER_BYTE: u64 = 5000;
/// The samples that are read at once, as doubles.
const SAMPLES_PER_SLICE: u64 = 1 << 23;

fn damaged(cause: netcdf_reader::Error) -> ImportError {
    ImportError::damaged("NetCDF file")(cause)
}

fn read(input: Input) -> Result<Content, ImportError> {
    let file = NcFile::from_bytes(input.file.bytes).map_err(damaged)?;
    let max_samples = input.file.bytes.len() as u64 * MAX_SAMPLES_PER_BYTE;
    let (variable, mut raster) = match file.variable("dimension").and(file.variable("z")) {
        Ok(listed) if listed.ndim() == 1 => (listed, read_listed(&file, listed, max_samples)?),
        _ => {
            let mut notes = Vec::new();
            let variable = choose_variable(&file, &mut notes)?;
            let mut raster = read_grid(&file, variable, max_samples)?;
            raster.notes.append(&mut notes);
            (variable, raster)
        }
    };
    describe_values(variable, &mut raster);
    Ok(Content::Grid(raster))
}

fn checked_claim(columns: u64, rows: u64, max_samples: u64) -> Result<UVec2, ImportError> {
    let size = checked_size(columns, rows)?;
    if u64::from(size.element_product()) > max_samples {
        refuse!("this NetCDF file is too short for {columns} by {rows} samples");
    }
    Ok(size)
}

fn read_grid(
    file: &NcFile,
    variable: &NcVariable,
    max_samples: u64,
) -> Result<Raster, ImportError> {
    let [.., rows, columns] = variable.dimensions() else {
        refuse!("its heights are not a grid");
    };
    let size = checked_claim(columns.size, rows.size, max_samples)?;
    let values = read_values(file, variable, size)?;
    let mut raster = Raster::new(size, values, false);
    let mapping = file
        .variable(&attributes::string(variable, "grid_mapping"))
        .ok();

    let (Some(mut x), Some(mut y)) = (Axis::read(file, columns)?, Axis::read(file, rows)?) else {
        raster.crs = mapping
            .and_then(|found| grid_mapping::read(found, 1.0))
            .unwrap_or_default();
        let stated = mapping.map(|found| attributes::string(found, "GeoTransform"));
        raster.transform = stated.as_deref().and_then(gdal_xml::geo_transform);
        // GDAL and GMT write the rows from the south.
        raster.reverse_rows();
        return Ok(raster);
    };
    if y.is_x && !x.is_x {
        raster = transposed(&raster);
        std::mem::swap(&mut x, &mut y);
    }

    let mapped = mapping.and_then(|found| grid_mapping::read(found, x.unit.unwrap_or(1.0)));
    raster.crs = match (mapped, x.unit) {
        (Some(crs), _) => crs,
        (None, Some(unit)) => Declaration::local(unit),
        (None, None) if x.is_in_degrees => Declaration::wgs84(),
        (None, None) => Declaration::default(),
    };
    // The coordinates may be in kilometres, although the system is in metres.
    let system = System::new(&raster.crs.keys);
    let unit = x.unit.filter(|_| system.kind() == Kind::Projected);
    let factor = unit
        .map(|unit| unit / system.unit())
        .filter(|factor| (factor - 1.0).abs() > 1e-3);
    let steps = [x.step, 0.0, 0.0, y.step, x.first, y.first];
    let steps = steps.map(|number| number * factor.unwrap_or(1.0));
    raster.transform = Some(DAffine2::from_cols_array(&steps));

    // A VRT counts this file's rows from the north, as GDAL does.
    if y.step > 0.0 {
        raster.reverse_rows();
        let last_row = DVec2::Y * f64::from(raster.size.y - 1);
        let flip = DAffine2::from_cols(DVec2::X, DVec2::NEG_Y, last_row);
        raster.transform = raster.transform.map(|transform| transform * flip);
    }
    Ok(raster)
}

/// The stored values of a variable's first grid.
fn read_values(file: &NcFile, variable: &NcVariable, size: UVec2) -> Result<Vec<f32>, ImportError> {
    let [columns, rows] = size.as_u64vec2().to_array();
    let span = |start, end| NcSliceInfoElem::Slice {
        start,
        end,
        step: 1,
    };
    let rows_per_slice = (SAMPLES_PER_SLICE / columns).max(1);
    let mut values = Vec::new();
    for first in (0..rows).step_by(rows_per_slice as usize) {
        let mut selections = vec![NcSliceInfoElem::Index(0); variable.ndim() - 2];
        selections.extend([
            span(first, rows.min(first + rows_per_slice)),
            span(0, columns),
        ]);
        let slice = file.read_variable_slice_as_f64(&variable.name, &NcSliceInfo { selections });
        values.extend(slice.map_err(damaged)?.iter().map(|&value| value as f32));
    }
    if values.len() != size.element_product() as usize {
        refuse!("this NetCDF file has too few values for its grid");
    }
    Ok(values)
}

fn transposed(raster: &Raster) -> Raster {
    let width = raster.size.x as usize;
    let columns = (0..width).flat_map(|x| raster.values[x..].iter().step_by(width));
    let size = UVec2::new(raster.size.y, raster.size.x);
    Raster::new(size, columns.copied().collect(), false)
}

/// GMT's older form: `z` has all the rows from the north, and three pairs give the size and range.
fn read_listed(file: &NcFile, z: &NcVariable, max_samples: u64) -> Result<Raster, ImportError> {
    let pair = |name: &str| {
        if file.variable(name).map_err(damaged)?.shape() != [2] {
            refuse!("its {name} is not two numbers");
        }
        let values = file.read_variable_as_f64(name).map_err(damaged)?;
        let values: Vec<f64> = values.iter().copied().collect();
        Ok(values.first_chunk().copied().unwrap_or([0.0; 2]))
    };
    let [columns, rows] = pair("dimension")?;
    let [west, east] = pair("x_range")?;
    let [south, north] = pair("y_range")?;
    let size = checked_claim(columns as u64, rows as u64, max_samples)?;
    if z.shape() != [u64::from(size.element_product())] {
        refuse!("its z does not have {columns} by {rows} values");
    }
    let values = file.read_variable_as_f64("z").map_err(damaged)?;
    let mut raster = Raster::new(
        size,
        values.iter().map(|&value| value as f32).collect(),
        false,
    );

    // The range is that of the samples, or else that of the cells around them.
    let margin = if attributes::number(z, "node_offset") == Some(1.0) {
        0.5
    } else {
        0.0
    };
    let corner = DVec2::new(west, south);
    let cell = (DVec2::new(east, north) - corner) / (size.as_dvec2() - 1.0 + 2.0 * margin);
    raster.place(corner + margin * cell, cell);
    let x_unit = file
        .variable("x_range")
        .map(|range| attributes::string(range, "units"));
    if x_unit.is_ok_and(|name| name.to_lowercase().contains("degree")) {
        raster.crs = Declaration::wgs84();
    }
    Ok(raster)
}
