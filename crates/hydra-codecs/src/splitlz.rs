//! Our own codec, which `hydra-lz` implements.

use crate::native::Native;
use crate::{Payload, PayloadError};
use hydra_model::Work;
use hydra_simd::{Cpu, Scratch};

#[derive(Default)]
pub struct Decoder;

impl From<hydra_lz::Error> for PayloadError {
    fn from(error: hydra_lz::Error) -> Self {
        match error {
            hydra_lz::Error::Corrupt(rule) => Self::Corrupt(rule),
            hydra_lz::Error::UnknownCoder(id) => Self::UnknownCoder(id),
        }
    }
}

impl Native for Decoder {
    fn scratch_len(_: Payload<'_>, len: usize) -> usize {
        hydra_lz::scratch_len(len)
    }

    fn decode(
        cpu: Cpu,
        payload: Payload<'_>,
        window: &mut [u8],
        start: usize,
        scratch: &mut Scratch<'_>,
    ) -> Result<(), PayloadError> {
        Ok(hydra_lz::decode(cpu, payload.with_slack(), payload.bytes().len(), window, start, scratch)?)
    }

    fn work(cpu: Cpu, payload: Payload<'_>, len: usize, scratch: &mut Scratch<'_>) -> Result<Work, PayloadError> {
        Ok(hydra_lz::work(cpu, payload.bytes(), len, scratch)?)
    }
}

#[cfg(feature = "encoder")]
pub mod encode {

    use crate::{Encode, Refusal, SpareThreads};
    use hydra_model::{Pricing, Work};
    use hydra_search::{Block, Level, Outline, Repeat};

    pub use hydra_lz::Encoder;

    impl Encode for Encoder {
        fn start_chunk(&mut self, repeats: &[Repeat]) {
            self.start_chunk_with(repeats);
        }

        fn best_case(&self, _len: usize, _: &Outline) -> (usize, Work) {
            // Its finders must see every block, as they do when it encodes ahead.
            (0, Work::NONE)
        }

        fn encode(
            &mut self,
            block: &Block<'_>,
            level: &Level,
            pricing: Pricing<'_>,
            out: &mut Vec<u8>,
        ) -> Result<Work, Refusal> {
            Ok(self.encode(block, level.number, pricing, out))
        }

        fn encode_ahead(
            &mut self,
            blocks: &[Block<'_>],
            level: &Level,
            pricing: Pricing<'_>,
            spare: &SpareThreads,
            progress: &mut dyn FnMut(usize) -> bool,
        ) {
            self.encode_ahead(blocks, level, pricing, spare, progress);
        }

        fn outline(&self) -> Option<Outline> {
            Some(self.outline())
        }
    }
}
