//! Work in payloads that do not show their counts without being decoded.

/// The bytes of a payload that code matches, which are slower than literals. The more it saves, the larger their share.
pub fn likely_match_bytes(payload_len: usize, len: usize) -> usize {
    (payload_len as u64 * len.saturating_sub(payload_len) as u64 / len.max(1) as u64) as usize
}
