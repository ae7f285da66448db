//! Shaders, layouts and pipelines. The usual two are compiled while the first tile is on its way, the others on first use.

use wgpu::{
    BindingType, PrimitiveTopology, TextureSampleType, TextureViewDimension, VertexAttribute,
    VertexBufferLayout, VertexStepMode, vertex_attr_array,
};

use super::Gpu;
use super::target::{DEPTH_FORMAT, SAMPLES};
use crate::lod::{Instance, Vertex};

const SOURCE: &str = concat!(
    include_str!("../../shaders/scene.wgsl"),
    include_str!("../../shaders/sky.wgsl"),
    include_str!("../../shaders/atlas.wgsl"),
    include_str!("../../shaders/ground.wgsl"),
    include_str!("../../shaders/terrain.wgsl"),
    include_str!("../../shaders/surface.wgsl"),
);

const fn stream(
    size: usize,
    step_mode: VertexStepMode,
    attributes: &[VertexAttribute],
) -> Option<VertexBufferLayout<'_>> {
    Some(VertexBufferLayout {
        array_stride: size as u64,
        step_mode,
        attributes,
    })
}

const CANONICAL: Option<VertexBufferLayout> = stream(
    4,
    VertexStepMode::Vertex,
    &vertex_attr_array![0 => Uint16x2],
);
const INSTANCES: Option<VertexBufferLayout> = stream(
    16,
    VertexStepMode::Instance,
    &vertex_attr_array![1 => Uint32x2, 2 => Uint8x4, 3 => Unorm8x4],
);
const HEIGHTS: Option<VertexBufferLayout> = stream(
    8,
    VertexStepMode::Vertex,
    &vertex_attr_array![4 => Float32x2],
);
const VERTICES: Option<VertexBufferLayout> = stream(
    16,
    VertexStepMode::Vertex,
    &vertex_attr_array![0 => Uint32x2, 1 => Float32, 2 => Uint16x2],
);
const _: () = assert!(size_of::<Instance>() == 16 && size_of::<Vertex>() == 16);

/// Where vertices come from.
#[derive(Clone, Copy, PartialEq)]
pub enum Feed {
    Screen,
    Texture,
    SecondStream,
    Vertices,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Recipe {
    pub feed: Feed,
    pub is_lines: bool,
    pub has_holes: bool,
    /// No depth test: what is drawn later is blended over what was drawn before.
    pub is_painted: bool,
    /// One of the colourings that explain, which the usual picture should not pay for.
    pub explains: bool,
}

impl Recipe {
    pub const SKY: Self = Self {
        feed: Feed::Screen,
        is_lines: false,
        has_holes: false,
        is_painted: false,
        explains: false,
    };
}

pub struct Pipelines {
    module: wgpu::ShaderModule,
    layout: wgpu::PipelineLayout,
    pub scene_layout: wgpu::BindGroupLayout,
    pub atlas_layout: wgpu::BindGroupLayout,
    compiled: Vec<(Recipe, wgpu::RenderPipeline)>,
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
        .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: Some(label),
            entries: &entries,
        })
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
            texture(
                TextureSampleType::Float { filterable: false },
                TextureViewDimension::D2Array,
            ),
            texture(
                TextureSampleType::Float { filterable: true },
                TextureViewDimension::D2Array,
            ),
            texture(
                TextureSampleType::Float { filterable: true },
                TextureViewDimension::D2,
            ),
            BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
            texture(
                TextureSampleType::Float { filterable: true },
                TextureViewDimension::D2Array,
            ),
        ];
        let atlas_layout = group_layout(gpu, "atlas", &atlas_types);
        let source = wgpu::ShaderSource::Wgsl(SOURCE.into());
        let module = gpu
            .device
            .create_shader_module(wgpu::ShaderModuleDescriptor {
                label: Some("terrabit"),
                source,
            });
        let bind_group_layouts = &[Some(&scene_layout), Some(&atlas_layout)];
        let layout = gpu
            .device
            .create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                label: Some("terrabit"),
                bind_group_layouts,
                immediate_size: 0,
            });
        let mut this = Self {
            module,
            layout,
            scene_layout,
            atlas_layout,
            compiled: Vec::new(),
        };
        for feed in [Feed::Screen, Feed::Texture] {
            this.get(
                gpu,
                Recipe {
                    feed,
                    ..Recipe::SKY
                },
            );
        }
        this
    }

    pub fn get(&mut self, gpu: &Gpu, recipe: Recipe) -> &wgpu::RenderPipeline {
        let index = self
            .compiled
            .iter()
            .position(|entry| entry.0 == recipe)
            .unwrap_or_else(|| {
                self.compiled.push((recipe, self.compile(gpu, recipe)));
                self.compiled.len() - 1
            });
        &self.compiled[index].1
    }

    fn compile(
        &self,
        gpu: &Gpu,
        Recipe {
            feed,
            is_lines,
            has_holes,
            is_painted,
            explains,
        }: Recipe,
    ) -> wgpu::RenderPipeline {
        let (vertex, buffers): (_, &[_]) = match feed {
            Feed::Screen => ("sky_vertex", &[]),
            Feed::Texture => ("texture_vertex", &[CANONICAL, INSTANCES]),
            Feed::SecondStream => ("stream_vertex", &[CANONICAL, INSTANCES, HEIGHTS]),
            Feed::Vertices => ("own_vertex", &[VERTICES]),
        };
        let (fragment, topology) = match feed {
            Feed::Screen => ("sky_fragment", PrimitiveTopology::TriangleList),
            _ if is_lines => ("line_fragment", PrimitiveTopology::LineList),
            _ => (
                if has_holes {
                    "surface_holed"
                } else {
                    "surface_solid"
                },
                PrimitiveTopology::TriangleStrip,
            ),
        };
        let (module, blend) = (
            &self.module,
            (is_lines || is_painted).then_some(wgpu::BlendState::ALPHA_BLENDING),
        );
        // Lines take no depth bias in WebGPU, so the shader brings them forward.
        let constants = &[("DEPTH_SCALE", if is_lines { 1.004 } else { 1.0 })];
        let switches = &[
            ("EXPLAINS", f64::from(u8::from(explains))),
            ("HAS_HOLES", f64::from(u8::from(has_holes))),
        ];
        let compilation_options = wgpu::PipelineCompilationOptions {
            constants,
            ..Default::default()
        };
        gpu.device
            .create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(fragment),
                layout: Some(&self.layout),
                vertex: wgpu::VertexState {
                    module,
                    entry_point: Some(vertex),
                    compilation_options,
                    buffers,
                },
                primitive: wgpu::PrimitiveState {
                    topology,
                    strip_index_format: topology.is_strip().then_some(wgpu::IndexFormat::Uint32),
                    ..Default::default()
                },
                depth_stencil: Some(wgpu::DepthStencilState {
                    format: DEPTH_FORMAT,
                    depth_write_enabled: Some(true),
                    depth_compare: Some(if is_painted {
                        wgpu::CompareFunction::Always
                    } else {
                        wgpu::CompareFunction::GreaterEqual
                    }),
                    stencil: Default::default(),
                    bias: Default::default(),
                }),
                multisample: wgpu::MultisampleState {
                    count: SAMPLES,
                    ..Default::default()
                },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: Some(fragment),
                    compilation_options: wgpu::PipelineCompilationOptions {
                        constants: switches,
                        ..Default::default()
                    },
                    // The canvas stays opaque, whatever is see-through on it.
                    targets: &[Some(wgpu::ColorTargetState {
                        blend,
                        format: gpu.config.format,
                        write_mask: wgpu::ColorWrites::COLOR,
                    })],
                }),
                multiview_mask: None,
                cache: None,
            })
    }
}
