//! Readers of elevation files, one file a format. A format is known by its content first.

mod archive;
mod bil;
mod cloud;
mod dted;
mod esri_ascii;
mod geotiff;
mod header;
mod hgt;
mod las;
mod mosaic;
mod pgm;
mod picture;
mod raster;
mod raw;
mod text;
mod usgs_dem;
mod wkt;
mod xyz;

pub use geotiff::TiffRows;
pub use picture::{Encoding, read_texture};

use glam::{DVec2, UVec2};

use crate::terrain::{Terrain, TerrainError};
use cloud::Cloud;
use raster::Raster;

#[derive(Debug, thiserror::Error)]
pub enum ImportError {
    #[error("the file is empty")]
    Empty,
    #[error("not a format that terrabit reads ({})", FORMATS.iter().map(|format| format.name).collect::<Vec<_>>().join(", "))]
    UnknownFormat,
    #[error("{0}")]
    Invalid(String),
    #[error("{0}: {1}")]
    InFile(String, Box<Self>),
    #[error(transparent)]
    Terrain(#[from] TerrainError),
}

impl ImportError {
    /// For `map_err`: a library's error, as damage to a file of `format`.
    fn damaged<E: std::fmt::Display>(format: &'static str) -> impl Fn(E) -> Self {
        move |cause| Self::Invalid(format!("cannot read this {format}: {cause}"))
    }

    fn in_file(name: &str) -> impl Fn(Self) -> Self {
        move |cause| Self::InFile(name.into(), Box::new(cause))
    }
}

/// Returns an [`ImportError::Invalid`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::import::ImportError::Invalid(format!($($message)*)))
    };
}
use refuse;

/// What the user says about a file. Each setting overrides the file's own.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    /// Metres between samples, east and north; for points, metres in a unit of their coordinates.
    pub spacing: Option<DVec2>,
    /// Metres in one unit of the stored values.
    pub z_scale: Option<f64>,
    /// Metres added after scaling.
    pub z_offset: Option<f64>,
    /// A stored value that marks missing data, besides any that the file names.
    pub nodata: Option<f64>,
    /// The size of a grid that does not state its own.
    pub size: Option<UVec2>,
    /// How a colour picture holds heights.
    pub encoding: Option<Encoding>,
    /// The columns of x, y and z in a table, counted from one.
    pub columns: Option<[usize; 3]>,
}

pub struct Imported {
    pub terrain: Terrain,
    /// What had to be assumed, and how to say otherwise.
    pub notes: Vec<String>,
}

/// A file's name and its content.
#[derive(Clone, Copy)]
pub struct File<'a> {
    pub name: &'a str,
    pub bytes: &'a [u8],
}

/// Files that describe the one whose name they share.
pub const SIDECARS: [&str; 2] = ["prj", "hdr"];

impl File<'_> {
    /// In lower case.
    fn stem_and_extension(&self) -> (String, String) {
        let (stem, extension) = self.name.rsplit_once('.').unwrap_or((self.name, ""));
        (stem.to_lowercase(), extension.to_lowercase())
    }

    fn base_name(&self) -> &str {
        self.name.rsplit(['/', '\\']).next().unwrap_or_default()
    }

    fn is_sidecar(&self) -> bool {
        SIDECARS.contains(&self.stem_and_extension().1.as_str())
    }
}

/// A file to read, among the others that came with it.
#[derive(Clone, Copy)]
struct Input<'a> {
    file: File<'a>,
    others: &'a [File<'a>],
    options: &'a Options,
}

impl Input<'_> {
    fn sidecar(&self, extension: &str) -> Option<String> {
        let stems = [
            self.file.stem_and_extension().0,
            self.file.name.to_lowercase(),
        ];
        let is_it = |file: &&File| matches!(file.stem_and_extension(), (stem, found) if found == extension && stems.contains(&stem));
        self.others
            .iter()
            .find(is_it)
            .map(|file| text::decode(file.bytes).into_owned())
    }
}

enum Content {
    Grid(Raster),
    Points(Cloud),
}

struct Format {
    name: &'static str,
    recognises: fn(Input) -> bool,
    read: fn(Input) -> Result<Content, ImportError>,
}

/// Formats with a signature come before those without.
const FORMATS: &[Format] = &[
    geotiff::FORMAT,
    picture::FORMAT,
    las::FORMAT,
    dted::FORMAT,
    bil::FORMAT,
    pgm::FORMAT,
    esri_ascii::FORMAT,
    usgs_dem::FORMAT,
    hgt::FORMAT,
    xyz::FORMAT,
    raw::FORMAT,
];

fn format_of(input: Input) -> Option<&'static Format> {
    FORMATS.iter().find(|format| (format.recognises)(input))
}

/// Reads one file, or several that adjoin, with their sidecars. Any may be a zip or a gzip.
pub fn read(files: &[File], options: &Options) -> Result<Imported, ImportError> {
    let mut contents = Vec::new();
    for &file in files.iter().filter(|file| !file.is_sidecar()) {
        contents.extend(
            read_file(Input {
                file,
                others: files,
                options,
            })
            .map_err(ImportError::in_file(file.name))?,
        );
    }
    let names = || {
        files
            .iter()
            .map(|file| file.name)
            .collect::<Vec<_>>()
            .join(", ")
    };
    mosaic::join(contents, options).map_err(|cause| ImportError::in_file(&names())(cause))
}

fn read_file(input: Input) -> Result<Vec<Content>, ImportError> {
    if input.file.bytes.is_empty() {
        return Err(ImportError::Empty);
    }
    let Some(expanded) = archive::expand(input.file)? else {
        return Ok(vec![(format_of(input)
            .ok_or(ImportError::UnknownFormat)?
            .read)(input)?]);
    };
    let members: Vec<File> = expanded
        .iter()
        .map(|(name, bytes)| File { name, bytes })
        .chain(input.others.iter().copied().filter(File::is_sidecar))
        .collect();
    let inputs = members
        .iter()
        .filter(|file| !file.is_sidecar())
        .map(|&file| Input {
            file,
            others: &members,
            ..input
        });
    let mut found: Vec<_> = inputs
        .filter_map(|input| Some((input, format_of(input)?)))
        .collect();
    // Downloads often come with a preview picture, or with notes that have numbers in them.
    for extra in [xyz::FORMAT.name, picture::FORMAT.name, raw::FORMAT.name] {
        if found.iter().any(|(_, format)| format.name != extra) {
            found.retain(|(_, format)| format.name != extra);
        }
    }
    if found.is_empty() {
        refuse!("this archive holds no elevation file that terrabit reads");
    }
    found
        .into_iter()
        .map(|(input, format)| (format.read)(input).map_err(ImportError::in_file(input.file.name)))
        .collect()
}
