//! One thread's cache of an old file, which spares the many short covers of a program a read each.

use super::reader::OldReader;
use std::io;

const PAGE_LEN: usize = 16 << 10;
const FEWEST_PAGES: usize = 128;

/// It holds half as much as the longest chunk so far. More costs more in fresh memory than it saves in reads.
#[derive(Default)]
pub struct Pages {
    /// Each page that has been read, after its number.
    slots: Vec<Option<(u64, Vec<u8>)>>,
    /// The pages that the current chunk may still read. Covers that lie all over the file are quicker to read alone.
    allowance: usize,
}

impl Pages {
    pub fn start_chunk(&mut self, len: usize) {
        let pages = FEWEST_PAGES.max(len / 2 / PAGE_LEN);
        self.slots.resize(pages.max(self.slots.len()), None);
        self.allowance = 16 * pages;
    }

    /// Fills `bytes` with those of `old` from `offset` on, and says whether it has so many.
    pub fn read(&mut self, old: &OldReader, mut offset: u64, mut bytes: &mut [u8]) -> io::Result<bool> {
        if offset > old.len || bytes.len() as u64 > old.len - offset {
            return Ok(false);
        }
        while !bytes.is_empty() {
            let (number, skipped) = (offset / PAGE_LEN as u64, (offset % PAGE_LEN as u64) as usize);
            let index = (number % self.slots.len() as u64) as usize;
            let page = match &mut self.slots[index] {
                Some((held, page)) if *held == number => page,
                _ if bytes.len() >= PAGE_LEN / 2 || self.allowance == 0 => {
                    return old.read_at(offset, bytes).map(|()| true);
                }
                slot => {
                    let (start, mut page) = (offset - skipped as u64, slot.take().unwrap_or_default().1);
                    crate::memory::resize(&mut page, (old.len - start).min(PAGE_LEN as u64) as usize)?;
                    old.read_at(start, &mut page)?;
                    self.allowance -= 1;
                    &mut slot.insert((number, page)).1
                }
            };
            let len = bytes.len().min(PAGE_LEN - skipped);
            bytes.split_off_mut(..len).unwrap_or_default().copy_from_slice(&page[skipped..skipped + len]);
            offset += len as u64;
        }
        Ok(true)
    }
}
