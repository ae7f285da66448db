//! Readers of elevation files, one file a format. A format is known by its content first.

mod archive;
mod geotiff;
mod hgt;
mod png;
mod raster;

use glam::{DVec2, UVec2};

use crate::terrain::{Terrain, TerrainError};
use raster::Raster;

#[derive(Debug, thiserror::Error)]
pub enum ImportError {
    #[error("the file is empty")]
    Empty,
    #[error("not a format that terrabit reads ({})", FORMATS.iter().map(|format| format.name).collect::<Vec<_>>().join(", "))]
    UnknownFormat,
    #[error("{0}")]
    Invalid(String),
    #[error(transparent)]
    Terrain(#[from] TerrainError),
}

impl ImportError {
    /// For `map_err`: a library's error, as damage to a file of `format`.
    fn damaged<E: std::fmt::Display>(format: &'static str) -> impl Fn(E) -> Self {
        move |cause| Self::Invalid(format!("cannot read this {format}: {cause}"))
    }
}

/// What the user says about a file. Each setting overrides the file's own.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Metres between samples, east and north.
    pub spacing: Option<DVec2>,
    /// Metres in one unit of the stored values.
    pub z_scale: Option<f64>,
    /// Metres added after scaling.
    pub z_offset: Option<f64>,
    /// A stored value that marks missing data, besides any that the file names.
    pub nodata: Option<f64>,
    /// The size of a grid that does not state its own.
    pub size: Option<UVec2>,
}

pub struct Imported {
    pub terrain: Terrain,
    /// What had to be assumed, and how to say otherwise.
    pub notes: Vec<String>,
}

/// A file's name, without its folders, and its content.
#[derive(Clone, Copy)]
pub struct File<'a> {
    pub name: &'a str,
    pub bytes: &'a [u8],
}

struct Format {
    name: &'static str,
    recognises: fn(File) -> bool,
    read: fn(File, &Options) -> Result<Raster, ImportError>,
}

/// Formats with a signature come before those without.
const FORMATS: &[Format] = &[geotiff::FORMAT, png::FORMAT, archive::FORMAT, hgt::FORMAT];

fn format_of(file: File) -> Option<&'static Format> {
    FORMATS.iter().find(|format| (format.recognises)(file))
}

pub fn read(file: File, options: &Options) -> Result<Imported, ImportError> {
    if file.bytes.is_empty() {
        return Err(ImportError::Empty);
    }
    (format_of(file).ok_or(ImportError::UnknownFormat)?.read)(file, options)?.into_terrain(options)
}
