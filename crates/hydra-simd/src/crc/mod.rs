//! The CRC-32 of gzip, with the processor's instructions for it where there are any.
//!
//! The crates for this choose their instructions at run time only with the standard library.

mod plain;

use crate::Cpu;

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

/// `state` times x, modulo the polynomial. Bit 31 stands for x to the power of 0.
const fn times_x(state: u32) -> u32 {
    const POLYNOMIAL: u32 = 0xEDB8_8320;
    state >> 1 ^ if state & 1 == 1 { POLYNOMIAL } else { 0 }
}
