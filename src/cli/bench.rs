//! `terrabit bench`: flies each algorithm over a terrain without a GPU, and reports what its frames
//! cost and how exact they are.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use glam::{DVec2, UVec2};
use indicatif::ProgressBar;
use serde::Serialize;

use super::input::ReadingFlags;
use super::{arguments, output};
use crate::headless::{Flight, HeadlessViewer, Thinning};
use crate::hierarchy::Pyramid;
use crate::lod::{
    Algorithm, Camera, DrawList, Frame, Instance, QueueActivity, Settings, View, modelled_cost,
};
use crate::measure::{self, Pinhole};
use crate::mesher::tin;
use crate::quadtin::{Network, NetworkStats, ViewTolerance};
use crate::terrain::Terrain;

/// The true error is measured on only this many frames of a flight, as that takes far longer than
/// selecting.
const MEASURED_FRAMES: usize = 4;

/// The most frames of the lap that is flown before the timed one.
const WARM_UP_FRAMES: usize = 12;

/// A frame is on budget if its triangles differ from the budget by no more than this share.
const BUDGET_MARGIN: f64 = 0.05;

const FOV_DEGREES: f64 = 45.0;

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
    #[arg(long, default_value_t = 2500, value_parser = clap::value_parser!(u32).range(1..))]
    frames: u32,
    /// The tolerances to fly at
    #[arg(
        long,
        value_name = "PIXELS",
        value_delimiter = ',',
        default_value = "1",
        value_parser = arguments::not_negative
    )]
    pixel_error: Vec<f64>,
    /// Instead of a tolerance, a budget
    #[arg(
        long,
        value_name = "N",
        conflicts_with = "pixel_error",
        value_parser = clap::value_parser!(u64).range(2..)
    )]
    max_triangles: Option<u64>,
    /// For hyper-block-tin: the quadtree levels to cut blocks at [default: the cheapest]
    #[arg(long, value_name = "LEVELS", value_delimiter = ',')]
    hyper_level: Vec<u32>,
    /// For quadtin and hyper-block-tin: thin a grid to this many metres
    /// [default: as far as the flight's tolerance allows]
    #[arg(long, value_name = "M", value_parser = arguments::not_negative)]
    thin: Option<f64>,
    /// In pixels
    #[arg(long, value_name = "WxH", default_value = "1024x768", value_parser = arguments::size)]
    viewport: UVec2,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadingFlags,
}

/// One flight, made ready for every algorithm.
struct Lap {
    name: &'static str,
    views: Vec<View>,
    /// It is built for the first algorithm that needs it, and then shared.
    network: Option<Arc<Network>>,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let terrain = arguments.reading.terrain(&arguments.input)?;
    let pyramid = Pyramid::new(&terrain, None);
    let algorithms = if arguments.algorithm.is_empty() {
        Algorithm::ALL
    } else {
        &arguments.algorithm
    };

    let mut laps = Vec::new();
    for (name, flight) in arguments.flights() {
        laps.push(Lap {
            name,
            views: views_along(flight, &terrain, arguments.frames, arguments.viewport)?,
            network: None,
        });
    }

    let mut reports = Vec::new();
    let progress = ProgressBar::new(algorithms.len() as u64);
    for &algorithm in progress.wrap_iter(algorithms.iter()) {
        let mut viewer = match HeadlessViewer::new(&terrain, &pyramid, algorithm) {
            Ok(viewer) => viewer,
            Err(cause) => {
                eprintln!("warning: {cause}");
                continue;
            }
        };
        viewer.load_all();

        for lap in &mut laps {
            let mut hyper_levels = vec![None];
            if algorithm.needs_network() {
                let network = lap
                    .network
                    .get_or_insert_with(|| build_network(&terrain, arguments.thinning(&lap.views)));
                viewer.set_network(network);
                if algorithm.has_hyper_level {
                    hyper_levels = arguments.hyper_levels(network);
                }
            }

            for settings in arguments.settings_to_fly(&hyper_levels) {
                let has_tolerance = settings.max_triangles.is_none();
                reports.push(FlightReport {
                    algorithm: algorithm.name,
                    flight: lap.name,
                    pixel_error: has_tolerance.then_some(settings.pixel_error),
                    ..fly(&mut viewer, &terrain, &lap.views, &settings)
                });
            }
        }
    }
    progress.finish_and_clear();

    if arguments.json {
        output::print(serde_json::to_string(&reports)?)
    } else {
        print_table(&reports)
    }
}

impl Arguments {
    /// The chosen flights, with their names.
    fn flights(&self) -> impl Iterator<Item = (&'static str, Flight)> {
        Flight::NAMES
            .into_iter()
            .filter(|(_, flight)| self.flight.is_empty() || self.flight.contains(flight))
    }

    /// The thinning that was asked for, or else one that meets every tolerance in all of `views`.
    fn thinning<'a>(&self, views: &'a [View]) -> Thinning<'a> {
        let mut thinning = Thinning::DEFAULT;
        if let Some(max_error) = self.thin {
            thinning.limits = tin::Limits {
                max_error,
                max_triangles: usize::MAX,
            };
        } else if self.max_triangles.is_none() {
            let least = self
                .pixel_error
                .iter()
                .copied()
                .fold(f64::INFINITY, f64::min);
            thinning.tolerance = ViewTolerance::new(views, least);
        }
        thinning
    }

    /// The hyper-levels that were asked for, or else the network's cheapest.
    fn hyper_levels(&self, network: &Network) -> Vec<Option<u32>> {
        if self.hyper_level.is_empty() {
            vec![Some(network.hyper_level)]
        } else {
            self.hyper_level.iter().copied().map(Some).collect()
        }
    }

    /// The settings for each hyper-level at each tolerance.
    fn settings_to_fly(&self, hyper_levels: &[Option<u32>]) -> Vec<Settings> {
        let mut settings = Vec::new();
        for &hyper_level in hyper_levels {
            for &tolerance in &self.pixel_error {
                settings.push(Settings {
                    max_triangles: self.max_triangles,
                    hyper_level,
                    ..Settings::within(tolerance)
                });
            }
        }
        settings
    }
}

/// Builds the network, and prints what it is made of and how long that took.
fn build_network(terrain: &Terrain, thinning: Thinning) -> Arc<Network> {
    let start = Instant::now();
    let thinned = thinning.apply(terrain);
    let thinning_time = start.elapsed();
    let (network, stats) = Network::from_thinned(terrain, thinned, thinning.tolerance, &mut |_| {});
    let building_time = start.elapsed() - thinning_time;

    let NetworkStats {
        input,
        steiner,
        restored,
        thinning_error,
    } = stats;
    let steiner_percent = 100.0 * steiner as f64 / (input + restored) as f64;
    eprintln!(
        "QuadTIN: {input} points, thinned to {thinning_error:.2} m in {thinning_time:.2?}; \
         {restored} restored"
    );
    eprintln!(
        "QuadTIN: {steiner} Steiner points, {steiner_percent:.1}% of those; \
         built in {building_time:.2?}; hyper-level {}",
        network.hyper_level
    );
    Arc::new(network)
}

/// The view from each frame of one lap.
fn views_along(
    flight: Flight,
    terrain: &Terrain,
    frames: u32,
    viewport: UVec2,
) -> Result<Vec<View>> {
    let extent = (terrain.size() - 1).as_dvec2() * terrain.spacing();
    let ground_height = |metres: DVec2| {
        let sample = (metres / terrain.spacing()).round().as_uvec2();
        f64::from(terrain.height(sample))
    };

    let mut views = Vec::new();
    for frame in 0..frames {
        let turn = f64::from(frame) / f64::from(frames);
        let [eye, target] = flight.pose(turn, extent, terrain.range(), ground_height);
        views.push(View::new(Camera {
            eye,
            target,
            fov: FOV_DEGREES,
            viewport,
            exaggeration: 1.0,
        })?);
    }
    Ok(views)
}

/// Flies one lap and measures it. The caller fills in what was flown.
fn fly(
    viewer: &mut HeadlessViewer,
    terrain: &Terrain,
    views: &[View],
    settings: &Settings,
) -> FlightReport {
    // A quick first lap does what is only done once, such as measuring a triangle's error.
    for view in views.iter().step_by(views.len().div_ceil(WARM_UP_FRAMES)) {
        viewer.step(view, settings);
    }
    while !viewer.step(&views[0], settings).is_settled() {}

    let mut report = FlightReport::default();
    let mut select_ms = Vec::new();
    let mut uploads = UploadCounter::after(&viewer.frame().draws);
    let frame_weight = 1.0 / views.len() as f64;
    let measuring_interval = views.len().div_ceil(MEASURED_FRAMES);
    for (index, view) in views.iter().enumerate() {
        let start = Instant::now();
        let frame = viewer.step(view, settings);
        select_ms.push(start.elapsed().as_secs_f64() * 1e3);

        let bytes_uploaded = uploads.count(&frame.draws);
        report.add_frame(frame, bytes_uploaded, settings, frame_weight);

        if (index + 1).is_multiple_of(measuring_interval) {
            let is_of_points = frame.draws.has_own_outline;
            let mesh = viewer.drawn_mesh();
            let camera = Pinhole::new(&view.camera);
            let error = measure::pixel_error(terrain, &mesh, &camera, is_of_points);
            report.measured_pixel_error = report.measured_pixel_error.max(error);
        }
    }

    select_ms.sort_by(f64::total_cmp);
    report.select_ms_median = select_ms[select_ms.len() / 2];
    report.select_ms_p99 = select_ms[select_ms.len() * 99 / 100];
    if settings.hyper_level.is_some() {
        report.hyper_level = settings.hyper_level;
        report.modelled_ms = Some(1e3 * modelled_cost(report.draws, report.triangles));
    }
    report
}

/// Works out what the renderer would upload of each frame's draw list.
struct UploadCounter {
    /// The generation and the size of the kept geometry that the GPU would have by now.
    generation: u32,
    kept_bytes: usize,
}

impl UploadCounter {
    fn after(draws: &DrawList) -> Self {
        Self {
            generation: draws.generation,
            kept_bytes: draws.kept.bytes(),
        }
    }

    /// The bytes for the next frame.
    fn count(&mut self, draws: &DrawList) -> usize {
        let mut new_kept_bytes = draws.kept.bytes();
        if draws.generation == self.generation {
            new_kept_bytes -= self.kept_bytes;
        }
        *self = Self::after(draws);
        new_kept_bytes + draws.fresh.bytes() + draws.instances.len() * size_of::<Instance>()
    }
}

/// One algorithm on one flight. Counts are means over the frames.
#[derive(Default, Serialize)]
struct FlightReport {
    algorithm: &'static str,
    flight: &'static str,
    /// The tolerance, unless a budget took its place.
    pixel_error: Option<f64>,
    select_ms_median: f64,
    select_ms_p99: f64,
    triangles: f64,
    draws: f64,
    bytes_uploaded: f64,
    /// The largest error that the oracle found in the measured frames. It is infinite, and so null
    /// in JSON, if one of them left out ground in view.
    measured_pixel_error: f64,
    /// For QuadTIN: whether the grid's thinning alone may break the tolerance in some frame.
    is_limited_by_thinning: bool,
    /// With a budget: the share of frames within [`BUDGET_MARGIN`] of it.
    frames_on_budget: Option<f64>,
    /// For split zones: the share of queued nodes that a frame looks at.
    nodes_reevaluated: Option<f64>,
    /// For hyper-block-tin: the hyper-level that was flown.
    hyper_level: Option<u32>,
    /// For hyper-block-tin: a frame's time by the model that chooses the hyper-level.
    modelled_ms: Option<f64>,
}

impl FlightReport {
    /// Adds a frame to the means. `weight` is one over the number of frames.
    fn add_frame(
        &mut self,
        frame: &Frame,
        bytes_uploaded: usize,
        settings: &Settings,
        weight: f64,
    ) {
        let triangles = frame.draws.triangle_count() as f64;
        self.triangles += triangles * weight;
        self.draws += frame.draws.batches.len() as f64 * weight;
        self.bytes_uploaded += bytes_uploaded as f64 * weight;
        self.is_limited_by_thinning |= frame.is_limited_by_thinning;

        if let Some(budget) = settings.max_triangles {
            let on_budget = self.frames_on_budget.get_or_insert(0.0);
            if (triangles / budget as f64 - 1.0).abs() <= BUDGET_MARGIN {
                *on_budget += weight;
            }
        }
        if let Some(QueueActivity { evaluated, queued }) = frame.queue_activity {
            let share = evaluated as f64 / queued.max(1) as f64;
            *self.nodes_reevaluated.get_or_insert(0.0) += share * weight;
        }
    }

    /// The figures that only some algorithms have, for the end of a line of the table.
    fn notes(&self) -> String {
        let mut notes = String::new();
        if let Some(share) = self.frames_on_budget {
            notes += &format!("  {:.1}% on budget", 100.0 * share);
        }
        if let Some(share) = self.nodes_reevaluated {
            notes += &format!("  {:.1}% re-evaluated", 100.0 * share);
        }
        if let (Some(level), Some(ms)) = (self.hyper_level, self.modelled_ms) {
            notes += &format!("  hyper-level {level}, modelled {ms:.2} ms");
        }
        if self.is_limited_by_thinning {
            notes += "  limited by --thin";
        }
        notes
    }
}

fn print_table(reports: &[FlightReport]) -> Result<()> {
    output::print(format!(
        "{:20} {:7} {:>6} {:>9} {:>11} {:>10} {:>10} {:>7} {:>12}",
        "algorithm",
        "flight",
        "asked",
        "measured",
        "median ms",
        "p99 ms",
        "triangles",
        "draws",
        "bytes/frame",
    ))?;
    for report in reports {
        let asked = match report.pixel_error {
            Some(pixels) => pixels.to_string(),
            None => "-".into(),
        };
        output::print(format!(
            "{:20} {:7} {:>6} {:9.2} {:11.3} {:10.3} {:10.0} {:7.0} {:12.0}{}",
            report.algorithm,
            report.flight,
            asked,
            report.measured_pixel_error,
            report.select_ms_median,
            report.select_ms_p99,
            report.triangles,
            report.draws,
            report.bytes_uploaded,
            report.notes(),
        ))?;
    }
    Ok(())
}
