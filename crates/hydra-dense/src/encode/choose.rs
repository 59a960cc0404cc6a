//! Chooses a block's parse and its model of literals: ever slower ones, for as long as they could pay.

use super::emit::Sequence;
use super::price::BIT;
use super::sample::Sample;
use super::thin::thin;
use super::trials::{Learnt, Trials};
use crate::header::{Header, LEAST_TABLE_BITS, SLOTS_PER_BYTE};
use crate::literals::contexts::id::*;
use crate::odds::PACES;
use crate::style::{CACHED_TABLE_BITS, FEW, MANY, MOST_TABLE_BITS, Style};
use hydra_model::Cost;
use hydra_simd::Vectors;

/// The first parse knows nothing of the literals yet, and would learn from its own poor matches to take more.
const FIRST_DOUBT: u32 = 4 * BIT;
/// Every match also thins out what the literals' model learns from.
const DOUBT: u32 = BIT;
const BLEND_SAMPLE: usize = 48 << 10;
const MIX_SAMPLE: usize = 32 << 10;
/// Shorter matches are left to a mix of long contexts.
const LONG: u32 = 48;
/// One more context for every byte has to save one part in so many.
const WORTHWHILE: u64 = 1000;

/// What is tried as the third context beside a blend's two.
const THIRDS: [u8; 6] = [ORDER_2, COARSE_2, ACROSS, PLACE_2, BESIDE_1_ABOVE, BESIDE_ABOVE];
/// Contexts that go well together, for fields in planes, cells, pictures, sound, instructions and text.
const TRIOS: [[u8; FEW]; 6] = [
    [PLACE, PLACE_ACROSS, BESIDE_ABOVE],
    [PLACE, PLACE_ACROSS, BESIDE_1],
    [PLACE, PLACE_1, BESIDE_1_ABOVE],
    [PLACE, PLACE_1, BESIDE_1_2],
    [PLACE_1, PLACE_2, BESIDE_REPEAT],
    [ORDER_2, ORDER_3, REPEAT],
];
const CODE: [u8; MANY] = [ORDER_1, ORDER_2, SPARSE, REPEAT, BESIDE_REPEAT, COARSE_ACROSS, SECOND];
const RECORDS: [u8; MANY] = [CELL_1, PLACE_1, PLACE_2, PLACE_ACROSS, REPEAT, BESIDE_REPEAT, ORDER_2];
const FIELDS: [u8; MANY] = [PLACE, PLACE_ACROSS, CELL_ACROSS, BESIDE_ABOVE, BESIDE_ACROSS, BESIDE_1, PLACE_1];
const PROSE: [u8; MANY] = [ORDER_1, ORDER_2, ORDER_3, ORDER_4, ORDER_6, GUESS, LONG_REPEAT];
const MARKUP: [u8; MANY] = [ORDER_1, ORDER_2, ORDER_3, ORDER_4, GUESS_2, GUESS, LONG_REPEAT];

/// A way of writing the block.
pub struct Candidate {
    pub header: Header,
    pub payload: Vec<u8>,
    pub learnt: Learnt,
    cost: Cost,
}

impl<V: Vectors> Trials<'_, V> {
    /// The cheapest candidate, unless there is no hope `to_beat` a cost. `header` has the block's stretches.
    pub fn choose(&self, mut header: Header, to_beat: Cost) -> Option<Candidate> {
        let sequences = self.parse_well(&mut header, to_beat)?;
        let mut best = self.candidate(header, &sequences);
        let (blend, table_bits) = (best.header, CACHED_TABLE_BITS + u8::from(self.is_time_free()));
        let in_tokens = self.token_bits(&blend, self.block.start, &sequences) as usize / 8;
        let in_literals = best.payload.len().saturating_sub(in_tokens);
        if self.could_win(&best, &self.restyled(&blend, &TRIOS[0], CACHED_TABLE_BITS), in_literals / 12) {
            let sample =
                Sample::take(self.simd, &self.block, &blend, &sequences, MIX_SAMPLE << u32::from(self.is_time_free()));
            let trios = THIRDS.map(|third| [blend.style.contexts[0], blend.style.contexts[1], third]);
            self.challenge(&mut best, blend, &sample, (&[&trios[..], &TRIOS].concat(), table_bits), &sequences);
            let larger = self.restyled(&blend, &CODE, table_bits + 1);
            if best.header.style.is_mix() && self.could_win(&best, &larger, in_literals / 16) {
                self.challenge(&mut best, blend, &sample, (&[CODE, RECORDS, FIELDS], table_bits + 1), &sequences);
            }
        }
        let (thinned, mut header) =
            (thin(&self.block, &sequences, LONG), self.restyled(&blend, &PROSE, MOST_TABLE_BITS));
        header.counts.literals = thinned.iter().map(|sequence| sequence.run).sum();
        header.counts.matches = thinned.len() as u32;
        // Long contexts can only win where short matches take most of the bits.
        if self.could_win(&best, &header, in_tokens.saturating_sub(in_literals) / 3) {
            self.tune_tokens(&mut header, &thinned);
            let sample = Sample::take(self.simd, &self.block, &header, &thinned, 4 * MIX_SAMPLE);
            self.challenge(&mut best, header, &sample, (&[PROSE, MARKUP], MOST_TABLE_BITS), &thinned);
        }
        Some(best)
    }

    /// A rough parse shows which settings suit, and teaches the odds that a thorough one starts from.
    fn parse_well(&self, header: &mut Header, to_beat: Cost) -> Option<Vec<Sequence>> {
        header.style = Style::of(&[if self.block.stride > 1 { CELL_1 } else { ORDER_1 }, REPEAT], 0);
        (header.scale, header.token_pace, header.literal_pace) = (1, 1, 1);
        let rough = self.parse::<1>(header, self.start(header), FIRST_DOUBT);
        let sample = Sample::take(self.simd, &self.block, header, &rough, BLEND_SAMPLE);
        self.adopt(header, &sample, Style::of(&sample.best_pair(), 0));
        self.tune_tokens(header, &rough);
        let (learnt, len) = self.rehearse(header, &rough);
        let (counts, mixed) = (header.counts, self.restyled(header, &TRIOS[0], CACHED_TABLE_BITS));
        // A better parse saves a few percent, mostly where there are many matches, and a mix some more.
        let hope = len / 100 + (counts.matches as usize / 6).min(len / 6);
        if self.cost(len - hope, header).min(self.cost(len - hope - len / 20, &mixed)) > to_beat {
            return None;
        }
        let has_repeats = counts.offsets < counts.matches - counts.matches / 16;
        // The less time is worth, the likelier it is that a mix will make literals cheaper than this blend says.
        let leisure = 16 - self.pricing.lambda.sstb().clamp(4, 16);
        let doubt = DOUBT + leisure * BIT / if has_repeats { 16 } else { 4 };
        // Records and planes gain too little from more paths for the time.
        let is_like_code = has_repeats && header.stretches().iter().all(|stretch| stretch.across <= 4);
        let is_rewarding = is_like_code || has_repeats && self.is_time_free();
        Some(match if is_rewarding { self.level.code_paths } else { self.level.dense_paths } {
            4.. => self.parse::<4>(header, learnt, doubt),
            2.. => self.parse::<2>(header, learnt, doubt),
            _ => self.parse::<1>(header, learnt, doubt),
        })
    }

    /// Gives `header` the `style` and its best pace.
    fn adopt(&self, header: &mut Header, sample: &Sample<V>, style: Style) {
        header.literal_pace = (0..PACES as u8).min_by_key(|&pace| sample.bits(&style, pace)).expect("there are paces");
        (header.style, header.keeps_literals) = (style, self.kept.is_some_and(|kept| kept.style == style));
    }

    /// `header` with a mix of `ids`, whose table has up to `table_bits`.
    pub fn restyled(&self, header: &Header, ids: &[u8], table_bits: u8) -> Header {
        let (len, ahead) = (self.block.end - self.block.start, self.block.chunk.len() - self.block.start);
        let useful = (SLOTS_PER_BYTE * len).min(ahead).ilog2() as u8;
        let table_bits = table_bits.min(useful).max(LEAST_TABLE_BITS);
        let mut header = *header;
        (header.style, header.keeps_literals) = (Style::of(ids, table_bits), false);
        header
    }

    /// Replaces `best` if the likeliest of some mixes, or a like one that the block before has trained, is cheaper.
    fn challenge<const N: usize>(
        &self,
        best: &mut Candidate,
        mut header: Header,
        sample: &Sample<V>,
        (mixes, table_bits): (&[[u8; N]], u8),
        sequences: &[Sequence],
    ) {
        let styles = mixes.iter().map(|ids| self.restyled(&header, ids, table_bits).style);
        let style = styles.min_by_key(|style| sample.bits(style, 1)).expect("there are mixes");
        let is_alike = |kept: &Style| kept.count == style.count && kept.guesses() == style.guesses() && *kept != style;
        for style in [Some(style), self.kept.map(|kept| kept.style).filter(is_alike)].into_iter().flatten() {
            self.adopt(&mut header, sample, style);
            let candidate = self.candidate(header, sequences);
            if candidate.cost < best.cost {
                *best = candidate;
            }
        }
    }

    pub fn candidate(&self, mut header: Header, sequences: &[Sequence]) -> Candidate {
        let mut payload = Vec::new();
        let learnt = self.write(&mut header, sequences, &mut payload);
        Candidate { cost: self.cost(payload.len(), &header), header, payload, learnt }
    }

    /// Whether `header` would beat `best` if it saved `hope` bytes.
    fn could_win(&self, best: &Candidate, header: &Header, hope: usize) -> bool {
        self.cost(best.payload.len().saturating_sub(hope), header) < best.cost
    }

    fn is_time_free(&self) -> bool {
        self.pricing.lambda.sstb() == 0
    }

    fn cost(&self, payload_len: usize, header: &Header) -> Cost {
        // Where time is worth next to nothing, a few bytes must still not make decoding several times as slow.
        let (len, inputs) = (self.block.end - self.block.start, header.counts.literals * u32::from(header.style.count));
        let payload_len = payload_len + (payload_len as u64 * u64::from(inputs) / len as u64 / WORTHWHILE) as usize;
        self.pricing.cost(payload_len, &header.work(len))
    }
}
