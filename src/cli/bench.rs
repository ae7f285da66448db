//! `terrabit bench`.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use crate::headless::{Flight, HeadlessViewer, Thinning};
use crate::hierarchy::Pyramid;
use crate::lod::{Algorithm, Camera, Instance, Settings, View, modelled_cost};
use crate::measure::{self, Pinhole};
use crate::mesher::tin;
use crate::quadtin::{Network, NetworkStats};
use crate::terrain::Terrain;
use anyhow::Result;
use glam::{DVec2, UVec2};
use indicatif::ProgressBar;
use serde::Serialize;

use super::{arguments, input::Reading, output};

/// The true error is measured on this many frames of a flight, as it takes far longer than selecting.
const MEASURED_FRAMES: u32 = 4;

#[derive(clap::Args)]
pub struct Arguments {
    /// An elevation file or a packed folder
    input: PathBuf,
    /// The algorithms to fly [default: all]
    #[arg(long, value_delimiter = ',', value_parser = arguments::algorithms())]
    algorithm: Vec<Algorithm>,
    /// The flights [default: both]
    #[arg(long, value_delimiter = ',', value_parser = arguments::named(&Flight::NAMES))]
    flight: Vec<Flight>,
    /// Frames in a flight; the papers fly 2500 and 6000
    #[arg(long, default_value_t = 200, value_parser = clap::value_parser!(u32).range(1..))]
    frames: u32,
    /// The tolerances to fly at
    #[arg(long, value_name = "PIXELS", value_delimiter = ',', default_value = "1", value_parser = arguments::not_negative)]
    pixel_error: Vec<f64>,
    /// Instead of a tolerance, a budget
    #[arg(long, value_name = "N", conflicts_with = "pixel_error", value_parser = clap::value_parser!(u64).range(2..))]
    max_triangles: Option<u64>,
    /// For hyper-block-tin: the quadtree levels to cut blocks at [default: the cheapest]
    #[arg(long, value_name = "LEVELS", value_delimiter = ',')]
    hyper_level: Vec<u32>,
    /// For quadtin and hyper-block-tin: thin a grid to this many metres [default: to 150,000 points]
    #[arg(long, value_name = "M", value_parser = arguments::not_negative)]
    thin: Option<f64>,
    /// In pixels
    #[arg(long, value_name = "WxH", default_value = "1024x768", value_parser = arguments::size)]
    viewport: UVec2,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

/// One algorithm on one flight. Counts are means over the frames.
#[derive(Default, Serialize)]
struct Row {
    algorithm: &'static str,
    flight: &'static str,
    pixel_error: Option<f64>,
    select_ms_median: f64,
    select_ms_p99: f64,
    triangles: f64,
    draws: f64,
    bytes_uploaded: f64,
    measured_pixel_error: f64,
    /// For QuadTIN: whether the grid's thinning alone may break the tolerance in some frame.
    is_limited_by_thinning: bool,
    /// With a budget: the share of frames within 5% of it.
    frames_on_budget: Option<f64>,
    /// For split zones: the share of queued nodes that a frame looks at.
    nodes_reevaluated: Option<f64>,
    /// For hyper-block-tin: its level, and a frame's time by the model that chooses it.
    hyper_level: Option<u32>,
    modelled_ms: Option<f64>,
}

fn fly(still: &mut HeadlessViewer, terrain: &Terrain, views: &[View], settings: &Settings) -> Row {
    // A first lap leaves out what is only done once, such as measuring a triangle's error.
    views
        .iter()
        .step_by(views.len().div_ceil(12))
        .for_each(|view| _ = still.step(view, settings));
    while !still.step(&views[0], settings).is_settled() {}

    let (mut row, mut times, each) = (Row::default(), Vec::new(), 1.0 / views.len() as f64);
    let mut kept = (
        still.frame().draws.generation,
        still.frame().draws.kept.bytes(),
    );
    for (index, view) in views.iter().enumerate() {
        let start = Instant::now();
        let frame = still.step(view, settings);
        times.push(start.elapsed().as_secs_f64() * 1e3);
        let (draws, triangles) = (&frame.draws, frame.draws.triangle_count() as f64);
        let added = draws.kept.bytes()
            - if kept.0 == draws.generation {
                kept.1
            } else {
                0
            };
        kept = (draws.generation, draws.kept.bytes());
        row.is_limited_by_thinning |= frame.is_limited_by_thinning;
        row.triangles += triangles * each;
        row.draws += draws.batches.len() as f64 * each;
        row.bytes_uploaded +=
            (added + draws.fresh.bytes() + draws.instances.len() * size_of::<Instance>()) as f64
                * each;
        if let Some(budget) = settings.max_triangles {
            *row.frames_on_budget.get_or_insert(0.0) +=
                f64::from((triangles / budget as f64 - 1.0).abs() <= 0.05) * each;
        }
        if let Some([looked_at, queued]) = frame.evaluations {
            *row.nodes_reevaluated.get_or_insert(0.0) +=
                looked_at as f64 / queued.max(1) as f64 * each;
        }
        if (index + 1).is_multiple_of(views.len().div_ceil(MEASURED_FRAMES as usize)) {
            let (mesh, is_of_points) = (
                still.mesh(view, settings),
                still.frame().draws.has_own_outline,
            );
            let error =
                measure::pixel_error(terrain, &mesh, &Pinhole::new(&view.camera), is_of_points);
            row.measured_pixel_error = row.measured_pixel_error.max(error);
        }
    }
    times.sort_by(f64::total_cmp);
    row.hyper_level = settings.hyper_level;
    row.modelled_ms = settings
        .hyper_level
        .map(|_| 1e3 * modelled_cost(row.draws, row.triangles));
    Row {
        select_ms_median: times[times.len() / 2],
        select_ms_p99: times[times.len() * 99 / 100],
        ..row
    }
}

fn views(terrain: &Terrain, flight: Flight, frames: u32, viewport: UVec2) -> Result<Vec<View>> {
    let extent = (terrain.size() - 1).as_dvec2() * terrain.spacing();
    let ground = |place: DVec2| {
        terrain
            .height((place / terrain.spacing()).round().as_uvec2())
            .into()
    };
    let view = |frame| {
        let [eye, target] = flight.pose(
            f64::from(frame) / f64::from(frames),
            extent,
            terrain.range(),
            ground,
        );
        Ok(View::new(Camera {
            eye,
            target,
            fov: 45.0,
            viewport,
            exaggeration: 1.0,
        })?)
    };
    (0..frames).map(view).collect()
}

/// Builds the network, and tells what it is made of and how long that took.
fn build_network(terrain: &Terrain, thin: Option<f64>) -> Arc<Network> {
    let (start, limits) = (
        Instant::now(),
        thin.map_or(Thinning::DEFAULT.limits, |max_error| tin::Limits {
            max_error,
            max_triangles: usize::MAX,
        }),
    );
    let thinned = Thinning { limits, view: None }.apply(terrain);
    let thinning_time = start.elapsed();
    let (
        network,
        NetworkStats {
            input,
            steiner,
            restored,
            thinning_error,
        },
    ) = Network::from_thinned(terrain, thinned, None, &mut |_| {});
    let share = 100.0 * steiner as f64 / (input + restored) as f64;
    eprintln!(
        "QuadTIN: {input} points, thinned to {thinning_error:.2} m in {thinning_time:.2?}; {restored} restored to hold that"
    );
    eprintln!(
        "QuadTIN: {steiner} Steiner points, {share:.1}% of those; built in {:.2?}; hyper-level {}",
        start.elapsed() - thinning_time,
        network.hyper_level
    );
    Arc::new(network)
}

pub fn run(arguments: Arguments) -> Result<()> {
    let terrain = arguments.reading.terrain(&arguments.input)?;
    let pyramid = Pyramid::new(&terrain, None);
    let algorithms = if arguments.algorithm.is_empty() {
        Algorithm::ALL
    } else {
        &arguments.algorithm
    };
    let is_chosen = |flight: &&(&str, Flight)| {
        arguments.flight.is_empty() || arguments.flight.contains(&flight.1)
    };
    let (mut rows, mut network, progress) =
        (Vec::new(), None, ProgressBar::new(algorithms.len() as u64));
    for &algorithm in progress.wrap_iter(algorithms.iter()) {
        let Ok(mut still) = HeadlessViewer::new(&terrain, &pyramid, algorithm)
            .inspect_err(|cause| eprintln!("warning: {cause}"))
        else {
            continue;
        };
        still.load_all();
        let network = algorithm
            .needs_network()
            .then(|| &*network.get_or_insert_with(|| build_network(&terrain, arguments.thin)));
        network.inspect(|network| still.set_network(network));
        let hyper_levels: Vec<Option<u32>> = match network
            .filter(|_| algorithm.name == "hyper-block-tin")
        {
            Some(network) if arguments.hyper_level.is_empty() => vec![Some(network.hyper_level)],
            Some(_) => arguments.hyper_level.iter().copied().map(Some).collect(),
            None => vec![None],
        };
        for &(name, flight) in Flight::NAMES.iter().filter(is_chosen) {
            let views = views(&terrain, flight, arguments.frames, arguments.viewport)?;
            for (&hyper_level, &tolerance) in hyper_levels.iter().flat_map(|level| {
                arguments
                    .pixel_error
                    .iter()
                    .map(move |pixels| (level, pixels))
            }) {
                let settings = Settings {
                    max_triangles: arguments.max_triangles,
                    hyper_level,
                    ..Settings::within(tolerance)
                };
                let pixel_error = settings.max_triangles.is_none().then_some(tolerance);
                rows.push(Row {
                    algorithm: algorithm.name,
                    flight: name,
                    pixel_error,
                    ..fly(&mut still, &terrain, &views, &settings)
                });
            }
        }
    }
    progress.finish_and_clear();
    if arguments.json {
        return output::print(serde_json::to_string(&rows)?);
    }
    output::print(
        "algorithm            flight   asked  measured   median ms     p99 ms  triangles   draws  bytes/frame",
    )?;
    rows.iter().try_for_each(|row| {
        let Row { algorithm, flight, measured_pixel_error: measured, select_ms_median: median, select_ms_p99: p99, triangles, draws, .. } = row;
        let percent = |share: Option<f64>, what| share.map(|share| format!("  {:.1}% {what}", 100.0 * share)).unwrap_or_default();
        let asked = row.pixel_error.map_or("-".into(), |pixels| pixels.to_string());
        let notes = percent(row.frames_on_budget, "on budget") + &percent(row.nodes_reevaluated, "re-evaluated")
            + &row.hyper_level.zip(row.modelled_ms).map(|(level, ms)| format!("  hyper-level {level}, modelled {ms:.2} ms")).unwrap_or_default()
            + if row.is_limited_by_thinning { "  limited by --thin" } else { "" };
        output::print(format!("{algorithm:20} {flight:7} {asked:>6} {measured:9.2} {median:11.3} {p99:10.3} {triangles:10.0} {draws:7.0} {:12.0}{notes}", row.bytes_uploaded))
    })
}
