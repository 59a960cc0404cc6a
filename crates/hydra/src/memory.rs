//! Allocations whose size follows the data, and which so fail with an error and not with an abort.

use crate::{Error, Result};
use hydra_format::MAX_CHUNK_SIZE;

/// Bounds the memory that threads take on the mere word of long chunks. It grows with what a stream has truly held.
#[derive(Default)]
pub struct Claims {
    /// By how much the chunks in flight are longer than usual.
    excess: u64,
    decoded: u64,
}

impl Claims {
    /// Whether one more chunk may be started. That is so if none is in flight, or one.
    pub fn allow_another(&self) -> bool {
        self.excess <= Self::excess_of(MAX_CHUNK_SIZE) + self.decoded
    }

    pub fn start(&mut self, raw_len: usize) {
        self.excess += Self::excess_of(raw_len);
    }

    /// A chunk has decoded to the length that it claimed.
    pub fn prove(&mut self, raw_len: usize) {
        self.excess -= Self::excess_of(raw_len);
        self.decoded += raw_len as u64;
    }

    /// Whoever asks for a thread expects it to hold a chunk of the default size.
    fn excess_of(raw_len: usize) -> u64 {
        raw_len.saturating_sub(8 << 20) as u64
    }
}

/// Makes room for exactly `additional` more items.
pub fn reserve<T>(buffer: &mut Vec<T>, additional: usize) -> Result<()> {
    buffer.try_reserve_exact(additional).map_err(|_| Error::OutOfMemory)
}

pub fn push<T>(list: &mut Vec<T>, item: T) -> Result<()> {
    list.try_reserve(1).map_err(|_| Error::OutOfMemory)?;
    list.push(item);
    Ok(())
}

/// Gives a reused buffer its next length. Only what it gains is zeroed.
pub fn resize(buffer: &mut Vec<u8>, len: usize) -> Result<()> {
    reserve(buffer, len.saturating_sub(buffer.len()))?;
    buffer.resize(len, 0);
    Ok(())
}
