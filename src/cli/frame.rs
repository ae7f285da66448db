//! `terrabit frame`.

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use glam::{DVec3, UVec2};
use terrabit::lod::{Algorithm, Camera, View, still_frame};
use terrabit::{export::obj, hierarchy::Pyramid};

use crate::arguments::{self, BadUsage};
use crate::{input::Reading, output};

#[derive(clap::Args)]
pub struct Arguments {
    /// An elevation file or a packed folder
    input: PathBuf,
    #[arg(long, default_value = Algorithm::ALL[0].name, value_parser = algorithms())]
    algorithm: Algorithm,
    /// Metres: x east, y north, z up, from the south-west sample
    #[arg(long, value_name = "X,Y,Z", value_parser = arguments::point, allow_hyphen_values = true)]
    eye: DVec3,
    /// The point at the centre of the view
    #[arg(long, value_name = "X,Y,Z", value_parser = arguments::point, allow_hyphen_values = true)]
    target: DVec3,
    /// The vertical field of view, in degrees
    #[arg(long, default_value_t = 45.0)]
    fov: f64,
    /// In pixels
    #[arg(long, value_name = "WxH", default_value = "1024x768", value_parser = arguments::size)]
    viewport: UVec2,
    /// The furthest that a sample in view may be from the drawn surface, on screen
    #[arg(long, value_name = "PIXELS", default_value_t = 1.0, value_parser = arguments::not_negative, allow_hyphen_values = true)]
    pixel_error: f64,
    /// The OBJ file to write
    #[arg(short, long, value_name = "OUT.obj")]
    output: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

fn algorithms() -> impl TypedValueParser<Value = Algorithm> {
    PossibleValuesParser::new(Algorithm::ALL.iter().map(|algorithm| algorithm.name))
        .try_map(|name| Algorithm::named(&name).ok_or("unknown"))
}

pub fn run(arguments: Arguments) -> Result<()> {
    let Arguments { eye, target, fov, viewport, .. } = arguments;
    let view = View::new(Camera { eye, target, fov, viewport, exaggeration: 1.0 })
        .map_err(|cause| BadUsage(cause.to_string()))?;
    let terrain = arguments.reading.terrain(&arguments.input)?;
    let mesh = still_frame(
        &terrain,
        &Pyramid::new(&terrain, None),
        arguments.algorithm,
        &view,
        arguments.pixel_error,
    );
    output::write_file(&arguments.output, |out| obj::write(&mesh, out))?;
    eprintln!("{} triangles", mesh.triangles.len());
    Ok(())
}
