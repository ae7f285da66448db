//! `terrabit info`: prints a terrain's size, spacing and heights.

use std::path::PathBuf;

use anyhow::Result;
use serde::Serialize;

use super::input::ReadingFlags;
use super::output;

#[derive(clap::Args)]
pub struct Arguments {
    /// An elevation file or a packed folder
    input: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadingFlags,
}

/// What is printed. Lengths and heights are in metres.
#[derive(Serialize)]
struct Info<'a> {
    /// In samples, as is `height`.
    width: u32,
    height: u32,
    spacing: [f64; 2],
    min: f32,
    max: f32,
    nodata_count: u64,
    /// The number of measured points, if the input is a point set.
    #[serde(skip_serializing_if = "Option::is_none")]
    points: Option<usize>,
    credit: &'a str,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let terrain = arguments.reading.terrain(&arguments.input)?;
    let [min, max] = terrain.range();
    let info = Info {
        width: terrain.size().x,
        height: terrain.size().y,
        spacing: terrain.spacing().into(),
        min,
        max,
        nodata_count: terrain.nodata_count(),
        points: terrain.points().map(|points| points.len()),
        credit: &terrain.credit,
    };
    if arguments.json {
        output::print(serde_json::to_string(&info)?)
    } else {
        print_text(&info)
    }
}

fn print_text(info: &Info) -> Result<()> {
    if let Some(points) = info.points {
        output::print(format!("points   {points}, sampled on this grid"))?;
    }
    let [spacing_x, spacing_y] = info.spacing;
    output::print(format!("size     {} x {} samples", info.width, info.height))?;
    output::print(format!("spacing  {spacing_x:.3} x {spacing_y:.3} m"))?;
    output::print(format!("heights  {} to {} m", info.min, info.max))?;
    output::print(format!("nodata   {} samples", info.nodata_count))?;
    if !info.credit.is_empty() {
        // The credit comes from the file, which must not be able to send codes to the terminal.
        let credit = info.credit.replace(char::is_control, " ");
        output::print(format!("credit   {credit}"))?;
    }
    Ok(())
}
