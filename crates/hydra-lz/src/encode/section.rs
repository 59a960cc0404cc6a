//! Writing a section as its streams.

use super::histogram::{Histogram, Pricer};
use super::literals::{LiteralStyle, Literals};
use super::offset::Scale;
use super::price::{Price, log2};
use super::sequence::Sequence;
use super::span::Span;
use super::stream::{Output, StreamWriter, push_varint};
use crate::format::*;
use crate::work;
use hydra_search::{Block, Level};
use hydra_simd::Cpu;

/// How many streams hold a section's tokens: the tokens, two of lengths, then the [`OFFSET_STREAMS`].
pub const TOKEN_STREAMS: usize = 3 + OFFSET_STREAMS.len();

/// A section's tokens, split into streams.
#[derive(Default)]
pub struct Tokens {
    streams: [Vec<u8>; TOKEN_STREAMS],
    lens: [usize; TOKEN_STREAMS],
    excess: Vec<u8>,
    /// The history at the start of a section, then every token's offset.
    offsets: Vec<u32>,
}

impl Tokens {
    fn fill(&mut self, cpu: Cpu, span: &Span<'_>, scale: Scale) {
        cpu.run(
            #[inline(always)]
            || self.fill_inlined(span, scale),
        );
    }

    #[inline(always)]
    fn fill_inlined(&mut self, span: &Span<'_>, scale: Scale) {
        self.offsets.clear();
        self.offsets.extend([scale.unit; HISTORY]);
        self.offsets.extend(span.sequences.iter().map(|sequence| sequence.offset));
        self.excess.clear();
        let [tokens, long_literals, long_matches, near, middle_high, middle_low, far_high, far_middle, far_low] =
            self.streams.each_mut().map(|stream| {
                stream.resize(stream.len().max(span.sequences.len()), 0);
                &mut stream[..span.sequences.len()]
            });
        // Every stream takes a byte from every token, and keeps it only if it is due: that spares the branches.
        let (mut at, mut kept) = (span.start, [0; 5]);
        for ((sequence, history), token) in span.sequences.iter().zip(self.offsets.array_windows()).zip(tokens) {
            let (literal_len, match_len) = (sequence.start as usize - at, sequence.len as usize);
            let (reach, value) = scale.store(sequence.offset, history);
            let [low, middle, high, _] = value.to_le_bytes();
            *token = token_of(literal_len, match_len, reach);
            (long_literals[kept[0]], long_matches[kept[1]]) = (length_byte(literal_len), length_byte(match_len));
            (near[kept[2]], middle_high[kept[3]], middle_low[kept[3]]) = (low, middle, low);
            (far_high[kept[4]], far_middle[kept[4]], far_low[kept[4]]) = (high, middle, low);
            let due = [
                literal_len >= LONG_LITERALS,
                match_len >= LONG_MATCH,
                reach == Reach::Near,
                reach == Reach::Middle,
                reach == Reach::Far,
            ];
            kept.iter_mut().zip(due).for_each(|(kept, due)| *kept += usize::from(due));
            for len in [literal_len, match_len] {
                if let Some(excess) = len.checked_sub(CONTINUED.into()) {
                    push_varint(&mut self.excess, excess);
                }
            }
            at = sequence.end();
        }
        self.lens = [span.sequences.len(), kept[0], kept[1], kept[2], kept[3], kept[3], kept[4], kept[4], kept[4]];
    }

    fn stream(&self, index: usize) -> &[u8] {
        &self.streams[index][..self.lens[index]]
    }

    /// The histogram of each stream.
    pub fn histograms(&self) -> [Histogram; TOKEN_STREAMS] {
        std::array::from_fn(|index| Histogram::of(self.stream(index)))
    }
}

/// The token for these lengths and this reach.
#[inline(always)]
pub fn token_of(literal_len: usize, match_len: usize, reach: Reach) -> u8 {
    reach as u8
        | (literal_len.min(LONG_LITERALS) << LITERAL_SHIFT) as u8
        | (match_len.min(LONG_MATCH) - MIN_MATCH) as u8
}

/// The byte that a stream of lengths holds for `len`.
#[inline(always)]
pub fn length_byte(len: usize) -> u8 {
    len.min(CONTINUED.into()) as u8
}

/// How a section stores its offsets and literals.
#[derive(Clone)]
pub struct Style {
    /// What its shorter offsets count in.
    pub scale: Scale,
    /// The form of its literals.
    pub literals: LiteralStyle,
}

/// Reusable memory for writing sections. It holds the streams of the last one.
#[derive(Default)]
pub struct SectionWriter {
    /// The last section's tokens.
    pub tokens: Tokens,
    /// The last section's literals.
    pub literals: Literals,
    streams: StreamWriter,
}

impl SectionWriter {
    /// Appends `span` as a section, in the style that seems cheapest.
    pub fn write(
        &mut self,
        block: &Block<'_>,
        span: &Span<'_>,
        level: &Level,
        pricer: &Pricer,
        out: &mut Output,
    ) -> Style {
        let (scale, period) = self.choose_scale(block, span, level, pricer);
        let periods = [period, block.stride];
        let literals = self.literals.choose(block.chunk, span, scale.unit as usize, periods, level, pricer);

        let flag = |set: bool, bit: u8| if set { bit } else { 0 };
        out.bytes.push(
            (literals.lanes - 1) as u8 | flag(literals.difference, MODE_DIFFERENCE) | flag(scale.unit > 1, MODE_SCALED),
        );
        out.varint(span.sequences.len());
        out.varint(span.literal_count);
        out.bytes.extend((scale.unit > 1).then(|| (scale.unit - 1) as u8));
        let mut write = |bytes: &[u8], out: &mut Output| self.streams.write(bytes, level.granule, pricer, out);
        (0..3).for_each(|index| write(self.tokens.stream(index), out));
        out.bytes.extend_from_slice(&self.tokens.excess);
        if literals.lanes > 1 {
            out.bytes.push((literals.map.len() - 1) as u8);
            out.bytes.extend(literals.map.chunks(2).map(|pair| pair[0] | pair.get(1).map_or(0, |lane| lane << 4)));
        }
        self.literals.deal(span, &literals, |lane| write(lane, out));
        (3..TOKEN_STREAMS).for_each(|index| write(self.tokens.stream(index), out));

        work::count_section(
            span.sequences.len(),
            span.literal_count,
            literals.lanes,
            span.end - span.start,
            &mut out.work,
        );
        let (mut counter, mut at) = (work::TokenCounter::new(scale.unit as usize, literals.difference), span.start);
        for sequence in span.sequences {
            counter.token(sequence.start as usize - at, sequence.len as usize, sequence.offset as usize, &mut out.work);
            at = sequence.end();
        }
        counter.literals(span.end - at, &mut out.work);
        Style { scale, literals }
    }

    /// Splits the tokens with the cheapest scale. Returns it, and the record length that the offsets suggest.
    fn choose_scale(&mut self, block: &Block<'_>, span: &Span<'_>, level: &Level, pricer: &Pricer) -> (Scale, usize) {
        let period = common_divisor(span.sequences, block.stride, level);
        let mut best = (Price::MAX, 1);
        let mut filled = 0;
        for unit in [1, period].into_iter().take(if period > 1 { 2 } else { 0 }) {
            self.tokens.fill(pricer.cpu, span, Scale::new(unit));
            best = best.min((self.tokens.histograms().iter().map(|stream| pricer.price(stream)).sum(), unit));
            filled = unit;
        }
        if filled != best.1 {
            self.tokens.fill(pricer.cpu, span, Scale::new(best.1));
        }
        (Scale::new(best.1), period)
    }
}

/// The number that divides so many offsets that counting in it seems to save most, or 1.
fn common_divisor(sequences: &[Sequence], stride: usize, level: &Level) -> usize {
    const SAMPLES: usize = 256;
    let pairs = sequences.array_windows().step_by(sequences.len().div_ceil(SAMPLES).max(1));
    let samples: Vec<u32> =
        pairs.filter(|[before, next]| before.offset != next.offset).map(|[_, next]| next.offset).collect();
    let saving = |unit: usize| {
        let scale = Scale::new(unit);
        let multiples = samples.iter().filter(|&&offset| scale.divide(offset).is_some()).count() as f32;
        // A multiple saves its lowest bits, less what it costs to tell multiples from the rest.
        multiples * (log2(unit as f32) + log2((multiples + 0.5) / (samples.len() as f32 + 1.0)))
    };
    let units =
        (2..=MAX_PERIOD).filter(|&unit| level.any_scale && samples.len() > 32 || unit == stride && level.styles);
    let best = units.map(|unit| (unit, saving(unit))).max_by(|a, b| a.1.total_cmp(&b.1));
    best.filter(|&(_, bits)| bits > 0.1 * samples.len() as f32).map_or(1, |(unit, _)| unit)
}
