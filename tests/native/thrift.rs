//! No algorithm draws more triangles than its kind of mesh needs for the view.
//!
//! The yardstick is a plain quadtree that the oracle refines until each node's largest error would
//! do at its nearest sample. It needs no bounding boxes and closes no cracks.

use glam::{DVec3, UVec2};
use terrabit::internals::hierarchy::points_within;
use terrabit::internals::lod::{Algorithm, Settings};
use terrabit::internals::measure::{Pinhole, Surface};
use terrabit::internals::mesh::Mesh;
use terrabit::internals::terrain::Terrain;

use crate::support::{mountains, overlooking, viewer_of};

const CELLS: u32 = 512;

/// The whole terrain with a vertex at every `stride`th sample.
fn uniform_mesh(terrain: &Terrain, stride: u32) -> Mesh {
    let cells = CELLS / stride;
    let mut mesh = Mesh::default();
    for point in points_within(UVec2::splat(cells)) {
        mesh.vertices.push(position_of(terrain, point * stride));
    }
    for cell in points_within(UVec2::splat(cells - 1)) {
        let south = cell.y * (cells + 1) + cell.x;
        let north = south + cells + 1;
        mesh.triangles
            .extend([[south, south + 1, north + 1], [south, north + 1, north]]);
    }
    mesh
}

fn position_of(terrain: &Terrain, sample: UVec2) -> DVec3 {
    (sample.as_dvec2() * terrain.spacing()).extend(terrain.height(sample).into())
}

struct Yardstick {
    /// For each level, each sample's error in metres under that level's uniform mesh.
    errors: Vec<Vec<f64>>,
    /// For each sample, the pixels that a metre of error would cover. It is zero out of view.
    scales: Vec<f64>,
}

impl Yardstick {
    fn new(terrain: &Terrain, pinhole: &Pinhole) -> Self {
        let mut errors = Vec::new();
        for level in 0..=CELLS.ilog2() {
            let surface = Surface::new(terrain, &uniform_mesh(terrain, 1 << level));
            let pairs = surface.heights().iter().zip(terrain.heights());
            let distances = pairs.map(|(drawn, &truth)| (drawn - f64::from(truth)).abs());
            errors.push(distances.collect());
        }

        let mut scales = Vec::new();
        for sample in points_within(UVec2::splat(CELLS)) {
            let position = position_of(terrain, sample);
            let pixels = pinhole.pixels_between(position, position + DVec3::Z);
            scales.push(if pinhole.sees(position) { pixels } else { 0.0 });
        }
        Self { errors, scales }
    }

    /// The triangles for a square of `side` cells, if every node has `cells` cells a side.
    fn triangles(&self, origin: UVec2, side: u32, cells: u32, tolerance: f64) -> u64 {
        let largest = |values: &[f64]| {
            points_within(UVec2::splat(side))
                .map(|step| origin + step)
                .map(|sample| values[(sample.y * (CELLS + 1) + sample.x) as usize])
                .fold(0.0, f64::max)
        };
        let scale = largest(&self.scales);
        if scale == 0.0 {
            return 0;
        }
        if largest(&self.errors[(side / cells).ilog2() as usize]) * scale <= tolerance {
            return (2 * cells * cells).into();
        }
        points_within(UVec2::ONE)
            .map(|step| self.triangles(origin + step * side / 2, side / 2, cells, tolerance))
            .sum()
    }
}

#[test]
fn every_algorithm_draws_no_more_than_a_quadtree_of_its_grain_would() {
    let (terrain, pyramid) = mountains(CELLS + 1);
    let view = overlooking(&terrain, 2.0, 0.9);
    let yardstick = Yardstick::new(&terrain, &Pinhole::new(&view.camera));

    for &algorithm in Algorithm::ALL {
        // An error is projected at the worst place in a box, which may cost a quarter of the
        // tolerance. Half may go on a zone, which holds whichever way the camera turns; on a
        // chunk, which can only meet a finer neighbour by splitting; and on a block's rung.
        let (cells, share) = match algorithm.name {
            "full" => continue,
            "hyper-block-grid" | "geomipmap" | "hyper-block-tin" => (32, 0.75),
            "chunked-quadtree" => (32, 0.5),
            "split-zone" | "hyper-block" => (1, 0.5),
            _ => (1, 0.75),
        };
        let mut viewer = viewer_of(&terrain, &pyramid, algorithm);
        viewer.load_all();
        for tolerance in [1.5, 4.0] {
            let drawn = viewer.settle(&view, &Settings::within(tolerance));
            let drawn = drawn.triangles.len() as u64;
            let needed = yardstick.triangles(UVec2::ZERO, CELLS, cells, share * tolerance);
            assert!(
                drawn <= needed,
                "{} at {tolerance} pixels: {drawn} against {needed}",
                algorithm.name
            );
        }
    }
}
