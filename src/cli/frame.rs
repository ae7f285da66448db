//! `terrabit frame`.

use std::path::PathBuf;

use crate::headless::HeadlessViewer;
use crate::lod::{Algorithm, Camera, DrawOrder, Settings, View};
use crate::{export::obj, hierarchy::Pyramid};
use anyhow::{Result, bail};
use glam::{DVec3, UVec2};

use super::arguments::{self, BadUsage};
use super::{input::Reading, output};

#[derive(clap::Args)]
pub struct Arguments {
    /// An elevation file or a packed folder
    input: PathBuf,
    #[arg(long, default_value = Algorithm::ALL[0].name, value_parser = arguments::algorithms())]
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
    /// Instead of --pixel-error, the least error that this many triangles allow
    #[arg(long, value_name = "N", conflicts_with = "pixel_error", value_parser = clap::value_parser!(u64).range(2..))]
    max_triangles: Option<u64>,
    /// For full, geomipmap and chunked-quadtree
    #[arg(long, default_value = "z-buffer", value_parser = arguments::named(&DrawOrder::NAMES))]
    draw_order: DrawOrder,
    /// For bitree and restricted-quadtree: less detail off the centre and on inclined ground; for quadtin: none on
    /// ground that faces away. Gives up the bound
    #[arg(long)]
    weighted: bool,
    /// For hyper-block-tin: the quadtree level to cut blocks at [default: the cheapest]
    #[arg(long, value_name = "LEVEL")]
    hyper_level: Option<u32>,
    /// The OBJ file to write
    #[arg(short, long, value_name = "OUT.obj")]
    output: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let Arguments {
        algorithm,
        eye,
        target,
        fov,
        viewport,
        max_triangles,
        draw_order: order,
        weighted,
        hyper_level,
        ..
    } = arguments;
    if order != DrawOrder::ZBuffer && !algorithm.is_tiled {
        bail!(BadUsage(format!(
            "{} has no draw order; full, geomipmap and chunked-quadtree have",
            algorithm.name
        )));
    }
    let view = View::new(Camera {
        eye,
        target,
        fov,
        viewport,
        exaggeration: 1.0,
    })
    .map_err(|cause| BadUsage(cause.to_string()))?;
    let terrain = arguments.reading.terrain(&arguments.input)?;
    let settings = Settings {
        max_triangles,
        order,
        weighted,
        hyper_level,
        ..Settings::within(arguments.pixel_error)
    };
    let mesh = HeadlessViewer::new(&terrain, &Pyramid::new(&terrain, None), algorithm)?
        .settle(&view, &settings);
    if max_triangles.is_some_and(|most| mesh.triangles.len() as u64 > most) {
        eprintln!(
            "warning: over the budget, which is less than {}'s coarsest mesh with the outlines of holes",
            algorithm.name
        );
    }
    output::write_file(&arguments.output, |out| obj::write(&mesh, out))?;
    eprintln!("{} triangles", mesh.triangles.len());
    Ok(())
}
