//! `terrabit pack`.
//!
//! Tiles go to a folder named after their content and the manifest is replaced last, so at every moment the
//! output is one whole terrain, the old or the new.

use std::fs;
use std::path::{Path, PathBuf};

use crate::stream::{MANIFEST_NAME, Manifest, Order, Packer, Packing, StreamError};
use crate::terrain::TerrainInfo;
use anyhow::{Context, Result, bail};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use super::arguments::{self, BadUsage};
use super::input::{self, Packed, Reading};
use super::spill::Spill;
use super::{output, site};

#[derive(clap::Args)]
pub struct Arguments {
    /// Elevation files that adjoin, or a packed folder
    #[arg(required = true)]
    input: Vec<PathBuf>,
    /// The folder to write
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Metres that heights are rounded to [default: the source's own for integers, else 0.1 or finer]
    #[arg(long, value_name = "M", value_parser = arguments::positive, allow_hyphen_values = true)]
    step: Option<f64>,
    /// What is sent first: the coarsest levels, or the points that remove the largest errors
    #[arg(long, default_value = "level", value_parser = arguments::named(&[("level", Order::Level), ("error", Order::Error)]))]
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
    reading: Reading,
}

/// The packer, and where it reads its bands from if the terrain is not in memory.
fn prepare(arguments: &Arguments, progress: &ProgressBar) -> Result<(Packer, Option<Spill>)> {
    let Arguments {
        input,
        reading,
        order,
        ..
    } = arguments;
    let texture = input::texture(arguments.texture.as_deref())?;
    let packing = |terrain: &TerrainInfo| {
        let mut packing = Packing {
            order: *order,
            texture,
            ..Packing::usual(terrain)
        };
        packing.quantisation.step = arguments.step.unwrap_or(packing.quantisation.step);
        packing
    };
    let Some(tiff) = reading.large_tiff(input).filter(|_| *order == Order::Level) else {
        let mut terrain = progress.suspend(|| reading.joined(input))?.terrain;
        terrain.credit = arguments.credit.clone().unwrap_or(terrain.credit);
        return Ok((Packer::new(&terrain, packing(&terrain.info()))?, None));
    };
    let no_room = || {
        format!(
            "cannot write a temporary file in {}",
            arguments.output.display()
        )
    };
    let mut spill = fs::create_dir_all(&arguments.output)
        .and_then(|()| Spill::new(&arguments.output, tiff.size().x))
        .with_context(no_room)?;
    // The rows are read from the file once, and from the spill twice before any tile is coded.
    progress.set_length(3 * u64::from(tiff.size().y));
    let mut written = Ok(());
    let read = tiff.read_metres(&reading.options(), |y, row| {
        progress.inc(1);
        written = std::mem::replace(&mut written, Ok(())).and_then(|()| spill.write(y, row));
    });
    written.with_context(no_room)?;
    let (mut terrain, notes) = read.with_context(|| input[0].display().to_string())?;
    progress.suspend(|| input::warn(input, &notes));
    terrain.credit = arguments.credit.clone().unwrap_or(terrain.credit);
    let packer = Packer::in_bands(terrain.clone(), packing(&terrain), &mut |rows| {
        progress.inc(rows.len() as u64);
        anyhow::Ok(spill.read(rows)?)
    })?;
    Ok((packer, Some(spill)))
}

pub fn run(arguments: Arguments) -> Result<()> {
    let folder = &arguments.output;
    let earlier = if folder.join(MANIFEST_NAME).exists() {
        Packed::open(folder).context("refusing to overwrite")?
    } else {
        None
    };
    let page = if arguments.site {
        page_files(folder, &arguments.input[0])?
    } else {
        Vec::new()
    };
    let progress = ProgressBar::new(1)
        .with_style(ProgressStyle::with_template("{msg} {wide_bar} {eta}")?)
        .with_message("measuring");
    let (mut packer, mut spill) =
        prepare(&arguments, &progress).map_err(|error| match error.downcast_ref() {
            Some(cause @ StreamError::BadStep { .. }) => {
                BadUsage(format!("{cause}; set --step")).into()
            }
            _ => error,
        })?;

    let (manifest, json) = (packer.manifest().clone(), packer.manifest().to_json());
    let (layout, mut files, mut bytes) = (manifest.layout(), 0, json.len());
    progress.reset();
    progress.set_message("packing");
    progress.set_length(
        (0..=layout.top())
            .map(|level| u64::from(layout.tiles(level).element_product()))
            .sum(),
    );
    for band in 0..packer.bands() {
        let paths = packer.load(band, &mut |rows| {
            anyhow::Ok(spill.as_mut().context("the heights are gone")?.read(rows)?)
        })?;
        let write = |path: &String| {
            let file = packer.file(path).unwrap_or_default();
            progress.inc(1);
            output::write_bytes(&folder.join(path), &file).map(|()| file.len())
        };
        (files, bytes) = (
            files + paths.len(),
            bytes + paths.par_iter().map(write).sum::<Result<usize>>()?,
        );
    }
    page.iter()
        .try_for_each(|(path, bytes)| output::write_bytes(&folder.join(path), bytes))?;
    output::write_bytes(&folder.join(MANIFEST_NAME), json.as_bytes())?;
    if let Some(earlier) = earlier.filter(|earlier| earlier.manifest.id != manifest.id) {
        remove_tiles(folder, &earlier.manifest);
    }
    progress.finish_and_clear();
    let bits = 8.0 * bytes as f64 / f64::from(manifest.size().element_product());
    eprintln!(
        "{}: {files} files, {bytes} bytes, {bits:.2} bits a sample at a step of {} m",
        folder.display(),
        manifest.step
    );
    if !manifest.layers.is_empty() {
        eprintln!("layers within {:?} m", manifest.layers);
    }
    Ok(())
}

fn page_files(folder: &Path, input: &Path) -> Result<Vec<(String, Vec<u8>)>> {
    let index = folder.join("index.html");
    if fs::read(&index).is_ok_and(|page| !String::from_utf8_lossy(&page).contains(site::PAGE_MARK))
    {
        bail!(
            "refusing to overwrite {}, which terrabit did not write",
            index.display()
        );
    }
    site::files(&[site::Listing {
        name: site::name_of(input),
        url: "./".into(),
        camera: None,
        notes: Vec::new(),
    }])
}

/// Removes an earlier version's tiles and nothing else. Any that stay behind do no harm.
fn remove_tiles(folder: &Path, earlier: &Manifest) {
    let tiles = folder.join(&earlier.id);
    for entry in fs::read_dir(&tiles).into_iter().flatten().flatten() {
        if earlier.lists(&format!("{}/{}", earlier.id, entry.file_name().display())) {
            let _ = fs::remove_file(entry.path());
        }
    }
    let _ = fs::remove_dir(tiles);
}
