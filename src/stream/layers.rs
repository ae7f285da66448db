//! The error order: transmission by error, as in section 3.3 of "A Hierarchical Triangulation for
//! Multiresolution Terrain Models". The terrain is sent as layers of falling tolerance, each with
//! only the points that it needs.
//!
//! The files keep the pyramid's addresses, so that a viewer still fetches only where it looks. The
//! file at level `l` holds that level's layer for the ground under its tile: the points, of any
//! bitree level, that are further than the layer's tolerance from their fictitious height. Every
//! sample is tested, coarse to fine, against what the decoder will have by then, so the bound
//! holds. Level 0's layer is exact.
//!
//! This file chooses the tolerances and goes through the files. `codec/layer.rs` codes each one.

use std::collections::HashMap;

use glam::UVec2;

use super::Manifest;
use super::codec::{self, LayerSource, Reconstruction};
use crate::hierarchy::{Layer, Layout, Pyramid, Tile, TileKey};
use crate::parallel;
use crate::terrain::Terrain;

/// Positive floats sort as their bits do. Dropping this many low bits leaves the exponent and four
/// bits of mantissa, which makes a histogram with sixteen bins to the octave.
const BIN_SHIFT: u32 = 19;
const BINS: usize = 1 << (31 - BIN_SHIFT);
/// Each tolerance is at least this many times the next finer one.
const LEAST_TOLERANCE_RATIO: f64 = 1.5;

/// A tolerance in metres for each level, coarsest first and the last zero. They are chosen so that
/// a layer's points are in proportion to those of its level, which keeps the files about one size.
pub fn tolerances(terrain: &Terrain, pyramid: &Pyramid, step: f64) -> Vec<f64> {
    let layout = pyramid.layout();
    let histogram = deviation_histogram(terrain, layout);

    let mut tolerances = vec![0.0];
    for level in 1..=layout.top() {
        let level_points = u64::from((layout.cells(level) + 1).element_product());
        let finer = tolerances[level as usize - 1];
        let metres = deviation_reached_by(level_points / 2, &histogram)
            .max(step)
            .max(LEAST_TOLERANCE_RATIO * finer);
        let to_two_digits = format!("{metres:.1e}").parse().unwrap_or(metres);
        tolerances.push(to_two_digits);
    }
    tolerances.reverse();
    tolerances
}

/// Counts the samples by their deviation: how far each is from the mean of its hypotenuse's ends.
fn deviation_histogram(terrain: &Terrain, layout: Layout) -> Vec<u64> {
    let mut histogram = vec![0; BINS];
    let size = layout.last() + 1;
    for y in 0..size.y {
        for x in 0..size.x {
            let sample = UVec2::new(x, y);
            let Some(ends) = layout.hypotenuse(sample) else {
                continue;
            };
            let [a, b] = ends.map(|end| terrain.height(end));
            let deviation = (terrain.height(sample) - a.midpoint(b)).abs();
            if !deviation.is_nan() {
                histogram[(deviation.to_bits() >> BIN_SHIFT) as usize] += 1;
            }
        }
    }
    histogram
}

/// The largest lower edge of a bin, in metres, that more than `count` samples reach; or else zero.
fn deviation_reached_by(count: u64, histogram: &[u64]) -> f64 {
    let mut samples = 0;
    for (bin, &in_bin) in histogram.iter().enumerate().rev() {
        samples += in_bin;
        if samples > count {
            return f32::from_bits((bin as u32) << BIN_SHIFT).into();
        }
    }
    0.0
}

/// Every file's payload.
pub fn encode(manifest: &Manifest, pyramid: &Pyramid) -> HashMap<TileKey, Vec<u8>> {
    let root = manifest.layout().root();
    let payloads = encode_from(manifest, pyramid, root, Reconstruction::default());
    payloads.into_iter().collect()
}

/// The payloads of the file at `key` and of all under it, given what the files above it leave.
fn encode_from(
    manifest: &Manifest,
    pyramid: &Pyramid,
    key: TileKey,
    mut reconstruction: Reconstruction,
) -> Vec<(TileKey, Vec<u8>)> {
    let source = LayerSource {
        pyramid,
        tolerance: manifest.tolerance(key.level),
    };
    let payload = codec::encode_layer(manifest, key, &mut reconstruction, &source);

    // The children's files depend on this one but not on each other.
    let children: Vec<TileKey> = reconstruction.visited(key).tile.child_keys().collect();
    let under_children = parallel::map(children.len(), |index| {
        let child = children[index];
        encode_from(manifest, pyramid, child, reconstruction.for_file(child))
    });

    let mut payloads = vec![(key, payload)];
    payloads.extend(under_children.into_iter().flatten());
    payloads
}

/// The tiles that the file at `key` visits, parents first, or `None` if it is damaged.
/// `reconstruction` is what its parent's file left, and is advanced by this layer.
pub fn decode(
    manifest: &Manifest,
    key: TileKey,
    payload: &[u8],
    reconstruction: &mut Reconstruction,
) -> Option<Vec<Tile>> {
    let visited_keys = codec::decode_layer(manifest, key, payload, reconstruction)?;
    let tolerance = manifest.tolerance(key.level) as f32;
    let number = (manifest.layout().top() - key.level + 1) as u8;

    let mut tiles = Vec::with_capacity(visited_keys.len());
    for visited_key in visited_keys {
        let visited = reconstruction.visited(visited_key);
        let mut tile = visited.tile.clone();
        tile.layer = Some(Layer {
            number,
            tolerance,
            real: visited.real.clone(),
        });
        tiles.push(tile);
    }
    Some(tiles)
}
