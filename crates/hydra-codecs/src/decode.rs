//! Decoders that own their memory.

use crate::native::Native;
use crate::{Payload, PayloadError};
use hydra_model::Work;
use hydra_simd::{Cpu, Scratch};
use std::marker::PhantomData;

/// Why a decoder that owns its memory failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecodeError {
    /// The payload is at fault.
    Refused(PayloadError),
    /// The memory could not be allocated.
    OutOfMemory,
}

impl From<PayloadError> for DecodeError {
    fn from(error: PayloadError) -> Self {
        Self::Refused(error)
    }
}

/// A codec's decoding side: `(history, payload) -> bytes`. A value holds one thread's reusable contexts.
pub trait Decode: Send {
    /// Fills `window[start..]` from `payload`, using all of it. `window[..start]` is the history.
    fn decode(&mut self, payload: Payload<'_>, window: &mut [u8], start: usize) -> Result<(), DecodeError>;

    /// The work of decoding `payload` to `len` bytes.
    fn work(&mut self, payload: Payload<'_>, len: usize) -> Result<Work, DecodeError>;

    /// The most memory that it has used so far.
    fn memory(&self) -> usize;
}

/// Scratch that grows on demand.
#[derive(Default)]
pub struct OwnedScratch(Vec<u8>);

impl OwnedScratch {
    /// Scratch of at least `len` bytes, if they can be allocated.
    #[inline]
    pub fn at_least(&mut self, len: usize) -> Option<Scratch<'_>> {
        if self.0.len() < len {
            self.0 = Vec::new();
            // Most of it is never used, and the system gives zeroed pages without touching them.
            self.0 = bytemuck::allocation::try_zeroed_vec(len).ok()?;
        }
        Some(Scratch::new(&mut self.0))
    }

    /// The bytes that it holds.
    pub fn memory(&self) -> usize {
        self.0.len()
    }
}

/// One of our own codecs, with scratch of its own.
#[derive(Default)]
pub struct WithScratch<N> {
    scratch: OwnedScratch,
    /// What the latest block left in it. Growing loses that, which [`Decode::work`] on all blocks first avoids.
    note: Option<usize>,
    codec: PhantomData<N>,
}

impl<N: Native + Send> Decode for WithScratch<N> {
    fn decode(&mut self, payload: Payload<'_>, window: &mut [u8], start: usize) -> Result<(), DecodeError> {
        let len = N::scratch_len(payload, window.len() - start);
        let note = self.note.take().filter(|_| len <= self.scratch.memory());
        let scratch = &mut self.scratch.at_least(len).ok_or(DecodeError::OutOfMemory)?;
        scratch.swap_note(note);
        N::decode(Cpu::best(), payload, window, start, scratch)?;
        self.note = scratch.swap_note(None);
        Ok(())
    }

    fn work(&mut self, payload: Payload<'_>, len: usize) -> Result<Work, DecodeError> {
        self.note = None;
        let scratch = &mut self.scratch.at_least(N::scratch_len(payload, len)).ok_or(DecodeError::OutOfMemory)?;
        Ok(N::work(Cpu::best(), payload, len, scratch)?)
    }

    fn memory(&self) -> usize {
        self.scratch.memory()
    }
}
