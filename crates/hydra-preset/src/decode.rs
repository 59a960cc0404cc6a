//! The decoder. It reads a batch's heads and then its matches, so that neither loop has a branch that is hard to predict.

use crate::format::*;
use core::hint::select_unpredictable;

/// Most runs of literals and most matches are copied as one piece of this length.
const LITERAL_PIECE: usize = 32;
const MATCH_PIECE: usize = 64;

/// Fills `window[start..]` from the payload `with_slack[..len]`, or names the rule that it breaks.
///
/// `window[..start]` is the history. `dictionary` is empty if there is none.
pub fn decode(
    with_slack: &[u8],
    len: usize,
    dictionary: &[u8],
    window: &mut [u8],
    start: usize,
) -> Result<(), &'static str> {
    if dictionary.len() > MAX_DICTIONARY_LEN {
        return Err("a dictionary is longer than 15 MiB");
    }
    let bits = Bits(with_slack);
    let end =
        fill(bits, len, Dictionary::of(dictionary), window, start).ok_or("a preset code or match is out of range")?;
    let is_used_up = end.div_ceil(8) == len && bits.from(end) % (1 << (end.wrapping_neg() % 8)) == 0;
    if is_used_up { Ok(()) } else { Err("a preset payload does not end with its block") }
}

/// A batch's heads.
struct Batch {
    values: [u8; MAX_BATCH + LITERAL_PIECE],
    /// Which of them are matches.
    matches: [u16; MAX_BATCH],
    count: usize,
    match_count: usize,
    /// The table for the next.
    table: u8,
}

/// Returns the bits that it has consumed. It stops early if those are more than `len` bytes.
#[inline(always)]
fn fill(bits: Bits<'_>, len: usize, dictionary: Dictionary<'_>, window: &mut [u8], mut at: usize) -> Option<usize> {
    let Dictionary { numbers, tables, content } = dictionary;
    let mut of_kinds = [[tables.first()?; 2]; KINDS];
    for (table, &number) in of_kinds.as_flattened_mut().iter_mut().zip(numbers.as_flattened()) {
        *table = tables.get(usize::from(number))?;
    }
    let (mut consumed, mut trail) = (0, Trail::new((content.len() + at) as u32));
    let batch = &mut Batch { values: [0; _], matches: [0; _], count: 0, match_count: 0, table: AFTER_MATCH };
    while at < window.len() && consumed <= 8 * len {
        consumed = batch.read(bits, consumed, tables)?;
        let mut done = 0;
        for &index in batch.matches.get(..batch.match_count)? {
            let (index, literals) = (usize::from(index) % MAX_BATCH, batch.values.get(done..)?);
            match literals.first_chunk::<LITERAL_PIECE>().zip(window.get_mut(at..at + LITERAL_PIECE)) {
                Some((piece, to)) if index - done <= LITERAL_PIECE => to.copy_from_slice(piece),
                _ => copy_exactly(literals, window, 0, at, index - done)?,
            }
            (at, done) = (at + index - done, index + 1);

            let (kind, mut next, before) = (usize::from(batch.values[index]), bits.from(consumed), consumed);
            let [lens, places] = of_kinds.get(kind)?;
            let len = number(entry(lens, next), &mut next, &mut consumed).wrapping_add(MIN_MATCH as u32);
            let place = select_unpredictable(kind == Kind::InStep as usize, [0; 2], entry(places, next));
            let place = number(place, &mut next, &mut consumed);
            let here = (content.len() + at) as u32;
            let origins = [here, content.len() as u32, trail.ends[0], trail.ends[1], here.wrapping_sub(trail.distance)];
            let source =
                origins[kind].wrapping_add(select_unpredictable(kind <= Kind::Content as usize, !place, place));
            if source >= here || consumed - before > MAX_MATCH_BITS {
                return None;
            }
            copy_match(content, window, source as usize, at, len as usize)?;
            (trail, at) = (trail.after(source, here, len), at + len as usize);
        }
        copy_exactly(batch.values.get(done..)?, window, 0, at, batch.count - done)?;
        at += batch.count - done;
    }
    Some(consumed)
}

impl Batch {
    /// Reads the heads that follow so many `consumed` bits, and returns that figure after them.
    #[inline(never)]
    fn read(&mut self, bits: Bits<'_>, mut consumed: usize, tables: &[Table]) -> Option<usize> {
        /// For each length of a head, the bits after its code that belong to it.
        const ADDED: [u8; 16] = [0, 0, 0, 0, 0, 0, 0, 0, 1, 3, 7, 15, 31, 63, 127, 255];
        let (count, mut table, mut matches) = (bits.from(consumed) as usize % MAX_BATCH + 1, self.table, 0);
        consumed += BATCH_BITS as usize;
        let mut index = 0;
        'heads: loop {
            let mut next = bits.from(consumed);
            // Three heads take 45 bits at most.
            for _ in 0..3 {
                let head = Head(entry(tables.get(usize::from(table))?, next));
                self.values[index] = head.value().wrapping_add((next >> CODE_BITS) as u8 & ADDED[head.len() as usize]);
                self.matches[matches % MAX_BATCH] = index as u16;
                (table, next, consumed) = (head.next(), next >> head.len(), consumed + head.len() as usize);
                (index, matches) = (index + 1, matches + usize::from(table == AFTER_MATCH));
                if index >= count {
                    break 'heads;
                }
            }
        }
        (self.count, self.match_count, self.table) = (count, matches, table);
        Some(consumed)
    }
}

#[inline(always)]
fn entry(table: &Table, next: u64) -> [u8; 2] {
    table[next as usize % TABLE_LEN]
}

/// Takes the code of `entry` and the bits after it from the `next` ones.
#[inline(always)]
fn number(entry: [u8; 2], next: &mut u64, consumed: &mut usize) -> u32 {
    let (entry, after_code) = (Number(entry), *next >> Number(entry).code_len());
    (*next, *consumed) = (after_code >> entry.width(), *consumed + (entry.code_len() + entry.width()) as usize);
    // The bits above the number's own are swapped for the entry's.
    (after_code as u32) ^ (*next as u32 ^ u32::from(entry.high())) << entry.width()
}

/// Copies `len` bytes to `window[at]` from `source`, which lies before it in the content and the window joined.
#[inline(always)]
fn copy_match(content: &[u8], window: &mut [u8], source: usize, at: usize, len: usize) -> Option<()> {
    let (in_content, in_window) = (source < content.len(), source.wrapping_sub(content.len()));
    let (bytes, from) = select_unpredictable(in_content, (content, source), (&*window, in_window));
    if len.wrapping_sub(MIN_MATCH) <= MATCH_PIECE - MIN_MATCH
        && len <= at.wrapping_sub(in_window)
        && let Some(piece) = bytes.get(from..from + MATCH_PIECE)
        && let Some(&piece) = piece.first_chunk::<MATCH_PIECE>()
        && let Some(to) = window.get_mut(at..at + MATCH_PIECE)
    {
        to.copy_from_slice(&piece);
        return Some(());
    }
    (MIN_MATCH..=window.len() - at).contains(&len).then(|| copy_exactly(content, window, source, at, len))?
}

/// The same, for any length and with no byte more.
#[inline(never)]
fn copy_exactly(content: &[u8], window: &mut [u8], source: usize, mut at: usize, len: usize) -> Option<()> {
    let end = at + len;
    // What a match has written so far is a whole number of periods, so each copy can double it.
    while at < end {
        let (before, rest) = window.split_at_mut_checked(at)?;
        let piece = match source.checked_sub(content.len()) {
            Some(from) => before.get(from..at.min(from + end - at))?,
            None => content.get(source..source + len)?,
        };
        rest.get_mut(..piece.len())?.copy_from_slice(piece);
        at += piece.len();
    }
    Some(())
}

/// Bits, lowest first. They go on past the payload's end, which is checked once the block is done.
#[derive(Clone, Copy)]
struct Bits<'a>(&'a [u8]);

impl Bits<'_> {
    /// At least 57 bits, from the one at `index`.
    #[inline(always)]
    fn from(self, index: usize) -> u64 {
        let word = self.0.get(index / 8..index / 8 + 8).and_then(|word| word.try_into().ok());
        word.map_or_else(|| last_word(self.0, index / 8), u64::from_le_bytes) >> (index % 8)
    }
}

#[cold]
#[inline(never)]
fn last_word(bytes: &[u8], at: usize) -> u64 {
    bytes.iter().skip(at).rfold(0, |word, &byte| word << 8 | u64::from(byte))
}
