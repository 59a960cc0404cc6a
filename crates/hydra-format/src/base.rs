//! What starts the blocks of a chunk that needs a base: a dictionary, or the old file of a patch.

use crate::block::CODEC_SHIFT;
use crate::input::Input;
use crate::{Cause, Fault};

/// They are codec ids to a decoder that knows no bases, which so asks for a newer version.
pub const DICTIONARY_TAG: u8 = 61 << CODEC_SHIFT;
pub const PATCH_TAG: u8 = 62 << CODEC_SHIFT;

/// Names a chunk's base.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BaseHeader {
    /// The XXH64 of the base.
    pub hash: u64,
    /// Set if the base is an old file, and no dictionary.
    pub patch: Option<PatchHeader>,
}

/// Describes the script that the blocks of a patch's chunk decode to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PatchHeader {
    /// The length of the script.
    pub script_len: usize,
    /// How much of it is the headers and streams of its sections.
    pub streams_len: usize,
    /// The checksum of the decoded chunk.
    pub crc: u32,
}

impl BaseHeader {
    /// The most bytes that one takes.
    pub const MAX_LEN: usize = 1 + 8 + 2 * crate::varint::len(crate::MAX_CHUNK_SIZE as u64) + crate::CRC_LEN;

    #[inline(always)]
    pub(crate) fn is_next(input: &Input<'_>) -> bool {
        matches!(input.rest, [DICTIONARY_TAG | PATCH_TAG, ..])
    }

    /// Reads that of a chunk of `raw_len` bytes, whose blocks end at the offset `end`.
    #[inline(never)]
    pub(crate) fn read(input: &mut Input<'_>, raw_len: usize, end: u64) -> Result<Self, Fault> {
        let fault = Cause::Corrupt("a base's header does not fit its chunk").at(input.offset);
        let mut read = || {
            let (&tag, hash) = input.skip(9).ok()?.split_first()?;
            let mut header = Self { hash: u64::from_le_bytes(*hash.first_chunk()?), patch: None };
            if tag == PATCH_TAG {
                let (script_len, streams_len) = (input.varint().ok()?, input.varint().ok()?);
                (script_len > 0 && script_len <= raw_len as u64 && streams_len <= script_len).then_some(())?;
                let (script_len, streams_len) = (script_len as usize, streams_len as usize);
                header.patch = Some(PatchHeader { script_len, streams_len, crc: input.crc().ok()? });
            }
            (input.offset < end).then_some(header)
        };
        read().ok_or(fault)
    }

    /// Its bytes.
    #[cfg(feature = "encoder")]
    pub fn to_vec(self) -> alloc::vec::Vec<u8> {
        let mut bytes = alloc::vec![if self.patch.is_some() { PATCH_TAG } else { DICTIONARY_TAG }];
        bytes.extend(self.hash.to_le_bytes());
        if let Some(PatchHeader { script_len, streams_len, crc }) = self.patch {
            bytes.extend([script_len, streams_len].into_iter().flat_map(|len| crate::varint::bytes(len as u64)));
            bytes.extend(crc.to_le_bytes());
        }
        bytes
    }
}
