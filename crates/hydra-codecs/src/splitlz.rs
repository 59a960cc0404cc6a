//! Our own codec, which `hydra-lz` implements.

use crate::{Decode, Payload, PayloadError};
use hydra_model::Work;

use hydra_simd::{Cpu, Scratch};

pub struct Decoder(Vec<u8>);

impl Default for Decoder {
    fn default() -> Self {
        Self(vec![0; hydra_lz::MAX_SCRATCH_LEN])
    }
}

impl From<hydra_lz::Error> for PayloadError {
    fn from(error: hydra_lz::Error) -> Self {
        match error {
            hydra_lz::Error::Corrupt(rule) => Self::Corrupt(rule),
            hydra_lz::Error::UnknownCoder(id) => Self::UnknownCoder(id),
        }
    }
}

impl Decode for Decoder {
    fn decode(&mut self, payload: Payload<'_>, window: &mut [u8], start: usize) -> Result<(), PayloadError> {
        Ok(hydra_lz::decode(
            Cpu::best(),
            payload.with_slack(),
            payload.bytes().len(),
            window,
            start,
            &mut Scratch::new(&mut self.0),
        )?)
    }

    fn work(&mut self, payload: Payload<'_>, len: usize) -> Result<Work, PayloadError> {
        Ok(hydra_lz::work(Cpu::best(), payload.bytes(), len, &mut Scratch::new(&mut self.0))?)
    }
}

#[cfg(feature = "encoder")]
pub mod encode {

    use crate::Encode;
    use hydra_model::{Pricing, Work};
    use hydra_search::{Block, Level};

    pub use hydra_lz::Encoder;

    impl Encode for Encoder {
        fn start_chunk(&mut self) {
            self.start_chunk();
        }

        fn least_work(&self, _len: usize) -> Work {
            Work::of(&[(hydra_model::Unit::LzSection, 1)])
        }

        fn encode(
            &mut self,
            block: &Block<'_>,
            level: &Level,
            pricing: Pricing<'_>,
            out: &mut Vec<u8>,
        ) -> Option<Work> {
            Some(self.encode(block, level.number, pricing, out))
        }
    }
}
