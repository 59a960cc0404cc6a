//! What the functions can count on in the decoder-only library: nothing.

use crate::failure::Failure;

pub fn run(body: impl FnOnce() -> Result<(), Failure>) -> Result<(), Failure> {
    body()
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
