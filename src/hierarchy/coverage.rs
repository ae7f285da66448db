//! Which tiles have data under all, some or none of them.

use glam::UVec2;

use super::level_rows::LevelRows;
use super::{Child, Layout, TILE_CELLS, TileKey, points_within};

/// Each tile as its parent will describe it.
pub struct Coverage {
    layout: Layout,
    /// For each level so far, its tiles row by row.
    levels: Vec<Vec<Child>>,
}

impl Coverage {
    pub fn new(layout: Layout) -> Self {
        Self {
            layout,
            levels: vec![Vec::new()],
        }
    }

    /// Looks at the tiles of level 0 between two rows of `samples`, which are on tiles' borders.
    /// Calls must go from south to north.
    pub fn add_rows(&mut self, samples: &LevelRows, first_row: u32, last_row: u32) {
        for y in first_row / TILE_CELLS..=(last_row - 1) / TILE_CELLS {
            for x in 0..self.layout.tiles(0).x {
                let key = TileKey {
                    level: 0,
                    position: UVec2::new(x, y),
                };
                let cells = self.layout.tile_cells(key);
                let flags_of_row = |row: u32| {
                    let start = samples.index(key.origin() + UVec2::new(0, row));
                    &samples.near_data[start..=start + cells.x as usize]
                };
                let has_data = (0..=cells.y).any(|row| flags_of_row(row).contains(&true));
                let has_nodata = (0..=cells.y).any(|row| flags_of_row(row).contains(&false));
                self.levels[0].push(classify(has_data, has_nodata));
            }
        }
    }

    /// After all the rows: describes each coarser tile by its children.
    pub fn finish(&mut self) {
        for level in 1..=self.layout.top() {
            let tiles = points_within(self.layout.tiles(level) - 1)
                .map(|position| self.classify_by_children(TileKey { level, position }))
                .collect();
            self.levels.push(tiles);
        }
    }

    fn classify_by_children(&self, key: TileKey) -> Child {
        let mut has_data = false;
        let mut has_nodata = false;
        for quadrant in 0..4 {
            let child = key.child(quadrant);
            if self.layout.contains(child) {
                has_data |= self.of(child) != Child::Absent;
                has_nodata |= self.of(child) != Child::Solid;
            }
        }
        classify(has_data, has_nodata)
    }

    /// A tile off the grid is absent.
    pub fn of(&self, key: TileKey) -> Child {
        if !self.layout.contains(key) {
            return Child::Absent;
        }
        let index = key.position.y * self.layout.tiles(key.level).x + key.position.x;
        self.levels[key.level as usize][index as usize]
    }
}

fn classify(has_data: bool, has_nodata: bool) -> Child {
    match (has_data, has_nodata) {
        (false, _) => Child::Absent,
        (true, false) => Child::Solid,
        (true, true) => Child::Holed,
    }
}
