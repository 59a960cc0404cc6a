//! The format's checksum.

use hydra_simd::{Cpu, crc32};

/// The CRC-32 of some bytes and then `bytes`, from that of the former. That of no bytes is 0.
#[inline]
pub fn extend(crc: u32, bytes: &[u8]) -> u32 {
    crc32(Cpu::best(), crc, bytes)
}
