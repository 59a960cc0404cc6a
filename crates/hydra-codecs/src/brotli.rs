//! A Brotli stream (RFC 7932), without history.

use crate::{Decode, DecodeError, Payload, PayloadError, estimate};
use brotli::enc::StandardAlloc;
use brotli::{Allocator, BrotliDecompressStream, BrotliResult, BrotliState, SliceWrapper};
use hydra_model::{Unit, Work};
use std::cell::Cell;

#[derive(Default)]
pub struct Decoder {
    most_allocated: usize,
}

/// The usual allocator, with a count of the bytes that are live and of their peak.
struct Tally<'a>(&'a Cell<(usize, usize)>);

impl<T: Clone + Default> Allocator<T> for Tally<'_> {
    type AllocatedMemory = <StandardAlloc as Allocator<T>>::AllocatedMemory;

    fn alloc_cell(&mut self, len: usize) -> Self::AllocatedMemory {
        self.0.update(|(live, peak)| (live + len * size_of::<T>(), peak.max(live + len * size_of::<T>())));
        StandardAlloc::default().alloc_cell(len)
    }

    fn free_cell(&mut self, cell: Self::AllocatedMemory) {
        self.0.update(|(live, peak)| (live.saturating_sub(size_of_val(cell.slice())), peak));
    }
}

fn work(payload_len: usize, len: usize) -> Work {
    estimate::work(
        [Unit::BrotliBlock, Unit::BrotliByte, Unit::BrotliCodedByte, Unit::BrotliMatchByte],
        payload_len,
        len,
    )
}

impl Decode for Decoder {
    fn decode(&mut self, payload: Payload<'_>, window: &mut [u8], start: usize) -> Result<(), DecodeError> {
        let (payload, out) = (payload.bytes(), &mut window[start..]);
        // The strict state refuses large-window streams, which could claim a gigabyte.
        let bytes = Cell::new((0, self.most_allocated));
        let heap = || Tally(&bytes);
        let mut state = BrotliState::new_strict(heap(), heap(), heap());
        let (mut unread, mut unwritten) = (payload.len(), out.len());
        let result =
            BrotliDecompressStream(&mut unread, &mut 0, payload, &mut unwritten, &mut 0, out, &mut 0, &mut state);
        (_, self.most_allocated) = bytes.get();
        match result {
            BrotliResult::ResultSuccess if (unread, unwritten) == (0, 0) => Ok(()),
            BrotliResult::ResultSuccess | BrotliResult::NeedsMoreOutput => Err(PayloadError::WRONG_LENGTH.into()),
            _ => Err(PayloadError::Corrupt("a brotli payload is not valid").into()),
        }
    }

    fn work(&mut self, payload: Payload<'_>, len: usize) -> Result<Work, DecodeError> {
        Ok(work(payload.bytes().len(), len))
    }

    fn memory(&self) -> usize {
        size_of::<BrotliState<Tally<'_>, Tally<'_>, Tally<'_>>>() + self.most_allocated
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
            /// A window of `n` bits reaches back `2^n` bytes less this many.
            const WINDOW_GAP: usize = 16;
            let raw = block.bytes();
            let params = brotli::enc::BrotliEncoderParams {
                quality: level.brotli,
                // The decoder allocates the window, so it is no larger than the block needs.
                lgwin: (raw.len() + WINDOW_GAP).next_power_of_two().ilog2().clamp(16, 24) as i32,
                size_hint: raw.len(),
                ..Default::default()
            };
            brotli::BrotliCompress(&mut &*raw, out, &params).or(Err(Refusal::Unsuited))?;
            Ok(work(out.len(), raw.len()))
        }
    }
}
