//! Runs a block through the models: to parse it, to weigh its settings, and to write it.

use super::emit::{Emitter, NO_LITERALS, Sequence};
use super::parse::Parser;
use super::price::{Price, Prices};
use super::writer::{Codes, Meter, Writer};
use crate::coder::Slot;
use crate::header::Header;
use crate::odds::FRESH;
use crate::style::{Style, with_model};
use crate::tokens::{self, Cue, Tokens};
use hydra_model::Pricing;
use hydra_search::find::Matches;
use hydra_search::{Block, Level};
use hydra_simd::{Vectors, compiled_for};

/// Settings of tokens are weighed on at most this many.
const TUNING_TOKENS: usize = 6 << 10;

/// What a block leaves for the next.
#[derive(Clone, Default)]
pub struct Learnt {
    tokens: Vec<Slot>,
    pub style: Style,
    literals: Vec<Slot>,
}

impl Style {
    /// Its slots, which know nothing.
    pub fn fresh(&self) -> Vec<Slot> {
        let mut slots = vec![Slot::default(); self.slots()];
        self.clear(&mut slots);
        slots
    }
}

pub struct Trials<'a, V> {
    pub simd: V,
    pub block: Block<'a>,
    pub matches: &'a Matches,
    /// A match this long is taken at once.
    pub enough: usize,
    pub level: &'a Level,
    pub pricing: Pricing<'a>,
    /// What the block before has left, if it is in this codec.
    pub kept: Option<&'a Learnt>,
}

fn tokens_in<'a>(slots: &'a mut [Slot], header: &Header) -> Tokens<'a> {
    Tokens::new(slots.try_into().expect("these are the tokens' slots"), header.scale.into(), header.token_pace.into())
}

impl<V: Vectors> Trials<'_, V> {
    fn first_tokens(&self, header: &Header) -> Vec<Slot> {
        self.kept.filter(|_| header.keeps_tokens).map_or_else(|| vec![FRESH; tokens::SLOTS], |kept| kept.tokens.clone())
    }

    /// What the decoder starts from.
    pub fn start(&self, header: &Header) -> Learnt {
        let kept = self.kept.filter(|_| header.keeps_literals);
        let literals = kept.map_or_else(|| header.style.fresh(), |kept| kept.literals.clone());
        Learnt { tokens: self.first_tokens(header), style: header.style, literals }
    }

    /// What a blend would know after `sequences`, and their length. `header` gets their counts.
    pub fn rehearse(&self, header: &mut Header, sequences: &[Sequence]) -> (Learnt, usize) {
        let mut meter = Writer::<Meter>::default();
        let (mut learnt, mut emitter) = (self.start(header), Emitter::new(self.block.chunk, self.block.start, header));
        compiled_for!(self.simd, {
            let tokens = &mut tokens_in(&mut learnt.tokens, header);
            let blend = &mut header.style.blend(&mut learnt.literals, header.literal_pace);
            for &sequence in sequences {
                emitter.sequence(self.simd, &mut meter, tokens, Some(&mut *blend), sequence);
            }
        });
        header.counts = emitter.counts;
        (learnt, (meter.sink.0 / 8) as usize)
    }

    /// A parse with `K` paths for the blend of `header`, from what has been `learnt`. Each match must save `doubt` more.
    pub fn parse<const K: usize>(&self, header: &Header, mut learnt: Learnt, doubt: Price) -> Vec<Sequence> {
        let blend = header.style.blend(&mut learnt.literals, header.literal_pace).0;
        let (prices, models) =
            (Prices::new(self.pricing, header.scale.into(), doubt), (tokens_in(&mut learnt.tokens, header), blend));
        let parser = Parser::<K>::new(self.block, header, (self.matches, self.enough), prices, models);
        compiled_for!(self.simd, parser.parse(self.simd))
    }

    /// The bits of the tokens of `sequences`, the first of which is `at` a place in the block.
    pub fn token_bits(&self, header: &Header, at: usize, sequences: &[Sequence]) -> u64 {
        let (mut slots, mut meter) = (self.first_tokens(header), Writer::<Meter>::default());
        let (mut tokens, mut emitter) =
            (tokens_in(&mut slots, header), Emitter::new(self.block.chunk, self.block.start, header));
        emitter.at = at;
        compiled_for!(
            self.simd,
            for &sequence in sequences {
                emitter.sequence(self.simd, &mut meter, &mut tokens, NO_LITERALS, sequence);
            }
        );
        meter.sink.0
    }

    /// Gives `header` the best settings for the tokens of `sequences`, one after another.
    pub fn tune_tokens(&self, header: &mut Header, sequences: &[Sequence]) {
        let (skipped, rest) = sequences.split_at(sequences.len().saturating_sub(TUNING_TOKENS) / 2);
        let at =
            self.block.start + skipped.iter().map(|sequence| (sequence.run + sequence.len) as usize).sum::<usize>();
        let sequences = &rest[..rest.len().min(TUNING_TOKENS)];
        let mut tune = |values: &[u8], set: fn(&mut Header, u8)| {
            let bits = |&&value: &&u8| {
                let mut trial = *header;
                set(&mut trial, value);
                // A second symbol for each offset, or waiting for a match's bytes, has to save something.
                let handicap = u64::from(trial.scale > 1) + u64::from(trial.cue == Cue::Byte);
                self.token_bits(&trial, at, sequences) * (self.patience() + handicap)
            };
            let best = *values.iter().min_by_key(bits).expect("there are values");
            set(header, best);
        };
        tune(&[0, u8::from(self.kept.is_some())], |header, keeps| header.keeps_tokens = keeps == 1);
        tune(&[1, 2, 3, 4, 8, 12, 16], |header, scale| header.scale = scale);
        tune(&[0, 1, 2], |header, cue| header.cue = Cue::ALL[usize::from(cue)]);
        tune(&[1, 2, 3, 0], |header, pace| header.token_pace = pace);
    }

    /// Some 25 cycles for each token are worth one part in so many of its bits.
    fn patience(&self) -> u64 {
        2560 / u64::from(self.pricing.lambda.sstb().clamp(1, 256))
    }

    /// Appends the payload of `sequences`, and completes its `header`.
    pub fn write(&self, header: &mut Header, sequences: &[Sequence], out: &mut Vec<u8>) -> Learnt {
        let (mut learnt, mut writer) = (self.start(header), Writer::<Codes>::default());
        let (mut emitter, tokens) =
            (Emitter::new(self.block.chunk, self.block.start, header), &mut tokens_in(&mut learnt.tokens, header));
        with_model!(self.simd, header.style, &mut learnt.literals, header.literal_pace, |mut literals| {
            for &sequence in sequences {
                emitter.sequence(self.simd, &mut writer, tokens, Some(&mut literals), sequence);
            }
        });
        header.counts = emitter.counts;
        header.write(out);
        writer.sink.finish(out);
        learnt
    }
}
