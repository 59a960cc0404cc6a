//! The WebAssembly side of the npm package. `src/wasm.ts` is its only caller.
//!
//! JavaScript fills some buffers, calls a function and reads its reply, with no pause in between. Nothing that matters
//! stays here afterwards, so any number of calls and streams share an instance, and a new one can replace it at any time.
//! Lengths and offsets in a file are `f64`, which are JavaScript's numbers.

mod buffers;
mod chunk;
#[cfg_attr(feature = "codecs", path = "all_codecs.rs")]
#[cfg_attr(not(feature = "codecs"), path = "native_codecs.rs")]
mod codecs;
#[cfg(not(feature = "codecs"))]
mod pack;
mod reply;
#[cfg(not(feature = "codecs"))]
mod scan;
