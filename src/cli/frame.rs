//! `terrabit frame`: writes as OBJ the triangles that the viewer would settle on for one camera.

use std::path::PathBuf;

use anyhow::{Result, bail};
use glam::{DVec3, UVec2};

use super::arguments::{self, BadUsage};
use super::input::ReadingFlags;
use super::output;
use crate::export::obj;
use crate::headless::HeadlessViewer;
use crate::hierarchy::Pyramid;
use crate::lod::{Algorithm, Camera, DrawOrder, Settings, View};

#[derive(clap::Args)]
pub struct Arguments {
    /// An elevation file or a packed folder
    input: PathBuf,
    #[arg(long, default_value = Algorithm::DEFAULT.name, value_parser = arguments::algorithms())]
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
    #[arg(
        long,
        value_name = "PIXELS",
        default_value_t = 1.0,
        value_parser = arguments::not_negative,
        allow_hyphen_values = true
    )]
    pixel_error: f64,
    /// Instead of --pixel-error, the least error that this many triangles allow
    #[arg(
        long,
        value_name = "N",
        conflicts_with = "pixel_error",
        value_parser = clap::value_parser!(u64).range(2..)
    )]
    max_triangles: Option<u64>,
    /// For full, geomipmap and chunked-quadtree
    #[arg(long, default_value = "z-buffer", value_parser = arguments::named(&DrawOrder::NAMES))]
    draw_order: DrawOrder,
    /// For bitree and restricted-quadtree: less detail off the centre and on inclined ground; for
    /// quadtin: none on ground that faces away. Gives up the bound
    #[arg(long)]
    weighted: bool,
    /// For hyper-block-tin: the quadtree level to cut blocks at [default: the cheapest]
    #[arg(long, value_name = "LEVEL")]
    hyper_level: Option<u32>,
    /// The OBJ file to write
    #[arg(short, long, value_name = "OUT.obj")]
    output: PathBuf,
    #[command(flatten)]
    reading: ReadingFlags,
}

impl Arguments {
    fn camera(&self) -> Camera {
        Camera {
            eye: self.eye,
            target: self.target,
            fov: self.fov,
            viewport: self.viewport,
            exaggeration: 1.0,
        }
    }

    fn settings(&self) -> Settings {
        Settings {
            max_triangles: self.max_triangles,
            order: self.draw_order,
            weighted: self.weighted,
            hyper_level: self.hyper_level,
            ..Settings::within(self.pixel_error)
        }
    }
}

pub fn run(arguments: Arguments) -> Result<()> {
    // Check the flags before the input is read, which can take long.
    let algorithm = arguments.algorithm;
    if arguments.draw_order != DrawOrder::ZBuffer && !algorithm.is_tiled {
        bail!(BadUsage(format!(
            "{} has no draw order; full, geomipmap and chunked-quadtree have",
            algorithm.name
        )));
    }
    let view = View::new(arguments.camera()).map_err(|cause| BadUsage(cause.to_string()))?;

    let terrain = arguments.reading.terrain(&arguments.input)?;
    let pyramid = Pyramid::new(&terrain, None);
    let mut viewer = HeadlessViewer::new(&terrain, &pyramid, algorithm)?;
    let mesh = viewer.settle(&view, &arguments.settings());

    let triangles = mesh.triangles.len();
    if let Some(budget) = arguments.max_triangles
        && triangles as u64 > budget
    {
        eprintln!(
            "warning: over the budget, which is less than {}'s coarsest mesh \
             with the outlines of holes",
            algorithm.name
        );
    }
    output::write_file(&arguments.output, |out| obj::write(&mesh, out))?;
    eprintln!("{triangles} triangles");
    Ok(())
}
