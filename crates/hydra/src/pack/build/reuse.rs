//! Knowing when a chunk of an older pack is the one that the encoder would make.

use crate::pack::catalogue::{Catalogue, ListedChunk};
use crate::pack::store::{Store, read_at};
use crate::{Options, Result};
use hydra_format::Entry;
use hydra_format::pack::Key;
use sha2::{Digest, Sha256};
use std::io::{Read, Seek};

/// All but its input that decides the bytes of a chunk.
#[derive(Clone, Copy)]
pub struct Recipe([u8; 32]);

impl Recipe {
    pub fn of(options: &Options) -> Self {
        Self(Sha256::digest(format!("hydra {}\n{}", env!("CARGO_PKG_VERSION"), options.choices())).into())
    }

    pub fn key(&self, raw: &[u8]) -> Key {
        let hash = Sha256::new().chain_update(self.0).chain_update(raw).finalize();
        std::array::from_fn(|index| hash[index])
    }
}

trait ReadSeek: Read + Seek + Send {}

impl<T: Read + Seek + Send> ReadSeek for T {}

/// An older pack.
pub struct Old<'a> {
    file: Box<dyn ReadSeek + 'a>,
    /// Sorted by their keys.
    chunks: Vec<ListedChunk>,
}

impl<'a> Old<'a> {
    pub fn new(mut store: Store<impl Read + Seek + Send + 'a>) -> Result<Self> {
        let mut chunks = Catalogue::read(&mut store)?.chunks;
        chunks.sort_unstable_by_key(|chunk| chunk.key);
        Ok(Self { file: Box::new(store.file), chunks })
    }

    /// Reads the chunk that has this key into `stored`, if there is one, and returns how it is listed.
    pub fn fetch(&mut self, key: Key, stored: &mut Vec<u8>) -> Result<Option<Entry>> {
        let Ok(index) = self.chunks.binary_search_by_key(&key, |chunk| chunk.key) else { return Ok(None) };
        let ListedChunk { offset, entry, .. } = self.chunks[index];
        read_at(&mut self.file, offset, entry.header.stored_len(), stored).map(|_| Some(entry))
    }
}
