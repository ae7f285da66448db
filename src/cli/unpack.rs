//! `terrabit unpack`: decodes a packed terrain, and writes its heights as GeoTIFF.

use std::path::PathBuf;

use anyhow::{Result, bail};

use super::input::{ALL_LAYERS, Packed};
use super::output;
use crate::export::geotiff;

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

pub fn run(arguments: Arguments) -> Result<()> {
    let Some(packed) = Packed::open(&arguments.input)? else {
        bail!(
            "{} is not a folder written by terrabit pack",
            arguments.input.display()
        );
    };
    let terrain = packed.terrain(arguments.layers.unwrap_or(ALL_LAYERS))?;
    output::write_file(&arguments.output, |out| geotiff::write(&terrain, out))
}
