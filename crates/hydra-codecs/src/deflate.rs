//! A raw DEFLATE stream (RFC 1951), without history.

use crate::{Decode, DecodeError, Payload, PayloadError, estimate};
use hydra_model::{Unit, Work};
use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::{DecompressorOxide, decompress, inflate_flags};

#[derive(Default)]
pub struct Decoder(DecompressorOxide);

fn work(payload_len: usize, len: usize) -> Work {
    estimate::work(
        [Unit::DeflateBlock, Unit::DeflateByte, Unit::DeflateCodedByte, Unit::DeflateMatchByte],
        payload_len,
        len,
    )
}

impl Decode for Decoder {
    fn decode(&mut self, payload: Payload<'_>, window: &mut [u8], start: usize) -> Result<(), DecodeError> {
        let (payload, out) = (payload.bytes(), &mut window[start..]);
        self.0.init();
        match decompress(&mut self.0, payload, out, 0, inflate_flags::TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF) {
            (TINFLStatus::Done, read, written) if (read, written) == (payload.len(), out.len()) => Ok(()),
            (TINFLStatus::Done | TINFLStatus::HasMoreOutput, ..) => Err(PayloadError::WRONG_LENGTH.into()),
            _ => Err(PayloadError::Corrupt("a deflate payload is not valid").into()),
        }
    }

    fn work(&mut self, payload: Payload<'_>, len: usize) -> Result<Work, DecodeError> {
        Ok(work(payload.bytes().len(), len))
    }

    fn memory(&self) -> usize {
        size_of::<Self>()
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
        fn best_case(&self, len: usize, outline: &Outline) -> (usize, Work) {
            (outline.coded_len, work(outline.coded_len, len))
        }

        fn encode(
            &mut self,
            block: &Block<'_>,
            level: &Level,
            _: Pricing<'_>,
            out: &mut Vec<u8>,
        ) -> Result<Work, Refusal> {
            *out = miniz_oxide::deflate::compress_to_vec(block.bytes(), level.deflate);
            Ok(work(out.len(), block.bytes().len()))
        }
    }
}
