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

const LEVEL_BITS: u32 = 5;

/// The finest tiles at or above one tile. `Page` in `shaders/atlas.wgsl` reads it.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Page {
    /// That of the finest that has heights, even fictitious ones.
    heights_slot: u16,
    /// That of the finest that has a relief, light and, if the terrain has any, imagery.
    lit_slot: u16,
    /// The parent page's, since a pixel blends the two levels.
    coarser_lit_slot: u16,
    /// The levels of those three tiles, from the lowest bits.
    levels: u16,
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
            let parent = if level == layout.top() {
                Page::zeroed()
            } else {
                pages[index(key.parent())]
            };
            pages[index(key)] = page_of(key, parent, cache, &lit_slot);
        }
    }
    pages
}

/// A tile's page, which is its parent's but for what the cache has of the tile itself.
#[inline]
fn page_of(
    key: TileKey,
    parent: Page,
    cache: &TileCache,
    lit_slot: impl Fn(TileKey) -> Option<usize>,
) -> Page {
    let level_at = |index: u32| (parent.levels >> (index * LEVEL_BITS)) % (1 << LEVEL_BITS);
    let own = |slot: usize| [slot as u16, key.level as u16];
    let slot = cache.slot(key);
    let heights = slot.map_or([parent.heights_slot, level_at(0)], own);
    let parent_lit = [parent.lit_slot, level_at(1)];
    let lit = slot.and_then(|_| lit_slot(key)).map_or(parent_lit, own);
    let coarser = if key == cache.layout().root() {
        lit
    } else {
        parent_lit
    };
    Page {
        heights_slot: heights[0],
        lit_slot: lit[0],
        coarser_lit_slot: coarser[0],
        levels: heights[1] | lit[1] << LEVEL_BITS | coarser[1] << (2 * LEVEL_BITS),
    }
}
