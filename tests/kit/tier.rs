//! The kernels of one CPU tier, with no more scratch than they ask for.

use hydra_filters::Filter;
use hydra_lz::Error;
use hydra_model::Work;
use hydra_simd::{Cpu, Scratch};

/// A tier, and memory in which each call finds what those before it left.
pub struct Kernels {
    /// The tier.
    pub cpu: Cpu,
    memory: Vec<u8>,
}

impl Kernels {
    /// Those of `cpu`.
    pub fn new(cpu: Cpu) -> Self {
        Self { cpu, memory: vec![0x5A; 1 + hydra_filters::MAX_SCRATCH_LEN.max(hydra_lz::MAX_SCRATCH_LEN)] }
    }

    /// Those of every tier.
    pub fn all() -> Vec<Self> {
        Cpu::all().map(Self::new).collect()
    }

    /// The last `len` bytes, so that a sanitizer sees the first byte beyond.
    fn scratch(&mut self, len: usize) -> Scratch<'_> {
        let start = self.memory.len() - len;
        Scratch::new(&mut self.memory[start..])
    }

    /// See [`hydra_lz::decode`].
    pub fn decode(&mut self, with_slack: &[u8], len: usize, window: &mut [u8], start: usize) -> Result<(), Error> {
        let scratch_len = hydra_lz::scratch_len(window.len() - start);
        hydra_lz::decode(self.cpu, with_slack, len, window, start, &mut self.scratch(scratch_len))
    }

    /// See [`hydra_lz::work`].
    pub fn work(&mut self, payload: &[u8], len: usize) -> Result<Work, Error> {
        hydra_lz::work(self.cpu, payload, len, &mut self.scratch(hydra_lz::scratch_len(len)))
    }

    /// See [`Filter::undo`].
    pub fn undo(&mut self, filter: &Filter, block: &mut [u8], start: usize) {
        let scratch_len = filter.scratch_len(block.len());
        filter.undo(self.cpu, block, start, &mut self.scratch(scratch_len));
    }
}
