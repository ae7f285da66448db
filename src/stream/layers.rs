//! Transmission by error (the bitree paper's section 3.3): layers of falling tolerance, selected points only.
//!
//! The files keep the pyramid's addresses, so that a viewer still fetches only where it looks. The file at
//! level `l` holds that level's layer for the ground under its tile: the points, of any bitree level, that are
//! further than the layer's tolerance from their fictitious height. Every sample is tested, coarse to fine,
//! against what the decoder will have by then, so the bound holds. Level 0's layer is exact.

use std::collections::HashMap;

use super::codec::{self, Held, LayerInput};
use super::{Manifest, StreamError};
use crate::hierarchy::{Layer, Pyramid, Tile, TileKey, points_within};
use crate::parallel;
use crate::terrain::Terrain;

/// A tolerance for each level, coarsest first and the last zero. They are chosen so that a layer has about as
/// many points as the lattice of its level, which keeps the files about one size.
pub fn tolerances(terrain: &Terrain, pyramid: &Pyramid, step: f64) -> Vec<f64> {
    let layout = pyramid.layout();
    let deviation = |sample| {
        let [a, b] = layout.hypotenuse(sample)?.map(|end| terrain.height(end));
        Some((terrain.height(sample) - a.midpoint(b)).abs()).filter(|deviation| !deviation.is_nan())
    };
    // A histogram by the leading bits of a float, which sort as it does.
    let mut histogram = vec![0u64; 1 << 12];
    points_within(layout.last())
        .filter_map(deviation)
        .for_each(|metres| histogram[(metres.to_bits() >> 19) as usize] += 1);
    let mut tolerances = vec![0.0];
    for level in 1..=layout.top() {
        let mut allowance = u64::from((layout.cells(level) + 1).element_product()) / 2;
        let cut = histogram.iter().rposition(|&count| {
            allowance
                .checked_sub(count)
                .map(|left| allowance = left)
                .is_none()
        });
        let metres = f64::from(f32::from_bits((cut.unwrap_or(0) as u32) << 19))
            .max(step)
            .max(1.5 * tolerances[level as usize - 1]);
        tolerances.push(format!("{metres:.1e}").parse().unwrap_or(metres));
    }
    tolerances.reverse();
    tolerances
}

/// Every file's payload.
pub fn encode(manifest: &Manifest, pyramid: &Pyramid) -> HashMap<TileKey, Vec<u8>> {
    encode_from(manifest, pyramid, manifest.layout().root(), Held::default())
        .into_iter()
        .collect()
}

fn encode_from(
    manifest: &Manifest,
    pyramid: &Pyramid,
    key: TileKey,
    mut held: Held,
) -> Vec<(TileKey, Vec<u8>)> {
    let source = LayerInput {
        pyramid,
        tolerance: manifest.tolerance(key.level),
    };
    let mut files = vec![(key, codec::encode_layer(manifest, key, &mut held, &source))];
    let children: Vec<TileKey> = held.tile(key).child_keys().collect();
    files.extend(
        parallel::map(children.len(), |child| {
            encode_from(
                manifest,
                pyramid,
                children[child],
                held.under(children[child]),
            )
        })
        .concat(),
    );
    files
}

/// Decodes the file at `key`. `held` is what its parent's file left, and is advanced by this layer.
pub fn decode(
    manifest: &Manifest,
    key: TileKey,
    payload: &[u8],
    held: &mut Held,
) -> Result<Vec<Tile>, StreamError> {
    let keys = codec::decode_layer(manifest, key, payload, held)
        .ok_or_else(|| StreamError::BadTile(manifest.tile_path(key)))?;
    let (tolerance, number) = (
        manifest.tolerance(key.level) as f32,
        (manifest.layout().top() - key.level + 1) as u8,
    );
    let finish = |key| Tile {
        layer: Some(Layer {
            number,
            tolerance,
            real: held.real(key).into(),
        }),
        ..held.tile(key).clone()
    };
    Ok(keys.into_iter().map(finish).collect())
}
