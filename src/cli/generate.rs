//! `terrabit generate`: writes a synthetic mountain range as GeoTIFF.

use std::path::PathBuf;

use anyhow::Result;
use glam::UVec2;

use super::arguments::{self, BadUsage};
use super::output;
use crate::export::geotiff;
use crate::terrain::synthetic;

#[derive(clap::Args)]
pub struct Arguments {
    /// Samples, which are 12 m apart
    #[arg(long, value_name = "WxH", default_value = "2049x2049", value_parser = arguments::size)]
    size: UVec2,
    /// Each seed gives another range
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The GeoTIFF to write
    #[arg(short, long, value_name = "OUT.tif")]
    output: PathBuf,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let terrain = synthetic::mountains(arguments.size, arguments.seed)
        .map_err(|cause| BadUsage(cause.to_string()))?;
    output::write_file(&arguments.output, |out| geotiff::write(&terrain, out))
}
