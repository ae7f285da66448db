//! Readers of elevation files, one file or folder a format.
//!
//! # From bytes to a terrain
//!
//! ```text
//! File --> Input --> Format::read --> Content::Grid(Raster) ---+--> mosaic::join --> Terrain
//!                                 `-> Content::Points(Cloud) --'
//! ```
//!
//! 1. [`read`] is given all the user's files at once, in memory. A zip or a gzip stands for the
//!    files in it.
//! 2. A *sidecar*, such as `dem.prj` beside `dem.asc`, only describes another file. Every file that
//!    is not a sidecar becomes an [`Input`], through which its reader can find its sidecars.
//! 3. The first of [`FORMATS`] that recognises the input reads it. The reader returns the numbers
//!    as the file stores them, with what the file says about them: a [`Raster`] for a grid, or a
//!    [`Cloud`] for scattered points.
//! 4. The rest is the same for every format. [`mosaic::join`] applies the user's [`Options`], turns
//!    nodata into NaN and values into metres, joins files that adjoin, and makes the [`Terrain`].
//!
//! # Adding a format
//!
//! Write a module with a `pub const FORMAT: Format`, declare it below, and add it to [`FORMATS`].
//! `pgm.rs` is a small reader to start from, and `dted.rs` is one that also places its grid on the
//! Earth. A reader of a grid:
//!
//! - passes the size that the file claims through [`crate::terrain::checked_size`], and compares it
//!   with the file's length, before it allocates anything;
//! - gives [`Raster::new`] the stored values, unconverted; `sample::SampleType` reads them from
//!   bytes of any width and order;
//! - calls [`Raster::reverse_rows`] if the file's rows run from the south, since a raster's run
//!   from the north;
//! - sets whatever else the file states: `raster.scale = 0.1` for decimetres, and
//!   [`Raster::nodata`] as the value that is stored;
//! - calls [`Raster::place_in`] if the file has coordinates, with `GeoKeys::wgs84()` for longitude
//!   and latitude, or [`Raster::place`] if its system is in a `.prj`. Both take the *centre* of the
//!   south-west sample, which is half a cell in from an outer corner. They drop coordinates that
//!   are not finite without a word, so a reader should refuse those itself;
//! - answers a damaged file with `refuse!` and a message that the user can act on, never a panic.

// The formats.
mod bil;
mod dted;
mod esri_ascii;
mod geotiff;
mod hgt;
mod las;
mod pgm;
mod picture;
mod raw;
mod usgs_dem;
mod xyz;

// What comes before and after a reader.
mod archive;
mod cloud;
mod mosaic;
mod raster;

// What several readers share.
mod esri_header;
mod guess;
mod sample;
mod text;
mod wkt;

pub use geotiff::TiffRows;
pub use picture::{Encoding, read_texture};

use glam::{DVec2, UVec2};

use crate::terrain::{Terrain, TerrainError};
use cloud::Cloud;
use raster::Raster;

/// A file format: how to tell it from the others, and how to read it.
struct Format {
    /// What the user sees in the list of formats that terrabit reads.
    name: &'static str,
    /// Whether the input is in this format. It goes by the content wherever it can, since names
    /// are often wrong. It is asked about files of any kind and length, so it must be cheap.
    recognises: fn(Input) -> bool,
    /// Called only with an input that `recognises` has accepted. If it fails, no other format is
    /// tried.
    read: fn(Input) -> Result<Content, ImportError>,
}

/// Every format, in the order in which they are tried. The first to recognise a file gets it.
const FORMATS: &[Format] = &[
    geotiff::FORMAT,
    picture::FORMAT,
    las::FORMAT,
    dted::FORMAT,
    // A new format with a signature goes above this line. Most of those below go by a file's name,
    // its sidecar or its general look, and could claim a file that is not theirs.
    bil::FORMAT,
    pgm::FORMAT,
    esri_ascii::FORMAT,
    usgs_dem::FORMAT,
    hgt::FORMAT,
    xyz::FORMAT,
    raw::FORMAT,
];

/// The extensions of files that describe another file of the same name: a `.prj` holds its
/// coordinate system, and a `.hdr` the layout of a binary grid.
pub const SIDECARS: [&str; 2] = ["prj", "hdr"];

/// What a reader is given.
#[derive(Clone, Copy)]
struct Input<'a> {
    /// The file to read.
    file: File<'a>,
    /// The files that came with it, in which [`Self::sidecar`] looks.
    companions: &'a [File<'a>],
    /// Most options are applied after reading. A reader needs only those that say how to take the
    /// file apart, such as [`Options::size`].
    options: &'a Options,
}

impl Input<'_> {
    /// The text of the file's sidecar with this extension, which is one of [`SIDECARS`]. For
    /// `dem.asc` and `"prj"`, that is `dem.prj` or `dem.asc.prj`, in upper or lower case.
    fn sidecar(&self, extension: &str) -> Option<String> {
        let stems = [self.file.stem(), self.file.name.to_lowercase()];
        let sidecar = self
            .companions
            .iter()
            .find(|file| file.extension() == extension && stems.contains(&file.stem()))?;
        Some(text::decode(sidecar.bytes).into_owned())
    }
}

/// What a reader returns: the file's numbers, still in the file's own units.
enum Content {
    Grid(Raster),
    Points(Cloud),
}

/// A file's name and its content.
#[derive(Clone, Copy)]
pub struct File<'a> {
    /// The name, which may have folders in front of it.
    pub name: &'a str,
    pub bytes: &'a [u8],
}

impl File<'_> {
    /// The name up to its last dot, in lower case.
    fn stem(&self) -> String {
        match self.name.rsplit_once('.') {
            Some((stem, _)) => stem.to_lowercase(),
            None => self.name.to_lowercase(),
        }
    }

    /// The name after its last dot, in lower case. It is empty if there is no dot.
    fn extension(&self) -> String {
        match self.name.rsplit_once('.') {
            Some((_, extension)) => extension.to_lowercase(),
            None => String::new(),
        }
    }

    /// The name without its folders.
    fn base_name(&self) -> &str {
        self.name.rsplit(['/', '\\']).next().unwrap_or_default()
    }

    fn is_sidecar(&self) -> bool {
        SIDECARS.contains(&self.extension().as_str())
    }
}

/// What the user says about a file. Each setting but `nodata` overrides the file's own.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    /// Metres between samples, east and north; for points, metres in a unit of their coordinates.
    pub spacing: Option<DVec2>,
    /// Metres in one unit of the stored values.
    pub z_scale: Option<f64>,
    /// Metres added after scaling.
    pub z_offset: Option<f64>,
    /// A stored value that marks missing data, besides any that the file names. Without it, a lone
    /// very low value such as -9999 is also taken as nodata, with a note.
    pub nodata: Option<f64>,
    /// The size of a grid that does not state its own.
    pub size: Option<UVec2>,
    /// How a colour picture holds heights.
    pub encoding: Option<Encoding>,
    /// The columns of x, y and z in a table, counted from one.
    pub columns: Option<[usize; 3]>,
}

/// The result of an import.
pub struct Imported {
    pub terrain: Terrain,
    /// Messages for the user: what had to be assumed, and which option says otherwise.
    pub notes: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum ImportError {
    #[error("the file is empty")]
    Empty,
    #[error("not a format that terrabit reads ({})", format_names())]
    UnknownFormat,
    /// A reader's own account of what is wrong.
    #[error("{0}")]
    Invalid(String),
    /// Another error, after the name of the file that caused it.
    #[error("{0}: {1}")]
    InFile(String, Box<Self>),
    #[error(transparent)]
    Terrain(#[from] TerrainError),
}

impl ImportError {
    /// For `map_err`: reports a library's error as damage to a file of `format`.
    fn damaged<E: std::fmt::Display>(format: &'static str) -> impl Fn(E) -> Self {
        move |cause| Self::Invalid(format!("cannot read this {format}: {cause}"))
    }

    /// For `map_err`: puts a file's name in front of an error.
    fn in_file(name: &str) -> impl Fn(Self) -> Self {
        move |cause| Self::InFile(name.into(), Box::new(cause))
    }
}

fn format_names() -> String {
    let names: Vec<&str> = FORMATS.iter().map(|format| format.name).collect();
    names.join(", ")
}

/// Returns from the calling function with an [`ImportError::Invalid`]. It takes the arguments of
/// `format!`. The file's name is put in front of the message later.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::import::ImportError::Invalid(format!($($message)*)))
    };
}
use refuse;

/// Reads one file, or several that adjoin, with their sidecars. Any may be a zip or a gzip.
pub fn read(files: &[File], options: &Options) -> Result<Imported, ImportError> {
    let mut contents = Vec::new();
    for input in inputs(files, options) {
        let found = read_input(input).map_err(ImportError::in_file(input.file.name))?;
        contents.extend(found);
    }

    let names: Vec<&str> = files.iter().map(|file| file.name).collect();
    mosaic::join(contents, options).map_err(ImportError::in_file(&names.join(", ")))
}

/// An input for each of `files` that is not a sidecar.
fn inputs<'a>(files: &'a [File], options: &'a Options) -> impl Iterator<Item = Input<'a>> {
    files
        .iter()
        .filter(|file| !file.is_sidecar())
        .map(move |&file| Input {
            file,
            companions: files,
            options,
        })
}

fn format_of(input: Input) -> Option<&'static Format> {
    FORMATS.iter().find(|format| (format.recognises)(input))
}

/// Reads one of the user's files. Only an archive can have more than one content.
fn read_input(input: Input) -> Result<Vec<Content>, ImportError> {
    if input.file.bytes.is_empty() {
        return Err(ImportError::Empty);
    }
    if let Some(members) = archive::expand(input.file)? {
        return read_archive(&members, input);
    }
    let format = format_of(input).ok_or(ImportError::UnknownFormat)?;
    let content = (format.read)(input)?;
    Ok(vec![content])
}

/// Reads the elevation files among an archive's members, and passes over the rest.
fn read_archive(members: &[archive::Member], archive: Input) -> Result<Vec<Content>, ImportError> {
    // A member's sidecar may be in the archive or beside it.
    let mut files: Vec<File> = members.iter().map(archive::Member::as_file).collect();
    files.extend(archive.companions.iter().copied().filter(File::is_sidecar));

    let mut recognised = Vec::new();
    for input in inputs(&files, archive.options) {
        if let Some(format) = format_of(input) {
            recognised.push((input, format));
        }
    }

    // Downloads often come with a preview picture, or with notes that have numbers in them. So each
    // of these formats in turn is dropped, unless it is all that is left.
    for doubtful in [xyz::FORMAT.name, picture::FORMAT.name, raw::FORMAT.name] {
        if recognised.iter().any(|(_, format)| format.name != doubtful) {
            recognised.retain(|(_, format)| format.name != doubtful);
        }
    }
    if recognised.is_empty() {
        refuse!("this archive holds no elevation file that terrabit reads");
    }

    let mut contents = Vec::new();
    for (input, format) in recognised {
        let content = (format.read)(input).map_err(ImportError::in_file(input.file.name))?;
        contents.push(content);
    }
    Ok(contents)
}
