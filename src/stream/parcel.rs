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

pub fn wrap(tiles: &[Tile]) -> Vec<u8> {
    let mut parcel = Vec::new();
    for Tile { key, cells, heights, near_data, errors, children, layer } in tiles {
        let (layer, tolerance, real) = layer
            .as_ref()
            .map_or((0, 0.0, near_data), |layer| (layer.number.into(), layer.tolerance, &layer.real));
        let label = Label {
            level: key.level,
            position: key.position.into(),
            cells: cells.to_array(),
            children: children.map(|child| child as u8),
            layer,
            tolerance,
            errors: *errors,
        };
        parcel.extend_from_slice(bytemuck::bytes_of(&label));
        parcel.extend_from_slice(cast_slice(heights));
        parcel.extend(near_data.iter().zip(real).map(|(&near, &real)| u8::from(near) | u8::from(real) << 1));
    }
    parcel
}

pub fn unwrap(parcel: &[u8]) -> impl Iterator<Item = Tile> + '_ {
    parcel.chunks_exact(size_of::<Label>() + 5 * POINTS).map(|bytes| {
        let (label, rest) = bytes.split_at(size_of::<Label>());
        let (Label { level, position, cells, children, layer, tolerance, errors }, (heights, flags)) =
            (bytemuck::pod_read_unaligned(label), rest.split_at(4 * POINTS));
        let flag = |bit: u8| flags.iter().map(|flags| flags & bit != 0).collect();
        Tile {
            key: TileKey { level, position: position.into() },
            cells: cells.into(),
            heights: pod_collect_to_vec(heights),
            near_data: flag(1),
            errors,
            children: children.map(|child| [Child::Absent, Child::Solid, Child::Holed][usize::from(child)]),
            layer: (layer > 0).then(|| Layer { number: layer as u8, tolerance, real: flag(2) }),
        }
    })
}
