//! The format's checksum.

/// The CRC-32 of some bytes and then `bytes`, from that of the former. That of no bytes is 0.
#[inline]
pub fn extend(crc: u32, bytes: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(crc);
    hasher.update(bytes);
    hasher.finalize()
}
