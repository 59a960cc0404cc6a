//! Our own codec, which `hydra-lz` implements.

use crate::{Decode, Payload, PayloadError};
use hydra_model::Work;

pub use hydra_lz::Decoder;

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
        Ok(self.decode(payload.with_slack(), payload.bytes().len(), window, start)?)
    }

    fn work(&mut self, payload: Payload<'_>, len: usize) -> Result<Work, PayloadError> {
        Ok(self.work(payload.bytes(), len)?)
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
