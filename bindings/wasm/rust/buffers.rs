//! The memory that JavaScript puts its bytes into.

use crate::reply::{Failure, Result, answer};
use std::cell::RefCell;

/// Bytes whose memory is kept from call to call.
#[derive(Default)]
pub struct Buffer {
    memory: Vec<u8>,
    len: usize,
}

impl Buffer {
    /// Gives it `len` bytes of no meaning.
    pub fn reset(&mut self, len: usize) -> Result<&mut [u8]> {
        if self.memory.len() < len {
            // The old memory is freed first, so that the new can take its place.
            *self = Self::default();
            self.memory.try_reserve_exact(len)?;
            self.memory.resize(len, 0);
        }
        self.len = len;
        Ok(&mut self.memory[..len])
    }

    pub fn bytes(&self) -> &[u8] {
        &self.memory[..self.len]
    }

    pub fn take(&mut self) -> Vec<u8> {
        self.memory.truncate(self.len);
        std::mem::take(self).memory
    }

    #[cfg(not(feature = "codecs"))]
    pub fn has_room_for(&self, len: usize) -> bool {
        len <= self.memory.len()
    }
}

/// In the order of `SLOTS` in `src/wasm.ts`.
#[derive(Default)]
pub struct Inputs {
    /// Compressed bytes.
    pub stored: Buffer,
    /// A dictionary or an old file.
    pub base: Buffer,
    /// The first bytes of a pack.
    pub head: Buffer,
    /// Its last bytes.
    pub tail: Buffer,
    /// A page of its directory.
    pub page: Buffer,
    /// The name to find there.
    pub name: Buffer,
}

thread_local! {
    pub static INPUTS: RefCell<Inputs> = RefCell::default();
}

/// Makes an input `len` bytes long, and replies with its address.
#[unsafe(no_mangle)]
extern "C" fn reserve(slot: usize, len: f64) -> bool {
    answer(|reply, Inputs { stored, base, head, tail, page, name }| {
        let buffer = [stored, base, head, tail, page, name].into_iter().nth(slot).ok_or_else(Failure::misuse)?;
        reply.address(buffer.reset(len as usize)?.as_mut_ptr())
    })
}
