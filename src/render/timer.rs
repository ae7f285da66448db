//! Measures the GPU's own time for a frame, where it has timestamps.
//!
//! The render pass writes a timestamp at its start and another at its end. They are resolved into
//! one buffer, copied to a second that the CPU may map, and read some frames later.

use std::sync::{Arc, Mutex};

use wgpu::BufferUsages;

use super::gpu::Gpu;

const TIMESTAMPS: u32 = 2;
const BYTES: usize = TIMESTAMPS as usize * size_of::<u64>();
const NANOSECONDS_PER_MILLISECOND: f64 = 1e6;

/// What the timer shares with the callback that reads the timestamps.
#[derive(Clone, Copy, Default)]
struct TimerState {
    /// Whether a frame's timestamps are still on their way to the CPU.
    is_pending: bool,
    milliseconds: Option<f64>,
}

pub struct Timer {
    queries: wgpu::QuerySet,
    resolved: wgpu::Buffer,
    readable: wgpu::Buffer,
    state: Arc<Mutex<TimerState>>,
}

impl Timer {
    /// `None` if the device has no timestamps.
    pub fn new(gpu: &Gpu) -> Option<Self> {
        let features = gpu.device.features();
        if !features.contains(wgpu::Features::TIMESTAMP_QUERY) {
            return None;
        }
        let queries = gpu.device.create_query_set(&wgpu::QuerySetDescriptor {
            label: Some("frame time"),
            ty: wgpu::QueryType::Timestamp,
            count: TIMESTAMPS,
        });
        let resolved_usage = BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC;
        Some(Self {
            queries,
            resolved: gpu.buffer("timestamps", BYTES, resolved_usage),
            readable: gpu.buffer("timestamps to read", BYTES, BufferUsages::MAP_READ),
            state: Arc::default(),
        })
    }

    fn state(&self) -> TimerState {
        self.state.lock().map(|state| *state).unwrap_or_default()
    }

    /// The time of the last frame that has been read.
    pub fn milliseconds(&self) -> Option<f64> {
        self.state().milliseconds
    }

    /// Whether a frame can be timed, which it cannot until the last one has been read.
    pub fn is_free(&self) -> bool {
        !self.state().is_pending
    }

    /// What makes a render pass write the timestamps.
    pub fn writes(&self) -> wgpu::RenderPassTimestampWrites<'_> {
        wgpu::RenderPassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(0),
            end_of_pass_write_index: Some(1),
        }
    }

    /// Copies the timestamps to where they can be read. Call it after the pass has ended.
    pub fn resolve(&self, encoder: &mut wgpu::CommandEncoder) {
        encoder.resolve_query_set(&self.queries, 0..TIMESTAMPS, &self.resolved, 0);
        encoder.copy_buffer_to_buffer(&self.resolved, 0, &self.readable, 0, BYTES as u64);
    }

    /// Starts to read the timestamps. Call it after the frame has been submitted.
    pub fn read(&self) {
        if let Ok(mut state) = self.state.lock() {
            state.is_pending = true;
        }
        let buffer = self.readable.clone();
        let state = Arc::clone(&self.state);
        let on_mapped = move |outcome| {
            let milliseconds = match outcome {
                Ok(()) => read_and_unmap(&buffer),
                Err(_) => None,
            };
            if let Ok(mut state) = state.lock() {
                state.is_pending = false;
                state.milliseconds = milliseconds;
            }
        };
        self.readable.map_async(wgpu::MapMode::Read, .., on_mapped);
    }
}

/// The milliseconds between the two timestamps in a mapped buffer.
fn read_and_unmap(buffer: &wgpu::Buffer) -> Option<f64> {
    let bytes = buffer.get_mapped_range(..).ok()?;
    let [start, end]: [u64; 2] = bytemuck::pod_read_unaligned(&bytes);
    // A buffer cannot be unmapped while a view of it lives.
    drop(bytes);
    buffer.unmap();
    Some(end.saturating_sub(start) as f64 / NANOSECONDS_PER_MILLISECOND)
}
