//! Finding the chunks in a file, without reading them.

use crate::source::read_uninterrupted;
use crate::{Result, memory};
use hydra_format::{CRC_LEN, Cause, Entry, Listing, Step, Walker};
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

/// How much of an index is read at once.
const WINDOW_LEN: usize = 8 << 10;

/// Each chunk's offset and entry, in order.
pub type Located = Vec<(u64, Entry)>;

/// The chunks of the stream that is all of `file`, and its length, from the frames' lengths and indexes alone.
pub fn all_frames(file: &mut (impl Read + Seek)) -> Result<(Located, u64)> {
    let len = file.seek(SeekFrom::End(0))?;
    let mut window = Window { file, base: 0, start: 0, bytes: Vec::new() };
    Listing::check_start(window.load(0..len.min(Listing::HEAD_LEN as u64))?, 0)?;
    let (mut chunks, mut end) = (Vec::new(), len);
    while end > 0 {
        let tail = window.load(end.saturating_sub(Listing::TAIL_LEN as u64)..end)?.to_vec();
        let start = Listing::frame_start(&tail, end)?;
        let head = window.load(start..end.min(start + Listing::HEAD_LEN as u64))?;
        let (mut listing, known) = (Listing::new(head, &tail, start..end)?, chunks.len());
        while let Some(chunk) = listing.next(window.view(listing.unread(), Listing::LONGEST_STEP)?)? {
            memory::push(&mut chunks, chunk)?;
        }
        chunks[known..].reverse();
        end = start;
    }
    chunks.reverse();
    Ok((chunks, len))
}

/// The chunks of the frame that starts at `base`, and its length. Its end is not known, so this hops from chunk to
/// chunk.
pub fn one_frame(file: &mut (impl Read + Seek), base: u64) -> Result<(Located, u64)> {
    let mut window = Window { file, base, start: 0, bytes: Vec::new() };
    let (mut walker, mut chunks) = (Walker::default(), Vec::new());
    loop {
        let offset = walker.offset();
        let ahead = walker.safe_read_len().max(Walker::LONGEST_STEP as u64);
        match walker.step(window.view(offset..offset + ahead, Walker::LONGEST_STEP)?)? {
            Step::Chunk(header) => {
                let end = offset + header.stored_len() as u64;
                // The next header comes with the same read.
                let bytes = window.load(end - CRC_LEN as u64..end + Walker::LONGEST_STEP as u64)?;
                let Some(&crc) = bytes.first_chunk() else {
                    return Err(Cause::Truncated.at(window.file.seek(SeekFrom::End(0))?.saturating_sub(base)).into());
                };
                let entry = Entry { header, crc: u32::from_le_bytes(crc) };
                walker.pass_chunk(entry);
                memory::push(&mut chunks, (offset, entry))?;
            }
            Step::Framing => {}
            Step::FrameEnd => return Ok((chunks, walker.offset())),
        }
    }
}

/// The bytes last read from a stream that starts `base` bytes into its file.
struct Window<'a, R> {
    file: &'a mut R,
    base: u64,
    start: u64,
    bytes: Vec<u8>,
}

impl<R: Read + Seek> Window<'_, R> {
    /// Reads the start of `range`: as much as the window and the file hold.
    fn load(&mut self, range: Range<u64>) -> Result<&[u8]> {
        self.bytes.resize((range.end - range.start).min(WINDOW_LEN as u64) as usize, 0);
        self.start = range.start;
        self.file.seek(SeekFrom::Start(self.base + range.start))?;
        let mut filled = 0;
        while filled < self.bytes.len() {
            match read_uninterrupted(self.file, &mut self.bytes[filled..])? {
                0 => self.bytes.truncate(filled),
                read => filled += read,
            }
        }
        Ok(&self.bytes)
    }

    /// The bytes from the start of `range`. They are read unless the window has `enough` of them, or all.
    fn view(&mut self, range: Range<u64>, enough: usize) -> Result<&[u8]> {
        let needed_end = range.end.min(range.start + enough as u64);
        if range.is_empty() {
            Ok(&[])
        } else if self.start <= range.start && needed_end <= self.start + self.bytes.len() as u64 {
            Ok(&self.bytes[(range.start - self.start) as usize..])
        } else {
            self.load(range)
        }
    }
}
