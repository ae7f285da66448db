//! `terrabit unpack`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use terrabit::export::geotiff;

use crate::{input::Packed, output};

#[derive(clap::Args)]
pub struct Arguments {
    /// A packed terrain
    #[arg(value_name = "DIR")]
    input: PathBuf,
    /// The GeoTIFF to write
    #[arg(short, long, value_name = "OUT.tif")]
    output: PathBuf,
}

pub fn run(Arguments { input, output }: Arguments) -> Result<()> {
    let packed = Packed::open(&input)?
        .with_context(|| format!("{} is not a folder written by terrabit pack", input.display()))?;
    let terrain = packed.terrain()?;
    output::write_file(&output, |out| geotiff::write(&terrain, out))
}
