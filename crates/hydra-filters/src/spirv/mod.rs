//! The `spirv` filter: each word of a shader becomes a 16-bit code, and ids become distances from the last result.
//!
//! Only the encoder knows SPIR-V's grammar. Each code says for itself how it is expanded.

#[cfg(feature = "encoder")]
mod encode;
#[cfg(feature = "encoder")]
mod grammar;

use crate::kernels::codes;
use crate::{FilterError, Transform, WRONG_LENGTH};
use core::fmt;
#[cfg(feature = "encoder")]
pub use grammar::{MAGIC, instruction_len};
use hydra_model::{Unit, Work};
use hydra_simd::{Cpu, Scratch};

/// How much of a block is coded. The default codes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Spirv {
    words: u32,
}

impl Spirv {
    fn coded_len(&self, len: usize) -> usize {
        4 * (self.words as usize).min(len / 4)
    }
}

#[cfg(feature = "encoder")]
impl Spirv {
    /// The filter that codes as much of `raw` as leaves room for its escapes. No other may be applied to `raw`.
    pub fn fit(raw: &[u8]) -> Self {
        let (mut seen, mut escapes, mut words) = (0, 0, 0);
        encode::each_code(raw, |_, escape| {
            (seen, escapes) = (seen + 1, escapes + u32::from(escape.is_some()));
            words = if 2 * escapes <= seen { seen } else { words };
        });
        Self { words }
    }
}

impl Transform for Spirv {
    fn parse(params: &[u8]) -> Result<Self, FilterError> {
        let &[a, b, c] = params else { return Err(WRONG_LENGTH) };
        Ok(Self { words: u32::from_le_bytes([a, b, c, 0]) })
    }

    #[cfg(feature = "encoder")]
    fn params(&self) -> Vec<u8> {
        self.words.to_le_bytes()[..3].to_vec()
    }

    #[cfg(feature = "encoder")]
    fn apply(&self, raw: &[u8], _start: usize, out: &mut [u8]) {
        let (coded, tail) = out.split_at_mut(self.coded_len(raw.len()));
        tail.copy_from_slice(&raw[coded.len()..]);
        let (codes, escapes) = coded.split_at_mut(coded.len() / 2);
        escapes.fill(0);
        let (mut codes, mut escapes) = (codes.as_chunks_mut().0.iter_mut(), escapes.as_chunks_mut().0.iter_mut());
        encode::each_code(raw, |code, escape| {
            let Some(place) = codes.next() else { return };
            *place = code.to_le_bytes();
            if let Some(word) = escape {
                *escapes.next().expect("the filter was fitted to these bytes") = word.to_le_bytes();
            }
        });
    }

    #[inline(never)]
    fn undo(&self, cpu: Cpu, block: &mut [u8], _start: usize, scratch: &mut Scratch<'_>) {
        let len = self.coded_len(block.len());
        if len > 0 {
            let stored = scratch.take(len);
            stored.copy_from_slice(&block[..len]);
            let (codes, escapes) = stored.split_at(len / 2);
            codes::expand(cpu, codes, escapes, &mut block[..len]);
        }
    }

    fn work(&self, len: usize) -> Work {
        Work::of(&[(Unit::SpirvByte, len)])
    }
}

impl fmt::Display for Spirv {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(())
    }
}
