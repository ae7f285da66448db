//! `terrabit unpack`.

use std::path::PathBuf;

use crate::export::geotiff;
use anyhow::{Context, Result};

use super::{input::Packed, output};

#[derive(clap::Args)]
pub struct Arguments {
    /// A packed terrain
    #[arg(value_name = "DIR")]
    input: PathBuf,
    /// The GeoTIFF to write
    #[arg(short, long, value_name = "OUT.tif")]
    output: PathBuf,
    /// Stop after this many layers of files, leaving the points of later ones fictitious
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    layers: Option<u32>,
}

pub fn run(
    Arguments {
        input,
        output,
        layers,
    }: Arguments,
) -> Result<()> {
    let packed = Packed::open(&input)?.with_context(|| {
        format!(
            "{} is not a folder written by terrabit pack",
            input.display()
        )
    })?;
    let terrain = packed.terrain(layers.unwrap_or(u32::MAX))?;
    output::write_file(&output, |out| geotiff::write(&terrain, out))
}
