//! Our own codec, which `hydra-lz` implements.

use crate::{Codec, Payload, PayloadError};
use hydra_model::Work;

/// The decoder and encoder, each made when first needed.
#[derive(Default)]
pub struct SplitLz {
    decoder: Option<hydra_lz::Decoder>,
    #[cfg(feature = "encoder")]
    encoder: Option<Box<hydra_lz::Encoder>>,
}

impl From<hydra_lz::Error> for PayloadError {
    fn from(error: hydra_lz::Error) -> Self {
        match error {
            hydra_lz::Error::Corrupt(rule) => Self::Corrupt(rule),
            hydra_lz::Error::UnknownCoder(id) => Self::UnknownCoder(id),
        }
    }
}

impl Codec for SplitLz {
    fn decode(&mut self, payload: Payload<'_>, window: &mut [u8], start: usize) -> Result<(), PayloadError> {
        Ok(self.decoder.get_or_insert_default().decode(payload.with_slack(), payload.bytes().len(), window, start)?)
    }

    fn work(&mut self, payload: Payload<'_>, len: usize) -> Result<Work, PayloadError> {
        Ok(self.decoder.get_or_insert_default().work(payload.bytes(), len)?)
    }

    #[cfg(feature = "encoder")]
    fn start_chunk(&mut self) {
        self.encoder.get_or_insert_default().start_chunk();
    }

    #[cfg(feature = "encoder")]
    fn least_work(&self, _len: usize) -> Work {
        Work::of(&[(hydra_model::Unit::LzSection, 1)])
    }

    #[cfg(feature = "encoder")]
    fn encode(&mut self, job: &crate::Job<'_>, out: &mut Vec<u8>) -> Option<Work> {
        let &crate::Job { chunk, start, end, level, pricing, stride } = job;
        let block = hydra_lz::Block { chunk, start, end, stride };
        Some(self.encoder.get_or_insert_default().encode(&block, level, pricing, out))
    }
}
