//! Work in payloads that do not show their counts without being decoded.

use hydra_model::{Unit, Work};

/// The work that two lengths suggest, in a codec's own units.
pub fn work([block, byte, coded_byte, match_byte]: [Unit; 4], payload_len: usize, len: usize) -> Work {
    Work::of(&[(block, 1), (byte, len), (coded_byte, payload_len), (match_byte, likely_match_bytes(payload_len, len))])
}

/// The bytes of a payload that code matches, which are slower than literals. The more it saves, the larger their share.
fn likely_match_bytes(payload_len: usize, len: usize) -> usize {
    (payload_len as u64 * len.saturating_sub(payload_len) as u64 / len.max(1) as u64) as usize
}
