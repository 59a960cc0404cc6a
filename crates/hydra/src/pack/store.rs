//! Reading the parts of a pack from where they lie.

use crate::{Result, memory};
use hydra_format::pack::{GroupWalk, Items, Page, Root, Trailer};
use hydra_format::{Cause, Chunk, Entry};
use std::io::{ErrorKind, Read, Seek, SeekFrom};

/// An open pack.
pub struct Store<R> {
    pub file: R,
    pub len: u64,
    pub trailer: Trailer,
    /// From the root to the end of the pack.
    tail: Vec<u8>,
    page: DecodedPage,
    pub decompressor: crate::Decompressor,
}

/// The page that was read last.
#[derive(Default)]
struct DecodedPage {
    page: Option<Page>,
    stored: Vec<u8>,
    raw: Vec<u8>,
}

impl<R: Read + Seek> Store<R> {
    pub fn new(mut file: R) -> Result<Self> {
        let (len, mut tail) = (file.seek(SeekFrom::End(0))?, Vec::new());
        Trailer::check_start(read_at(&mut file, 0, len.min(Trailer::HEAD_LEN as u64) as usize, &mut tail)?)?;
        let tail_len = len.min(Trailer::TAIL_LEN as u64);
        let trailer = Trailer::read(read_at(&mut file, len - tail_len, tail_len as usize, &mut tail)?, len)?;
        Root::new(trailer, read_at(&mut file, trailer.root_start, (len - trailer.root_start) as usize, &mut tail)?)?;
        Ok(Self { file, len, trailer, tail, page: DecodedPage::default(), decompressor: crate::Decompressor::new() })
    }

    pub fn root(&self) -> Root<'_> {
        Root::verified(self.trailer, &self.tail)
    }

    /// The entries on page number `index`.
    pub fn page(&mut self, index: usize) -> Result<Items<'_>> {
        let page = self.root().page(index)?.0;
        let DecodedPage { page: latest, stored, raw } = &mut self.page;
        let is_new = latest.take() != Some(page);
        if is_new {
            read_at(&mut self.file, page.offset, page.len as usize, stored)?;
        }
        let (chunk, places) = page.split(stored)?;
        if is_new {
            self.decompressor.decode_to_vec(&chunk, raw)?;
        }
        *latest = Some(page);
        Ok(Items { page, raw, places })
    }

    /// The chunk that is listed as `entry`, in `buffer`.
    pub fn listed_chunk<'b>(&mut self, offset: u64, entry: Entry, buffer: &'b mut Vec<u8>) -> Result<Chunk<'b>> {
        Ok(Chunk::listed(entry, read_at(&mut self.file, offset, entry.header.stored_len(), buffer)?, offset)?)
    }

    /// The next chunk of a group, in `buffer`.
    pub fn next_chunk<'b>(&mut self, walk: &mut GroupWalk, buffer: &'b mut Vec<u8>) -> Result<Chunk<'b>> {
        // The list and the trailer follow every group, so these bytes are there.
        let offset = walk.passed.end();
        let header = walk.header(read_at(&mut self.file, offset, GroupWalk::LONGEST_STEP, buffer)?)?;
        let chunk = Chunk::new(header, read_at(&mut self.file, offset, header.stored_len(), buffer)?, offset)?;
        walk.pass(chunk.entry())?;
        Ok(chunk)
    }
}

/// Makes `buffer` the `len` bytes at `offset`.
pub fn read_at<'b>(
    file: &mut (impl Read + Seek),
    offset: u64,
    len: usize,
    buffer: &'b mut Vec<u8>,
) -> Result<&'b [u8]> {
    memory::resize(buffer, len)?;
    file.seek(SeekFrom::Start(offset))?;
    match file.read_exact(buffer) {
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
            Err(Cause::Truncated.at(file.seek(SeekFrom::End(0))?).into())
        }
        read => Ok(read.map(|()| &buffer[..])?),
    }
}
