//! What a frame is drawn into: multisampled colour and depth, which resolve to the canvas.

use glam::UVec2;
use wgpu::{CurrentSurfaceTexture, LoadOp, Operations, StoreOp, TextureFormat};

use super::gpu::{Gpu, GpuError};
use super::texture::GpuTexture;
use super::timer::Timer;

pub const SAMPLES_PER_PIXEL: u32 = 4;
pub const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;

/// It only shows around the first picture, and is as pale as the element's background.
const CLEAR_COLOUR: wgpu::Color = wgpu::Color {
    r: 0.77,
    g: 0.77,
    b: 0.77,
    a: 1.0,
};

/// Depth is reversed, so zero is infinitely far.
const FARTHEST_DEPTH: f32 = 0.0;

struct Attachment {
    view: wgpu::TextureView,
    /// Dropping the texture would destroy what `view` shows.
    _texture: GpuTexture,
}

impl Attachment {
    fn new(gpu: &Gpu, label: &str, format: TextureFormat, size: UVec2) -> Self {
        let texture = GpuTexture::attachment(gpu, label, format, size, SAMPLES_PER_PIXEL);
        Self {
            view: texture.view(),
            _texture: texture,
        }
    }
}

/// The attachments for one size of canvas.
struct Framebuffer {
    size: UVec2,
    colour: Attachment,
    depth: Attachment,
}

impl Framebuffer {
    /// Also gives the canvas this size.
    fn new(gpu: &Gpu, size: UVec2) -> Self {
        let config = wgpu::SurfaceConfiguration {
            width: size.x,
            height: size.y,
            ..gpu.config.clone()
        };
        gpu.surface.configure(&gpu.device, &config);
        Self {
            size,
            colour: Attachment::new(gpu, "colour", config.format, size),
            depth: Attachment::new(gpu, "depth", DEPTH_FORMAT, size),
        }
    }

    /// Only the colour that is resolved to `canvas` outlasts the pass: the samples are discarded.
    fn begin_pass<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        canvas: &wgpu::TextureView,
        timer: Option<&Timer>,
    ) -> wgpu::RenderPass<'a> {
        let colour = wgpu::RenderPassColorAttachment {
            view: &self.colour.view,
            depth_slice: None,
            resolve_target: Some(canvas),
            ops: Operations {
                load: LoadOp::Clear(CLEAR_COLOUR),
                store: StoreOp::Discard,
            },
        };
        let depth = wgpu::RenderPassDepthStencilAttachment {
            view: &self.depth.view,
            depth_ops: Some(Operations {
                load: LoadOp::Clear(FARTHEST_DEPTH),
                store: StoreOp::Discard,
            }),
            stencil_ops: None,
        };
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("frame"),
            color_attachments: &[Some(colour)],
            depth_stencil_attachment: Some(depth),
            timestamp_writes: timer.map(Timer::writes),
            ..Default::default()
        })
    }
}

#[derive(Default)]
pub struct Target {
    /// `None` until the first frame.
    framebuffer: Option<Framebuffer>,
}

impl Target {
    /// Runs one render pass on a canvas of `size` pixels, and shows the result.
    pub fn render(
        &mut self,
        gpu: &Gpu,
        size: UVec2,
        timer: Option<&Timer>,
        record: impl FnOnce(&mut wgpu::RenderPass),
    ) -> Result<(), GpuError> {
        let framebuffer = match &mut self.framebuffer {
            Some(framebuffer) if framebuffer.size == size => framebuffer,
            outdated => outdated.insert(Framebuffer::new(gpu, size)),
        };
        let canvas = match gpu.surface.get_current_texture() {
            CurrentSurfaceTexture::Success(canvas) => canvas,
            CurrentSurfaceTexture::Suboptimal(canvas) => canvas,
            _ => return Err(GpuError::NoSurface),
        };
        let canvas_view = canvas.texture.create_view(&Default::default());

        let descriptor = wgpu::CommandEncoderDescriptor {
            label: Some("frame"),
        };
        let mut encoder = gpu.device.create_command_encoder(&descriptor);
        record(&mut framebuffer.begin_pass(&mut encoder, &canvas_view, timer));
        if let Some(timer) = timer {
            timer.resolve(&mut encoder);
        }

        gpu.queue.submit([encoder.finish()]);
        gpu.queue.present(canvas);
        if let Some(timer) = timer {
            timer.read();
        }
        Ok(())
    }
}
