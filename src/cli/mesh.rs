//! `terrabit mesh`.

use std::path::{Path, PathBuf};

use crate::export::{glb, obj, stl};
use crate::measure::Surface;
use crate::mesher::bitree::{
    Bounded, Midpoint, NormalAngle, Scheme, TriangleBudget, Triangulation,
};
use crate::mesher::{GridMesh, tin};
use crate::terrain::Terrain;
use anyhow::{Result, bail, ensure};
use clap::ValueEnum;
use serde::Serialize;

use super::arguments::{self, BadUsage};
use super::{input::Reading, output};

#[derive(Clone, Copy, PartialEq, ValueEnum, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Algorithm {
    /// Right triangles, completed with fictitious points; sends the fewest points
    Bitree,
    /// Right triangles, completed with real points; the fastest
    RestrictedQuadtree,
    /// Greedy Delaunay insertion; the fewest triangles
    Tin,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Selection {
    /// Every sample is within --max-error
    Bounded,
    /// Each point by its own distance from its hypotenuse; the true error can be several times --max-error
    Midpoint,
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("limit").required(true))]
pub struct Arguments {
    /// An elevation file or a packed folder
    input: PathBuf,
    #[arg(long, value_enum, default_value = "bitree")]
    algorithm: Algorithm,
    /// The furthest that a sample may be from the mesh, vertically, in metres
    #[arg(long, value_name = "M", group = "limit", value_parser = arguments::not_negative, allow_hyphen_values = true)]
    max_error: Option<f64>,
    /// Instead, the best mesh with at most this many triangles
    #[arg(long, value_name = "N", group = "limit", value_parser = clap::value_parser!(u32).range(2..))]
    max_triangles: Option<u32>,
    /// Instead, the points that turn a triangle's normal by more than this
    #[arg(long, value_name = "DEGREES", group = "limit", value_parser = arguments::not_negative, allow_hyphen_values = true)]
    max_angle: Option<f64>,
    /// How --max-error selects points
    #[arg(long, value_enum, default_value = "bounded")]
    selection: Selection,
    /// Split the bitree's T-junctions, so that all triangles share whole edges; STL always does
    #[arg(long)]
    closed: bool,
    /// Metres of an STL's base under the lowest point [default: 2% of the terrain's shorter side]
    #[arg(long, value_name = "M", value_parser = arguments::positive)]
    base: Option<f64>,
    /// The file to write: .obj, .glb or .stl
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Print the counts and the measured error as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Obj,
    Glb,
    Stl,
}

impl Format {
    fn of(path: &Path) -> Result<Self> {
        Ok(
            match path
                .extension()
                .unwrap_or_default()
                .to_ascii_lowercase()
                .to_str()
            {
                Some("obj") => Self::Obj,
                Some("glb") => Self::Glb,
                Some("stl") => Self::Stl,
                _ => bail!(BadUsage(format!(
                    "{} must end in .obj, .glb or .stl",
                    path.display()
                ))),
            },
        )
    }
}

#[derive(Serialize)]
struct Report {
    algorithm: Algorithm,
    selected_points: usize,
    required_points: usize,
    fictitious_points: usize,
    vertices: usize,
    /// Of the surface; an STL has walls and a base besides.
    triangles: usize,
    strip_references: Option<usize>,
    measured_error: f64,
}

/// The mesh, and its report but for the error.
fn build(terrain: &Terrain, arguments: &Arguments, closed: bool) -> (GridMesh, Report) {
    let Arguments {
        algorithm,
        max_error,
        max_angle,
        selection,
        ..
    } = *arguments;
    let max_triangles = arguments
        .max_triangles
        .map_or(usize::MAX, |count| count as usize);
    let (mesh, required_points, fictitious_points, strip_references) = if algorithm
        == Algorithm::Tin
    {
        (
            tin::triangulate(
                terrain,
                tin::Limits {
                    max_error: max_error.unwrap_or(0.0),
                    max_triangles,
                },
            ),
            0,
            0,
            None,
        )
    } else {
        let scheme = if algorithm == Algorithm::Bitree {
            Scheme::Bitree
        } else {
            Scheme::RestrictedQuadtree
        };
        let mut tree = Triangulation::new(terrain, scheme);
        match (max_error, max_angle) {
            (Some(metres), _) if selection == Selection::Midpoint => tree.refine(&Midpoint(metres)),
            (Some(metres), _) => tree.refine(&Bounded(metres)),
            (_, Some(degrees)) => tree.refine(&NormalAngle(degrees)),
            _ => tree.refine(&TriangleBudget(max_triangles)),
        }
        let counts = tree.counts();
        (
            if closed {
                tree.closed_mesh()
            } else {
                tree.mesh()
            },
            counts.required,
            counts.fictitious,
            Some(tree.strip().len()),
        )
    };
    let (vertices, triangles) = (mesh.samples.len(), mesh.triangles.len());
    let selected_points = vertices - required_points - fictitious_points;
    (
        mesh,
        Report {
            algorithm,
            selected_points,
            required_points,
            fictitious_points,
            vertices,
            triangles,
            strip_references,
            measured_error: 0.0,
        },
    )
}

pub fn run(arguments: Arguments) -> Result<()> {
    let format = Format::of(&arguments.output)?;
    let is_midpoint = arguments.selection == Selection::Midpoint;
    if arguments.algorithm == Algorithm::Tin && (is_midpoint || arguments.max_angle.is_some()) {
        bail!(BadUsage(
            "tin takes --max-error or --max-triangles; the other selections are the right triangles'".into()
        ));
    } else if is_midpoint && arguments.max_error.is_none() {
        bail!(BadUsage("--selection midpoint needs --max-error".into()));
    }
    let terrain = arguments.reading.terrain(&arguments.input)?;
    let (mesh, mut report) = build(
        &terrain,
        &arguments,
        arguments.closed || format == Format::Stl,
    );
    ensure!(
        report.triangles > 0,
        "{}: no cell has data at all four corners, so there is no surface",
        arguments.input.display()
    );
    if arguments
        .max_triangles
        .is_some_and(|most| report.triangles > most as usize)
    {
        eprintln!(
            "warning: over the budget, as the outlines of holes and closed T-junctions take the triangles they need"
        );
    }
    let mesh = mesh.in_metres(&terrain);
    report.measured_error = Surface::new(&terrain, &mesh).in_metres().error;

    let extent = (terrain.size() - 1).as_dvec2() * terrain.spacing();
    let floor =
        f64::from(terrain.range()[0]) - arguments.base.unwrap_or(extent.min_element() / 50.0);
    output::write_file(&arguments.output, |out| match format {
        Format::Obj => obj::write(&mesh, out),
        Format::Glb => glb::write(&mesh, &terrain.credit, out),
        Format::Stl => stl::write(&stl::solid(mesh, floor, terrain.spacing()), out),
    })?;
    if arguments.json {
        return output::print(serde_json::to_string(&report)?);
    }
    eprintln!(
        "{} triangles, {} vertices, measured error {:.3} m",
        report.triangles, report.vertices, report.measured_error
    );
    Ok(())
}
