//! Telling the caller why a call failed, with no memory of our own.

use crate::boundary::{Span, disjoint, guard, offer, place};
use crate::failure::Failure;
use crate::host;
use crate::status::Status;
use core::ffi::c_char;
use core::fmt::{self, Write};

/// Why a call failed, for callers without `hydra_last_error`. A call that takes one takes null too, and after a success
/// leaves it as it was.
#[repr(C)]
pub struct Error {
    /// The length that was lacking, of the output, the scratch or the tail. Otherwise it is 0.
    pub needed: usize,
    /// The cause and its offset, as a C string.
    pub message: [c_char; 248],
}

/// Fills a message up to its last byte, which ends the string.
struct Message<'a>(core::slice::IterMut<'a, c_char>);

impl Write for Message<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.bytes().zip(&mut self.0).for_each(|(byte, slot)| *slot = byte as c_char);
        Ok(())
    }
}

impl From<&Failure> for Error {
    fn from(failure: &Failure) -> Self {
        let mut error = Self { needed: failure.needed(), message: [0; _] };
        let [room @ .., _] = &mut error.message;
        write!(Message(room.iter_mut()), "{failure}").ok();
        error
    }
}

/// Runs the body of a C function that reads `inputs` and writes `outputs`, and describes a failure in `error`.
///
/// # Safety
/// `error` is null or valid.
#[inline(never)]
pub(crate) unsafe fn explain(
    inputs: &[Span],
    outputs: &[Span],
    error: *mut Error,
    body: &dyn Fn() -> Result<(), Failure>,
) -> Status {
    if let Err(overlap) = disjoint(inputs, &[place(error)]).and(disjoint(outputs, &[place(error)])) {
        return guard(|| Err(overlap));
    }
    let Err(failure) = host::run(|| disjoint(inputs, outputs).and_then(|()| body())) else { return Status::Ok };
    // SAFETY: the caller's promise, and the call uses that memory for nothing else.
    unsafe { offer(error, Error::from(&failure)) };
    failure.status()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_message_is_cut_and_still_ends() {
        let error = Error::from(&Failure::invalid("x".repeat(1000).leak()));
        assert_eq!(error.message.iter().position(|&byte| byte == 0), Some(error.message.len() - 1));
    }
}
