//! The plain copy.

use crate::native::Native;
use crate::{Payload, PayloadError};
use hydra_model::{Unit, Work};
use hydra_simd::{Cpu, Scratch};

#[derive(Default)]
pub struct Decoder;

fn work(len: usize) -> Work {
    Work::of(&[(Unit::RawByte, len)])
}

fn bytes(payload: Payload<'_>, len: usize) -> Result<&[u8], PayloadError> {
    if payload.bytes().len() == len { Ok(payload.bytes()) } else { Err(PayloadError::WRONG_LENGTH) }
}

impl Native for Decoder {
    fn decode(
        _: Cpu,
        payload: Payload<'_>,
        window: &mut [u8],
        start: usize,
        _: &mut Scratch<'_>,
    ) -> Result<(), PayloadError> {
        let block = &mut window[start..];
        block.copy_from_slice(bytes(payload, block.len())?);
        Ok(())
    }

    fn work(_: Cpu, payload: Payload<'_>, len: usize, _: &mut Scratch<'_>) -> Result<Work, PayloadError> {
        bytes(payload, len).map(|_| work(len))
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
            (len, work(len))
        }

        fn encode(&mut self, block: &Block<'_>, _: &Level, _: Pricing<'_>, out: &mut Vec<u8>) -> Result<Work, Refusal> {
            out.extend_from_slice(block.bytes());
            Ok(work(out.len()))
        }
    }
}
