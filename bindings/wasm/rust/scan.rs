//! Finding the chunks of a stream.

use crate::reply::{Reply, Result, answer};
use hydra_decode::{Chunk, Scanner};
use std::cell::RefCell;

thread_local! {
    static SCANNER: RefCell<Scanner> = RefCell::default();
}

// Each stream keeps the bytes of its own scanner in JavaScript, and puts them back before a call. So an abandoned stream
// leaves nothing here. That is a move as Rust makes it, as long as a scanner owns no memory.
const _: () = assert!(!std::mem::needs_drop::<Scanner>());

/// Starts the scanner anew, and replies with its address and its size.
#[unsafe(no_mangle)]
extern "C" fn new_scanner() -> bool {
    answer(|reply, _| {
        SCANNER.set(Scanner::new());
        reply.address(SCANNER.with(RefCell::as_ptr))?;
        reply.numbers(&[size_of::<Scanner>() as u64])
    })
}

/// Scans the input `stored`. It replies with the scanner's new offset and needed length, after the chunks that it found.
#[unsafe(no_mangle)]
extern "C" fn scan(is_end: bool) -> bool {
    answer(|reply, inputs| {
        SCANNER.with_borrow_mut(|scanner| {
            let start = scanner.offset();
            let from = |offset: u64| &inputs.stored.bytes()[(offset - start) as usize..];
            while let Some(chunk) = scanner.next_chunk(from(scanner.offset()))? {
                describe(&chunk, reply)?;
            }
            if is_end {
                scanner.clone().finish(from(scanner.offset()))?;
            }
            reply.numbers(&[scanner.offset(), scanner.needed_len() as u64])
        })
    })
}

/// Adds what `src/chunks.ts` takes for a chunk.
pub fn describe(chunk: &Chunk, reply: &mut Reply) -> Result {
    let stored = chunk.compressed_range();
    reply.numbers(&[stored.start, stored.end, chunk.raw_len() as u64, chunk.checksum().into()])
}
