//! What our own codecs do to decode. They use no memory but the caller's scratch.

use crate::{Payload, PayloadError};
use hydra_model::Work;
use hydra_simd::{Cpu, Scratch};

pub trait Native {
    /// The scratch that is enough for this payload of a block of `len` bytes.
    fn scratch_len(_: Payload<'_>, _len: usize) -> usize {
        0
    }

    /// Fills `window[start..]` from `payload`, using all of it. `window[..start]` is the history.
    fn decode(
        cpu: Cpu,
        payload: Payload<'_>,
        window: &mut [u8],
        start: usize,
        scratch: &mut Scratch<'_>,
    ) -> Result<(), PayloadError>;

    /// The work of decoding `payload` to `len` bytes.
    #[cfg_attr(not(feature = "std"), expect(dead_code))]
    fn work(cpu: Cpu, payload: Payload<'_>, len: usize, scratch: &mut Scratch<'_>) -> Result<Work, PayloadError>;
}

type DecodeFn = fn(Cpu, Payload<'_>, &mut [u8], usize, &mut Scratch<'_>) -> Result<(), PayloadError>;

/// As much of one of our own codecs as decoding takes.
#[derive(Clone, Copy, Debug)]
pub struct NativeDecoder {
    /// The scratch that is enough for a payload of a block of this length.
    pub scratch_len: fn(Payload<'_>, usize) -> usize,
    /// Fills a window, from the given start on, from a payload.
    pub decode: DecodeFn,
}

impl NativeDecoder {
    pub(crate) const fn of<N: Native>() -> Self {
        Self { scratch_len: N::scratch_len, decode: N::decode }
    }
}
