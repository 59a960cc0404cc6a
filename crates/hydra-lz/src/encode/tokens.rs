//! Splitting a section's tokens into streams.

use super::histogram::Histogram;
use super::offset::Scale;
use super::span::Span;
use super::stream::push_varint;
use crate::format::*;
use hydra_simd::Cpu;

/// How many streams hold a section's tokens: the tokens, two of lengths, then the [`OFFSET_STREAMS`].
pub const TOKEN_STREAMS: usize = 3 + OFFSET_STREAMS.len();

/// A section's tokens, split into streams.
#[derive(Default)]
pub struct Tokens {
    streams: [Vec<u8>; TOKEN_STREAMS],
    lens: [usize; TOKEN_STREAMS],
    /// What the lengths have beyond a byte.
    pub excess: Vec<u8>,
    /// The history at the start of a section, then every token's offset.
    offsets: Vec<u32>,
}

impl Tokens {
    /// Takes the tokens of `span`.
    pub fn fill(&mut self, cpu: Cpu, span: &Span<'_>, scale: Scale) {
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

    /// The bytes of a stream.
    pub fn stream(&self, index: usize) -> &[u8] {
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
