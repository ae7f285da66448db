//! `terrabit info`.

use std::path::PathBuf;

use anyhow::Result;
use serde::Serialize;

use super::{input::Reading, output};

#[derive(clap::Args)]
pub struct Arguments {
    /// An elevation file or a packed folder
    input: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Serialize)]
struct Info<'a> {
    width: u32,
    height: u32,
    spacing: [f64; 2],
    min: f32,
    max: f32,
    nodata_count: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    points: Option<usize>,
    credit: &'a str,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let terrain = arguments.reading.terrain(&arguments.input)?;
    let ([width, height], [min, max]) = (terrain.size().into(), terrain.range());
    let (spacing, nodata_count, credit) = (
        terrain.spacing().into(),
        terrain.nodata_count(),
        terrain.credit.as_str(),
    );
    let points = terrain.points().map(<[_]>::len);
    if arguments.json {
        return output::print(serde_json::to_string(&Info {
            width,
            height,
            spacing,
            min,
            max,
            nodata_count,
            points,
            credit,
        })?);
    }
    if let Some(points) = points {
        output::print(format!("points   {points}, sampled on this grid"))?;
    }
    output::print(format!("size     {width} x {height} samples"))?;
    output::print(format!("spacing  {:.3} x {:.3} m", spacing[0], spacing[1]))?;
    output::print(format!("heights  {min} to {max} m"))?;
    output::print(format!("nodata   {nodata_count} samples"))?;
    if !credit.is_empty() {
        output::print(format!(
            "credit   {}",
            credit.replace(char::is_control, " ")
        ))?;
    }
    Ok(())
}
