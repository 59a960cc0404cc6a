//! Writing covers as the sections of a script.

use super::covers::Cover;
use super::window::Window;
use crate::format::{Diagonals, MAX_STREAMS_LEN, NO_GUESS, STREAMS, Stream, add_edit};
use crate::sites::{SHIFTS_LEN, Shifts, lead_to_site};
use hydra_format::varint;
use hydra_simd::common_prefix;
use std::io;

/// A cover with edits is cut into pieces of at most this length.
const PIECE_LEN: usize = 32 << 10;
/// More than one piece can add to a section: a byte may take an edit, its skip, and its share of a site.
const MOST_FOR_PIECE: usize = 4 * PIECE_LEN;
/// A piece's sites are moved if one in so many of its bytes is a site that has changed.
const BYTES_FOR_SITE: usize = 2 << 10;

/// A stretch of a script whose bytes are of one kind.
#[derive(Clone, Copy)]
pub struct Part {
    /// Where it ends.
    pub end: usize,
    /// Whether it holds new bytes, and not a stream.
    pub is_new: bool,
}

/// A chunk's script, in reusable memory.
#[derive(Default)]
pub struct Script {
    /// The script. It is no longer than its chunk.
    pub bytes: Vec<u8>,
    /// How much of it is the headers and streams of its sections.
    pub streams_len: usize,
    /// What it consists of.
    pub parts: Vec<Part>,
    section: Section,
    shifts: Vec<u8>,
}

#[derive(Default)]
struct Section {
    streams: [Vec<u8>; STREAMS],
    new_bytes: Vec<u8>,
    covered: usize,
    /// The covered bytes since the last edit.
    skipped: usize,
    /// The latest piece, on its way from the old bytes to the new.
    piece: Vec<u8>,
}

impl Script {
    pub(crate) fn write<'a>(
        &mut self,
        chunk: &[u8],
        window: &Window,
        covers: impl Iterator<Item = &'a Cover>,
    ) -> io::Result<()> {
        let mut memory = std::mem::take(&mut self.shifts);
        memory.resize(SHIFTS_LEN, 0);
        let mut shifts = Shifts::new(&mut memory).expect("the memory has that length");
        self.bytes.clear();
        self.bytes.try_reserve_exact(chunk.len())?;
        self.parts.clear();
        self.streams_len = 0;
        // The end of the last piece, and of the last section.
        let (mut diagonals, mut at, mut written) = (Diagonals::default(), 0, 0);
        'covers: for cover in covers {
            let mut start = cover.range().start;
            while start < cover.range().end {
                let (old_at, in_a_row) = window.locate(cover.source(start));
                let new = &chunk[start..cover.range().end.min(start + in_a_row)];
                let old = &window.bytes[cover.source(start)..][..new.len()];
                let len = common_prefix(new, old).max(PIECE_LEN).min(new.len());
                let diagonal = old_at.wrapping_sub(start as u64);
                self.section.start_piece(&chunk[at..start], diagonal, &mut diagonals);
                self.section.add_piece(&new[..len], &old[..len], old_at, diagonal, &mut shifts);
                (start, at) = (start + len, start + len);
                if self.section.streams.iter().map(Vec::len).sum::<usize>() > MAX_STREAMS_LEN - MOST_FOR_PIECE {
                    if !self.end_section() {
                        break 'covers;
                    }
                    written = at;
                }
            }
        }
        let rest = if self.end_section() { at } else { written };
        self.append(&chunk[rest..], true);
        self.shifts = memory;
        Ok(())
    }

    /// Appends the section, unless it is longer than what it stands for: it could not be run in place then.
    fn end_section(&mut self) -> bool {
        let mut section = std::mem::take(&mut self.section);
        let header: Vec<u8> = section.streams.iter().flat_map(|stream| varint::bytes(stream.len() as u64)).collect();
        let len = header.len() + section.streams.iter().map(Vec::len).sum::<usize>();
        let pays = len <= section.covered;
        if pays {
            self.streams_len += len;
            self.bytes.extend(header);
            section.streams.iter().for_each(|stream| self.append(stream, false));
            self.append(&section.new_bytes, true);
        }
        section.streams.iter_mut().chain([&mut section.new_bytes]).for_each(Vec::clear);
        self.section = Section { covered: 0, skipped: 0, ..section };
        pays
    }

    fn append(&mut self, bytes: &[u8], is_new: bool) {
        self.bytes.extend_from_slice(bytes);
        self.parts.pop_if(|last| last.is_new && is_new);
        self.parts.push(Part { end: self.bytes.len(), is_new });
    }
}

impl Section {
    fn push(&mut self, stream: Stream, number: u64) {
        self.streams[stream as usize].extend(varint::bytes(number));
    }

    /// Writes the `gap` before a piece, and its `diagonal`.
    fn start_piece(&mut self, gap: &[u8], diagonal: u64, diagonals: &mut Diagonals) {
        self.new_bytes.extend_from_slice(gap);
        self.push(Stream::Gaps, gap.len() as u64);
        let from = |age: usize| 4 * stored(diagonal.wrapping_sub(diagonals.0[age]) as i64) + age as u64;
        let origin = from(0).min(from(1)).min(from(2)).min(from(3));
        diagonals.follow(origin);
        self.push(Stream::Origins, origin);
    }

    /// Writes the length of a piece, and what turns its `old` bytes into the `new`.
    fn add_piece(&mut self, new: &[u8], old: &[u8], old_at: u64, diagonal: u64, shifts: &mut Shifts<'_>) {
        self.covered += new.len();
        let is_same = new == old;
        let has_changed = |(old, new): &(&[u8; 6], &[u8; 6])| lead_to_site(old[0], old[1]) && old[2..] != new[2..];
        let mut changed_sites = old.array_windows().zip(new.array_windows()).filter(has_changed);
        let moves_sites = !is_same && changed_sites.nth(new.len() / BYTES_FOR_SITE).is_some();
        self.push(Stream::Lens, 2 * new.len() as u64 + u64::from(moves_sites));
        if is_same {
            self.skipped += new.len();
            return;
        }
        let mut piece = std::mem::take(&mut self.piece);
        old.clone_into(&mut piece);
        if moves_sites {
            let own = diagonal.wrapping_neg() as u32;
            shifts.move_sites(&mut piece, old_at as u32, own, |at, value, guesses| {
                let shift = u32::from_le_bytes(*new[at..].first_chunk()?).wrapping_sub(value).wrapping_add(own);
                let right = guesses.iter().position(|&guess| guess == shift);
                self.streams[Stream::Guesses as usize].push(right.map_or(NO_GUESS, |right| right as u8));
                if right.is_none() {
                    self.push(Stream::Misses, stored((shift.wrapping_sub(guesses[0]) as i32).into()));
                }
                Some(shift)
            });
        }
        let mut at = 0;
        loop {
            let same = common_prefix(&new[at..], &piece[at..]);
            (at, self.skipped) = (at + same, self.skipped + same);
            let Some(byte) = new.get(at) else { break };
            let edit = byte.wrapping_sub(piece[at]);
            add_edit(&mut piece[at..], edit);
            self.push(Stream::Skips, self.skipped as u64);
            self.streams[Stream::Edits as usize].push(edit);
            (at, self.skipped) = (at + 1, 0);
        }
        self.piece = piece;
    }
}

/// The inverse of [`signed`](crate::format::signed).
fn stored(number: i64) -> u64 {
    (number << 1 ^ number >> 63) as u64
}
