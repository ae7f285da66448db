//! Decoded tiles on their way from a worker. This is no file format: both ends are the same build.

use bytemuck::{Pod, Zeroable, cast_slice, pod_collect_to_vec};

use crate::hierarchy::block::LevelErrors;
use crate::hierarchy::{Child, Layer, TILE_POINTS, Tile, TileKey};

const POINTS: usize = (TILE_POINTS * TILE_POINTS) as usize;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Label {
    level: u32,
    position: [u32; 2],
    cells: [u32; 2],
    children: [u8; 4],
    /// Zero for none.
    layer: u32,
    tolerance: f32,
    errors: [[LevelErrors; 2]; 16],
}

pub fn tiles_to_bytes(tiles: &[Tile]) -> Vec<u8> {
    let mut tile_bytes = Vec::with_capacity(tiles.len() * (size_of::<Label>() + 6 * POINTS));
    for Tile {
        key,
        cells,
        heights,
        near_data,
        errors,
        children,
        layer,
    } in tiles
    {
        let (number, tolerance) = layer
            .as_ref()
            .map_or((0, 0.0), |layer| (layer.number.into(), layer.tolerance));
        let label = Label {
            level: key.level,
            position: key.position.into(),
            cells: cells.to_array(),
            children: children.map(|child| child as u8),
            layer: number,
            tolerance,
            errors: *errors,
        };
        tile_bytes.extend_from_slice(bytemuck::bytes_of(&label));
        tile_bytes.extend_from_slice(cast_slice(heights));
        tile_bytes.extend_from_slice(cast_slice(near_data));
        tile_bytes.extend_from_slice(cast_slice(
            layer.as_ref().map_or(&[][..], |layer| &layer.real),
        ));
    }
    tile_bytes
}

pub fn tiles_from_bytes(mut tile_bytes: &[u8]) -> impl Iterator<Item = Tile> + '_ {
    std::iter::from_fn(move || {
        let mut take = |bytes: usize| tile_bytes.split_off(..bytes);
        let flags = |bytes: &[u8]| bytes.iter().map(|&flag| flag != 0).collect();
        let Label {
            level,
            position,
            cells,
            children,
            layer,
            tolerance,
            errors,
        } = bytemuck::pod_read_unaligned(take(size_of::<Label>())?);
        Some(Tile {
            key: TileKey {
                level,
                position: position.into(),
            },
            cells: cells.into(),
            heights: pod_collect_to_vec(take(size_of::<f32>() * POINTS)?),
            near_data: flags(take(POINTS)?),
            errors,
            children: children
                .map(|child| [Child::Absent, Child::Solid, Child::Holed][usize::from(child)]),
            layer: match layer {
                0 => None,
                number => Some(Layer {
                    number: number as u8,
                    tolerance,
                    real: flags(take(POINTS)?),
                }),
            },
        })
    })
}
