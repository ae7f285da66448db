//! A tile's slopes and hollows: what the fragment shader lights the ground by.

use glam::{IVec2, UVec2};
use half::f16;

use crate::hierarchy::{TILE_CELLS, TILE_POINTS, Tile, TileKey, lattice_index};
use crate::stream::TileCache;

/// For each point: the slope east and north, the hollowness, and whether the cell to its north-east is ground.
pub fn texels(cache: &TileCache, tile: &Tile) -> Vec<[u16; 4]> {
    let (layout, key) = (cache.layout(), tile.key);
    // Both tiles on an edge look across it, so they agree there.
    let beside = [IVec2::NEG_X, IVec2::X, IVec2::NEG_Y, IVec2::Y]
        .map(|side| cache.lattice(TileKey { position: key.position.checked_add_signed(side)?, ..key }));
    let neighbour = |mut point: UVec2, axis: usize, far: usize| {
        if point[axis] != far as u32 * tile.cells[axis] {
            point[axis] = point[axis] + 2 * far as u32 - 1;
            return tile.near_data[lattice_index(point)].then(|| tile.heights[lattice_index(point)]);
        }
        point[axis] = if far == 1 { 1 } else { TILE_CELLS - 1 };
        let (other, index) = (beside[2 * axis + far]?, lattice_index(point));
        (!other.arrived || other.tile.near_data[index]).then(|| other.tile.heights[index])
    };
    // The width of the cell that ends at each point. The last is narrower on most grids.
    let widths: [Vec<f32>; 2] = std::array::from_fn(|axis| {
        let sample = |along: u32| f64::from(layout.sample(key.level, key.origin() + along)[axis]);
        let width = |along: u32| {
            if along == 0 { f64::from(1 << key.level) } else { sample(along) - sample(along - 1) }
        };
        (0..=TILE_POINTS).map(|along| (width(along).max(1.0) * cache.spacing()[axis]) as f32).collect()
    });

    let mut texels = vec![[0; 4]; tile.heights.len()];
    for y in 0..=tile.cells.y {
        for point in (0..=tile.cells.x).map(|x| UVec2::new(x, y)) {
            let height = tile.heights[lattice_index(point)];
            let [(east, bend_x), (north, bend_y)] = [0, 1].map(|axis| {
                let [before, after] = [0, 1].map(|far| widths[axis][point[axis] as usize + far]);
                match (neighbour(point, axis, 0), neighbour(point, axis, 1)) {
                    (Some(a), Some(b)) => {
                        ((b - a) / (before + after), (a + b - 2.0 * height) / (before + after))
                    }
                    (Some(a), None) => ((height - a) / before, 0.0),
                    (None, Some(b)) => ((b - height) / after, 0.0),
                    (None, None) => (0.0, 0.0),
                }
            });
            let is_ground = point.cmplt(tile.cells).all() && tile.is_ground(point);
            let values = [east, north, bend_x + bend_y, f32::from(u8::from(is_ground))];
            texels[lattice_index(point)] =
                values.map(|value| f16::from_f32(value.clamp(-1e3, 1e3)).to_bits());
        }
    }
    texels
}
