//! The plain copy.

use crate::{Codec, Payload, PayloadError};
use hydra_model::{Unit, Work};

#[derive(Default)]
pub struct Raw;

fn work(len: usize) -> Work {
    Work::of(&[(Unit::RawByte, len)])
}

fn bytes(payload: Payload<'_>, len: usize) -> Result<&[u8], PayloadError> {
    if payload.bytes().len() == len { Ok(payload.bytes()) } else { Err(PayloadError::WRONG_LENGTH) }
}

impl Codec for Raw {
    fn decode(&mut self, payload: Payload<'_>, window: &mut [u8], start: usize) -> Result<(), PayloadError> {
        let block = &mut window[start..];
        block.copy_from_slice(bytes(payload, block.len())?);
        Ok(())
    }

    fn work(&mut self, payload: Payload<'_>, len: usize) -> Result<Work, PayloadError> {
        bytes(payload, len).map(|_| work(len))
    }

    #[cfg(feature = "encoder")]
    fn least_work(&self, len: usize) -> Work {
        work(len)
    }

    #[cfg(feature = "encoder")]
    fn encode(&mut self, job: &crate::Job<'_>, out: &mut Vec<u8>) -> Option<Work> {
        out.extend_from_slice(job.block());
        Some(work(out.len()))
    }
}
