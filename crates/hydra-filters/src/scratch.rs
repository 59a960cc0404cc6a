//! Working memory for undoing filters.

use hydra_cpu::Cpu;

/// Working memory for undoing filters, and the instruction set to do it with.
#[derive(Debug)]
pub struct Scratch {
    pub(crate) cpu: Cpu,
    bytes: Vec<u8>,
}

impl Scratch {
    /// Working memory for the kernels of `cpu`.
    pub fn with_cpu(cpu: Cpu) -> Self {
        Self { cpu, bytes: Vec::new() }
    }

    /// `len` bytes of no particular value that start on a cache line.
    pub(crate) fn take(&mut self, len: usize) -> &mut [u8] {
        const LINE: usize = 64;
        if self.bytes.len() < len + LINE {
            self.bytes = vec![0; len.next_power_of_two() + LINE];
        }
        let skip = self.bytes.as_ptr().addr().wrapping_neg() % LINE;
        &mut self.bytes[skip..skip + len]
    }
}

impl Default for Scratch {
    fn default() -> Self {
        Self::with_cpu(Cpu::best())
    }
}
