//! Writing a section as its streams.

use super::literals::{LiteralStyle, Literals};
use super::offset::Scale;
use super::period::common_divisor;
use super::price::{Price, Rates};
use super::pricer::Pricer;
use super::span::Span;
use super::stream::{Output, StreamWriter};
use super::tokens::{TOKEN_STREAMS, Tokens};
use crate::format::{MODE_DIFFERENCE, MODE_SCALED};
use crate::work;
use hydra_model::{Unit, Work};
use hydra_search::{Block, Level, Outline};

/// How a section stores its offsets and literals.
#[derive(Clone)]
pub struct Style {
    /// What its shorter offsets count in.
    pub scale: Scale,
    /// The form of its literals.
    pub literals: LiteralStyle,
    /// What both save over plain offsets and literals.
    saving: Price,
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
    /// Splits `span` into streams, in the style that seems cheapest.
    pub fn prepare(&mut self, block: &Block<'_>, span: &Span<'_>, level: &Level, pricer: &Pricer) -> Style {
        let (scale, period, by_scale) = self.choose_scale(block, span, level, pricer);
        let (literals, by_literals) =
            self.literals.choose(block.chunk, span, scale.unit as usize, [period, block.stride], level, pricer);
        self.literals.fill(block.chunk, span, scale.unit as usize, &literals);
        Style { scale, literals, saving: by_scale + by_literals }
    }

    /// About the price of the prepared section, for a fraction of the time that it takes to write.
    pub fn estimate(&self, span: &Span<'_>, style: &Style, level: &Level, pricer: &Pricer) -> Price {
        let streams = (0..TOKEN_STREAMS).map(|index| self.tokens.stream(index)).chain(self.literals.lanes());
        let streams: Price = streams.map(|bytes| pricer.price_stream(bytes, level)).sum();
        let mut work = Work::NONE;
        count_work(span, style, &mut work);
        work[Unit::LzSection] = 0;
        let header = Rates::bytes(5 + style.literals.map.len() / 2) + pricer.rates.of(Unit::LzSection, 1);
        streams + pricer.rates.total(self.tokens.excess.len(), &work) + header / pricer.share as Price
    }

    /// Appends the prepared section, and adds it to `outline`.
    pub fn write(
        &mut self,
        span: &Span<'_>,
        style: &Style,
        level: &Level,
        pricer: &Pricer,
        out: &mut Output,
        outline: &mut Outline,
    ) {
        let (Style { scale, literals, .. }, start) = (style, out.bytes.len() - out.forgone);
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
        let before = out.bytes.len() - out.forgone;
        self.literals.lanes().for_each(|lane| write(lane, out));
        let coded_literals = out.bytes.len() - out.forgone - before;
        (3..TOKEN_STREAMS).for_each(|index| write(self.tokens.stream(index), out));
        count_work(span, style, &mut out.work);

        // Other codecs lack our styles, though a parse of their own makes up for some of that.
        let saved = (style.saving / Rates::bytes(2)) as usize;
        outline.matches += span.sequences.len();
        outline.literals += span.literal_count;
        outline.coded_len += out.bytes.len() - out.forgone - start + saved;
        outline.coded_literals += coded_literals + saved;
    }

    /// Splits the tokens with the cheapest scale. Returns it, the record length that offsets suggest, and its saving.
    fn choose_scale(
        &mut self,
        block: &Block<'_>,
        span: &Span<'_>,
        level: &Level,
        pricer: &Pricer,
    ) -> (Scale, usize, Price) {
        let period = common_divisor(span.sequences, block.stride, level, pricer.cpu);
        self.tokens.fill(pricer.cpu, span, Scale::new(1));
        if period == 1 {
            return (Scale::new(1), 1, 0);
        }
        let price = |tokens: &Tokens| tokens.histograms().iter().map(|stream| pricer.price(stream)).sum::<Price>();
        let plain = price(&self.tokens);
        self.tokens.fill(pricer.cpu, span, Scale::new(period));
        if let Some(saving @ 1..) = plain.checked_sub(price(&self.tokens)) {
            return (Scale::new(period), period, saving);
        }
        self.tokens.fill(pricer.cpu, span, Scale::new(1));
        (Scale::new(1), period, 0)
    }
}

/// Counts the work of a section, except that of restoring its streams.
fn count_work(span: &Span<'_>, Style { scale, literals, .. }: &Style, work: &mut Work) {
    work::count_section(span.sequences.len(), span.literal_count, literals.lanes, span.end - span.start, work);
    let (mut counter, mut at) = (work::TokenCounter::new(scale.unit as usize, literals.difference), span.start);
    for sequence in span.sequences {
        counter.token(sequence.start as usize - at, sequence.len as usize, sequence.offset as usize, work);
        at = sequence.end();
    }
    counter.literals(span.end - at, work);
}
