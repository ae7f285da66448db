//! Draws draw lists with wgpu. It knows no algorithm.

mod atlas;
mod buffers;
mod gpu;
mod light_map;
mod pipelines;
mod relief;
mod scene;
mod target;
mod timer;

pub use atlas::Pictures;
pub use buffers::DrawBuffers;
pub use gpu::{Gpu, GpuError};
pub use scene::Style;

use std::ops::Range;

use crate::hierarchy::block;
use crate::lod::{DrawList, VertexSource, View};
use crate::stream::{Manifest, TileCache};
use atlas::Atlas;
use gpu::GrowingBuffer;
use pipelines::{Feed, Pipelines, Recipe};
use scene::Scene;
use target::Target;
use timer::Timer;

/// One terrain's data on the GPU.
pub struct GpuTerrain {
    atlas: Atlas,
    range: [f32; 2],
    has_holes: bool,
}

/// A draw list, with its copy on the GPU.
pub struct Pane<'a> {
    pub draws: &'a DrawList,
    pub buffers: &'a mut DrawBuffers,
    /// The columns of pixels that it is drawn in.
    pub columns: Range<u32>,
}

pub struct Renderer {
    gpu: Gpu,
    target: Target,
    timer: Option<Timer>,
    pipelines: Pipelines,
    scene: wgpu::Buffer,
    scene_group: wgpu::BindGroup,
    /// The vertex stream that all blocks share.
    canonical: GrowingBuffer,
}

impl Renderer {
    pub fn new(gpu: Gpu) -> Self {
        let pipelines = Pipelines::new(&gpu);
        let scene = gpu.buffer("scene", size_of::<Scene>(), wgpu::BufferUsages::UNIFORM);
        let scene_group = gpu.bind_group(
            "scene",
            &pipelines.scene_layout,
            [scene.as_entire_binding()],
        );
        let mut canonical =
            GrowingBuffer::new(&gpu, "canonical vertices", wgpu::BufferUsages::VERTEX);
        let positions: Vec<_> = (0..block::BLOCK_VERTICES)
            .map(|index| block::vertex_position(index).as_u16vec2().to_array())
            .collect();
        canonical.extend(&gpu, &positions);
        Self {
            target: Target::default(),
            timer: Timer::new(&gpu),
            gpu,
            pipelines,
            scene,
            scene_group,
            canonical,
        }
    }

    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    pub fn gpu_ms(&self) -> Option<f64> {
        self.timer.as_ref()?.milliseconds()
    }

    pub fn new_terrain(&self, manifest: &Manifest) -> GpuTerrain {
        let atlas = Atlas::new(&self.gpu, &self.pipelines.atlas_layout, manifest.layout());
        GpuTerrain {
            atlas,
            range: [manifest.min, manifest.max],
            has_holes: manifest.nodata_count > 0,
        }
    }

    /// Brings `mirror` up to date with the cache and draws a frame the size of the viewport. Returns the bytes uploaded.
    pub fn draw(
        &mut self,
        mirror: &mut GpuTerrain,
        (cache, pictures): (&TileCache, &Pictures),
        layers: &mut [Pane],
        view: &View,
        style: Style,
    ) -> Result<usize, GpuError> {
        let Self {
            gpu,
            pipelines,
            canonical,
            ..
        } = self;
        let lighting = light_map::Lighting {
            sun: style.sun(),
            exaggeration: view.camera.exaggeration,
            range: mirror.range,
        };
        let mut uploaded = mirror.atlas.update(gpu, cache, pictures, lighting)?;
        layers
            .iter_mut()
            .for_each(|layer| uploaded += layer.buffers.update(gpu, layer.draws, style.wireframe));
        let instances = layers
            .iter()
            .map(|layer| layer.draws.instances.len())
            .max()
            .unwrap_or(0);
        gpu.queue.write_buffer(
            &self.scene,
            0,
            bytemuck::bytes_of(&Scene::new(cache, view, style, lighting, instances)),
        );

        self.target.render(
            gpu,
            view.camera.viewport,
            self.timer.as_ref().filter(|timer| timer.is_free()),
            |pass| {
                pass.set_bind_group(0, &self.scene_group, &[]);
                pass.set_bind_group(1, mirror.atlas.group(), &[]);
                let mut recorder = Recorder {
                    pass,
                    gpu,
                    pipelines,
                    canonical,
                };
                for Pane {
                    draws,
                    buffers,
                    columns,
                } in layers.iter().filter(|layer| !layer.columns.is_empty())
                {
                    recorder.pass.set_scissor_rect(
                        columns.start,
                        0,
                        columns.len() as u32,
                        view.camera.viewport.y,
                    );
                    let has_holes = mirror.has_holes && !draws.has_own_outline;
                    let recipe = Recipe {
                        has_holes,
                        is_painted: draws.is_painted,
                        explains: style.colouring != 0 || style.contours,
                        ..Recipe::SKY
                    };
                    // With a depth test the sky goes last, so that only the pixels that the terrain leaves are shaded.
                    if draws.is_painted {
                        recorder.sky();
                    }
                    recorder.batches(draws, buffers, recipe);
                    if !draws.is_painted {
                        recorder.sky();
                    }
                    if style.wireframe {
                        recorder.batches(
                            draws,
                            buffers,
                            Recipe {
                                is_lines: true,
                                is_painted: style.see_through && draws.is_painted,
                                ..recipe
                            },
                        );
                    }
                }
            },
        )?;
        Ok(uploaded)
    }
}

struct Recorder<'a, 'pass> {
    pass: &'a mut wgpu::RenderPass<'pass>,
    gpu: &'a Gpu,
    pipelines: &'a mut Pipelines,
    canonical: &'a GrowingBuffer,
}

impl Recorder<'_, '_> {
    fn sky(&mut self) {
        self.pass
            .set_pipeline(self.pipelines.get(self.gpu, Recipe::SKY));
        self.pass.draw(0..3, 0..1);
    }

    fn batches(&mut self, draws: &DrawList, buffers: &DrawBuffers, recipe: Recipe) {
        let (pass, mut bound) = (&mut *self.pass, None);
        for batch in &draws.batches {
            let geometry = if batch.is_kept {
                &buffers.kept
            } else {
                &buffers.fresh
            };
            let feed = match batch.source {
                VertexSource::Texture => Feed::Texture,
                VertexSource::SecondStream(_) => Feed::SecondStream,
                VertexSource::Vertices => Feed::Vertices,
            };
            if bound.replace((feed, batch.is_kept)) != Some((feed, batch.is_kept)) {
                pass.set_pipeline(self.pipelines.get(self.gpu, Recipe { feed, ..recipe }));
                pass.set_index_buffer(
                    if recipe.is_lines {
                        &geometry.lines
                    } else {
                        &geometry.indices
                    }
                    .from(0),
                    wgpu::IndexFormat::Uint32,
                );
                pass.set_vertex_buffer(
                    0,
                    if feed == Feed::Vertices {
                        &geometry.vertices
                    } else {
                        self.canonical
                    }
                    .from(0),
                );
                pass.set_vertex_buffer(1, buffers.instances.from(0));
            }
            if let VertexSource::SecondStream(start) = batch.source {
                pass.set_vertex_buffer(
                    2,
                    buffers
                        .kept
                        .heights
                        .from(u64::from(start) * size_of::<[f32; 2]>() as u64),
                );
            }
            let lines = (batch.indices.start + 2) * buffers::LINE_INDICES
                ..batch.indices.end * buffers::LINE_INDICES;
            pass.draw_indexed(
                if recipe.is_lines {
                    lines
                } else {
                    batch.indices.clone()
                },
                0,
                batch.instances.clone(),
            );
        }
    }
}
