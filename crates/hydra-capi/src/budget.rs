//! Meeting a size or a speed over a corpus.

use crate::callback::{Final, Input, Sink, SinkFn};
use crate::inspect::Info;
use crate::options::Options;
use hydra::Target;
use hydra_decode_capi::boundary::{buffer, disjoint, guard, non_null, offer, place};
use hydra_decode_capi::{failure::Failure, status::Status};
use std::ffi::{c_int, c_void};
use std::io::{self, Write};

/// The fastest decode whose total is at most the bound, in bytes.
pub const TARGET_SIZE: c_int = 1;
/// The smallest total whose modeled speed is at least the bound, in bytes a second.
pub const TARGET_SPEED: c_int = 2;

pub(crate) fn target_of(target: c_int, bound: u64) -> Result<Target, Failure> {
    match target {
        TARGET_SIZE => Ok(Target::Size(bound)),
        TARGET_SPEED => Ok(Target::Speed(bound)),
        _ => Err(Failure::invalid("the target must be HYDRA_TARGET_SIZE or HYDRA_TARGET_SPEED")),
    }
}

/// Finds the sstb at which the `count` inputs, each compressed into a frame, together meet `bound`.
///
/// `target` is a `HYDRA_TARGET_` value, and `info` gets the exact totals. `sink` gets the frames in order, which saves
/// one run over the inputs and holds the frames in memory up to twice; it must wait until it can take bytes. `sink`,
/// `user` and `info` may be null.
///
/// # Safety
/// Each pointer is null or valid for its length, and the callbacks can be called with their `user`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_find_sstb(
    options: *const Options,
    inputs: *const Input,
    count: usize,
    target: c_int,
    bound: u64,
    sink: SinkFn,
    user: *mut c_void,
    sstb: *mut u32,
    info: *mut Info,
) -> Status {
    guard(|| {
        let target = target_of(target, bound)?;
        let (list, outputs) =
            (buffer(inputs.cast(), count.saturating_mul(size_of::<Input>()))?, [place(sstb), place(info)]);
        let sstb = non_null(sstb)?;
        disjoint(&[list], &outputs)?;
        // SAFETY: the caller's promise.
        let inputs: Vec<_> = (0..count).map(|index| unsafe { inputs.add(index).read() }).collect();
        inputs.iter().try_for_each(|input| disjoint(&[input.memory()?], &outputs))?;

        // SAFETY: the caller's promise.
        unsafe {
            let options = Options::copy(options);
            let open = |input: &Input| input.open().map_err(|failure| io::Error::other(failure.to_string()));
            let budget = if sink.is_none() {
                hydra::find_sstb(&inputs, open, target, &options)?
            } else {
                let (budget, frames) = hydra::compress_to_target(&inputs, open, || Ok(Vec::new()), target, &options)?;
                Final(Sink::new(sink, user)?).write_all(&frames)?;
                budget
            };
            sstb.write(budget.sstb);
            offer(info, Info::from(&budget.info));
        }
        Ok(())
    })
}
