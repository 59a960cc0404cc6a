//! What the functions can count on in the decoder-only library: nothing.

use crate::failure::Failure;
use crate::hashed::Hashed;
use core::mem::MaybeUninit;
use hydra_decode::{Chunk, Error};

pub fn run(body: impl FnOnce() -> Result<(), Failure>) -> Result<(), Failure> {
    body()
}

pub fn foresee_stock(_: &[u8]) -> Result<(), Error> {
    Ok(())
}

pub fn stock_scratch_len(refusal: Error, _: &[u8]) -> Result<usize, Failure> {
    Err(refusal.into())
}

pub fn stock_decode(refusal: Error, _: Hashed, _: &[u8], _: &mut [MaybeUninit<u8>]) -> Result<usize, Failure> {
    Err(refusal.into())
}

pub fn stock_decode_chunk(
    refusal: Error,
    _: Hashed,
    _: Chunk,
    _: &[u8],
    _: &mut [MaybeUninit<u8>],
) -> Result<(), Failure> {
    Err(refusal.into())
}

/// No input leads here. A library without `std` must name a handler all the same.
#[cfg(all(panic = "abort", not(test)))]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    unsafe extern "C" {
        safe fn abort() -> !;
    }
    abort()
}
