//! Draws draw lists with wgpu. It knows no algorithm.

mod atlas;
mod gpu;
mod light_map;
mod pipelines;
mod relief;
mod scene;
mod strips;
mod target;

pub use gpu::{Gpu, GpuError};
pub use scene::Style;

use crate::lod::{DrawList, View};
use crate::stream::{Manifest, TileCache};
use atlas::Atlas;
use gpu::GrowingBuffer;
use pipelines::Pipelines;
use scene::Scene;
use strips::Strips;
use target::Target;

/// One terrain's data on the GPU.
pub struct Mirror {
    atlas: Atlas,
    range: [f32; 2],
    has_holes: bool,
}

/// What one frame cost.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub draw_calls: usize,
    /// Heights and lighting; zero while no tile arrives. Indices are uploaded once, at the start.
    pub bytes_uploaded: usize,
}

pub struct Renderer {
    gpu: Gpu,
    target: Target,
    pipelines: Pipelines,
    strips: Strips,
    scene: wgpu::Buffer,
    scene_group: wgpu::BindGroup,
    instances: GrowingBuffer,
}

impl Renderer {
    pub fn new(gpu: Gpu) -> Self {
        let pipelines = Pipelines::new(&gpu);
        let scene = gpu.buffer("scene", size_of::<Scene>(), wgpu::BufferUsages::UNIFORM);
        let scene_group = gpu.bind_group("scene", &pipelines.scene_layout, [scene.as_entire_binding()]);
        let instances = GrowingBuffer::new(&gpu, "instances", wgpu::BufferUsages::VERTEX);
        Self {
            target: Target::default(),
            strips: Strips::new(&gpu),
            gpu,
            pipelines,
            scene,
            scene_group,
            instances,
        }
    }

    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    pub fn mirror(&self, manifest: &Manifest) -> Mirror {
        let atlas = Atlas::new(&self.gpu, &self.pipelines.atlas_layout, manifest.layout());
        Mirror { atlas, range: [manifest.min, manifest.max], has_holes: manifest.nodata_count > 0 }
    }

    /// Brings `mirror` up to date with `cache`, and draws a frame the size of the view's viewport.
    pub fn draw(
        &mut self,
        mirror: &mut Mirror,
        cache: &mut TileCache,
        draws: &DrawList,
        view: &View,
        style: Style,
    ) -> Result<Cost, GpuError> {
        let gpu = &self.gpu;
        let lighting = light_map::Lighting {
            sun: style.sun(),
            exaggeration: view.camera.exaggeration,
            range: mirror.range,
        };
        let mut cost = Cost { draw_calls: 0, bytes_uploaded: mirror.atlas.update(gpu, cache, lighting)? };
        gpu.queue.write_buffer(&self.scene, 0, bytemuck::bytes_of(&Scene::new(cache, view, style, lighting)));
        self.instances.write(gpu, bytemuck::cast_slice(draws.instances()));

        self.target.render(gpu, view.camera.viewport, |pass| {
            pass.set_bind_group(0, &self.scene_group, &[]);
            pass.set_bind_group(1, mirror.atlas.group(), &[]);
            pass.set_vertex_buffer(0, self.instances.buffer().slice(..));
            let mut draw = |pipeline, shapes: &strips::Shapes| {
                pass.set_pipeline(pipeline);
                shapes.draw(pass, draws.batches());
                cost.draw_calls += draws.batches().len();
            };
            draw(self.pipelines.surface(gpu, mirror.has_holes), &self.strips.triangles);
            if style.wireframe {
                draw(self.pipelines.lines(gpu), self.strips.lines(gpu));
            }
            // Last, so that only the pixels that the terrain leaves are shaded.
            pass.set_pipeline(&self.pipelines.sky);
            pass.draw(0..3, 0..1);
        })?;
        Ok(cost)
    }
}
