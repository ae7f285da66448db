//! The device, and short ways to make labelled objects on it.

use glam::UVec2;

#[derive(Debug, thiserror::Error)]
pub enum GpuError {
    #[error(
        "This browser gives neither WebGPU nor WebGL2, so the terrain cannot be drawn. Its graphics acceleration may be off."
    )]
    NoAdapter,
    #[error("The graphics device could not be started: {0}")]
    NoDevice(String),
    #[error("The canvas can no longer be drawn to.")]
    NoSurface,
    #[error("This view needs more terrain than the graphics device can hold.")]
    AtlasFull,
}

pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub(super) surface: wgpu::Surface<'static>,
    pub(super) config: wgpu::SurfaceConfiguration,
}

impl Gpu {
    pub async fn new(target: wgpu::SurfaceTarget<'static>) -> Result<Self, GpuError> {
        let backends = if cfg!(feature = "webgl") {
            wgpu::Backends::GL
        } else {
            wgpu::Backends::BROWSER_WEBGPU
        };
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
            backends,
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        });
        let surface = instance
            .create_surface(target)
            .map_err(|_| GpuError::NoAdapter)?;
        let options = wgpu::RequestAdapterOptions {
            compatible_surface: Some(&surface),
            ..Default::default()
        };
        let adapter = instance
            .request_adapter(&options)
            .await
            .map_err(|_| GpuError::NoAdapter)?;
        let required_limits = wgpu::Limits {
            max_buffer_size: adapter.limits().max_buffer_size,
            ..wgpu::Limits::downlevel_webgl2_defaults().using_resolution(adapter.limits())
        };
        let required_features = if cfg!(feature = "webgl") {
            wgpu::Features::empty()
        } else {
            adapter.features() & wgpu::Features::TIMESTAMP_QUERY
        };
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("terrabit"),
            required_features,
            required_limits,
            ..Default::default()
        };
        let (device, queue) = adapter
            .request_device(&descriptor)
            .await
            .map_err(|cause| GpuError::NoDevice(cause.to_string()))?;
        let mut config = surface
            .get_default_config(&adapter, 1, 1)
            .ok_or(GpuError::NoSurface)?;
        // The shaders encode sRGB themselves.
        config.format = config.format.remove_srgb_suffix();
        Ok(Self {
            device,
            queue,
            surface,
            config,
        })
    }

    pub(super) fn buffer(
        &self,
        label: &str,
        bytes: usize,
        usage: wgpu::BufferUsages,
    ) -> wgpu::Buffer {
        let usage = usage | wgpu::BufferUsages::COPY_DST;
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size: bytes as u64,
            usage,
            mapped_at_creation: false,
        })
    }

    pub(super) fn bind_group<const N: usize>(
        &self,
        label: &str,
        layout: &wgpu::BindGroupLayout,
        resources: [wgpu::BindingResource; N],
    ) -> wgpu::BindGroup {
        let entries: Vec<_> = (0..)
            .zip(resources)
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some(label),
            layout,
            entries: &entries,
        })
    }

    /// A texture that is written to and sampled or, with more than one sample a pixel, drawn to. Browsers
    /// copy pictures by drawing them.
    pub(super) fn texture(
        &self,
        label: &str,
        format: wgpu::TextureFormat,
        size: glam::UVec3,
        sample_count: u32,
    ) -> Texture {
        use wgpu::TextureUsages as Usages;
        Texture(self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d {
                width: size.x,
                height: size.y,
                depth_or_array_layers: size.z,
            },
            mip_level_count: 1,
            sample_count,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: if sample_count > 1 {
                Usages::RENDER_ATTACHMENT
            } else {
                Usages::TEXTURE_BINDING
                    | Usages::COPY_DST
                    | if format == wgpu::TextureFormat::Rgba8Unorm {
                        Usages::RENDER_ATTACHMENT
                    } else {
                        Usages::empty()
                    }
            },
            view_formats: &[],
            texture_binding_view_dimension:
                (size.z > 1).then_some(wgpu::TextureViewDimension::D2Array),
        }))
    }
}

/// A texel's half float, within `limit` of zero. With no infinity or subnormal to make, it needs no branch.
#[inline(always)]
pub(super) fn to_half(value: f32, limit: f32) -> u16 {
    let (sign, size) = (
        value.to_bits() >> 16 & 0x8000,
        value.abs().to_bits().min(limit.to_bits()),
    );
    (sign | ((size + (1 << 12)) >> 13).saturating_sub((127 - 15) << 10)) as u16
}

/// Frees its memory when dropped, which a browser would leave to its garbage collector.
pub(super) struct Texture(pub wgpu::Texture);

impl Texture {
    pub fn view(&self) -> wgpu::TextureView {
        self.0.create_view(&wgpu::TextureViewDescriptor::default())
    }

    /// Writes `size` texels at `origin`, whose z is the layer, and returns the bytes written.
    pub fn write<T: bytemuck::Pod>(
        &self,
        gpu: &Gpu,
        origin: glam::UVec3,
        size: UVec2,
        texels: &[T],
    ) -> usize {
        let origin = wgpu::Origin3d {
            x: origin.x,
            y: origin.y,
            z: origin.z,
        };
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(size.x * size_of::<T>() as u32),
            ..Default::default()
        };
        let extent = wgpu::Extent3d {
            width: size.x,
            height: size.y,
            depth_or_array_layers: 1,
        };
        gpu.queue.write_texture(
            wgpu::TexelCopyTextureInfo {
                origin,
                ..self.0.as_image_copy()
            },
            bytemuck::cast_slice(texels),
            layout,
            extent,
        );
        size_of_val(texels)
    }

    pub fn write_picture(
        &self,
        gpu: &Gpu,
        origin: glam::UVec3,
        picture: &web_sys::ImageBitmap,
        most: u32,
    ) -> usize {
        let source = wgpu::CopyExternalImageSourceInfo {
            source: wgpu::ExternalImageSource::ImageBitmap(picture.clone()),
            origin: wgpu::Origin2d::ZERO,
            flip_y: false,
        };
        let origin = wgpu::Origin3d {
            x: origin.x,
            y: origin.y,
            z: origin.z,
        };
        let target = wgpu::TexelCopyTextureInfo {
            origin,
            ..self.0.as_image_copy()
        }
        .to_tagged(wgpu::PredefinedColorSpace::Srgb, false);
        let extent = wgpu::Extent3d {
            width: picture.width().min(most),
            height: picture.height().min(most),
            depth_or_array_layers: 1,
        };
        gpu.queue
            .copy_external_image_to_texture(&source, target, extent);
        4 * (extent.width * extent.height) as usize
    }
}

impl Drop for Texture {
    fn drop(&mut self) {
        self.0.destroy();
    }
}

/// The GPU's copy of a list that grows.
pub struct GrowingBuffer {
    label: &'static str,
    buffer: wgpu::Buffer,
    length: usize,
}

impl GrowingBuffer {
    pub(super) fn new(gpu: &Gpu, label: &'static str, usage: wgpu::BufferUsages) -> Self {
        Self {
            label,
            buffer: gpu.buffer(label, 1024, usage),
            length: 0,
        }
    }

    pub(super) fn from(&self, byte: u64) -> wgpu::BufferSlice<'_> {
        self.buffer.slice(byte..)
    }

    pub(super) fn clear(&mut self) {
        self.length = 0;
    }

    /// Uploads the end of `list` that the buffer does not have yet, and returns how many bytes that was.
    pub(super) fn extend<T: bytemuck::Pod>(&mut self, gpu: &Gpu, list: &[T]) -> usize {
        let bytes: &[u8] = bytemuck::cast_slice(list);
        if bytes.len() as u64 > self.buffer.size() {
            self.buffer.destroy();
            (self.buffer, self.length) = (
                gpu.buffer(
                    self.label,
                    (bytes.len() * 3 / 2).next_multiple_of(4),
                    self.buffer.usage(),
                ),
                0,
            );
        }
        let start = std::mem::replace(&mut self.length, bytes.len());
        if start < bytes.len() {
            gpu.queue
                .write_buffer(&self.buffer, start as u64, &bytes[start..]);
        }
        bytes.len() - start
    }
}

impl Drop for GrowingBuffer {
    fn drop(&mut self) {
        self.buffer.destroy();
    }
}
