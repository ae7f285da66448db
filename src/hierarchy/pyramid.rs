//! A terrain cut into tiles: every level's lattice with its holes filled, and its blocks' errors.

use glam::UVec2;

use super::block::Diagonals;
use super::block_errors::{self, ErrorGrid};
use super::{BLOCKS_PER_SIDE, Child, Layout, Tile, TileKey, anchor, lattice_index, points_within};
use crate::terrain::{Quantum, Terrain};

struct Level {
    cells: UVec2,
    heights: Vec<f32>,
    near_data: Vec<bool>,
}

impl Level {
    /// NaN in `heights` marks a point with no data near it.
    fn new(cells: UVec2, heights: Vec<f32>) -> Self {
        Self { cells, near_data: heights.iter().map(|height| !height.is_nan()).collect(), heights }
    }

    fn index(&self, point: UVec2) -> usize {
        point.y as usize * (self.cells.x as usize + 1) + point.x as usize
    }

    /// The next level. A point without a height takes the mean of its neighbours that have one, so the
    /// filler continues the nearest ground and a hole's outline does not look like a cliff to the errors.
    fn coarsen(&self, snap: impl Fn(f32) -> f32) -> Self {
        let cells = (self.cells + 1) / 2;
        let height = |point: UVec2| {
            let centre = (point * 2).min(self.cells);
            if self.near_data[self.index(centre)] {
                return self.heights[self.index(centre)];
            }
            let (low, high) = (centre.saturating_sub(UVec2::ONE), (centre + 1).min(self.cells));
            snap(mean(points_within(high - low).map(|step| self.heights[self.index(low + step)])))
        };
        Self::new(cells, points_within(cells).map(height).collect())
    }

    /// Takes over the coarser level's filler. Points far from any data copy their anchor, as a decoder does.
    fn fill_from(&mut self, coarser: &Self) {
        for point in points_within(self.cells) {
            let (index, anchor) = (self.index(point), anchor(point, self.cells));
            if !self.near_data[index] {
                self.heights[index] = coarser.heights[coarser.index((anchor + 1) / 2)];
            }
        }
    }
}

/// The mean of the values that are not NaN; NaN if there are none.
fn mean(values: impl Iterator<Item = f32>) -> f32 {
    let (sum, count) =
        values.filter(|v| !v.is_nan()).fold((0.0, 0.0), |(sum, count), v| (sum + f64::from(v), count + 1.0));
    (sum / count) as f32
}

pub struct Pyramid {
    layout: Layout,
    levels: Vec<Level>,
    errors: [Vec<ErrorGrid>; 2],
    /// For each level and tile, row by row.
    contents: Vec<Vec<Child>>,
}

impl Pyramid {
    /// With a `quantum`, heights are rounded to it; errors are measured against the unrounded samples.
    pub fn new(terrain: &Terrain, quantum: Option<Quantum>) -> Self {
        let layout = Layout::new(terrain.size());
        let snap = |height: f32| match quantum {
            Some(quantum) if !height.is_nan() => quantum.metres(quantum.units(height)),
            _ => height,
        };
        let mut levels =
            vec![Level::new(layout.last(), terrain.heights().iter().map(|&h| snap(h)).collect())];
        for finer in 0..layout.top() as usize {
            levels.push(levels[finer].coarsen(snap));
        }
        if terrain.nodata_count() > 0 {
            let root = &mut levels[layout.top() as usize].heights;
            let filler = snap(mean(root.iter().copied()));
            root.iter_mut().filter(|height| height.is_nan()).for_each(|height| *height = filler);
            for coarser in (1..levels.len()).rev() {
                let (finer, coarser) = levels.split_at_mut(coarser);
                finer[finer.len() - 1].fill_from(&coarser[0]);
            }
        }
        let errors = [Diagonals::Alternating, Diagonals::Uniform].map(|diagonals| {
            block_errors::measure(terrain, diagonals, |sample| levels[0].heights[levels[0].index(sample)])
        });
        let contents = classify(layout, &levels[0]);
        Self { layout, levels, errors, contents }
    }

    pub fn layout(&self) -> Layout {
        self.layout
    }

    fn content(&self, key: TileKey) -> Child {
        content_of(self.layout, &self.contents, key)
    }

    /// Every tile with data, parents before their children.
    pub fn keys(&self) -> Vec<TileKey> {
        let on_level = |level| {
            points_within(self.layout.tiles(level) - 1).map(move |position| TileKey { level, position })
        };
        (0..=self.layout.top())
            .rev()
            .flat_map(on_level)
            .filter(|&key| self.content(key) != Child::Absent)
            .collect()
    }

    pub fn tile(&self, key: TileKey) -> Tile {
        let mut tile = Tile::blank(key, self.layout.tile_cells(key));
        let (level, width) = (&self.levels[key.level as usize], tile.cells.x as usize + 1);
        for row in (0..=tile.cells.y).map(|y| UVec2::new(0, y)) {
            let (from, to) = (level.index(key.origin() + row), lattice_index(row));
            tile.heights[to..][..width].copy_from_slice(&level.heights[from..][..width]);
            tile.near_data[to..][..width].copy_from_slice(&level.near_data[from..][..width]);
        }
        for (errors, block) in tile.errors.iter_mut().zip(points_within(UVec2::splat(BLOCKS_PER_SIDE - 1))) {
            *errors = self
                .errors
                .each_ref()
                .map(|grids| grids[key.level as usize].get(key.position * BLOCKS_PER_SIDE + block));
        }
        if key.level > 0 {
            tile.children = std::array::from_fn(|quadrant| self.content(key.child(quadrant)));
        }
        tile
    }
}

fn content_of(layout: Layout, contents: &[Vec<Child>], key: TileKey) -> Child {
    let index = key.position.y * layout.tiles(key.level).x + key.position.x;
    if layout.contains(key) { contents[key.level as usize][index as usize] } else { Child::Absent }
}

/// Whether all, some or none of the samples under each tile have data.
fn classify(layout: Layout, grid: &Level) -> Vec<Vec<Child>> {
    let mut contents = Vec::new();
    for level in 0..=layout.top() {
        let content = |position| {
            let key = TileKey { level, position };
            let (mut some, mut all) = (false, true);
            if level == 0 {
                let cells = layout.tile_cells(key);
                for y in 0..=cells.y {
                    let row =
                        &grid.near_data[grid.index(key.origin() + UVec2::new(0, y))..][..=cells.x as usize];
                    (some, all) = (some || row.contains(&true), all && !row.contains(&false));
                }
            } else {
                for child in
                    (0..4).map(|quadrant| key.child(quadrant)).filter(|&child| layout.contains(child))
                {
                    let content = content_of(layout, &contents, child);
                    (some, all) = (some || content != Child::Absent, all && content == Child::Solid);
                }
            }
            match (some, all) {
                (false, _) => Child::Absent,
                (true, true) => Child::Solid,
                (true, false) => Child::Holed,
            }
        };
        let tiles = points_within(layout.tiles(level) - 1).map(content).collect();
        contents.push(tiles);
    }
    contents
}
