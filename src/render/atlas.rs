//! The tile cache's copy on the GPU, slot for slot, with a page table. `shaders/atlas.wgsl` reads it.

use std::collections::HashMap;

use glam::{UVec2, UVec3};
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::TextureFormat;

use super::gpu::{Gpu, GpuError, Texture};
use super::light_map::{self, Lighting};
use super::relief;
use crate::hierarchy::{Layout, TILE_CELLS, TILE_POINTS, TileKey, points_within};
use crate::stream::TileCache;

const SLOTS_PER_ROW: u32 = 8;
const SLOTS_PER_LAYER: u32 = SLOTS_PER_ROW * SLOTS_PER_ROW;

/// The levels' pages lie side by side, each in half the width of the one before and a column more.
pub fn page_pitch(layout: Layout) -> u32 {
    2 * layout.tiles(0).x.next_power_of_two()
}

fn page_column(layout: Layout, level: u32) -> u32 {
    page_pitch(layout) - (page_pitch(layout) >> level) + level
}

fn pages_size(layout: Layout) -> UVec2 {
    UVec2::new(page_column(layout, layout.top()) + 1, layout.tiles(0).y)
}

/// Each tile's imagery, as the browser has decoded it.
pub type Pictures = HashMap<TileKey, web_sys::ImageBitmap>;

const PICTURE_POINTS: u32 = 2 * TILE_CELLS + 1;

/// The textures that have a slot for each lattice.
struct Slots {
    heights: Texture,
    reliefs: Texture,
    pictures: Texture,
    group: wgpu::BindGroup,
}

pub struct Atlas {
    pages: Texture,
    light_map: Texture,
    layout: wgpu::BindGroupLayout,
    slots: Option<Slots>,
    /// The cache's, when it was last uploaded.
    revision: u64,
    /// What the light map was made for.
    lit: Option<Lighting>,
}

impl Atlas {
    pub fn new(gpu: &Gpu, layout: &wgpu::BindGroupLayout, terrain: Layout) -> Self {
        let pages = gpu.texture(
            "pages",
            TextureFormat::Rgba16Uint,
            pages_size(terrain).extend(1),
            1,
        );
        let light_map = gpu.texture(
            "light map",
            TextureFormat::Rg16Float,
            light_map::size(terrain).extend(1),
            1,
        );
        Self {
            pages,
            light_map,
            layout: layout.clone(),
            slots: None,
            revision: 0,
            lit: None,
        }
    }

    pub fn group(&self) -> Option<&wgpu::BindGroup> {
        self.slots.as_ref().map(|slots| &slots.group)
    }

    fn make_slots(&self, gpu: &Gpu, layers: u32, is_textured: bool) -> Slots {
        let texture = |label, format, side: u32, layers| {
            gpu.texture(
                label,
                format,
                UVec2::splat(SLOTS_PER_ROW * side).extend(layers),
                1,
            )
        };
        let (heights, reliefs) = (
            texture("heights", TextureFormat::R32Float, TILE_POINTS, layers),
            texture("reliefs", TextureFormat::Rgba16Float, TILE_POINTS, layers),
        );
        let pictures = texture(
            "imagery",
            TextureFormat::Rgba8Unorm,
            if is_textured { PICTURE_POINTS } else { 1 },
            layers,
        );
        let linear = wgpu::FilterMode::Linear;
        let sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
            label: Some("smooth"),
            mag_filter: linear,
            min_filter: linear,
            ..Default::default()
        });
        let [a, b, c, d, e] =
            [&self.pages, &heights, &reliefs, &self.light_map, &pictures].map(Texture::view);
        let group = gpu.bind_group(
            "atlas",
            &self.layout,
            [
                TextureView(&a),
                TextureView(&b),
                TextureView(&c),
                TextureView(&d),
                Sampler(&sampler),
                TextureView(&e),
            ],
        );
        Slots {
            heights,
            reliefs,
            pictures,
            group,
        }
    }

    /// Uploads what has changed, and returns how many bytes that was.
    pub fn update(
        &mut self,
        gpu: &Gpu,
        cache: &TileCache,
        pictures: &Pictures,
        lighting: Lighting,
    ) -> Result<usize, GpuError> {
        let (needed, layout, mut bytes) = (
            (cache.slots() as u32).div_ceil(SLOTS_PER_LAYER),
            cache.layout(),
            0,
        );
        let most = gpu.device.limits().max_texture_array_layers;
        if needed > most {
            return Err(GpuError::AtlasFull);
        }
        // Too small, it is freed and filled afresh: a copy would hold both at once. One layer is no array.
        self.slots
            .take_if(|slots| slots.heights.0.depth_or_array_layers() < needed)
            .inspect(|_| self.revision = 0);
        let slots = self.slots.take().unwrap_or_else(|| {
            self.make_slots(
                gpu,
                needed.max(1).next_multiple_of(3).min(most),
                cache.is_textured(),
            )
        });
        for (slot, lattice) in cache
            .tiles()
            .filter(|entry| self.revision != cache.revision() && entry.1.changed > self.revision)
        {
            let place = UVec2::new(slot as u32, slot as u32 / SLOTS_PER_ROW) % SLOTS_PER_ROW;
            let origin = |side: u32| (place * side).extend(slot as u32 / SLOTS_PER_LAYER);
            bytes += slots.heights.write(
                gpu,
                origin(TILE_POINTS),
                UVec2::splat(TILE_POINTS),
                &lattice.tile.heights,
            );
            if lattice.arrived {
                bytes += slots.reliefs.write(
                    gpu,
                    origin(TILE_POINTS),
                    UVec2::splat(TILE_POINTS),
                    &relief::texels(cache, &lattice.tile),
                );
            }
            if let Some(picture) = pictures
                .get(&lattice.tile.key)
                .filter(|_| lattice.revision > self.revision)
            {
                bytes += slots.pictures.write_picture(
                    gpu,
                    origin(PICTURE_POINTS),
                    picture,
                    PICTURE_POINTS,
                );
            }
            self.lit = self
                .lit
                .filter(|_| lattice.tile.key.level < light_map::level(layout));
        }
        self.slots = Some(slots);
        if std::mem::replace(&mut self.revision, cache.revision()) != cache.revision() {
            bytes += self
                .pages
                .write(gpu, UVec3::ZERO, pages_size(layout), &pages(cache));
        }
        if self.lit.replace(lighting) != Some(lighting) {
            bytes += self.light_map.write(
                gpu,
                UVec3::ZERO,
                light_map::size(layout),
                &lighting.texels(cache),
            );
        }
        Ok(bytes)
    }
}

/// For every tile, the finest lattice at or above it and the finest that has arrived, each as slot and level.
fn pages(cache: &TileCache) -> Vec<[u16; 4]> {
    let (layout, size) = (cache.layout(), pages_size(cache.layout()));
    let index = |key: TileKey| {
        (key.position.y * size.x + page_column(layout, key.level) + key.position.x) as usize
    };
    let mut pages = vec![[0; 4]; size.element_product() as usize];
    for level in (0..=layout.top()).rev() {
        for key in
            points_within(layout.tiles(level) - 1).map(|position| TileKey { level, position })
        {
            let mut page = if level == layout.top() {
                [0; 4]
            } else {
                pages[index(key.parent())]
            };
            if let Some((slot, lattice)) = cache.slot(key).zip(cache.get(key)) {
                // Imagery only comes with a tile's own file.
                let fields = if lattice.has_its_file || lattice.arrived && !cache.is_textured() {
                    4
                } else {
                    2
                };
                page[..fields].copy_from_slice(&[slot as u16, level as u16].repeat(2)[..fields]);
            }
            pages[index(key)] = page;
        }
    }
    pages
}
