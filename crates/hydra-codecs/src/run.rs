//! One repeated byte.

use crate::native::Native;
use crate::{Payload, PayloadError};
use hydra_model::{Unit, Work};
use hydra_simd::{Cpu, Scratch};

#[derive(Default)]
pub struct Decoder;

fn work(len: usize) -> Work {
    Work::of(&[(Unit::RunByte, len)])
}

fn byte(payload: Payload<'_>) -> Result<u8, PayloadError> {
    match *payload.bytes() {
        [byte] => Ok(byte),
        _ => Err(PayloadError::Corrupt("a run's payload is not one byte")),
    }
}

impl Native for Decoder {
    fn decode(
        _: Cpu,
        payload: Payload<'_>,
        window: &mut [u8],
        start: usize,
        _: &mut Scratch<'_>,
    ) -> Result<(), PayloadError> {
        window[start..].fill(byte(payload)?);
        Ok(())
    }

    fn work(_: Cpu, payload: Payload<'_>, len: usize, _: &mut Scratch<'_>) -> Result<Work, PayloadError> {
        byte(payload).map(|_| work(len))
    }
}

#[cfg(feature = "encoder")]
pub mod encode {
    use super::work;
    use crate::{Encode, Refusal};
    use hydra_model::{Pricing, Work};
    use hydra_search::{Block, Level, Outline};

    #[derive(Default)]
    pub struct Encoder;

    impl Encode for Encoder {
        fn best_case(&self, len: usize, _: &Outline) -> (usize, Work) {
            (1, work(len))
        }

        fn encode(&mut self, block: &Block<'_>, _: &Level, _: Pricing<'_>, out: &mut Vec<u8>) -> Result<Work, Refusal> {
            let raw = block.bytes();
            (raw[1..] == raw[..raw.len() - 1])
                .then(|| {
                    out.push(raw[0]);
                    work(raw.len())
                })
                .ok_or(Refusal::Unsuited)
        }
    }
}
