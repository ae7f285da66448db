//! The shader module, the layouts of its vertex buffers, and the render pipelines.
//!
//! A pipeline is compiled when it is first used.

use wgpu::{
    PrimitiveTopology, TextureFormat, VertexBufferLayout, VertexStepMode, vertex_attr_array,
};

use super::atlas;
use super::gpu::Gpu;
use super::stages::{PipelineKey, Stage, VertexShader};
use super::target::{DEPTH_FORMAT, SAMPLES_PER_PIXEL};
use crate::lod::{Instance, Vertex, VertexSource};

/// The files of `shaders/`, as `build/shaders.rs` has joined and shortened them.
const SHADER_SOURCE: &str = include_str!(concat!(env!("OUT_DIR"), "/shaders.wgsl"));

// The attributes' numbers are the `@location`s in `shaders/terrain.wgsl`.

const CANONICAL_VERTICES: VertexBufferLayout = VertexBufferLayout {
    array_stride: size_of::<[u16; 2]>() as u64,
    step_mode: VertexStepMode::Vertex,
    attributes: &vertex_attr_array![0 => Uint16x2],
};

const INSTANCES: VertexBufferLayout = VertexBufferLayout {
    array_stride: size_of::<Instance>() as u64,
    step_mode: VertexStepMode::Instance,
    attributes: &vertex_attr_array![1 => Uint32x2, 2 => Uint8x4, 3 => Unorm8x4],
};

const SECOND_STREAM: VertexBufferLayout = VertexBufferLayout {
    array_stride: size_of::<[f32; 2]>() as u64,
    step_mode: VertexStepMode::Vertex,
    attributes: &vertex_attr_array![4 => Float32x2],
};

const OWN_VERTICES: VertexBufferLayout = VertexBufferLayout {
    array_stride: size_of::<Vertex>() as u64,
    step_mode: VertexStepMode::Vertex,
    attributes: &vertex_attr_array![0 => Uint32x2, 1 => Float32, 2 => Uint32],
};

// A field that is added to either type needs an attribute above.
const _: () = assert!(size_of::<Instance>() == 16 && size_of::<Vertex>() == 16);

impl VertexShader {
    pub fn for_source(source: VertexSource) -> Self {
        match source {
            VertexSource::Texture => Self::Texture,
            VertexSource::SecondStream(_) => Self::SecondStream,
            VertexSource::Vertices => Self::OwnVertices,
        }
    }

    /// The vertex buffers that it reads, by slot.
    fn buffers(self) -> &'static [Option<VertexBufferLayout<'static>>] {
        match self {
            Self::Backdrop => &[],
            Self::Texture => &[Some(CANONICAL_VERTICES), Some(INSTANCES)],
            Self::SecondStream => &[
                Some(CANONICAL_VERTICES),
                Some(INSTANCES),
                Some(SECOND_STREAM),
            ],
            Self::OwnVertices | Self::Wall => &[Some(OWN_VERTICES)],
        }
    }
}

impl PipelineKey {
    fn primitive_state(self) -> wgpu::PrimitiveState {
        let topology = if matches!(
            self.vertex_shader,
            VertexShader::Backdrop | VertexShader::Wall
        ) {
            PrimitiveTopology::TriangleList
        } else if self.is_lines {
            PrimitiveTopology::LineList
        } else {
            PrimitiveTopology::TriangleStrip
        };
        wgpu::PrimitiveState {
            topology,
            strip_index_format: topology.is_strip().then_some(wgpu::IndexFormat::Uint32),
            ..Default::default()
        }
    }

    fn depth_state(self) -> wgpu::DepthStencilState {
        // Depth is reversed, so the greater value is the nearer.
        let compare = if self.is_painted {
            wgpu::CompareFunction::Always
        } else {
            wgpu::CompareFunction::GreaterEqual
        };
        wgpu::DepthStencilState {
            format: DEPTH_FORMAT,
            depth_write_enabled: Some(true),
            depth_compare: Some(compare),
            stencil: Default::default(),
            bias: Default::default(),
        }
    }

    fn colour_state(self, format: TextureFormat) -> wgpu::ColorTargetState {
        let is_blended = self.is_lines || self.is_painted;
        wgpu::ColorTargetState {
            format,
            blend: is_blended.then_some(wgpu::BlendState::ALPHA_BLENDING),
            // A mask would make a tiling GPU read each pixel before it writes it. The canvas stays
            // opaque, as what is not blended has an alpha of one, and blending over that keeps it.
            write_mask: wgpu::ColorWrites::ALL,
        }
    }
}

pub struct Pipelines {
    module: wgpu::ShaderModule,
    layout: wgpu::PipelineLayout,
    pub scene_layout: wgpu::BindGroupLayout,
    pub atlas_layout: wgpu::BindGroupLayout,
    /// There are only ever a few, so a list serves as the map.
    compiled: Vec<(PipelineKey, wgpu::RenderPipeline)>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu) -> Self {
        let device = &gpu.device;
        let uniforms = wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let scene_layout = gpu.bind_group_layout("scene", &[uniforms]);
        let atlas_layout = atlas::bind_group_layout(gpu);
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some("terrabit"),
            source: wgpu::ShaderSource::Wgsl(SHADER_SOURCE.into()),
        });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: Some("terrabit"),
            bind_group_layouts: &[Some(&scene_layout), Some(&atlas_layout)],
            immediate_size: 0,
        });

        Self {
            module,
            layout,
            scene_layout,
            atlas_layout,
            compiled: Vec::new(),
        }
    }

    /// The pipeline for `key`, which is compiled now if it is new.
    pub fn get(&mut self, gpu: &Gpu, key: PipelineKey) -> &wgpu::RenderPipeline {
        let index = match self.compiled.iter().position(|(known, _)| *known == key) {
            Some(index) => index,
            None => {
                self.compiled.push((key, self.compile(gpu, key)));
                self.compiled.len() - 1
            }
        };
        let (_, pipeline) = &self.compiled[index];
        pipeline
    }

    fn compile(&self, gpu: &Gpu, key: PipelineKey) -> wgpu::RenderPipeline {
        let vertex_stage = key.vertex_stage();
        let vertex = wgpu::VertexState {
            module: &self.module,
            entry_point: Some(vertex_stage.entry_point),
            compilation_options: options_of(&vertex_stage),
            buffers: key.vertex_shader.buffers(),
        };

        let fragment_stage = key.fragment_stage();
        let fragment = wgpu::FragmentState {
            module: &self.module,
            entry_point: Some(fragment_stage.entry_point),
            compilation_options: options_of(&fragment_stage),
            targets: &[Some(key.colour_state(gpu.config.format))],
        };

        let descriptor = wgpu::RenderPipelineDescriptor {
            label: fragment.entry_point,
            layout: Some(&self.layout),
            vertex,
            primitive: key.primitive_state(),
            depth_stencil: Some(key.depth_state()),
            multisample: wgpu::MultisampleState {
                count: SAMPLES_PER_PIXEL,
                ..Default::default()
            },
            fragment: Some(fragment),
            multiview_mask: None,
            cache: None,
        };
        gpu.device.create_render_pipeline(&descriptor)
    }
}

fn options_of(stage: &Stage) -> wgpu::PipelineCompilationOptions<'_> {
    wgpu::PipelineCompilationOptions {
        constants: &stage.constants,
        ..Default::default()
    }
}
