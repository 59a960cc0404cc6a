//! Dictionaries, and the old files of patches.

mod pages;
#[cfg(feature = "encoder")]
mod prepared;
mod reader;
mod storage;
#[cfg(feature = "encoder")]
mod train;

pub(crate) use pages::Pages;
#[cfg(feature = "encoder")]
pub use train::{DEFAULT_DICTIONARY_SIZE, train, train_with_progress};

use crate::{Error, Result};
use hydra_decode::internal::hashed;
use reader::OldReader;
use std::fmt;
use std::io::{Read, Seek};
use std::sync::Arc;
use storage::Storage;

/// The longest dictionary: 15 MiB. For more, make a patch.
pub const MAX_DICTIONARY_SIZE: usize = hydra_preset::MAX_DICTIONARY_LEN;

/// Bytes that the encoder and the decoder both have: a dictionary for small files, or the old file for a patch.
///
/// A stream names its base by a hash, and with none or another it is [`Error::NeedsBase`]. A clone shares the bytes and
/// all that has been prepared from them, so one base serves all threads and costs a call nothing.
///
/// ```
/// # #[cfg(feature = "encoder")] {
/// let old = b"version 1 of a level, with a long road between two towns".repeat(10);
/// let new = [&old[..], b", and a river"].concat();
///
/// let base = hydra::Base::old(old);
/// let patch = hydra::compress(&new, &hydra::Options::default().base(&base))?;
/// assert_eq!(hydra::decompress_with_base(&patch, &base)?, new);
/// assert!(matches!(hydra::decompress(&patch), Err(hydra::Error::NeedsBase { .. })));
/// # }
/// # Ok::<(), hydra::Error>(())
/// ```
#[derive(Clone)]
pub struct Base(Arc<Shared>);

struct Shared {
    storage: Storage,
    hash: u64,
    is_dictionary: bool,
    #[cfg(feature = "encoder")]
    indexes: prepared::Indexes,
}

impl Base {
    /// A dictionary: what `train` gives, or any other bytes that the files are like, up to [`MAX_DICTIONARY_SIZE`].
    pub fn dictionary(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self> {
        if bytes.as_ref().len() > MAX_DICTIONARY_SIZE {
            return Err(Error::InvalidOption(
                "a dictionary has at most 15 MiB; for a larger base, make a patch".into(),
            ));
        }
        Ok(Self::in_memory(Box::new(bytes), true))
    }

    /// An old file that is in memory, or mapped.
    pub fn old(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        Self::in_memory(Box::new(bytes), false)
    }

    /// An old file of any length, which is all of `reader`. This reads it once, and each chunk then reads what it needs.
    ///
    /// If the file changes meanwhile, decoding fails rather than give wrong bytes.
    pub fn old_reader(reader: impl Read + Seek + Send + 'static) -> Result<Self> {
        let (reader, hash) = OldReader::new(Box::new(reader))?;
        Ok(Self::of(Storage::Reader(reader), hash, false))
    }

    /// The XXH64 of its bytes, by which a stream names it. `xxhsum` prints the same.
    pub fn hash(&self) -> u64 {
        self.0.hash
    }

    /// The base of `bytes`, whose `hash` is known.
    #[doc(hidden)]
    pub fn hashed(bytes: &'static [u8], hash: u64) -> Self {
        Self::of(Storage::Memory(Box::new(bytes)), hash, false)
    }

    fn in_memory(bytes: Box<dyn AsRef<[u8]> + Send + Sync>, is_dictionary: bool) -> Self {
        let hash = hydra_decode::Base::new((*bytes).as_ref()).hash();
        Self::of(Storage::Memory(bytes), hash, is_dictionary)
    }

    fn of(storage: Storage, hash: u64, is_dictionary: bool) -> Self {
        Self(Arc::new(Shared {
            storage,
            hash,
            is_dictionary,
            #[cfg(feature = "encoder")]
            indexes: Default::default(),
        }))
    }

    /// What its clones, and no other base, have in common.
    pub(crate) fn identity(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// It as `hydra-decode` takes it, and the reader if it is not in memory.
    pub(crate) fn for_decoding(&self) -> (hydra_decode::Base<'_>, Option<&OldReader>) {
        match &self.0.storage {
            Storage::Memory(bytes) => (hashed((**bytes).as_ref(), self.hash()), None),
            Storage::Reader(reader) => (hashed(&[], self.hash()), Some(reader)),
        }
    }
}

#[cfg(feature = "encoder")]
impl Base {
    /// It with its index, if it is a dictionary.
    pub(crate) fn prepared(&self) -> Option<&Arc<hydra_preset::Prepared>> {
        let Storage::Memory(bytes) = &self.0.storage else { return None };
        self.0.is_dictionary.then(|| self.0.indexes.dictionary((**bytes).as_ref()))
    }

    /// It as an old file, with its index.
    pub(crate) fn anchored(&self) -> std::io::Result<(&dyn hydra_patch::OldFile, Arc<hydra_patch::Anchors>)> {
        Ok((&self.0.storage, self.0.indexes.anchors(&self.0.storage)?))
    }
}

impl fmt::Debug for Base {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}({:016x})", if self.0.is_dictionary { "Dictionary" } else { "Old" }, self.hash())
    }
}
