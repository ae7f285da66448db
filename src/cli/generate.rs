//! `terrabit generate`.

use std::path::PathBuf;

use crate::{export::geotiff, terrain::synthetic};
use anyhow::Result;
use glam::UVec2;

use super::arguments::{self, BadUsage};
use super::output;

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

pub fn run(Arguments { size, seed, output }: Arguments) -> Result<()> {
    let terrain = synthetic::mountains(size, seed).map_err(|cause| BadUsage(cause.to_string()))?;
    output::write_file(&output, |out| geotiff::write(&terrain, out))
}
