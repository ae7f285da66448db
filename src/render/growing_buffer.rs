//! A GPU buffer that follows a list which only grows at its end.

use super::gpu::Gpu;

const FIRST_CAPACITY_BYTES: usize = 1024;

/// It frees its memory when dropped, which a browser would leave to its garbage collector.
pub struct GrowingBuffer {
    label: &'static str,
    buffer: wgpu::Buffer,
    /// How much of the list the buffer has.
    filled_bytes: usize,
}

impl GrowingBuffer {
    pub fn new(gpu: &Gpu, label: &'static str, usage: wgpu::BufferUsages) -> Self {
        Self {
            label,
            buffer: gpu.buffer(label, FIRST_CAPACITY_BYTES, usage),
            filled_bytes: 0,
        }
    }

    pub fn slice_from(&self, byte: u64) -> wgpu::BufferSlice<'_> {
        self.buffer.slice(byte..)
    }

    /// Makes it ready to follow another list. It keeps its capacity.
    pub fn clear(&mut self) {
        self.filled_bytes = 0;
    }

    /// Uploads the end of `list` that the buffer lacks, and returns how many bytes that was.
    pub fn catch_up<T: bytemuck::Pod>(&mut self, gpu: &Gpu, list: &[T]) -> usize {
        let bytes: &[u8] = bytemuck::cast_slice(list);
        if bytes.len() as u64 > self.buffer.size() {
            self.reallocate(gpu, bytes.len() * 5 / 4);
        }

        let start = self.filled_bytes;
        if start < bytes.len() {
            gpu.queue
                .write_buffer(&self.buffer, start as u64, &bytes[start..]);
        }
        self.filled_bytes = bytes.len();
        bytes.len() - start
    }

    /// Replaces the buffer with an empty one of at least `bytes`.
    fn reallocate(&mut self, gpu: &Gpu, bytes: usize) {
        let capacity = bytes.next_multiple_of(wgpu::COPY_BUFFER_ALIGNMENT as usize);
        self.buffer.destroy();
        self.buffer = gpu.buffer(self.label, capacity, self.buffer.usage());
        self.filled_bytes = 0;
    }
}

impl Drop for GrowingBuffer {
    fn drop(&mut self) {
        self.buffer.destroy();
    }
}
