//! The CRC-32 of gzip, with the processor's instructions for it where there are any.
//!
//! The crates for this choose their instructions at run time only with the standard library.

mod plain;

use crate::Cpu;
use core::mem::MaybeUninit;

cfg_select! {
    all(any(target_arch = "x86", target_arch = "x86_64"), target_feature = "sse2") => {
        mod x86;
        use x86::update;
    }
    target_arch = "aarch64" => {
        mod arm64;
        use arm64::update;
    }
    _ => {
        use plain::update;
    }
}

/// The CRC-32 of some bytes whose CRC-32 is `crc`, followed by `bytes`. That of no bytes is 0.
#[inline]
pub fn crc32(cpu: Cpu, crc: u32, bytes: &[u8]) -> u32 {
    !update(cpu, !crc, bytes)
}

/// Like [`crc32`], and writes `bytes` to all of `to`.
///
/// # Panics
///
/// If their lengths differ.
#[inline]
pub fn crc32_and_copy(cpu: Cpu, crc: u32, bytes: &[u8], to: &mut [MaybeUninit<u8>]) -> u32 {
    assert!(bytes.len() == to.len());
    cfg_select! {
        all(any(target_arch = "x86", target_arch = "x86_64"), target_feature = "sse2") => {
            !x86::update_and_copy(cpu, !crc, bytes, to)
        }
        _ => crc32(cpu, crc, to.write_copy_of_slice(bytes)),
    }
}
