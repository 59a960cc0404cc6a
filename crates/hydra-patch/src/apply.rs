//! Running a script in place: it lies at the end of the chunk's memory, and the chunk grows towards it.

use crate::format::{Diagonals, MAX_STREAMS_LEN, NO_GUESS, STREAMS, Stream, add_edit, signed};
use crate::sites::{SHIFTS_LEN, Shifts};
use hydra_format::varint;

/// Fills a slice with the old file's bytes from an offset on, if there are so many.
pub type Fetch<'a> = &'a mut dyn FnMut(u64, &mut [u8]) -> Option<()>;

/// The scratch for a script whose sections have `streams_len` bytes of headers and streams.
pub const fn scratch_len(streams_len: usize) -> usize {
    SHIFTS_LEN + if streams_len < MAX_STREAMS_LEN { streams_len } else { MAX_STREAMS_LEN }
}

/// Replaces the script in the first `script_len` bytes of `chunk` with all that it stands for, unless it breaks a rule.
///
/// `scratch` is [`scratch_len`] long.
pub fn apply(
    chunk: &mut [u8],
    script_len: usize,
    mut streams_len: usize,
    scratch: &mut [u8],
    fetch: Fetch<'_>,
) -> Option<()> {
    let (shifts, held) = scratch.split_at_mut_checked(SHIFTS_LEN)?;
    let read = chunk.len().checked_sub(script_len)?;
    chunk.copy_within(..script_len, read);
    let mut run = Run { chunk, written: 0, read, diagonals: Diagonals::default(), shifts: Shifts::new(shifts)?, fetch };
    while streams_len > 0 {
        let section = run.chunk.get(run.read..)?;
        let (mut rest, mut lens) = (section, [0; STREAMS]);
        for len in &mut lens {
            *len = number(&mut rest)?.min(MAX_STREAMS_LEN as u64) as usize;
        }
        let header_len = section.len() - rest.len();
        let len = header_len + lens.iter().sum::<usize>();
        // The covers are about to overwrite the streams.
        let held = held.get_mut(..len)?;
        held.copy_from_slice(section.get(..len)?);
        (run.read, streams_len) = (run.read + len, streams_len.checked_sub(len)?);
        let (mut rest, mut streams) = (held.get(header_len..)?, [&[][..]; STREAMS]);
        for (stream, len) in streams.iter_mut().zip(lens) {
            *stream = rest.split_off(..len)?;
        }
        run.section(&mut streams)?;
    }
    // What is left of the script is new bytes, which must already be where they belong.
    (run.written == run.read).then_some(())
}

struct Run<'a> {
    chunk: &'a mut [u8],
    /// The end of what is built, which never passes the start of what is left of the script.
    written: usize,
    read: usize,
    diagonals: Diagonals,
    shifts: Shifts<'a>,
    fetch: Fetch<'a>,
}

impl Run<'_> {
    #[inline(always)]
    fn section(&mut self, streams: &mut [&[u8]; STREAMS]) -> Option<()> {
        let skip = |streams: &mut [&[u8]; STREAMS]| match streams[Stream::Edits as usize] {
            [] => Some(u64::MAX >> 1),
            _ => number(&mut streams[Stream::Skips as usize]),
        };
        let mut next_edit = skip(streams)?;
        while !streams[Stream::Gaps as usize].is_empty() {
            let gap = usize::try_from(number(&mut streams[Stream::Gaps as usize])?).ok()?;
            let stored = number(&mut streams[Stream::Lens as usize])?;
            let diagonal = self.diagonals.follow(number(&mut streams[Stream::Origins as usize])?);
            if gap > self.chunk.len() - self.read || stored / 2 > (self.read - self.written) as u64 || stored < 2 {
                return None;
            }
            self.chunk.copy_within(self.read..self.read + gap, self.written);
            let (start, len) = (self.written + gap, (stored / 2) as usize);
            (self.written, self.read) = (start + len, self.read + gap);

            let (cover, old_at) = (self.chunk.get_mut(start..start + len)?, diagonal.wrapping_add(start as u64));
            (self.fetch)(old_at, cover)?;
            if stored % 2 == 1 {
                self.shifts.move_sites(cover, old_at as u32, diagonal.wrapping_neg() as u32, |_, _, guesses| {
                    match *streams[Stream::Guesses as usize].split_off_first()? {
                        NO_GUESS => {
                            Some(guesses[0].wrapping_add(signed(number(&mut streams[Stream::Misses as usize])?) as u32))
                        }
                        right => guesses.get(usize::from(right)).copied(),
                    }
                })?;
            }
            while next_edit < len as u64 {
                add_edit(cover.get_mut(next_edit as usize..)?, *streams[Stream::Edits as usize].split_off_first()?);
                next_edit += 1 + skip(streams)?;
            }
            next_edit -= len as u64;
        }
        streams.iter().all(|stream| stream.is_empty()).then_some(())
    }
}

#[inline(never)]
fn number(stream: &mut &[u8]) -> Option<u64> {
    varint::read(|| stream.split_off_first().copied().ok_or(())).ok()?
}
