//! Shaders, layouts and pipelines. Those that the first picture does not need are compiled on first use.

use std::cell::OnceCell;

use wgpu::{BindingType, PrimitiveTopology, TextureSampleType, TextureViewDimension};

use super::Gpu;
use super::target::{DEPTH_FORMAT, SAMPLES};
use crate::lod::Instance;

const SOURCE: &str = concat!(
    include_str!("../../shaders/scene.wgsl"),
    include_str!("../../shaders/sky.wgsl"),
    include_str!("../../shaders/atlas.wgsl"),
    include_str!("../../shaders/ground.wgsl"),
    include_str!("../../shaders/terrain.wgsl"),
);

const INSTANCES: wgpu::VertexBufferLayout = wgpu::VertexBufferLayout {
    array_stride: size_of::<Instance>() as u64,
    step_mode: wgpu::VertexStepMode::Instance,
    attributes: &wgpu::vertex_attr_array![0 => Uint32x2, 1 => Uint32, 2 => Uint32],
};
const _: () = assert!(size_of::<Instance>() == 16);

struct Compiler {
    module: wgpu::ShaderModule,
    layout: wgpu::PipelineLayout,
}

impl Compiler {
    fn compile(
        &self,
        gpu: &Gpu,
        vertex: &str,
        fragment: &str,
        topology: PrimitiveTopology,
    ) -> wgpu::RenderPipeline {
        let (module, is_lines) = (&self.module, topology == PrimitiveTopology::LineList);
        let blend = is_lines.then_some(wgpu::BlendState::ALPHA_BLENDING);
        gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(fragment),
            layout: Some(&self.layout),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(vertex),
                compilation_options: Default::default(),
                buffers: &[Some(INSTANCES)],
            },
            primitive: wgpu::PrimitiveState {
                topology,
                strip_index_format: topology.is_strip().then_some(wgpu::IndexFormat::Uint16),
                ..Default::default()
            },
            depth_stencil: Some(wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(true),
                depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count: SAMPLES, ..Default::default() },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(fragment),
                compilation_options: Default::default(),
                targets: &[Some(wgpu::ColorTargetState { blend, ..gpu.config.format.into() })],
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}

pub struct Pipelines {
    compiler: Compiler,
    pub scene_layout: wgpu::BindGroupLayout,
    pub atlas_layout: wgpu::BindGroupLayout,
    pub sky: wgpu::RenderPipeline,
    surfaces: [OnceCell<wgpu::RenderPipeline>; 2],
    lines: OnceCell<wgpu::RenderPipeline>,
}

fn group_layout(gpu: &Gpu, label: &str, types: &[BindingType]) -> wgpu::BindGroupLayout {
    let entry = |(binding, &ty)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::VERTEX_FRAGMENT,
        ty,
        count: None,
    };
    let entries: Vec<_> = (0..).zip(types).map(entry).collect();
    gpu.device
        .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: Some(label), entries: &entries })
}

impl Pipelines {
    pub fn new(gpu: &Gpu) -> Self {
        let uniform = BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let texture = |sample_type, view_dimension| BindingType::Texture {
            sample_type,
            view_dimension,
            multisampled: false,
        };
        let scene_layout = group_layout(gpu, "scene", &[uniform]);
        let atlas_types = [
            texture(TextureSampleType::Uint, TextureViewDimension::D2),
            texture(TextureSampleType::Float { filterable: false }, TextureViewDimension::D2Array),
            texture(TextureSampleType::Float { filterable: true }, TextureViewDimension::D2Array),
            texture(TextureSampleType::Float { filterable: true }, TextureViewDimension::D2),
            BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
        ];
        let atlas_layout = group_layout(gpu, "atlas", &atlas_types);
        let source = wgpu::ShaderSource::Wgsl(SOURCE.into());
        let compiler = Compiler {
            module: gpu
                .device
                .create_shader_module(wgpu::ShaderModuleDescriptor { label: Some("terrabit"), source }),
            layout: gpu.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                label: Some("terrabit"),
                bind_group_layouts: &[Some(&scene_layout), Some(&atlas_layout)],
                immediate_size: 0,
            }),
        };
        let sky = compiler.compile(gpu, "sky_vertex", "sky_fragment", PrimitiveTopology::TriangleList);
        Self {
            compiler,
            scene_layout,
            atlas_layout,
            sky,
            surfaces: Default::default(),
            lines: OnceCell::new(),
        }
    }

    pub fn surface(&self, gpu: &Gpu, has_holes: bool) -> &wgpu::RenderPipeline {
        let fragment = if has_holes { "surface_holed" } else { "surface_solid" };
        self.surfaces[usize::from(has_holes)].get_or_init(|| {
            self.compiler.compile(gpu, "surface_vertex", fragment, PrimitiveTopology::TriangleStrip)
        })
    }

    pub fn lines(&self, gpu: &Gpu) -> &wgpu::RenderPipeline {
        self.lines.get_or_init(|| {
            self.compiler.compile(gpu, "line_vertex", "line_holed", PrimitiveTopology::LineList)
        })
    }
}
