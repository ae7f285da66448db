//! The graphics device and its canvas, and short ways to make labelled objects on it.

/// The `webgl` bundle draws with WebGL2, and the `viewer` bundle with WebGPU.
const IS_WEBGL: bool = cfg!(feature = "webgl");

#[derive(Debug, thiserror::Error)]
pub enum GpuError {
    #[error(
        "The terrain needs WebGPU or WebGL2, and this browser would not draw it. \
         Its graphics acceleration may be off."
    )]
    NoWebGl,
    #[error("This browser does not give WebGPU. Without `backend=webgpu`, WebGL2 would be tried.")]
    NoWebGpu,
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
    /// How to configure `surface`, but for its size, which each frame gives.
    pub(super) config: wgpu::SurfaceConfiguration,
}

impl Gpu {
    /// `before_request` is called just before the browser is asked for a device.
    pub async fn new(
        canvas: wgpu::SurfaceTarget<'static>,
        before_request: impl FnOnce(),
    ) -> Result<Self, GpuError> {
        let no_adapter = || {
            if IS_WEBGL {
                GpuError::NoWebGl
            } else {
                GpuError::NoWebGpu
            }
        };
        let instance = new_instance();
        let surface = instance.create_surface(canvas).map_err(|_| no_adapter())?;

        let options = wgpu::RequestAdapterOptions {
            compatible_surface: Some(&surface),
            ..Default::default()
        };
        let adapter = instance
            .request_adapter(&options)
            .await
            .map_err(|_| no_adapter())?;
        let descriptor = device_descriptor(&adapter);
        before_request();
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

    /// A buffer that can be written to, besides its `usage`.
    pub(super) fn buffer(
        &self,
        label: &str,
        bytes: usize,
        usage: wgpu::BufferUsages,
    ) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size: bytes as u64,
            usage: usage | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        })
    }

    /// A layout whose bindings are numbered from zero, and which both shader stages see.
    pub(super) fn bind_group_layout(
        &self,
        label: &str,
        types: &[wgpu::BindingType],
    ) -> wgpu::BindGroupLayout {
        let entries: Vec<_> = (0..)
            .zip(types)
            .map(|(binding, &ty)| wgpu::BindGroupLayoutEntry {
                binding,
                visibility: wgpu::ShaderStages::VERTEX_FRAGMENT,
                ty,
                count: None,
            })
            .collect();
        let descriptor = wgpu::BindGroupLayoutDescriptor {
            label: Some(label),
            entries: &entries,
        };
        self.device.create_bind_group_layout(&descriptor)
    }

    /// A group whose bindings are numbered from zero.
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
}

fn new_instance() -> wgpu::Instance {
    let backends = if IS_WEBGL {
        wgpu::Backends::GL
    } else {
        wgpu::Backends::BROWSER_WEBGPU
    };
    wgpu::Instance::new(wgpu::InstanceDescriptor {
        backends,
        ..wgpu::InstanceDescriptor::new_without_display_handle()
    })
}

/// Asks for WebGL2's limits on either back end, but for the adapter's largest textures and buffers,
/// and for timestamps where WebGPU has them.
fn device_descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
    let required_limits = wgpu::Limits {
        max_buffer_size: adapter.limits().max_buffer_size,
        ..wgpu::Limits::downlevel_webgl2_defaults().using_resolution(adapter.limits())
    };
    let required_features = if IS_WEBGL {
        wgpu::Features::empty()
    } else {
        adapter.features() & wgpu::Features::TIMESTAMP_QUERY
    };
    wgpu::DeviceDescriptor {
        label: Some("terrabit"),
        required_features,
        required_limits,
        ..Default::default()
    }
}
