//! The GPU's own time for a frame, where it has timestamps.

use std::sync::{Arc, Mutex};

use wgpu::BufferUsages;

use super::Gpu;

const BYTES: usize = 2 * size_of::<u64>();

#[derive(Clone, Copy, Default)]
struct Reading {
    is_pending: bool,
    milliseconds: Option<f64>,
}

pub struct Timer {
    queries: wgpu::QuerySet,
    resolved: wgpu::Buffer,
    readable: wgpu::Buffer,
    reading: Arc<Mutex<Reading>>,
}

impl Timer {
    pub fn new(gpu: &Gpu) -> Option<Self> {
        gpu.device
            .features()
            .contains(wgpu::Features::TIMESTAMP_QUERY)
            .then(|| Self {
                queries: gpu.device.create_query_set(&wgpu::QuerySetDescriptor {
                    label: Some("frame time"),
                    ty: wgpu::QueryType::Timestamp,
                    count: 2,
                }),
                resolved: gpu.buffer(
                    "timestamps",
                    BYTES,
                    BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC,
                ),
                readable: gpu.buffer("timestamps to read", BYTES, BufferUsages::MAP_READ),
                reading: Arc::default(),
            })
    }

    fn reading(&self) -> Reading {
        self.reading
            .lock()
            .map(|reading| *reading)
            .unwrap_or_default()
    }

    pub fn milliseconds(&self) -> Option<f64> {
        self.reading().milliseconds
    }

    /// A frame is timed only when the last one has been read.
    pub fn is_free(&self) -> bool {
        !self.reading().is_pending
    }

    pub fn writes(&self) -> wgpu::RenderPassTimestampWrites<'_> {
        wgpu::RenderPassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(0),
            end_of_pass_write_index: Some(1),
        }
    }

    pub fn resolve(&self, encoder: &mut wgpu::CommandEncoder) {
        encoder.resolve_query_set(&self.queries, 0..2, &self.resolved, 0);
        encoder.copy_buffer_to_buffer(&self.resolved, 0, &self.readable, 0, BYTES as u64);
    }

    /// After the frame has been submitted.
    pub fn read(&self) {
        let (buffer, shared) = (self.readable.clone(), Arc::clone(&self.reading));
        self.reading
            .lock()
            .into_iter()
            .for_each(|mut reading| reading.is_pending = true);
        self.readable
            .map_async(wgpu::MapMode::Read, .., move |mapped| {
                let ticks = mapped
                    .ok()
                    .and_then(|()| buffer.get_mapped_range(..).ok())
                    .map(|bytes| bytemuck::pod_read_unaligned::<[u64; 2]>(&bytes));
                ticks.inspect(|_| buffer.unmap());
                let milliseconds = ticks.map(|[start, end]| end.saturating_sub(start) as f64 / 1e6);
                shared.lock().into_iter().for_each(|mut reading| {
                    *reading = Reading {
                        is_pending: false,
                        milliseconds,
                    }
                });
            });
    }
}
