//! INPUT: an elevation file or a packed folder, with the flags that say how to read it.

use std::fs;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use crate::import::{self, Encoding, File, Imported, Options, TiffRows};
use crate::stream::{self, MANIFEST_NAME, Manifest};
use crate::terrain::{Terrain, Texture};
use anyhow::{Context, Result, bail};
use glam::{DVec2, UVec2};

use super::arguments::{self, BadUsage};

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Reading the input")]
pub struct Reading {
    /// Metres between samples, instead of the file's own
    #[arg(long, value_name = "X[,Y]", value_parser = arguments::spacing)]
    spacing: Option<DVec2>,
    /// Metres in one unit of the stored values
    #[arg(long, value_name = "M", value_parser = arguments::not_zero, allow_hyphen_values = true)]
    z_scale: Option<f64>,
    /// Metres added to every height, after scaling
    #[arg(long, value_name = "M", value_parser = arguments::finite, allow_hyphen_values = true)]
    z_offset: Option<f64>,
    /// A stored value that marks missing data
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    nodata: Option<f64>,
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
    #[arg(long, value_name = "WxH+X+Y", value_parser = arguments::window)]
    crop: Option<(UVec2, UVec2)>,
}

/// A TIFF with more samples than this is packed without being held in memory.
const MOST_SAMPLES_IN_MEMORY: u32 = 1 << 24;

pub fn warn(paths: &[PathBuf], notes: &[String]) {
    let name = if let [path] = paths {
        format!("{}: ", path.display())
    } else {
        String::new()
    };
    notes
        .iter()
        .for_each(|note| eprintln!("warning: {name}{note}"));
}

/// The header and projection files beside `path`, in either letter case.
fn sidecars(path: &Path) -> impl Iterator<Item = PathBuf> {
    let stem = if path.extension().is_some_and(|extension| extension == "gz") {
        path.with_extension("")
    } else {
        path.into()
    };
    let candidates = move |extension: &str| {
        [
            stem.with_extension(extension),
            stem.with_extension(extension.to_uppercase()),
            stem.with_added_extension(extension),
        ]
    };
    import::SIDECARS.into_iter().filter_map(move |extension| {
        candidates(extension)
            .into_iter()
            .find(|path| path.is_file())
    })
}

impl Reading {
    pub fn options(&self) -> Options {
        let Self {
            spacing,
            z_scale,
            z_offset,
            nodata,
            size,
            encoding,
            columns,
            ..
        } = *self;
        Options {
            spacing,
            z_scale,
            z_offset,
            nodata,
            size,
            encoding,
            columns,
        }
    }

    pub fn terrain(&self, path: &Path) -> Result<Terrain> {
        self.joined(&[path.into()]).map(|imported| imported.terrain)
    }

    /// One packed folder, or any number of adjoining files. What was assumed is printed too.
    pub fn joined(&self, paths: &[PathBuf]) -> Result<Imported> {
        let imported = match Packed::open(&paths[0])? {
            Some(_) if paths.len() > 1 || self.options() != Options::default() => {
                bail!(BadUsage(format!(
                    "{} is already packed, so it cannot be joined, and of the reading flags only --crop applies",
                    paths[0].display()
                )))
            }
            Some(packed) => Imported {
                terrain: packed.terrain(u32::MAX)?,
                notes: Vec::new(),
            },
            None => self.import(paths)?,
        };
        warn(paths, &imported.notes);
        let (Some((size, origin)), terrain) = (self.crop, &imported.terrain) else {
            return Ok(imported);
        };
        let outside = || {
            BadUsage(format!(
                "--crop reaches outside the grid, which is {}x{}",
                terrain.size().x,
                terrain.size().y
            ))
        };
        Ok(Imported {
            terrain: terrain
                .crop(origin, size)
                .ok_or_else(outside)?
                .context("after --crop")?,
            notes: imported.notes,
        })
    }

    fn import(&self, paths: &[PathBuf]) -> Result<Imported> {
        let read = |path: PathBuf| {
            Ok((
                path.display().to_string(),
                fs::read(&path).with_context(|| path.display().to_string())?,
            ))
        };
        let all = paths
            .iter()
            .cloned()
            .chain(paths.iter().flat_map(|path| sidecars(path)));
        let loaded: Vec<(String, Vec<u8>)> = all.map(read).collect::<Result<_>>()?;
        Ok(import::read(
            &loaded
                .iter()
                .map(|(name, bytes)| File { name, bytes })
                .collect::<Vec<_>>(),
            &self.options(),
        )?)
    }

    /// The input, if it is one large TIFF that is wanted whole.
    pub fn large_tiff(&self, paths: &[PathBuf]) -> Option<TiffRows<BufReader<fs::File>>> {
        let ([path], None) = (paths, self.crop) else {
            return None;
        };
        let rows =
            TiffRows::new(BufReader::new(fs::File::open(path).ok()?), &self.options()).ok()?;
        (rows.size().element_product() > MOST_SAMPLES_IN_MEMORY).then_some(rows)
    }
}

pub fn texture(path: Option<&Path>) -> Result<Option<Texture>> {
    let read = |path: &Path| Ok(import::read_texture(&fs::read(path)?)?);
    path.map(|path| Result::<_>::context(read(path), path.display().to_string()))
        .transpose()
}

/// A packed terrain on disk.
pub struct Packed {
    pub folder: PathBuf,
    pub manifest: Manifest,
}

impl Packed {
    /// `None` if `path` is neither a folder nor a manifest.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        let folder = match path.parent() {
            _ if path.is_dir() => path,
            Some(folder) if path.ends_with(MANIFEST_NAME) => folder,
            _ => return Ok(None),
        };
        let file = folder.join(MANIFEST_NAME);
        let json = fs::read(&file).with_context(|| {
            format!(
                "{} is not a packed terrain: cannot read its {MANIFEST_NAME}",
                folder.display()
            )
        })?;
        let manifest = Manifest::parse(&json).with_context(|| file.display().to_string())?;
        Ok(Some(Self {
            folder: folder.into(),
            manifest,
        }))
    }

    pub fn terrain(&self, layers: u32) -> Result<Terrain> {
        let read = |path: &str| fs::read(self.folder.join(path)).map_err(|cause| cause.to_string());
        stream::unpack_layers(&self.manifest, layers, read)
            .with_context(|| self.folder.display().to_string())
    }
}
