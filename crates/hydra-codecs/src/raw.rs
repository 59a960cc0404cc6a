//! The plain copy.

use crate::{Decode, Payload, PayloadError};
use hydra_model::{Unit, Work};

#[derive(Default)]
pub struct Decoder;

fn work(len: usize) -> Work {
    Work::of(&[(Unit::RawByte, len)])
}

fn bytes(payload: Payload<'_>, len: usize) -> Result<&[u8], PayloadError> {
    if payload.bytes().len() == len { Ok(payload.bytes()) } else { Err(PayloadError::WRONG_LENGTH) }
}

impl Decode for Decoder {
    fn decode(&mut self, payload: Payload<'_>, window: &mut [u8], start: usize) -> Result<(), PayloadError> {
        let block = &mut window[start..];
        block.copy_from_slice(bytes(payload, block.len())?);
        Ok(())
    }

    fn work(&mut self, payload: Payload<'_>, len: usize) -> Result<Work, PayloadError> {
        bytes(payload, len).map(|_| work(len))
    }
}

#[cfg(feature = "encoder")]
pub mod encode {
    use super::work;
    use crate::Encode;
    use hydra_model::{Pricing, Work};
    use hydra_search::{Block, Level};

    #[derive(Default)]
    pub struct Encoder;

    impl Encode for Encoder {
        fn least_work(&self, len: usize) -> Work {
            work(len)
        }

        fn encode(&mut self, block: &Block<'_>, _: &Level, _: Pricing<'_>, out: &mut Vec<u8>) -> Option<Work> {
            out.extend_from_slice(block.bytes());
            Some(work(out.len()))
        }
    }
}
