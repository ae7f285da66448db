//! The page table, which tells the shaders where in the atlas to read for any tile of the pyramid.
//!
//! It is one texture with a texel, or *page*, for every tile of every level. The page of a tile
//! that is not held is its parent's, so a shader finds the best data over a place with one load.
//!
//! The levels lie side by side. For a terrain of 8 by 4 tiles:
//!
//! ```text
//! column  0                 9         14    17
//!         . . . . . . . .
//!         . . . . . . . .
//!         . . . . . . . .   . . . .
//! row 0   . . . . . . . .   . . . .   . .   .
//!         level 0           level 1   2     3
//! ```
//!
//! Each level gets half the width of the one before, so its first column has a closed form, which
//! `page_at` in `shaders/atlas.wgsl` repeats. It also gets one column more, because the upper
//! levels of a tall, narrow terrain still need a column when their half widths have run out.

use bytemuck::{Pod, Zeroable};
use glam::UVec2;

use crate::hierarchy::{Layout, TileKey, points_within};
use crate::stream::TileCache;

/// A tile that the atlas holds.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct HeldTile {
    slot: u16,
    level: u16,
}

/// The finest tiles at or above one tile. Mirrored by `Page` in `shaders/atlas.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Page {
    /// The finest that has heights, even fictitious ones.
    heights: HeldTile,
    /// The finest that has a relief and, if the terrain has any, imagery.
    relief: HeldTile,
}

/// Twice the width that level 0 gets, which is what all the halved widths add up towards.
pub fn pitch(layout: Layout) -> u32 {
    2 * layout.tiles(0).x.next_power_of_two()
}

fn first_column(layout: Layout, level: u32) -> u32 {
    pitch(layout) - (pitch(layout) >> level) + level
}

/// The texture's width and height.
pub fn size(layout: Layout) -> UVec2 {
    UVec2::new(first_column(layout, layout.top()) + 1, layout.tiles(0).y)
}

/// The whole table for what the cache holds now, row by row. `lit_slot` gives the slot that has a
/// tile's relief, and its imagery if the terrain has any.
pub fn pages(cache: &TileCache, lit_slot: impl Fn(TileKey) -> Option<usize>) -> Vec<Page> {
    let layout = cache.layout();
    let size = size(layout);
    let index = |key: TileKey| {
        let column = first_column(layout, key.level) + key.position.x;
        (key.position.y * size.x + column) as usize
    };

    // Go from the top down, so that each page can start as a copy of its parent's.
    let mut pages = vec![Page::zeroed(); size.element_product() as usize];
    for level in (0..=layout.top()).rev() {
        for position in points_within(layout.tiles(level) - 1) {
            let key = TileKey { level, position };
            let inherited = if level == layout.top() {
                Page::zeroed()
            } else {
                pages[index(key.parent())]
            };
            pages[index(key)] = page_of(key, inherited, cache, &lit_slot);
        }
    }
    pages
}

/// A tile's page: `inherited` from its parent, but for what the cache has of the tile itself.
#[inline]
fn page_of(
    key: TileKey,
    inherited: Page,
    cache: &TileCache,
    lit_slot: impl Fn(TileKey) -> Option<usize>,
) -> Page {
    let Some(slot) = cache.slot(key) else {
        return inherited;
    };
    let held_in = |slot: usize| HeldTile {
        slot: slot as u16,
        level: key.level as u16,
    };
    Page {
        heights: held_in(slot),
        relief: lit_slot(key).map_or(inherited.relief, held_in),
    }
}
