//! The atlas: the tile cache's copy on the GPU. `shaders/atlas.wgsl` reads it.
//!
//! A tile keeps one numbered slot for as long as the cache holds it, and has the same slot here in
//! each of three texture arrays: heights, reliefs and imagery. The page table leads to the slot.
//!
//! ```text
//!   page table                  layer 0                      layer 1
//!   +----------+----+--+      +----+----+-   -+----+       +----+----+-
//!   |          |    |  |      | 56 | 57 | ... | 63 |       |    |    |
//!   | level 0  | 1  |2 |      +----+----+-   -+----+       +----+----+-
//!   |       *  |    |  |      :    :    :     :    :       :    :    :
//!   +-------|--+----+--+      +----+----+-   -+----+       +----+----+-
//!           |                 |  0 |  1 | ... |  7 |       | 64 | 65 | ...
//!           |                 +----+--^-+-   -+----+       +----+----+-
//!           +------ slot 1 -----------+
//! ```
//!
//! A slot holds all of a tile's 129 by 129 points, with the edges that it shares with its
//! neighbours, so filtering never reads another slot. A slot of imagery is 257 by 257.

use std::collections::HashMap;

use glam::{UVec2, UVec3};
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::{BindingType, TextureFormat, TextureSampleType, TextureViewDimension};

use super::gpu::{Gpu, GpuError};
use super::light_map::{self, Lighting};
use super::texture::{GpuTexture, PICTURE_FORMAT};
use super::{page_table, relief};
use crate::hierarchy::{Layout, TILE_CELLS, TILE_POINTS, TileKey};
use crate::stream::TileCache;

const SLOTS_PER_ROW: u32 = 8;
const SLOTS_PER_LAYER: u32 = SLOTS_PER_ROW * SLOTS_PER_ROW;

/// Layers are added this many at a time. It must be more than one, since a texture of one layer is
/// not an array.
const LAYERS_PER_STEP: u32 = 3;

/// The pixels along a side of a tile's imagery, which has two to a cell.
const PICTURE_POINTS: u32 = 2 * TILE_CELLS + 1;

/// Each tile's imagery, as the browser has decoded it.
pub type Pictures = HashMap<TileKey, web_sys::ImageBitmap>;

/// The textures that have a slot for each tile. They are replaced together when they are full.
struct SlotTextures {
    heights: GpuTexture,
    reliefs: GpuTexture,
    pictures: GpuTexture,
    /// Binds these three, with the page table and the light map.
    bind_group: wgpu::BindGroup,
}

pub struct Atlas {
    page_table: GpuTexture,
    light_map: GpuTexture,
    bind_group_layout: wgpu::BindGroupLayout,
    /// `None` until the first update.
    slots: Option<SlotTextures>,
    /// The revision of the cache that the textures show.
    revision: u64,
    /// What the light map was made for, or `None` if it must be made again.
    lighting: Option<Lighting>,
}

/// The layout of bind group 1 in `shaders/atlas.wgsl`.
pub fn bind_group_layout(gpu: &Gpu) -> wgpu::BindGroupLayout {
    use TextureViewDimension::{D2, D2Array};
    let texture = |sample_type, view_dimension| BindingType::Texture {
        sample_type,
        view_dimension,
        multisampled: false,
    };
    let page_table = texture(TextureSampleType::Uint, D2);
    let heights = texture(TextureSampleType::Float { filterable: false }, D2Array);
    let reliefs = texture(TextureSampleType::Float { filterable: true }, D2Array);
    let light_map = texture(TextureSampleType::Float { filterable: true }, D2);
    let sampler = BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
    let pictures = texture(TextureSampleType::Float { filterable: true }, D2Array);
    let types = [page_table, heights, reliefs, light_map, sampler, pictures];
    gpu.bind_group_layout("atlas", &types)
}

impl Atlas {
    pub fn new(gpu: &Gpu, bind_group_layout: &wgpu::BindGroupLayout, layout: Layout) -> Self {
        let table_size = page_table::size(layout).extend(1);
        let map_size = light_map::size(layout).extend(1);
        Self {
            page_table: GpuTexture::sampled(gpu, "pages", TextureFormat::Rgba16Uint, table_size),
            light_map: GpuTexture::sampled(gpu, "light map", TextureFormat::Rg16Float, map_size),
            bind_group_layout: bind_group_layout.clone(),
            slots: None,
            revision: 0,
            lighting: None,
        }
    }

    pub fn bind_group(&self) -> Option<&wgpu::BindGroup> {
        self.slots.as_ref().map(|slots| &slots.bind_group)
    }

    /// Uploads what has changed, and returns how many bytes that was.
    pub fn update(
        &mut self,
        gpu: &Gpu,
        cache: &TileCache,
        pictures: &Pictures,
        lighting: Lighting,
    ) -> Result<usize, GpuError> {
        let layout = cache.layout();
        let mut bytes = 0;
        self.make_room(gpu, cache)?;

        if self.revision != cache.revision() {
            bytes += self.upload_changed_tiles(gpu, cache, pictures);
            let size = page_table::size(layout);
            let pages = page_table::pages(cache);
            bytes += self.page_table.write(gpu, UVec3::ZERO, size, &pages);
            self.revision = cache.revision();
        }

        if self.lighting != Some(lighting) {
            let size = light_map::size(layout);
            let texels = lighting.texels(cache);
            bytes += self.light_map.write(gpu, UVec3::ZERO, size, &texels);
            self.lighting = Some(lighting);
        }
        Ok(bytes)
    }

    /// Sees to it that there is a slot for each of the cache's.
    fn make_room(&mut self, gpu: &Gpu, cache: &TileCache) -> Result<(), GpuError> {
        let needed_layers = (cache.slot_count() as u32).div_ceil(SLOTS_PER_LAYER);
        let max_layers = gpu.device.limits().max_texture_array_layers;
        if needed_layers > max_layers {
            return Err(GpuError::AtlasFull);
        }
        if let Some(slots) = &self.slots
            && slots.heights.layers() >= needed_layers
        {
            return Ok(());
        }

        // Free the old textures first and upload every tile again. A copy would hold both at once.
        self.slots = None;
        self.revision = 0;
        let layers = needed_layers.max(1).next_multiple_of(LAYERS_PER_STEP);
        self.slots = Some(self.new_slots(gpu, layers.min(max_layers), cache.is_textured()));
        Ok(())
    }

    fn new_slots(&self, gpu: &Gpu, layers: u32, is_textured: bool) -> SlotTextures {
        let new_array = |label, format, slot_side: u32| {
            let size = UVec2::splat(SLOTS_PER_ROW * slot_side).extend(layers);
            GpuTexture::sampled(gpu, label, format, size)
        };
        let heights = new_array("heights", TextureFormat::R32Float, TILE_POINTS);
        let reliefs = new_array("reliefs", TextureFormat::Rgba16Float, TILE_POINTS);
        // Without imagery the binding still needs a texture, but a tiny one will do.
        let picture_side = if is_textured { PICTURE_POINTS } else { 1 };
        let pictures = new_array("imagery", PICTURE_FORMAT, picture_side);

        let sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
            label: Some("smooth"),
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        });
        let bind_group = gpu.bind_group(
            "atlas",
            &self.bind_group_layout,
            [
                TextureView(&self.page_table.view()),
                TextureView(&heights.view()),
                TextureView(&reliefs.view()),
                TextureView(&self.light_map.view()),
                Sampler(&sampler),
                TextureView(&pictures.view()),
            ],
        );
        SlotTextures {
            heights,
            reliefs,
            pictures,
            bind_group,
        }
    }

    /// Uploads the tiles that have changed since `self.revision`, and returns their bytes.
    fn upload_changed_tiles(&mut self, gpu: &Gpu, cache: &TileCache, pictures: &Pictures) -> usize {
        let Some(slots) = &self.slots else {
            return 0;
        };
        let size = UVec2::splat(TILE_POINTS);
        let mut bytes = 0;
        for (slot, cached) in cache.tiles() {
            if cached.changed <= self.revision {
                continue;
            }
            let tile = &cached.tile;
            let origin = slot_origin(slot as u32, TILE_POINTS);
            bytes += slots.heights.write(gpu, origin, size, &tile.heights);

            if cached.arrived {
                let texels = relief::texels(cache, tile);
                bytes += slots.reliefs.write(gpu, origin, size, &texels);
            }

            // Heights also change with a tile's neighbours, but imagery only when it arrives.
            if cached.revision > self.revision
                && let Some(picture) = pictures.get(&tile.key)
            {
                let origin = slot_origin(slot as u32, PICTURE_POINTS);
                bytes += slots
                    .pictures
                    .write_picture(gpu, origin, picture, PICTURE_POINTS);
            }

            // A tile that is finer than the light map adds no point to it.
            if tile.key.level >= light_map::level(cache.layout()) {
                self.lighting = None;
            }
        }
        bytes
    }
}

/// The first texel of a slot, and its layer, in a texture whose slots are `side` texels wide.
fn slot_origin(slot: u32, side: u32) -> UVec3 {
    let column = slot % SLOTS_PER_ROW;
    let row = slot % SLOTS_PER_LAYER / SLOTS_PER_ROW;
    UVec3::new(column * side, row * side, slot / SLOTS_PER_LAYER)
}
