//! The canvas, with its multisampled colour and depth.

use glam::UVec2;
use wgpu::{CurrentSurfaceTexture, LoadOp, Operations, StoreOp};

use super::gpu::{Gpu, GpuError, Texture};
use super::timer::Timer;

pub const SAMPLES: u32 = 4;
pub const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

#[derive(Default)]
pub struct Target {
    size: UVec2,
    /// Colour, then depth.
    attachments: Vec<(Texture, wgpu::TextureView)>,
}

impl Target {
    /// Runs one render pass on a canvas of `size`, and shows the result.
    pub fn render(
        &mut self,
        gpu: &Gpu,
        size: UVec2,
        timer: Option<&Timer>,
        record: impl FnOnce(&mut wgpu::RenderPass),
    ) -> Result<(), GpuError> {
        if size != self.size {
            self.resize(gpu, size);
        }
        let (CurrentSurfaceTexture::Success(canvas) | CurrentSurfaceTexture::Suboptimal(canvas)) =
            gpu.surface.get_current_texture()
        else {
            return Err(GpuError::NoSurface);
        };
        let canvas_view = canvas
            .texture
            .create_view(&wgpu::TextureViewDescriptor::default());
        let mut encoder = gpu
            .device
            .create_command_encoder(&wgpu::CommandEncoderDescriptor {
                label: Some("frame"),
            });
        record(&mut encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("frame"),
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &self.attachments[0].1,
                depth_slice: None,
                resolve_target: Some(&canvas_view),
                ops: Operations {
                    load: LoadOp::Clear(wgpu::Color::BLACK),
                    store: StoreOp::Discard,
                },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.attachments[1].1,
                depth_ops: Some(Operations {
                    load: LoadOp::Clear(0.0),
                    store: StoreOp::Discard,
                }),
                stencil_ops: None,
            }),
            timestamp_writes: timer.map(Timer::writes),
            ..Default::default()
        }));
        timer.inspect(|timer| timer.resolve(&mut encoder));
        gpu.queue.submit([encoder.finish()]);
        gpu.queue.present(canvas);
        timer.inspect(|timer| timer.read());
        Ok(())
    }

    fn resize(&mut self, gpu: &Gpu, size: UVec2) {
        gpu.surface.configure(
            &gpu.device,
            &wgpu::SurfaceConfiguration {
                width: size.x,
                height: size.y,
                ..gpu.config.clone()
            },
        );
        let attachment = |(label, format)| {
            let texture = gpu.texture(label, format, size.extend(1), SAMPLES);
            let view = texture.view();
            (texture, view)
        };
        self.attachments = [("colour", gpu.config.format), ("depth", DEPTH_FORMAT)]
            .map(attachment)
            .into();
        self.size = size;
    }
}
