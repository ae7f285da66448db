//! `terrabit pack`.
//!
//! Tiles go to a folder named after their content and the manifest is replaced last, so at every moment the
//! output is one whole terrain, the old or the new.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use terrabit::stream::{MANIFEST_NAME, Manifest, Order, Packer, default_quantum};
use terrabit::terrain::Quantum;

use crate::arguments::{self, BadUsage};
use crate::input::{Packed, Reading};
use crate::{output, site};

#[derive(clap::Args)]
pub struct Arguments {
    /// An elevation file or a packed folder
    input: PathBuf,
    /// The folder to write
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Metres that heights are rounded to [default: the source's own for integers, else 0.1 or finer]
    #[arg(long, value_name = "M", value_parser = arguments::positive, allow_hyphen_values = true)]
    step: Option<f64>,
    /// What is sent first: the coarsest levels, or the points that remove the largest errors
    #[arg(long, default_value = "level", value_parser = arguments::named(&[("level", Order::Level), ("error", Order::Error)]))]
    order: Order,
    /// The source, as the page shows it
    #[arg(long, value_name = "TEXT")]
    credit: Option<String>,
    /// Add the viewer, which makes the folder a complete site
    #[arg(long)]
    site: bool,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let folder = &arguments.output;
    let earlier = if folder.join(MANIFEST_NAME).exists() {
        Packed::open(folder).context("refusing to overwrite")?
    } else {
        None
    };
    let page = if arguments.site { page_files(folder, &arguments.input)? } else { Vec::new() };

    let mut terrain = arguments.reading.terrain(&arguments.input)?;
    if let Some(credit) = arguments.credit {
        terrain.credit = credit;
    }
    let usual = default_quantum(&terrain);
    let quantum = Quantum { step: arguments.step.unwrap_or(usual.step), ..usual };
    let packer = Packer::new(&terrain, quantum, arguments.order)
        .map_err(|cause| BadUsage(format!("{cause}; set --step")))?;
    let (manifest, keys) = (packer.manifest(), packer.keys());

    let progress = ProgressBar::new(keys.len() as u64)
        .with_style(ProgressStyle::with_template("packing {wide_bar} {eta}")?);
    let write_tile = |&key| {
        let file = packer.encode(key);
        progress.inc(1);
        output::write_bytes(&folder.join(manifest.tile_path(key)), &file).map(|()| file.len())
    };
    let json = manifest.to_json();
    let bytes = json.len() + keys.par_iter().map(write_tile).sum::<Result<usize>>()?;
    page.iter().try_for_each(|(path, bytes)| output::write_bytes(&folder.join(path), bytes))?;
    output::write_bytes(&folder.join(MANIFEST_NAME), json.as_bytes())?;
    if let Some(earlier) = earlier.filter(|earlier| earlier.manifest.id != manifest.id) {
        remove_tiles(folder, &earlier.manifest);
    }
    progress.finish_and_clear();
    let bits = 8.0 * bytes as f64 / terrain.heights().len() as f64;
    eprintln!(
        "{}: {} tiles, {bytes} bytes, {bits:.2} bits a sample at a step of {} m",
        folder.display(),
        keys.len(),
        quantum.step
    );
    if !manifest.layers.is_empty() {
        eprintln!("layers within {:?} m", manifest.layers);
    }
    Ok(())
}

fn page_files(folder: &Path, input: &Path) -> Result<Vec<(String, Vec<u8>)>> {
    let index = folder.join("index.html");
    if fs::read(&index).is_ok_and(|page| !String::from_utf8_lossy(&page).contains(site::PAGE_MARK)) {
        bail!("refusing to overwrite {}, which terrabit did not write", index.display());
    }
    site::files(&[site::Listing { name: site::name_of(input), url: "./".into(), camera: None }])
}

/// Removes an earlier version's tiles and nothing else. Any that stay behind do no harm.
fn remove_tiles(folder: &Path, earlier: &Manifest) {
    let tiles = folder.join(&earlier.id);
    for entry in fs::read_dir(&tiles).into_iter().flatten().flatten() {
        if earlier.tile_key(&format!("{}/{}", earlier.id, entry.file_name().display())).is_some() {
            let _ = fs::remove_file(entry.path());
        }
    }
    let _ = fs::remove_dir(tiles);
}
