//! The tile cache's copy on the GPU, slot for slot, with a page table. `shaders/atlas.wgsl` reads it.

use glam::{UVec2, UVec3};
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::TextureFormat;

use super::gpu::{Gpu, GpuError, Texture};
use super::light_map::{self, Lighting};
use super::relief;
use crate::hierarchy::{Layout, TILE_POINTS, TileKey, points_within};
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

struct Textures {
    pages: Texture,
    heights: Texture,
    reliefs: Texture,
    light_map: Texture,
}

impl Textures {
    fn layers(gpu: &Gpu, count: u32) -> [Texture; 2] {
        let size = UVec2::splat(SLOTS_PER_ROW * TILE_POINTS).extend(count);
        [
            gpu.texture("heights", TextureFormat::R32Float, size, 1),
            gpu.texture("reliefs", TextureFormat::Rgba16Float, size, 1),
        ]
    }

    fn bind(&self, gpu: &Gpu, layout: &wgpu::BindGroupLayout) -> wgpu::BindGroup {
        let linear = wgpu::FilterMode::Linear;
        let descriptor = wgpu::SamplerDescriptor {
            label: Some("smooth"),
            mag_filter: linear,
            min_filter: linear,
            ..Default::default()
        };
        let sampler = gpu.device.create_sampler(&descriptor);
        let [a, b, c, d] = [&self.pages, &self.heights, &self.reliefs, &self.light_map].map(Texture::view);
        gpu.bind_group(
            "atlas",
            layout,
            [TextureView(&a), TextureView(&b), TextureView(&c), TextureView(&d), Sampler(&sampler)],
        )
    }
}

pub struct Atlas {
    textures: Textures,
    layout: wgpu::BindGroupLayout,
    group: wgpu::BindGroup,
    /// What the light map was made for.
    lit: Option<Lighting>,
}

impl Atlas {
    pub fn new(gpu: &Gpu, layout: &wgpu::BindGroupLayout, terrain: Layout) -> Self {
        // With one layer, a texture would not be taken for an array.
        let [heights, reliefs] = Textures::layers(gpu, 2);
        let pages = gpu.texture("pages", TextureFormat::Rgba16Uint, pages_size(terrain).extend(1), 1);
        let light_map =
            gpu.texture("light map", TextureFormat::Rg16Float, light_map::size(terrain).extend(1), 1);
        let textures = Textures { pages, heights, reliefs, light_map };
        Self { group: textures.bind(gpu, layout), textures, layout: layout.clone(), lit: None }
    }

    pub fn group(&self) -> &wgpu::BindGroup {
        &self.group
    }

    /// Uploads what has changed, and returns how many bytes that was.
    pub fn update(
        &mut self,
        gpu: &Gpu,
        cache: &mut TileCache,
        lighting: Lighting,
    ) -> Result<usize, GpuError> {
        self.make_room(gpu, cache.lattices().len() as u32)?;
        let (changed, layout, textures, mut bytes) =
            (cache.take_changed(), cache.layout(), &self.textures, 0);
        for &slot in &changed {
            let (lattice, slot) = (&cache.lattices()[slot], slot as u32);
            let origin = (UVec2::new(slot, slot / SLOTS_PER_ROW) % SLOTS_PER_ROW * TILE_POINTS)
                .extend(slot / SLOTS_PER_LAYER);
            bytes += textures.heights.write(gpu, origin, UVec2::splat(TILE_POINTS), &lattice.tile.heights);
            if lattice.arrived {
                bytes += textures.reliefs.write(
                    gpu,
                    origin,
                    UVec2::splat(TILE_POINTS),
                    &relief::texels(cache, &lattice.tile),
                );
            }
            self.lit = self.lit.filter(|_| lattice.tile.key.level < light_map::level(layout));
        }
        if !changed.is_empty() {
            bytes += textures.pages.write(gpu, UVec3::ZERO, pages_size(layout), &pages(cache));
        }
        if self.lit.replace(lighting) != Some(lighting) {
            bytes +=
                textures.light_map.write(gpu, UVec3::ZERO, light_map::size(layout), &lighting.texels(cache));
        }
        Ok(bytes)
    }

    fn make_room(&mut self, gpu: &Gpu, slots: u32) -> Result<(), GpuError> {
        let (needed, held) =
            (slots.div_ceil(SLOTS_PER_LAYER), self.textures.heights.0.depth_or_array_layers());
        let most = gpu.device.limits().max_texture_array_layers;
        if needed > most {
            return Err(GpuError::AtlasFull);
        } else if needed > held {
            let [heights, reliefs] = Textures::layers(gpu, (needed + needed / 3).min(most));
            let mut encoder = gpu
                .device
                .create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some("grow atlas") });
            for (old, new) in [(&self.textures.heights, &heights), (&self.textures.reliefs, &reliefs)] {
                encoder.copy_texture_to_texture(old.0.as_image_copy(), new.0.as_image_copy(), old.0.size());
            }
            gpu.queue.submit([encoder.finish()]);
            (self.textures.heights, self.textures.reliefs) = (heights, reliefs);
            self.group = self.textures.bind(gpu, &self.layout);
        }
        Ok(())
    }
}

/// For every tile, the finest lattice at or above it and the finest that has arrived, each as slot and level.
fn pages(cache: &TileCache) -> Vec<[u16; 4]> {
    let (layout, size) = (cache.layout(), pages_size(cache.layout()));
    let index =
        |key: TileKey| (key.position.y * size.x + page_column(layout, key.level) + key.position.x) as usize;
    let mut pages = vec![[0; 4]; size.element_product() as usize];
    for level in (0..=layout.top()).rev() {
        for key in points_within(layout.tiles(level) - 1).map(|position| TileKey { level, position }) {
            let mut page = if level == layout.top() { [0; 4] } else { pages[index(key.parent())] };
            if let Some(slot) = cache.slot(key) {
                let fields = if cache.lattices()[slot].arrived { 4 } else { 2 };
                page[..fields].copy_from_slice(&[slot as u16, level as u16].repeat(2)[..fields]);
            }
            pages[index(key)] = page;
        }
    }
    pages
}
