//! Decoding a payload, and what that takes.

use crate::coder::{Reader, Slot};
use crate::header::{Counts, Header};
use crate::literals::Model;
use crate::literals::clues::{Hits, Neighbours, back, latest};
use crate::literals::guess::Guesser;
use crate::odds::FRESH;
use crate::style::{CACHED_TABLE_BITS, FRONT, with_model};
use crate::tokens::{self, Cue, FAR, MIN_MATCH, RECENT, Tokens};
use crate::{Corrupt, require};
use hydra_model::{Unit, Work};
use hydra_simd::{Cpu, Scratch, Simd, VECTOR, Vectors, prefetch, with_simd};

/// The scratch that `payload` takes for a block of `len` bytes. One that is refused takes none.
pub fn scratch_len(payload: &[u8], len: usize) -> usize {
    Header::read(payload, len).map_or(0, |(header, _)| Scratch::room_for(VECTOR * (FRONT + header.style.slots())))
}

/// The work of decoding `payload` to `len` bytes.
pub fn work(payload: &[u8], len: usize) -> Result<Work, Corrupt> {
    Ok(Header::read(payload, len)?.0.work(len))
}

impl Header {
    pub(crate) fn work(&self, len: usize) -> Work {
        let Self { style, counts, .. } = self;
        let cleared = |kept: bool, slots: usize| if kept { 0 } else { slots };
        let literals = |counts_here: bool| if counts_here { counts.literals as usize } else { 0 };
        let inputs = literals(style.is_mix()) * usize::from(style.count);
        Work::of(&[
            (Unit::DenseBlock, 1),
            (Unit::DenseSlot, cleared(self.keeps_tokens, tokens::SLOTS) + cleared(self.keeps_literals, style.slots())),
            (Unit::DenseByte, len),
            (Unit::DenseToken, counts.matches as usize),
            (Unit::DenseOffset, counts.offsets as usize),
            (Unit::DenseFarMatch, counts.far_offsets as usize),
            (Unit::DenseBlended, literals(!style.is_mix())),
            (Unit::DenseMixed, literals(style.is_mix())),
            (Unit::DenseInput, inputs),
            (Unit::DenseFarInput, inputs * usize::from(style.table_bits.saturating_sub(CACHED_TABLE_BITS))),
            (Unit::DenseGuess, literals(style.guesses())),
        ])
    }
}

/// Fills `window[start..]` from `payload`. `scratch` holds [`scratch_len`] bytes, and is that of the block before.
pub fn decode(
    cpu: Cpu,
    payload: &[u8],
    window: &mut [u8],
    start: usize,
    scratch: &mut Scratch<'_>,
) -> Result<(), Corrupt> {
    let (header, coded) = &Header::read(payload, window.len() - start)?;
    let (style, follows) = (&header.style, scratch.swap_note(None) == Some(start));
    let slots = scratch.take(VECTOR * (FRONT + style.slots())).as_chunks_mut().0;
    let (token_slots, rest) = slots.split_first_chunk_mut().expect("the tokens' slots come first");
    let (label, slots) = rest.split_first_mut().expect("the label follows them");
    require(follows || !(header.keeps_tokens || header.keeps_literals), "a dense block goes on from one that is not")?;
    if header.keeps_literals {
        require(*label == style.label(), "a dense block keeps a model of another style")?;
    } else {
        *label = style.label();
        style.clear(slots);
    }
    if !header.keeps_tokens {
        token_slots.fill(FRESH);
    }
    let tokens = Tokens::new(token_slots, header.scale.into(), header.token_pace.into());
    let block = Block { header, coded, window, start, tokens };
    with_simd!(cpu, |simd| decode_with(simd.vectors(), block, slots))?;
    scratch.swap_note(Some(window.len()));
    Ok(())
}

/// Not inlined, so that tiers with the same vectors share it.
#[inline(never)]
fn decode_with<V: Vectors>(simd: V, block: Block<'_>, slots: &mut [Slot]) -> Result<(), Corrupt> {
    let header = block.header;
    with_model!(simd, header.style, slots, header.literal_pace, |literals| block.decode(simd, literals))
}

struct Block<'a> {
    header: &'a Header,
    coded: &'a [u8],
    window: &'a mut [u8],
    start: usize,
    tokens: Tokens<'a>,
}

impl Cue {
    /// The cue after `past`.
    #[inline(always)]
    pub(crate) fn after(self, past: &[u8], neighbours: &mut Neighbours<'_>) -> Option<u8> {
        match self {
            Self::Lengths => None,
            Self::Byte => Some(back(past, 1)),
            Self::Place => Some(neighbours.place(past.len())),
        }
    }

    /// The cue of the length of a match after `past`, whose kind had `cue`.
    #[inline(always)]
    pub(crate) fn of_len(self, cue: Option<u8>, past: &[u8], offset: u32) -> Option<u8> {
        if self == Self::Byte { Some(back(past, offset as usize)) } else { cue }
    }
}

impl Block<'_> {
    #[inline(always)]
    fn decode<V: Vectors>(self, simd: V, (mut model, mut guesser): (impl Model, Guesser<'_>)) -> Result<(), Corrupt> {
        const OVERRUN: &str = "a dense token runs past its block";
        let Self { header, coded, window, start: mut at, mut tokens } = self;
        let reader = &mut Reader::new(coded).ok_or(Corrupt("a dense code lies outside its range"))?;
        let (neighbours, cue) =
            (&mut Neighbours::new(header.stretches(), at, header.style.needs_activity()), header.cue);
        let mut counts = Counts::default();
        while at < window.len() {
            let run = tokens.run(simd, reader, cue.after(&window[..at], neighbours), 0);
            if run > 0 {
                require(run as usize <= window.len() - at, OVERRUN)?;
                let (mut latest, mut hits) = (latest(&window[..at]), Hits::AFTER_MATCH);
                guesser.interrupt();
                for at in at..at + run as usize {
                    let past = &window[..at];
                    let clues = neighbours.clues(past, latest, tokens.recent.0[0], hits, guesser.guess(past, latest));
                    window[at] = model.code(simd, reader, clues, 0);
                    (latest, hits) = (latest << 24 >> 16 | u64::from(window[at]), hits.after(clues, window[at]));
                }
                (at, counts.literals) = (at + run as usize, counts.literals + run);
                if at == window.len() {
                    break;
                }
            }
            let before = cue.after(&window[..at], neighbours);
            let (kind, offset) = tokens.offset(simd, reader, before, run, (0, 1));
            require(offset as usize <= at, "a dense match starts before its chunk")?;
            prefetch(window.as_ptr().wrapping_add(at - offset as usize));
            let len = tokens.len(simd, reader, cue.of_len(before, &window[..at], offset), run, MIN_MATCH) as usize;
            require(len <= window.len() - at, OVERRUN)?;
            copy(window, at, offset as usize, len);
            at += len;
            counts.add_match(kind, offset);
        }
        require(counts == header.counts, "a dense header miscounts its tokens")?;
        require(reader.is_finished(), "a dense payload does not end with its last token")
    }
}

impl Counts {
    #[inline(always)]
    pub(crate) fn add_match(&mut self, kind: usize, offset: u32) {
        self.matches += 1;
        self.offsets += u32::from(kind >= RECENT);
        self.far_offsets += u32::from((kind >= RECENT) & (offset >= FAR));
    }
}

/// Copies `len` bytes to `at` from `offset` back. It may write on beyond them.
#[inline(always)]
fn copy(window: &mut [u8], at: usize, offset: usize, len: usize) {
    let from = at - offset;
    if len <= VECTOR.min(offset) && at + VECTOR <= window.len() {
        window.copy_within(from..from + VECTOR, at);
    } else {
        let mut done = 0;
        while done < len {
            let step = (offset + done).min(len - done);
            window.copy_within(from..from + step, at + done);
            done += step;
        }
    }
}
