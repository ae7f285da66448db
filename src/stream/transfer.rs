//! Decoded tiles as bytes, on their way from the worker that decodes them to the cache. This is no
//! file format: both ends are the same build.
//!
//! Tiles follow one another, each as:
//!
//! ```text
//! | FixedFields | heights | relief | diamond errors | near_data | real, if it has a layer |
//! ```
//!
//! All but the first are arrays with an entry for each point.

use bytemuck::{Pod, Zeroable, cast_slice, pod_collect_to_vec};

use super::measured_tile::{BLOCKS, MeasuredTile};
use super::{Manifest, relief};
use crate::hierarchy::block::LevelErrors;
use crate::hierarchy::{Child, Layer, TILE_POINTS, Tile, TileKey};

const POINTS: usize = (TILE_POINTS * TILE_POINTS) as usize;
const MOST_BYTES_PER_TILE: usize =
    size_of::<FixedFields>() + POINTS * (size_of::<f32>() + size_of::<relief::Texel>() + 3);

/// Layers are numbered from one, so zero is free to mean that a tile has none.
const NO_LAYER: u32 = 0;
/// The kinds of child, each at the index that `as u8` gives it.
const CHILD_KINDS: [Child; 3] = [Child::Absent, Child::Solid, Child::Holed];

/// All of a [`ReadyTile`] but its arrays of points.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct FixedFields {
    level: u32,
    position: [u32; 2],
    cells: [u32; 2],
    children: [u8; 4],
    layer_number: u32,
    tolerance: f32,
    errors: [[LevelErrors; 2]; BLOCKS],
    ranges: [[f32; 2]; BLOCKS],
}

/// A tile that leaves the main thread nothing to work out.
pub struct ReadyTile {
    pub measured: MeasuredTile,
    pub relief: Vec<relief::Texel>,
}

/// Makes decoded tiles ready, and writes them.
pub fn tiles_to_bytes(tiles: Vec<Tile>, manifest: &Manifest) -> Vec<u8> {
    let layout = manifest.layout();
    let mut bytes = Vec::with_capacity(tiles.len() * MOST_BYTES_PER_TILE);
    let range = [manifest.min, manifest.max];
    for tile in tiles {
        let ready = ReadyTile {
            relief: relief::of_tile(&tile, layout, manifest.spacing(), range),
            measured: MeasuredTile::new(tile, layout),
        };
        write_tile(&mut bytes, &ready);
    }
    bytes
}

pub fn tiles_from_bytes(mut bytes: &[u8]) -> impl Iterator<Item = ReadyTile> + '_ {
    std::iter::from_fn(move || read_tile(&mut bytes))
}

fn write_tile(bytes: &mut Vec<u8>, ready: &ReadyTile) {
    let tile = &ready.measured.tile;
    let layer = tile.layer.as_ref();
    let fields = FixedFields {
        level: tile.key.level,
        position: tile.key.position.into(),
        cells: tile.cells.into(),
        children: tile.children.map(|child| child as u8),
        layer_number: layer.map_or(NO_LAYER, |layer| layer.number.into()),
        tolerance: layer.map_or(0.0, |layer| layer.tolerance),
        errors: tile.errors,
        ranges: ready.measured.ranges,
    };
    bytes.extend_from_slice(bytemuck::bytes_of(&fields));
    bytes.extend_from_slice(cast_slice(&tile.heights));
    bytes.extend_from_slice(cast_slice(&ready.relief));
    bytes.extend_from_slice(&ready.measured.diamond_errors);
    bytes.extend_from_slice(cast_slice(&tile.near_data));
    if let Some(layer) = layer {
        bytes.extend_from_slice(cast_slice(&layer.real));
    }
}

/// Takes one tile off the front of `bytes`, or returns `None` if they have run out.
fn read_tile(bytes: &mut &[u8]) -> Option<ReadyTile> {
    let fields: FixedFields =
        bytemuck::pod_read_unaligned(bytes.split_off(..size_of::<FixedFields>())?);
    let heights = pod_collect_to_vec(bytes.split_off(..POINTS * size_of::<f32>())?);
    let relief = pod_collect_to_vec(bytes.split_off(..POINTS * size_of::<relief::Texel>())?);
    let diamond_errors = bytes.split_off(..POINTS)?.to_vec();
    let near_data = read_flags(bytes)?;
    let layer = match fields.layer_number {
        NO_LAYER => None,
        number => Some(Layer {
            number: number as u8,
            tolerance: fields.tolerance,
            real: read_flags(bytes)?,
        }),
    };
    let tile = Tile {
        key: TileKey {
            level: fields.level,
            position: fields.position.into(),
        },
        cells: fields.cells.into(),
        heights,
        near_data,
        errors: fields.errors,
        children: fields.children.map(|kind| CHILD_KINDS[usize::from(kind)]),
        layer,
    };
    let measured = MeasuredTile {
        tile,
        ranges: fields.ranges,
        diamond_errors,
    };
    Some(ReadyTile { measured, relief })
}

/// Takes a flag for each point off the front of `bytes`.
fn read_flags(bytes: &mut &[u8]) -> Option<Vec<bool>> {
    let flags = bytes.split_off(..POINTS)?;
    Some(flags.iter().map(|&flag| flag != 0).collect())
}
