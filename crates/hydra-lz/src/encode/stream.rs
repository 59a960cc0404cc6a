//! Writing a stream of bytes with the coder of least J.

use super::histogram::Histogram;
use super::price::{Price, Rates};
use super::pricer::Pricer;
use crate::format::{Coder, PART_STEP};
use crate::huffman::{self, Lengths, best_lengths};
use hydra_model::{Unit, Work};
use hydra_search::Coding;

/// A payload being written.
#[derive(Default)]
pub struct Output {
    /// Its bytes so far.
    pub bytes: Vec<u8>,
    /// The work of decoding them.
    pub work: Work,
    /// The bytes that coding the streams that were left raw would save, whatever the time.
    pub forgone: usize,
}

impl Output {
    /// Appends a number 7 bits a byte, lowest first.
    pub fn varint(&mut self, value: usize) {
        push_varint(&mut self.bytes, value);
    }
}

/// Appends a number 7 bits a byte, lowest first.
pub fn push_varint(bytes: &mut Vec<u8>, mut value: usize) {
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}

/// How to store a stream that holds no other.
#[allow(clippy::large_enum_variant, reason = "it lives on the stack for one stream")]
enum Plain {
    Raw,
    Run,
    Huffman(Lengths),
}

/// Reusable memory for writing streams.
#[derive(Default)]
pub struct StreamWriter {
    huffman: huffman::Writer,
    marks: Vec<u8>,
    others: Vec<u8>,
}

impl StreamWriter {
    /// Appends the stream of `bytes`, which may change its coder every `granule` (a multiple of [`PART_STEP`]).
    pub fn write(&mut self, bytes: &[u8], granule: usize, pricer: &Pricer, out: &mut Output) {
        let parts = pricer.join_neighbours(bytes.chunks(granule).map(Histogram::of));
        if let [(_, whole)] = &parts[..] {
            return self.write_part(bytes, whole, false, pricer, out);
        }
        let mut rest = bytes;
        for (index, (_, histogram)) in parts.iter().enumerate() {
            if index == 0 {
                out.bytes.push(Coder::Split as u8);
            }
            let (part, after) = rest.split_at(histogram.total);
            out.varint(if after.is_empty() { 0 } else { part.len() / PART_STEP });
            self.write_part(part, histogram, true, pricer, out);
            rest = after;
        }
    }

    /// Appends `bytes` without splitting them. If `nested`, the decoder cannot use raw bytes where they lie.
    fn write_part(&mut self, bytes: &[u8], histogram: &Histogram, nested: bool, pricer: &Pricer, out: &mut Output) {
        let (plain, plain_price) = choose_plain(histogram, nested, pricer);
        let (common, commons) = histogram.commonest();
        // A Huffman code spends a whole bit on a value that is worth less.
        if (bytes.len() * 5 / 8..bytes.len()).contains(&commons) {
            let mark = |eight: &[u8]| eight.iter().rev().fold(0, |marks, &byte| marks << 1 | u8::from(byte != common));
            self.marks.clear();
            self.marks.extend(bytes.chunks(8).map(mark));
            let mut others = Histogram { total: bytes.len() - commons, ..*histogram };
            others.counts[usize::from(common)] = 0;
            let (marks_coder, marks_price) = choose_plain(&Histogram::of(&self.marks), true, pricer);
            let (others_coder, others_price) = choose_plain(&others, true, pricer);
            if Rates::bytes(3) + marks_price + others_price + pricer.rates.of(Unit::MergedByte, bytes.len())
                < plain_price
            {
                self.others.resize(others.total + 1, 0);
                let mut kept = 0;
                for &byte in bytes {
                    self.others[kept] = byte;
                    kept += usize::from(byte != common);
                }
                out.bytes.extend([Coder::Sparse as u8, common]);
                out.work.add(Unit::MergedByte, bytes.len());
                write_plain(&mut self.huffman, &self.marks, &marks_coder, true, pricer, out);
                return write_plain(&mut self.huffman, &self.others[..kept], &others_coder, true, pricer, out);
            }
        }
        if matches!(plain, Plain::Raw) {
            const TABLE_LEN: usize = 32;
            out.forgone += bytes.len().saturating_sub((pricer.least(histogram) / Rates::bytes(1)) as usize + TABLE_LEN);
        }
        write_plain(&mut self.huffman, bytes, &plain, nested, pricer, out);
    }
}

fn choose_plain(histogram: &Histogram, nested: bool, pricer: &Pricer) -> (Plain, Price) {
    let staging = pricer.rates.of(Unit::StagedByte, histogram.total);
    let raw = Rates::bytes(histogram.total) + if nested { staging } else { 0 };
    let coded = if histogram.commonest().1 == histogram.total {
        Some((Plain::Run, Rates::bytes(1) + staging))
    } else if pricer.worth_coding(histogram, raw) {
        best_lengths(histogram, &pricer.rates, pricer.coding == Coding::Shaped)
            .map(|(lengths, price)| (Plain::Huffman(lengths), price))
    } else {
        None
    };
    coded.filter(|(_, price)| *price < raw).unwrap_or((Plain::Raw, raw))
}

fn write_plain(
    huffman: &mut huffman::Writer,
    bytes: &[u8],
    plain: &Plain,
    nested: bool,
    pricer: &Pricer,
    out: &mut Output,
) {
    match plain {
        Plain::Raw => {
            out.bytes.push(Coder::Raw as u8);
            out.bytes.extend_from_slice(bytes);
            out.work.add(Unit::StagedByte, if nested { bytes.len() } else { 0 });
        }
        Plain::Run => {
            out.bytes.extend([Coder::Run as u8, bytes[0]]);
            out.work.add(Unit::StagedByte, bytes.len());
        }
        Plain::Huffman(lengths) => {
            out.bytes.push(Coder::Huffman as u8);
            huffman.write(pricer.cpu, bytes, lengths, &mut out.bytes, &mut out.work);
        }
    }
}
