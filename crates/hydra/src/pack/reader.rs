//! Reading a pack's files by name.

use super::Entry;
use super::catalogue::Catalogue;
use super::decoding::decode_all;
use super::store::Store;
use super::walk::Walk;
use crate::inspect::add_chunk;
use crate::{BlockInfo, DEFAULT_OUTPUT_LIMIT, Error, Info, Machine, Result, memory};
use hydra_codecs::Decoders;
use hydra_format::pack::{GroupWalk, Item, Place};
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

/// Loads files from a pack. Each takes one page of the directory and the file's own chunks.
///
/// It keeps the page and the shared chunk that it decoded last, so neighbours load with no more decoding. It stays usable
/// after an error. For several threads, give each a reader of its own.
pub struct Reader<R> {
    pub(super) store: Store<R>,
    stored: Vec<u8>,
    raw: Vec<u8>,
    /// The group that `raw` is all of.
    decoded: Option<Place>,
}

impl Reader<File> {
    /// Opens the pack at `path`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(File::open(path)?)
    }
}

impl<R: Read + Seek> Reader<R> {
    /// Opens the pack that is all of `file`. This reads only its first bytes and the root of its directory.
    pub fn new(file: R) -> Result<Self> {
        Ok(Self { store: Store::new(file)?, stored: Vec::new(), raw: Vec::new(), decoded: None })
    }

    /// How many files and empty folders the pack says that it holds.
    pub fn entry_count(&self) -> u64 {
        self.store.trailer.entry_count
    }

    /// The file or empty folder of this name, byte for byte.
    pub fn find(&mut self, name: &str) -> Result<Option<Entry>> {
        let Some(index) = self.store.root().search(name.as_bytes())? else { return Ok(None) };
        Ok(self.store.page(index)?.find(name.as_bytes())?.map(Entry::from))
    }

    /// The contents of the file `name`, if they are at most [`DEFAULT_OUTPUT_LIMIT`] (1 GiB).
    ///
    /// The output grows as chunks decode, so a forged length allocates no more than one chunk.
    pub fn read(&mut self, name: &str) -> Result<Vec<u8>> {
        let entry = self.find(name)?.filter(|entry| entry.kind() != super::Kind::Folder);
        let entry = entry.ok_or_else(|| Error::NotInPack { name: name.into() })?;
        let (size, mut out) = (crate::decompress::fitting(entry.size(), DEFAULT_OUTPUT_LIMIT)?, Vec::new());
        self.decode(entry.into(), |part| {
            let (len, needed) = (out.len(), out.len() + part.len());
            if needed > out.capacity() {
                memory::reserve(&mut out, len.saturating_mul(2).clamp(needed, size) - len)?;
            }
            out.extend_from_slice(part);
            Ok(())
        })?;
        Ok(out)
    }

    /// Writes the contents of one of this pack's entries to `out`, in the memory of one chunk.
    ///
    /// `out` may be a `&mut [u8]` of [`Entry::size`] bytes. After an error, what it was given is not to be used.
    pub fn copy_to(&mut self, entry: &Entry, mut out: impl Write) -> Result<()> {
        self.decode((*entry).into(), |part| Ok(out.write_all(part)?))
    }

    pub(super) fn decode(&mut self, item: Item, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut walk = GroupWalk::new(item.place, item.len);
        while self.decoded != Some(item.place) {
            if walk.is_done() {
                return Ok(());
            }
            self.decoded = None;
            let chunk = self.store.next_chunk(&mut walk, &mut self.stored)?;
            self.store.decompressor.decode_to_vec(&chunk, &mut self.raw)?;
            if walk.is_done() && self.raw.len() as u64 == item.place.raw_len {
                self.decoded = Some(item.place);
            } else {
                take(&self.raw)?;
            }
        }
        take(&self.raw[item.start as usize..][..item.len as usize])
    }

    /// Calls `visit` for each entry, in the order of the names' bytes. An error from it ends the walk.
    pub fn for_each(&mut self, visit: impl FnMut(&str, Entry) -> io::Result<()>) -> Result<()> {
        self.for_each_in("", visit)
    }

    /// Like [`for_each`](Self::for_each), for the entry `name` or for all that is inside the folder `name`. It reads only
    /// their pages. If there is none, the error is [`Error::NotInPack`].
    pub fn for_each_in(&mut self, name: &str, mut visit: impl FnMut(&str, Entry) -> io::Result<()>) -> Result<()> {
        Walk::new(&mut self.store, name)?.finish(&mut self.store, |name, item| Ok(visit(name, item.into())?))
    }

    /// Checks every byte of the pack, and decodes every chunk on up to `threads` threads; 0 is one for each core.
    ///
    /// Returns the sum of the files' lengths.
    pub fn verify(&mut self, threads: usize) -> Result<u64> {
        let mut total = 0u64;
        let catalogue = Catalogue::check(&mut self.store, |_, item, _| {
            total = total.saturating_add(item.len);
            Ok(())
        })?;
        let (mut chunks, store) = (catalogue.chunks.iter(), &mut self.store);
        decode_all(
            threads,
            |buffer| {
                chunks
                    .next()
                    .map(|listed| Ok((store.listed_chunk(listed.offset, listed.entry, buffer)?, ())))
                    .transpose()
            },
            |_, ()| Ok(()),
        )?;
        Ok(total)
    }

    /// Like [`inspect_reader`](crate::inspect_reader). Equal files count once, and the directory only as compressed bytes.
    pub fn inspect(
        &mut self,
        machine: &Machine,
        mut on_block: impl FnMut(&BlockInfo) -> io::Result<()>,
    ) -> Result<Info> {
        let (mut info, mut codecs) = (Info::default(), Decoders::default());
        for listed in Catalogue::check(&mut self.store, |_, _, _| Ok(()))?.chunks {
            let chunk = self.store.listed_chunk(listed.offset, listed.entry, &mut self.stored)?;
            add_chunk(&mut info, &chunk, &mut codecs, machine.model(), &mut on_block)?;
        }
        info.add_framing(1, self.store.len - info.compressed_bytes());
        Ok(info)
    }
}

impl<R> std::fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Reader").field("entry_count", &self.store.trailer.entry_count).finish_non_exhaustive()
    }
}
