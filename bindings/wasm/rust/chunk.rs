//! Decoding one chunk, which both modules do.

use crate::buffers::Buffer;
use crate::codecs::Codecs;
use crate::reply::{Failure, answer};
use hydra_decode::Chunk;
use std::cell::RefCell;

thread_local! {
    pub static CODECS: RefCell<Codecs> = RefCell::default();
    static OUTPUT: RefCell<Buffer> = RefCell::default();
}

/// Takes the input `base` for the chunks that follow, or with `is_given` false, drops the last.
#[unsafe(no_mangle)]
extern "C" fn set_base(is_given: bool) -> bool {
    answer(|_, inputs| {
        CODECS.with_borrow_mut(|codecs| codecs.set_base(is_given.then(|| inputs.base.take())));
        Ok(())
    })
}

/// Decodes the input `stored`, which lies at `start` in its file. It replies with the address of the output, or with
/// nothing if the chunk needs the other module.
#[unsafe(no_mangle)]
extern "C" fn decode_chunk(start: f64, raw_len: f64, checksum: f64) -> bool {
    answer(|reply, inputs| {
        let (stored, start) = (inputs.stored.bytes(), start as u64);
        let chunk = Chunk::new(0..raw_len as u64, start..start + stored.len() as u64, checksum as u32);
        let chunk = chunk.ok_or_else(Failure::misuse)?;
        OUTPUT.with_borrow_mut(|out| {
            let is_decoded = CODECS.with_borrow_mut(|codecs| codecs.decode(&chunk, stored, out))?;
            if is_decoded { reply.address(out.bytes().as_ptr().cast_mut()) } else { Ok(()) }
        })
    })
}
