//! INPUT: an elevation file or a packed folder, with the flags that say how to read it.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use glam::{DVec2, UVec2};
use terrabit::import::{self, File, Options};
use terrabit::stream::{self, MANIFEST_NAME, Manifest};
use terrabit::terrain::Terrain;

use crate::arguments::{self, BadUsage};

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
    /// Keep only this many samples, starting X east and Y north of the south-west one
    #[arg(long, value_name = "WxH+X+Y", value_parser = arguments::window)]
    crop: Option<(UVec2, UVec2)>,
}

impl Reading {
    pub fn terrain(&self, path: &Path) -> Result<Terrain> {
        let terrain = if let Some(packed) = Packed::open(path)? {
            if *self != (Self { crop: self.crop, ..Self::default() }) {
                bail!(BadUsage(format!(
                    "{} is already packed, so of the reading flags only --crop applies",
                    path.display()
                )));
            }
            packed.terrain(u32::MAX)?
        } else {
            self.import(path).with_context(|| path.display().to_string())?
        };
        let Some((size, origin)) = self.crop else { return Ok(terrain) };
        let outside = || {
            BadUsage(format!(
                "--crop reaches outside the grid, which is {}x{}",
                terrain.size().x,
                terrain.size().y
            ))
        };
        terrain.crop(origin, size).ok_or_else(outside)?.context("after --crop")
    }

    fn import(&self, path: &Path) -> Result<Terrain> {
        let Self { spacing, z_scale, z_offset, nodata, size, .. } = *self;
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let imported = import::read(
            File { name: &name, bytes: &fs::read(path)? },
            &Options { spacing, z_scale, z_offset, nodata, size },
        )?;
        imported.notes.iter().for_each(|note| eprintln!("warning: {}: {note}", path.display()));
        Ok(imported.terrain)
    }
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
            format!("{} is not a packed terrain: cannot read its {MANIFEST_NAME}", folder.display())
        })?;
        let manifest = Manifest::parse(&json).with_context(|| file.display().to_string())?;
        Ok(Some(Self { folder: folder.into(), manifest }))
    }

    pub fn terrain(&self, layers: u32) -> Result<Terrain> {
        let read = |path: &str| fs::read(self.folder.join(path)).map_err(|cause| cause.to_string());
        stream::unpack_layers(&self.manifest, layers, read).with_context(|| self.folder.display().to_string())
    }
}
