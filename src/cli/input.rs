//! Reads a command's INPUT: elevation files or a packed folder, with the flags that say how.

use std::fs;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use glam::{DVec2, UVec2};

use super::arguments::{self, BadUsage, CropWindow};
use super::output;
use super::source_files::SourceFiles;
use crate::crs::Declaration;
use crate::import::{self, Encoding, Imported, Options, TiffRows};
use crate::stream::{self, MANIFEST_NAME, Manifest};
use crate::terrain::{Terrain, Texture};

/// A TIFF with more samples than this is packed without being held in memory.
const MAX_SAMPLES_IN_MEMORY: u32 = 1 << 24;

/// For [`Packed::terrain`]: as many layers as there are.
pub const ALL_LAYERS: u32 = u32::MAX;

/// A TIFF that is read from disk a row at a time.
pub type TiffOnDisk = TiffRows<BufReader<fs::File>>;

// The flags of every command that reads a terrain. A doc comment here would go into their help.
#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Reading the input")]
pub struct ReadingFlags {
    /// Metres between samples, instead of the file's own
    #[arg(long, value_name = "X[,Y]", value_parser = arguments::spacing)]
    spacing: Option<DVec2>,
    /// Metres in one unit of the stored values
    #[arg(long, value_name = "M", value_parser = arguments::not_zero, allow_hyphen_values = true)]
    z_scale: Option<f64>,
    /// Metres added to every height, after scaling
    #[arg(long, value_name = "M", value_parser = arguments::finite, allow_hyphen_values = true)]
    z_offset: Option<f64>,
    /// A stored value that marks missing data. It may be given several times
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    nodata: Vec<f64>,
    /// The coordinate system, instead of the file's own: a code such as EPSG:32632, WKT or a PROJ
    /// string
    #[arg(long, value_name = "SYSTEM", value_parser = arguments::coordinate_system)]
    crs: Option<Declaration>,
    /// The size of a grid that does not state its own
    #[arg(long, value_name = "WxH", value_parser = arguments::size)]
    size: Option<UVec2>,
    /// How a colour picture holds heights
    #[arg(long, value_parser = arguments::named(&Encoding::NAMES))]
    encoding: Option<Encoding>,
    /// The columns of x, y and z in a table, counted from one
    #[arg(long, value_name = "X,Y,Z", value_parser = arguments::columns)]
    columns: Option<[usize; 3]>,
    /// Keep only this many samples, starting X east and Y north of the south-west one
    #[arg(long, value_name = "WxH+X+Y", value_parser = arguments::crop_window)]
    crop: Option<CropWindow>,
    /// Fill the holes that data encloses with a smooth surface
    #[arg(long)]
    fill_voids: bool,
}

impl ReadingFlags {
    /// The flags that the importers take, which are all but `--crop` and `--fill-voids`.
    pub fn options(&self) -> Options {
        Options {
            spacing: self.spacing,
            z_scale: self.z_scale,
            z_offset: self.z_offset,
            nodata: self.nodata.clone(),
            crs: self.crs.clone(),
            size: self.size,
            encoding: self.encoding,
            columns: self.columns,
        }
    }

    /// Reads one file or packed folder, and prints what had to be assumed.
    pub fn terrain(&self, path: &Path) -> Result<Terrain> {
        Ok(self.joined(&[path.into()])?.terrain)
    }

    /// Reads one packed folder or any number of files, and prints what had to be assumed.
    pub fn joined(&self, paths: &[PathBuf]) -> Result<Imported> {
        let mut imported = match Packed::open(&paths[0])? {
            Some(packed) => self.unpack(&packed, paths)?,
            None => self.import(paths)?,
        };
        warn(paths, &imported.notes);
        // A void is filled from all of its rim, even where the crop will cut that off.
        if self.fill_voids {
            eprintln!("{}", imported.terrain.fill_voids());
        }
        if let Some(window) = self.crop {
            imported.terrain = crop(&imported.terrain, window)?;
        }
        Ok(imported)
    }

    /// Reads `packed`, which is the first of `paths`.
    fn unpack(&self, packed: &Packed, paths: &[PathBuf]) -> Result<Imported> {
        if paths.len() > 1 || self.options() != Options::default() {
            bail!(BadUsage(format!(
                "{} is already packed, so it cannot be joined, \
                 and of the reading flags only --crop and --fill-voids apply",
                paths[0].display()
            )));
        }
        Ok(Imported {
            terrain: packed.terrain(ALL_LAYERS)?,
            notes: Vec::new(),
        })
    }

    fn import(&self, paths: &[PathBuf]) -> Result<Imported> {
        let files = SourceFiles::with_companions(paths)?;
        Ok(import::read(&files.as_files(), &self.options())?)
    }

    /// Opens the input if it is one large TIFF that is wanted whole. Any error is left for
    /// [`Self::joined`] to meet and report.
    pub fn large_tiff(&self, paths: &[PathBuf]) -> Option<TiffOnDisk> {
        if paths.len() != 1 || self.crop.is_some() || self.fill_voids {
            return None;
        }
        let file = fs::File::open(&paths[0]).ok()?;
        let name = paths[0].display().to_string();
        let sidecars = SourceFiles::sidecars_of(&paths[0]).ok()?;
        let sidecars = sidecars.as_files();
        let tiff = TiffRows::new(BufReader::new(file), &name, &sidecars, &self.options()).ok()?;
        let is_large = tiff.size().element_product() > MAX_SAMPLES_IN_MEMORY;
        is_large.then_some(tiff)
    }
}

fn crop(terrain: &Terrain, window: CropWindow) -> Result<Terrain> {
    let Some(cropped) = terrain.crop(window.origin, window.size) else {
        let size = terrain.size();
        bail!(BadUsage(format!(
            "--crop reaches outside the grid, which is {}x{}",
            size.x, size.y
        )));
    };
    cropped.context("after --crop")
}

/// Prints an importer's notes as warnings, after the file's name if there is only one file.
pub fn warn(paths: &[PathBuf], notes: &[String]) {
    for note in notes {
        let note = output::without_controls(note);
        match paths {
            [path] => eprintln!("warning: {}: {note}", path.display()),
            _ => eprintln!("warning: {note}"),
        }
    }
}

/// Reads the picture that `--texture` names, if it was given.
pub fn texture(path: Option<&Path>) -> Result<Option<Texture>> {
    let Some(path) = path else {
        return Ok(None);
    };
    let name = || path.display().to_string();
    let bytes = fs::read(path).with_context(name)?;
    let texture = import::read_texture(&bytes).with_context(name)?;
    Ok(Some(texture))
}

/// A packed terrain on disk.
pub struct Packed {
    pub folder: PathBuf,
    pub manifest: Manifest,
}

impl Packed {
    /// Reads the manifest. `None` if `path` is neither a folder nor a manifest.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        let folder = if path.is_dir() {
            path
        } else if path.ends_with(MANIFEST_NAME)
            && let Some(parent) = path.parent()
        {
            parent
        } else {
            return Ok(None);
        };

        let file = folder.join(MANIFEST_NAME);
        let json = fs::read(&file).with_context(|| {
            let folder = folder.display();
            format!("{folder} is not a packed terrain: cannot read its {MANIFEST_NAME}")
        })?;
        let manifest = Manifest::parse(&json).with_context(|| file.display().to_string())?;
        Ok(Some(Self {
            folder: folder.into(),
            manifest,
        }))
    }

    /// Decodes the first `layers` layers of files. The points of later ones are left fictitious.
    pub fn terrain(&self, layers: u32) -> Result<Terrain> {
        let read = |path: &str| fs::read(self.folder.join(path)).map_err(|cause| cause.to_string());
        stream::unpack_layers(&self.manifest, layers, read)
            .with_context(|| self.folder.display().to_string())
    }
}
