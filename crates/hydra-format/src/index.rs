//! What an index must say about the chunks of its frame.

use crate::{Entry, crc};

pub const WRONG_INDEX: &str = "the index does not match the chunks: some are damaged, missing or out of order";

/// A digest of the index that some chunks call for.
#[derive(Clone, Copy, Debug, Default)]
pub struct IndexDigest {
    pub chunks: u64,
    pub raw_len: u64,
    pub entries_len: u64,
    pub entries_crc: u32,
}

impl IndexDigest {
    pub fn add(&mut self, entry: Entry) {
        let mut bytes = [0; Entry::MAX_LEN];
        let len = bytes.iter_mut().zip(entry.bytes()).map(|(slot, byte)| *slot = byte).count();
        self.chunks += 1;
        self.raw_len += entry.header.raw_len as u64;
        self.entries_len += len as u64;
        self.entries_crc = crc::extend(self.entries_crc, &bytes[..len]);
    }
}
