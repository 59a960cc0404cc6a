//! One repeated byte.

use crate::{Codec, Payload, PayloadError};
use hydra_model::{Unit, Work};

#[derive(Default)]
pub struct Run;

fn work(len: usize) -> Work {
    Work::of(&[(Unit::RunByte, len)])
}

fn byte(payload: Payload<'_>) -> Result<u8, PayloadError> {
    match *payload.bytes() {
        [byte] => Ok(byte),
        _ => Err(PayloadError::Corrupt("a run's payload is not one byte")),
    }
}

impl Codec for Run {
    fn decode(&mut self, payload: Payload<'_>, window: &mut [u8], start: usize) -> Result<(), PayloadError> {
        window[start..].fill(byte(payload)?);
        Ok(())
    }

    fn work(&mut self, payload: Payload<'_>, len: usize) -> Result<Work, PayloadError> {
        byte(payload).map(|_| work(len))
    }

    #[cfg(feature = "encoder")]
    fn least_work(&self, len: usize) -> Work {
        work(len)
    }

    #[cfg(feature = "encoder")]
    fn encode(&mut self, job: &crate::Job<'_>, out: &mut Vec<u8>) -> Option<Work> {
        let block = job.block();
        (block[1..] == block[..block.len() - 1]).then(|| {
            out.push(block[0]);
            work(block.len())
        })
    }
}
