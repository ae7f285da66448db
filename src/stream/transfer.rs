//! Decoded tiles as bytes, on their way from the worker that decodes them to the cache. This is no
//! file format: both ends are the same build.
//!
//! Tiles follow one another, each as:
//!
//! ```text
//! | FixedFields | heights        | near_data      | real, if it has a layer |
//! |             | an f32 a point | a byte a point | a byte a point          |
//! ```

use bytemuck::{Pod, Zeroable, cast_slice, pod_collect_to_vec};

use crate::hierarchy::block::LevelErrors;
use crate::hierarchy::{BLOCKS_PER_SIDE, Child, Layer, TILE_POINTS, Tile, TileKey};

const POINTS: usize = (TILE_POINTS * TILE_POINTS) as usize;
const BLOCKS: usize = (BLOCKS_PER_SIDE * BLOCKS_PER_SIDE) as usize;
const MOST_BYTES_PER_TILE: usize = size_of::<FixedFields>() + POINTS * (size_of::<f32>() + 2);

/// Layers are numbered from one, so zero is free to mean that a tile has none.
const NO_LAYER: u32 = 0;
/// The kinds of child, each at the index that `as u8` gives it.
const CHILD_KINDS: [Child; 3] = [Child::Absent, Child::Solid, Child::Holed];

/// All of a [`Tile`] but its arrays of points.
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
}

pub fn tiles_to_bytes(tiles: &[Tile]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(tiles.len() * MOST_BYTES_PER_TILE);
    for tile in tiles {
        write_tile(&mut bytes, tile);
    }
    bytes
}

pub fn tiles_from_bytes(mut bytes: &[u8]) -> impl Iterator<Item = Tile> + '_ {
    std::iter::from_fn(move || read_tile(&mut bytes))
}

fn write_tile(bytes: &mut Vec<u8>, tile: &Tile) {
    let layer = tile.layer.as_ref();
    let fields = FixedFields {
        level: tile.key.level,
        position: tile.key.position.into(),
        cells: tile.cells.into(),
        children: tile.children.map(|child| child as u8),
        layer_number: layer.map_or(NO_LAYER, |layer| layer.number.into()),
        tolerance: layer.map_or(0.0, |layer| layer.tolerance),
        errors: tile.errors,
    };
    bytes.extend_from_slice(bytemuck::bytes_of(&fields));
    bytes.extend_from_slice(cast_slice(&tile.heights));
    bytes.extend_from_slice(cast_slice(&tile.near_data));
    if let Some(layer) = layer {
        bytes.extend_from_slice(cast_slice(&layer.real));
    }
}

/// Takes one tile off the front of `bytes`, or returns `None` if they have run out.
fn read_tile(bytes: &mut &[u8]) -> Option<Tile> {
    let fields: FixedFields =
        bytemuck::pod_read_unaligned(bytes.split_off(..size_of::<FixedFields>())?);
    let heights = pod_collect_to_vec(bytes.split_off(..POINTS * size_of::<f32>())?);
    let near_data = read_flags(bytes)?;
    let layer = match fields.layer_number {
        NO_LAYER => None,
        number => Some(Layer {
            number: number as u8,
            tolerance: fields.tolerance,
            real: read_flags(bytes)?,
        }),
    };
    Some(Tile {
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
    })
}

/// Takes a flag for each point off the front of `bytes`.
fn read_flags(bytes: &mut &[u8]) -> Option<Vec<bool>> {
    let flags = bytes.split_off(..POINTS)?;
    Some(flags.iter().map(|&flag| flag != 0).collect())
}
