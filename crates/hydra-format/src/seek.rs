//! Walking a stream from its end, through the frames' lengths and indexes alone.

use crate::frame::HEADER_LEN;
use crate::input::Input;
use crate::reader::{WRONG_INDEX, body_len};
use crate::{CRC_LEN, Cause, ChunkHeader, Entry, Fault, Layout, varint};
use byteorder::{ByteOrder, LittleEndian};
use crc32fast::Hasher;
use std::io::{BufReader, ErrorKind, Read, Seek, SeekFrom};

const NO_FRAME_END: &str = "no frame ends here: the stream is truncated, damaged or followed by other bytes";
/// A frame's header and the lengths that follow it.
const HEAD_LEN: usize = HEADER_LEN + 2 * varint::MAX_LEN;
/// An index's checksum and length, and the frame's length.
const TAIL_LEN: usize = CRC_LEN + 2 * varint::MAX_LEN;

/// The offset and the entry of every chunk in the stream that is all of `source`, in order. No chunk is read.
pub fn locate_chunks(source: &mut (impl Read + Seek)) -> Result<Vec<(u64, Entry)>, Fault> {
    let mut end = source.seek(SeekFrom::End(0)).map_err(|error| Cause::Io(error).at(0))?;
    // The start tells a foreign or newer file from a damaged one.
    let head = read_at(source, 0, end.min(HEAD_LEN as u64))?;
    Layout::read(&mut Input { source: &head[..], offset: 0 })?.ok_or_else(|| Cause::Truncated.at(0))?;
    let mut chunks = Vec::new();
    while end > 0 {
        let known = chunks.len();
        end = locate_frame(source, end, &mut chunks)?;
        chunks[known..].reverse();
    }
    chunks.reverse();
    Ok(chunks)
}

/// Appends the chunks of the frame that ends at `end`, and returns where that frame starts.
fn locate_frame(source: &mut (impl Read + Seek), end: u64, chunks: &mut Vec<(u64, Entry)>) -> Result<u64, Fault> {
    let no_frame = || Cause::Corrupt(NO_FRAME_END).at(end);
    let tail_len = end.min(TAIL_LEN as u64);
    let tail = read_at(source, end - tail_len, tail_len)?;
    let len = varint::read_reversed(&tail).ok_or_else(no_frame)?;
    let (tail, footer) = (&tail[..tail.len() - varint::len(len)], end - varint::len(len) as u64);
    let start = footer.checked_sub(len).ok_or_else(no_frame)?;

    let head = read_at(source, start, len.min(HEAD_LEN as u64))?;
    let mut head = Input { source: &head[..], offset: start };
    let layout = match Layout::read(&mut head) {
        Ok(Some(layout)) => layout,
        Err(fault @ Fault { cause: Cause::Unknown(..), .. }) => return Err(fault),
        _ => return Err(no_frame()),
    };
    let body = head.offset;
    let body_end = match layout {
        Layout::Single => match ChunkHeader::read(&mut head)? {
            Some(header) => {
                let crc = tail.last_chunk::<CRC_LEN>().ok_or_else(no_frame)?;
                chunks.push((body, Entry { header, crc: LittleEndian::read_u32(crc) }));
                body + header.stored_len() as u64
            }
            None => head.offset,
        },
        Layout::Skippable => (body_len(&mut head)? + CRC_LEN) as u64 + head.offset,
        Layout::Indexed => {
            let index_len = varint::read_reversed(tail).ok_or_else(no_frame)?;
            let trailer_len = varint::len(index_len) as u64;
            // A zero ends the chunks.
            let chunks_end = footer.checked_sub(1 + index_len + trailer_len).filter(|&at| at > body);
            let chunks_end = chunks_end.ok_or_else(|| Cause::Corrupt(WRONG_INDEX).at(footer))?;
            read_index(source, body..chunks_end, index_len, chunks)? + trailer_len
        }
    };
    if body_end == footer { Ok(start) } else { Err(no_frame()) }
}

/// Reads the index of the chunks that fill `span`, and returns where it ends.
fn read_index(
    source: &mut (impl Read + Seek),
    span: std::ops::Range<u64>,
    len: u64,
    chunks: &mut Vec<(u64, Entry)>,
) -> Result<u64, Fault> {
    let wrong = || Cause::Corrupt(WRONG_INDEX).at(span.end + 1);
    source.seek(SeekFrom::Start(span.end)).map_err(|error| Cause::Io(error).at(span.end))?;
    let mut input = Input { source: BufReader::new(source.take(1 + len)), offset: span.end };
    input.expect([0].into_iter(), WRONG_INDEX)?;
    let (count, total) = (input.varint()?, input.varint()?);
    let (mut offset, mut raw_len, mut hasher) = (span.start, 0, Hasher::new());
    for _ in 0..count {
        let entry = Entry { header: ChunkHeader::read(&mut input)?.ok_or_else(wrong)?, crc: input.crc()? };
        entry.bytes().for_each(|byte| hasher.update(&[byte]));
        chunks.push((offset, entry));
        offset += entry.header.stored_len() as u64;
        raw_len += entry.header.raw_len as u64;
        if offset > span.end {
            return Err(wrong());
        }
    }
    if (offset, raw_len, hasher.finalize()) == (span.end, total, input.crc()?) {
        Ok(input.offset)
    } else {
        Err(wrong())
    }
}

fn read_at(source: &mut (impl Read + Seek), offset: u64, len: u64) -> Result<Vec<u8>, Fault> {
    let mut bytes = vec![0; len as usize];
    match source.seek(SeekFrom::Start(offset)).and_then(|_| source.read_exact(&mut bytes)) {
        Ok(()) => Ok(bytes),
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => Err(Cause::Truncated.at(offset)),
        Err(error) => Err(Cause::Io(error).at(offset)),
    }
}
