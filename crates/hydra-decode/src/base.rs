//! The bytes that some chunks need beside their own.

use hydra_format::{BaseHeader, Cause, Fault, PatchHeader};
use hydra_patch::Fetch;
use hydra_simd::{Cpu, Scratch, crc32};

/// A dictionary, or the old file of a patch, for [`Decoder::base`](crate::Decoder::base).
///
/// It is only read, and where it lies, so one value serves all threads and costs a call nothing.
///
/// ```
/// # let old: &[u8] = b"the old file";
/// let base = hydra_decode::Base::new(old);
/// let mut scratch = vec![0; hydra_decode::DEFAULT_SCRATCH_LEN];
/// let decoder = hydra_decode::Decoder::new(&mut scratch).base(base);
/// ```
#[derive(Clone, Copy)]
pub struct Base<'a> {
    bytes: &'a [u8],
    hash: u64,
}

impl<'a> Base<'a> {
    /// The base that is all of `bytes`. This reads them once, at about 10 GB/s.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, hash: xxhash_rust::xxh64::xxh64(bytes, 0) }
    }

    /// The XXH64 of its bytes, by which a stream names it. `xxhsum` prints the same.
    pub fn hash(&self) -> u64 {
        self.hash
    }
}

impl core::fmt::Debug for Base<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Base").field("len", &self.bytes.len()).field("hash", &self.hash).finish()
    }
}

/// The base of `bytes`, whose `hash` is known.
#[inline]
pub fn hashed(bytes: &[u8], hash: u64) -> Base<'_> {
    Base { bytes, hash }
}

/// What a chunk is decoded with.
pub struct Given<'a, 'f> {
    /// The base, if there is one.
    pub base: Option<Base<'a>>,
    /// Reads an old file that is not in memory. The bytes of `base` are not used then.
    pub fetch: Option<Fetch<'f>>,
}

impl<'a> Given<'a, '_> {
    /// The dictionary for the blocks after `header`, which is empty if they have none.
    #[inline]
    pub(crate) fn dictionary_for(&self, header: Option<BaseHeader>) -> Result<&'a [u8], Cause> {
        let Some(BaseHeader { hash, patch }) = header else { return Ok(&[]) };
        match self.base {
            Some(base) if base.hash == hash && patch.is_some() => Ok(&[]),
            Some(base) if base.hash == hash && self.fetch.is_none() => Ok(base.bytes),
            base => Err(Cause::NeedsBase { hash, is_patch: patch.is_some(), has_other: base.is_some() }),
        }
    }

    /// Replaces the script that starts `chunk` with all that it stands for.
    #[inline(never)]
    pub(crate) fn patch(
        self,
        chunk: &mut [u8],
        PatchHeader { script_len, streams_len, crc }: PatchHeader,
        scratch: &mut Scratch<'_>,
        offset: u64,
    ) -> Result<(), Fault> {
        let old = self.base.map_or(&[][..], |base| base.bytes);
        let from_memory = &mut |at: u64, to: &mut [u8]| {
            old.get(usize::try_from(at).ok()?..)?.get(..to.len()).map(|bytes| to.copy_from_slice(bytes))
        };
        let fetch: Fetch<'_> = match self.fetch {
            Some(fetch) => fetch,
            None => from_memory,
        };
        let scratch = scratch.take(hydra_patch::scratch_len(streams_len));
        let rule = match hydra_patch::apply(chunk, script_len, streams_len, scratch, fetch) {
            None => "a patch's script does not fit its chunk or the old file",
            Some(()) if crc32(Cpu::best(), 0, chunk) != crc => {
                "the patched bytes are wrong: the old file may have changed"
            }
            Some(()) => return Ok(()),
        };
        Err(Cause::Corrupt(rule).at(offset))
    }
}
