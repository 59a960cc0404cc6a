//! Our own codec for the least size, which `hydra-dense` implements.

use crate::native::Native;
use crate::{Payload, PayloadError};
use hydra_dense::Corrupt;
use hydra_model::Work;
use hydra_simd::{Cpu, Scratch};

#[derive(Default)]
pub struct Decoder;

impl From<Corrupt> for PayloadError {
    fn from(Corrupt(rule): Corrupt) -> Self {
        Self::Corrupt(rule)
    }
}

impl Native for Decoder {
    fn scratch_len(payload: Payload<'_>, len: usize) -> usize {
        hydra_dense::scratch_len(payload.bytes(), len)
    }

    fn decode(
        cpu: Cpu,
        payload: Payload<'_>,
        window: &mut [u8],
        start: usize,
        scratch: &mut Scratch<'_>,
    ) -> Result<(), PayloadError> {
        Ok(hydra_dense::decode(cpu, payload.bytes(), window, start, scratch)?)
    }

    fn work(_: Cpu, payload: Payload<'_>, len: usize, _: &mut Scratch<'_>) -> Result<Work, PayloadError> {
        Ok(hydra_dense::work(payload.bytes(), len)?)
    }
}

#[cfg(feature = "encoder")]
pub mod encode {
    use crate::{Encode, Refusal};
    use hydra_dense::{MAX_BLOCK_LEN, MIN_BLOCK_LEN};
    use hydra_model::{Cost, Pricing, Unit, Work};
    use hydra_search::{Block, Level, Outline, Planes, Repeat};

    pub use hydra_dense::Encoder;

    impl Encode for Encoder {
        fn start_chunk(&mut self, repeats: &[Repeat]) {
            self.start_chunk(repeats);
        }

        fn introduce(&mut self, planes: &dyn Fn() -> Vec<Planes>, follows: bool, to_beat: Cost) {
            self.introduce(&planes(), follows, to_beat);
        }

        fn best_case(&self, len: usize, outline: &Outline) -> (usize, Work) {
            const LEAST_HEADER: usize = 15;
            let counts = [(Unit::DenseToken, outline.matches), (Unit::DenseBlended, outline.literals)];
            (
                LEAST_HEADER + outline.coded_len,
                Work::of(&[(Unit::DenseBlock, 1), (Unit::DenseByte, len), counts[0], counts[1]]),
            )
        }

        fn encode(
            &mut self,
            block: &Block<'_>,
            level: &Level,
            pricing: Pricing<'_>,
            out: &mut Vec<u8>,
        ) -> Result<Work, Refusal> {
            let is_allowed = (MIN_BLOCK_LEN..=MAX_BLOCK_LEN).contains(&block.bytes().len());
            is_allowed.then(|| self.encode(block, level, pricing, out)).flatten().ok_or(Refusal::Unsuited)
        }
    }
}
