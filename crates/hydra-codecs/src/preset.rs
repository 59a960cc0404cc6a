//! Our own codec for small files, which `hydra-preset` implements. It is the one that uses a dictionary.

use crate::native::Native;
use crate::{Payload, PayloadError};
use hydra_model::{Unit, Work};
use hydra_simd::{Cpu, Scratch};

/// The encoder uses a dictionary for blocks within so many bytes of the start of their chunk.
pub const DICTIONARY_REACH: usize = 1 << 20;

#[derive(Default)]
pub struct Decoder;

/// It follows from the lengths alone, since the codes cannot be read without their dictionary.
fn work(len: usize, payload_len: usize) -> Work {
    Work::of(&[(Unit::PresetBlock, 1), (Unit::PresetByte, len), (Unit::PresetCodedByte, payload_len)])
}

impl Native for Decoder {
    fn decode(
        _: Cpu,
        payload: Payload<'_>,
        window: &mut [u8],
        start: usize,
        _: &mut Scratch<'_>,
    ) -> Result<(), PayloadError> {
        hydra_preset::decode(payload.with_slack(), payload.bytes().len(), payload.dictionary(), window, start)
            .map_err(PayloadError::Corrupt)
    }

    fn work(_: Cpu, payload: Payload<'_>, len: usize, _: &mut Scratch<'_>) -> Result<Work, PayloadError> {
        Ok(work(len, payload.bytes().len()))
    }
}

#[cfg(feature = "encoder")]
pub mod encode {
    use crate::{Encode, Refusal};
    use hydra_model::{Pricing, Work};
    use hydra_preset::Prepared;
    use hydra_search::{Block, Level, Outline};
    use std::sync::Arc;

    /// In a longer chunk the built-in codes save too little to be worth a trial.
    const BUILT_IN_REACH: usize = 32 << 10;
    /// The built-in codes are for text, but any bytes may gain from them in a block this short.
    const TINY: usize = 256;

    #[derive(Default)]
    pub struct Encoder {
        encoder: hydra_preset::Encoder,
        dictionary: Option<Arc<Prepared>>,
    }

    impl Encode for Encoder {
        fn use_dictionary(&mut self, dictionary: Option<&Arc<Prepared>>) {
            self.dictionary = dictionary.cloned();
        }

        fn suits(&self, block: &Block<'_>) -> bool {
            let (bytes, is_text) = (block.bytes(), |byte: &&u8| matches!(byte, b'\t'..=b'\r' | b' '..=b'~'));
            match self.dictionary {
                Some(_) => block.end <= super::DICTIONARY_REACH,
                None if block.chunk.len() > BUILT_IN_REACH => false,
                None => bytes.len() <= TINY || bytes.iter().filter(is_text).count() > bytes.len() * 2 / 3,
            }
        }

        fn best_case(&self, len: usize, outline: &Outline) -> (usize, Work) {
            /// The built-in codes save at most a third, and the tables that they replace.
            const TABLES_LEN: usize = 128;
            let least =
                if self.dictionary.is_some() { 0 } else { (outline.coded_len * 2 / 3).saturating_sub(TABLES_LEN) };
            (least, super::work(len, least))
        }

        fn encode(
            &mut self,
            block: &Block<'_>,
            level: &Level,
            _: Pricing<'_>,
            out: &mut Vec<u8>,
        ) -> Result<Work, Refusal> {
            let dictionary = self.dictionary.as_deref().unwrap_or_else(|| Prepared::built_in());
            self.encoder.encode(block, dictionary, level, out).ok_or(Refusal::Unsuited)?;
            Ok(super::work(block.bytes().len(), out.len()))
        }
    }
}
