//! `terrabit pack`: writes a terrain as a manifest and a file for each tile.
//!
//! Tiles go to a folder that is named after their content, and the manifest is replaced last. So at
//! every moment the output is one whole terrain, either the old or the new.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use super::appearance::AppearanceFlags;
use super::arguments::{self, BadUsage};
use super::input::{self, Packed, ReadingFlags, TiffOnDisk};
use super::output;
use super::site;
use super::spill::Spill;
use crate::export::site::{SiteFile, publish};
use crate::scenery::{self, Overview};
use crate::stream::{MANIFEST_NAME, Manifest, Order, Packer, Packing, StreamError};
use crate::terrain::{Appearance, TerrainInfo, Texture};

const ORDERS: [(&str, Order); 2] = [("level", Order::Level), ("error", Order::Error)];

#[derive(clap::Args)]
pub struct Arguments {
    /// Elevation files that make one terrain, or a packed folder
    #[arg(required = true)]
    input: Vec<PathBuf>,
    /// The folder to write
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Metres that heights are rounded to
    /// [default: the source's own for integers, else 0.1 or finer]
    #[arg(long, value_name = "M", value_parser = arguments::positive, allow_hyphen_values = true)]
    step: Option<f64>,
    /// What is sent first: the coarsest levels, or the points that remove the largest errors
    #[arg(long, default_value = "level", value_parser = arguments::named(&ORDERS))]
    order: Order,
    /// A PNG, JPEG or WebP to drape over the terrain, from corner to corner
    #[arg(long, value_name = "IMG")]
    texture: Option<PathBuf>,
    /// The source, as the page shows it
    #[arg(long, value_name = "TEXT")]
    credit: Option<String>,
    /// Add the viewer, which makes the folder a complete site
    #[arg(long)]
    site: bool,
    #[command(flatten)]
    appearance: AppearanceFlags,
    #[command(flatten)]
    reading: ReadingFlags,
}

impl Arguments {
    /// How to pack `terrain`, whose appearance has been `found`: as usual, but for what the flags
    /// say.
    fn packing(
        &self,
        terrain: &TerrainInfo,
        found: Appearance,
        texture: Option<Texture>,
    ) -> Result<Packing> {
        let packed = Packed::open(&self.input[0])?.map(|packed| packed.manifest.appearance);
        let mut packing = Packing::default_for(terrain);
        packing.appearance = self.appearance.choose(found, packed);
        packing.order = self.order;
        packing.texture = texture;
        if let Some(step) = self.step {
            packing.quantisation.step = step;
        }
        Ok(packing)
    }
}

pub fn run(arguments: Arguments) -> Result<()> {
    // Make sure that nothing of anyone else's will be overwritten, before the long work starts.
    let folder = &arguments.output;
    let earlier = if folder.join(MANIFEST_NAME).exists() {
        Packed::open(folder).context("refusing to overwrite")?
    } else {
        None
    };
    let mut page = if arguments.site {
        page_files(folder)?
    } else {
        Vec::new()
    };

    // Read the terrain and measure its errors.
    let style = ProgressStyle::with_template("{msg} {wide_bar} {eta}")?;
    let progress = ProgressBar::new(1)
        .with_style(style)
        .with_message("measuring");
    let mut job = PackJob::new(&arguments, &progress).map_err(blame_step_flag)?;
    let manifest = job.packer.manifest().clone();
    let json = manifest.to_json();
    if arguments.site {
        publish(&mut page, &site::title_of(&manifest, &arguments.input[0]));
    }

    // Write the new terrain, with its manifest last, and only then remove the old one.
    let tiles = job.write_tiles(folder, &progress)?;
    for file in &page {
        output::write_bytes(&folder.join(&file.path), &file.content)?;
    }
    output::write_bytes(&folder.join(MANIFEST_NAME), json.as_bytes())?;
    if let Some(earlier) = earlier
        && earlier.manifest.id != manifest.id
    {
        remove_tiles(folder, &earlier.manifest);
    }

    progress.finish_and_clear();
    print_summary(folder, &manifest, tiles.files, tiles.bytes + json.len());
    Ok(())
}

/// A terrain that has been measured, and whose tiles are ready to be coded.
struct PackJob {
    packer: Packer,
    /// Where the packer reads its bands from, if the terrain is not in memory.
    spill: Option<Spill>,
}

#[derive(Default)]
struct WrittenTiles {
    files: usize,
    bytes: usize,
}

impl PackJob {
    fn new(arguments: &Arguments, progress: &ProgressBar) -> Result<Self> {
        let texture = input::texture(arguments.texture.as_deref())?;
        // Only the level order can be packed a band at a time.
        match arguments.reading.large_tiff(&arguments.input) {
            Some(tiff) if arguments.order == Order::Level => {
                Self::in_bands(arguments, tiff, texture, progress)
            }
            _ => Self::in_memory(arguments, texture, progress),
        }
    }

    fn in_memory(
        arguments: &Arguments,
        texture: Option<Texture>,
        progress: &ProgressBar,
    ) -> Result<Self> {
        // The bar is hidden meanwhile, since reading may print warnings.
        let imported = progress.suspend(|| arguments.reading.joined(&arguments.input))?;
        let mut terrain = imported.terrain;
        if let Some(credit) = &arguments.credit {
            terrain.credit = credit.clone();
        }
        let found = scenery::appearance_of(&terrain);
        let packer = Packer::new(
            &terrain,
            arguments.packing(&terrain.info(), found, texture)?,
        )?;
        Ok(Self {
            packer,
            spill: None,
        })
    }

    fn in_bands(
        arguments: &Arguments,
        tiff: TiffOnDisk,
        texture: Option<Texture>,
        progress: &ProgressBar,
    ) -> Result<Self> {
        let folder = &arguments.output;
        let cannot_spill = || format!("cannot write a temporary file in {}", folder.display());
        fs::create_dir_all(folder).with_context(cannot_spill)?;
        let mut spill = Spill::new(folder, tiff.size().x).with_context(cannot_spill)?;

        // The rows are read once from the TIFF and twice from the spill before any tile is coded.
        progress.set_length(3 * u64::from(tiff.size().y));

        // Copy the TIFF to the spill. The reader cannot be stopped, so the first error is kept.
        let mut spilled = Ok(());
        let mut overview = Overview::new(tiff.size());
        let read = tiff.read_metres(&arguments.reading.options(), |y, row| {
            progress.inc(1);
            overview.add_row(y, row);
            if spilled.is_ok() {
                spilled = spill.write(y, row);
            }
        });
        spilled.with_context(cannot_spill)?;
        let (mut terrain, notes) =
            read.with_context(|| arguments.input[0].display().to_string())?;
        progress.suspend(|| input::warn(&arguments.input, &notes));
        if let Some(credit) = &arguments.credit {
            terrain.credit = credit.clone();
        }

        let found = scenery::appearance(&terrain, &overview);
        let packing = arguments.packing(&terrain, found, texture)?;
        let packer = Packer::in_bands(terrain, packing, &mut |rows| {
            progress.inc(rows.len() as u64);
            anyhow::Ok(spill.read(rows)?)
        })?;
        Ok(Self {
            packer,
            spill: Some(spill),
        })
    }

    /// Codes and writes the tiles band by band, and those of one band in parallel.
    fn write_tiles(&mut self, folder: &Path, progress: &ProgressBar) -> Result<WrittenTiles> {
        progress.reset();
        progress.set_message("packing");
        progress.set_length(tile_count(self.packer.manifest()));

        let mut written = WrittenTiles::default();
        for band in 0..self.packer.bands() {
            let paths = self.packer.load(band, &mut |rows| {
                let spill = self.spill.as_mut().context("the heights are gone")?;
                anyhow::Ok(spill.read(rows)?)
            })?;
            let write_tile = |path: &String| {
                let file = self.packer.file(path).unwrap_or_default();
                progress.inc(1);
                output::write_bytes(&folder.join(path), &file)?;
                Ok(file.len())
            };
            written.bytes += paths.par_iter().map(write_tile).sum::<Result<usize>>()?;
            written.files += paths.len();
        }
        Ok(written)
    }
}

/// The tiles of all levels, with those that have no ground and so get no file.
fn tile_count(manifest: &Manifest) -> u64 {
    let layout = manifest.layout();
    (0..=layout.top())
        .map(|level| u64::from(layout.tiles(level).element_product()))
        .sum()
}

/// Turns the packer's refusal of a step into bad usage, since `--step` mends it.
fn blame_step_flag(error: anyhow::Error) -> anyhow::Error {
    match error.downcast_ref() {
        Some(cause @ StreamError::BadStep { .. }) => {
            BadUsage(format!("{cause}; set --step")).into()
        }
        _ => error,
    }
}

/// The files that `--site` adds to `folder`. Fails if someone else's page is there.
fn page_files(folder: &Path) -> Result<Vec<SiteFile>> {
    let index = folder.join("index.html");
    if let Ok(existing) = fs::read(&index)
        && !String::from_utf8_lossy(&existing).contains(site::PAGE_MARK)
    {
        bail!(
            "refusing to overwrite {}, which terrabit did not write",
            index.display()
        );
    }
    site::page_files()
}

/// Removes an earlier version's tiles and nothing else. Any that stay behind do no harm.
fn remove_tiles(folder: &Path, earlier: &Manifest) {
    let tile_folder = folder.join(&earlier.id);
    if let Ok(entries) = fs::read_dir(&tile_folder) {
        for entry in entries.flatten() {
            let path = format!("{}/{}", earlier.id, entry.file_name().display());
            if earlier.lists(&path) {
                let _ = fs::remove_file(entry.path());
            }
        }
    }
    // This fails, as it should, if the folder holds anything else.
    let _ = fs::remove_dir(tile_folder);
}

fn print_summary(folder: &Path, manifest: &Manifest, files: usize, bytes: usize) {
    let bits = 8.0 * bytes as f64 / f64::from(manifest.size().element_product());
    eprintln!(
        "{}: {files} files, {bytes} bytes, {bits:.2} bits a sample at a step of {} m",
        folder.display(),
        manifest.step
    );
    if !manifest.layers.is_empty() {
        eprintln!("layers within {:?} m", manifest.layers);
    }
}
